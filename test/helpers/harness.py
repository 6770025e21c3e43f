"""A real node that talks, over DDS on loopback, to bridges in processes of their own."""

import contextlib
import gc
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import rclpy
import yaml
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Pose, PoseStamped, TransformStamped
from oracles import ros_matrix
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Float64MultiArray, Header
from tf2_msgs.msg import TFMessage

from pose_bridge import srv
from pose_bridge.node.isolation import isolate

HERE = Path(__file__).parent
SECOND = 10**9
HUNG = 120
"""Seconds after which a wait is given up. It ends a test that hangs, and measures nothing."""
LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
ARM = {"topic": "/robot", "format": "kuka", "parent": "base", "child": "tool0"}
MOUNT = [50, 0, 100, -90, 0, 0]
CAMERA = {"parent": "tool0", "format": "kuka", "pose": MOUNT}
PICK = {"topic": "/seen", "frame": "base", "format": "kuka"}


def numbers(*values):
    return Float64MultiArray(data=[float(value) for value in values])


def time_of(stamp):
    return Time(sec=int(stamp) // SECOND, nanosec=int(stamp) % SECOND)


def stamp_of(message):
    return message.header.stamp.sec * SECOND + message.header.stamp.nanosec


def _parts(message):
    message = getattr(message, "pose", getattr(message, "transform", message))
    if isinstance(message, Pose):
        return message.position, message.orientation
    return message.translation, message.rotation


def values_of(message):
    p, q = _parts(message)
    return [p.x, p.y, p.z, q.x, q.y, q.z, q.w]


def filled(message, values):
    p, q = _parts(message)
    p.x, p.y, p.z, q.x, q.y, q.z, q.w = map(float, values)
    return message


def stamped(values, stamp, frame="base"):
    return filled(PoseStamped(header=Header(stamp=time_of(stamp), frame_id=frame)), values)


def tf_message(values, stamp, parent, child):
    head = Header(stamp=time_of(stamp), frame_id=parent)
    return TFMessage(
        transforms=[filled(TransformStamped(header=head, child_frame_id=child), values)]
    )


def at_x(x):
    return [x, 0, 0, 0, 0, 0, 1]


def chain(*messages):
    product = np.eye(4)
    for message in messages:
        product = product @ ros_matrix(values_of(message))
    return product


def with_more_time(attempt, seconds):
    """For a verb that listens for a stated time: `attempt` gets each in turn, until one passes."""
    for short in seconds[:-1]:
        with contextlib.suppress(AssertionError):
            return attempt(short)
    return attempt(seconds[-1])


class Harness:
    def __init__(self, folder):
        self.folder = folder
        isolate()
        gc.freeze()  # Going through all of pytest's objects would hold a test's driver up.
        self.context = rclpy.Context()
        self.context.init(args=[], domain_id=int(os.environ["ROS_DOMAIN_ID"]))
        self.node = rclpy.create_node("tester", context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.processes, self._clients, self._statuses = [], {}, {}
        self.node.create_subscription(DiagnosticArray, "/diagnostics", self._hear_statuses, 10)

    def _hear_statuses(self, message):
        self._statuses |= {status.name: status for status in message.status}

    def spawn(self, *command, env=None):
        log = self.folder / f"process{len(self.processes)}.log"
        with log.open("w") as file:
            process = subprocess.Popen(
                [str(word) for word in command],
                stdout=file,
                stderr=subprocess.STDOUT,
                cwd=self.folder,
                env=os.environ | (env or {}),
                start_new_session=True,
            )
        process.log = log.read_text
        self.processes.append(process)
        return process

    def write(self, cell):
        path = self.folder / f"cell{len(self.processes)}.yaml"
        path.write_text(yaml.safe_dump(cell, sort_keys=False))
        return path

    def bridge(self, *ros_arguments, env=None, **cell):
        command = [sys.executable, "-m", "pose_bridge.cli", "run"]
        command += [self.write(cell)] if cell else []
        process = self.spawn(*command, "--ros-args", *ros_arguments, env=env)
        self.wait(lambda: "ready" in process.log() or process.poll() is not None)
        assert process.poll() is None, process.log()
        return process

    def peer(self, *words):
        return self.spawn(sys.executable, HERE / "peer.py", *words)

    def wait(self, condition, timeout=HUNG):
        end = time.monotonic() + timeout
        while not (result := condition()):
            assert time.monotonic() < end, f"timed out; {self._statuses}"
            self.executor.spin_once(timeout_sec=0.01)
        return result

    def idle(self, seconds):
        """Let at least so much time pass. To await something, use `wait`."""
        end = time.monotonic() + seconds
        self.wait(lambda: time.monotonic() >= end, timeout=seconds + HUNG)

    def exit_status(self, process):
        self.wait(lambda: process.poll() is not None)
        return process.returncode

    def _await_discovery(self, endpoints):
        """Wait until the bridges among `endpoints()` have discovered all that we have created.

        DDS announces a participant's endpoints in order, so an answer to a new client shows that.
        """
        self.wait(lambda: endpoints() and all("UNKNOWN" not in e.node_name for e in endpoints()))
        for namespace in {e.node_namespace for e in endpoints() if e.node_name == "pose_bridge"}:
            name = f"{namespace.rstrip('/')}/pose_bridge/invert"
            client = self.node.create_client(srv.Invert, name)
            self.wait(client.service_is_ready)
            self.wait(client.call_async(srv.Invert.Request()).done)
            self.node.destroy_client(client)

    def listen(self, message_type, topic, qos=5000):
        """A list that fills with a topic's messages."""
        heard = []
        subscription = self.node.create_subscription(message_type, topic, heard.append, qos)
        matched = getattr(subscription, "get_publisher_count", None)
        self.wait(matched or (lambda: self.node.count_publishers(topic)))
        self._await_discovery(lambda: self.node.get_publishers_info_by_topic(topic))
        return heard

    def poses(self, name="arm"):
        return self.listen(PoseStamped, f"/pose_bridge/{name}/pose")

    def publisher(self, message_type, topic="/robot", qos=5000):
        """A publisher that has been subscribed to."""
        publisher = self.node.create_publisher(message_type, topic, qos)
        self.wait(publisher.get_subscription_count)
        self._await_discovery(lambda: self.node.get_subscriptions_info_by_topic(topic))
        return publisher

    def send(self, service, node="/pose_bridge", **request):
        kind = getattr(srv, service.title().replace("_", ""))
        name = f"{node}/{service}"
        if name not in self._clients:
            self._clients[name] = self.node.create_client(kind, name)
        self.wait(self._clients[name].service_is_ready)
        return self._clients[name].call_async(kind.Request(**request))

    def call(self, service, **request):
        answer = self.send(service, **request)
        self.wait(answer.done)
        return answer.result()

    def status(self, name, *phrases, **values):
        """Wait for a status whose message holds the `phrases`, and that has these `values`.

        The next status may have been sent before this call, so await a count, and do not assert it.
        """

        def find():
            for status in self._statuses.values():
                found = {"name": status.name, "level": status.level[0], "message": status.message}
                found |= {pair.key: pair.value for pair in status.values}
                said = all(phrase in status.message for phrase in phrases)
                if status.name.endswith(name) and said and values.items() <= found.items():
                    return found
            return None

        self._statuses.clear()
        return self.wait(find)

    def accounted(self, name, count):
        """Wait for the status in which `count` messages are taken, refused or lost."""

        def complete():
            status = self.status(name)
            return sum(int(status[key]) for key in ("taken", "refused", "lost")) == count and status

        return self.wait(complete)

    def numbers_messages(self):
        """Whether this middleware does, so that `lost` is exact."""
        subscription = self.node.create_subscription(Header, "/probe", print, LATCHED)
        self.node.create_publisher(Header, "/probe", LATCHED).publish(Header())
        while not (taken := subscription.handle.take_message(Header, True)):
            time.sleep(0.01)
        return taken[1].get("publication_sequence_number") is not None

    def close(self):
        for process in self.processes:
            if process.poll() is None:
                process.send_signal(signal.SIGCONT)
                process.send_signal(signal.SIGINT)
        for process in self.processes:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(10)
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
            print(process.log())
        self.executor.shutdown()
        self.node.destroy_node()
        self.context.try_shutdown()
        gc.unfreeze()

"""The other processes of the node benchmarks: `usual`, `floor`, `listener` and `driver`."""

import json
import math
import sys
import threading
import time
from array import array

import rclpy
from geometry_msgs.msg import PoseStamped, TransformStamped
from inputs import INPUTS, MARK
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.serialization import serialize_message
from std_msgs.msg import Float64MultiArray
from tf2_msgs.msg import TFMessage
from transforms3d.euler import euler2quat

from pose_bridge.msg import VendorPose
from pose_bridge.node.main import calm_dds_timers
from pose_bridge.node.runner import Runner, running
from pose_bridge.node.transport.loop import DEPTH, Receiver
from pose_bridge.node.transport.wait_set import WaitSetLoop
from pose_bridge.node.transport.wire import pack_time, sender
from pose_bridge.srv import InverseKinematics

OUT_OF_REACH = VendorPose(format="ur", values=[0.95, 0.4, 0.0, 0.0, 0.0, 0.0])


def usual() -> None:
    """The node that an integrator writes, with queues as deep as ours."""
    rclpy.init()
    node = rclpy.create_node("pose_bridge")
    poses = node.create_publisher(PoseStamped, "~/arm0/pose", DEPTH)
    tf = node.create_publisher(TFMessage, "/tf", 100)

    def convert(message: Float64MultiArray) -> None:
        x, y, z, a, b, c = message.data
        q = euler2quat(math.radians(a), math.radians(b), math.radians(c), "rzyx")
        pose = PoseStamped()
        pose.header.stamp = node.get_clock().now().to_msg()
        pose.header.frame_id = "base"
        p, o = pose.pose.position, pose.pose.orientation
        p.x, p.y, p.z = x / 1000, y / 1000, z / 1000
        o.w, o.x, o.y, o.z = map(float, q)
        poses.publish(pose)
        transform = TransformStamped(header=pose.header, child_frame_id="tool0")
        t = transform.transform.translation
        t.x, t.y, t.z = p.x, p.y, p.z
        transform.transform.rotation = o
        tf.publish(TFMessage(transforms=[transform]))

    node.create_subscription(Float64MultiArray, "/robot0", convert, DEPTH)
    try:
        rclpy.spin(node)
    except (KeyboardInterrupt, ExternalShutdownException):
        rclpy.try_shutdown()


def _serve(runner: Runner, node: Node, topics: dict[str, tuple[type, Receiver]]) -> None:
    """Take messages with our wait-set loop, until a signal comes."""
    loop = WaitSetLoop(node, threading.Lock(), lambda _now, _wall: None, TFMessage)
    for topic, (kind, receive) in topics.items():
        loop.subscribe(kind, topic, QoSProfile(depth=5 * DEPTH), receive)
    loop.start(lambda _now: None)
    runner.spin()
    loop.stop()


def floor() -> None:
    """No decoding, no conversion, no dating: constant bytes out, from our loop."""
    with running([]) as runner:
        node = runner.add(rclpy.create_node("pose_bridge"))
        send_pose = sender(node.create_publisher(PoseStamped, "~/arm0/pose", DEPTH))
        send_tf = sender(node.create_publisher(TFMessage, "/tf", 100))
        pose = serialize_message(PoseStamped())
        transform = serialize_message(TFMessage(transforms=[TransformStamped()]))

        def answer(_raw: bytes, _delivery: object) -> None:
            send_pose(pose)
            send_tf(transform)

        calm_dds_timers()
        _serve(runner, node, {"/robot0": (Float64MultiArray, answer)})


def listener(count: str) -> None:
    """When stopped, print when each PoseStamped and each TF message came."""
    kinds = {f"/pose_bridge/arm{n}/pose": PoseStamped for n in range(int(count))}
    kinds["/tf"] = TFMessage
    times = {topic: array("d") for topic in kinds}

    def recorder(topic: str) -> Receiver:
        return lambda _raw, _delivery: times[topic].append(time.monotonic())

    with running([]) as runner:
        node = runner.add(rclpy.create_node("listener"))
        _serve(runner, node, {topic: (kind, recorder(topic)) for topic, kind in kinds.items()})
    print(json.dumps([list(stamps) for stamps in times.values()]))


def driver(plan: str) -> None:
    """Print a line as the first message goes, and after the last one, when each was sent."""
    input, rate, seconds, sources, hopeless = json.loads(plan)
    messages = [INPUTS[input].message(n) for n in range(1000)]
    kind, poses = type(messages[0]), list(map(serialize_message, messages))
    with running([]) as runner:
        node = runner.add(rclpy.create_node("driver"))
        robots = [node.create_publisher(kind, f"/robot{n}", DEPTH) for n in range(sources)]
        solver = hopeless and node.create_client(
            InverseKinematics, "/pose_bridge/inverse_kinematics"
        )
        deadline = time.monotonic() + 30
        while not (
            all(r.get_subscription_count() for r in robots) and node.count_subscribers("/tf")
        ):
            if time.monotonic() > deadline or runner.interrupted:
                return
            time.sleep(0.1)
        time.sleep(2)
        print("sending", flush=True)
        sent, start = [], time.monotonic()
        for n in range(int(rate * seconds)):
            if runner.interrupted:
                return
            if (early := start + n / rate - time.monotonic()) > 0:
                time.sleep(early)
            raw = poses[n % 1000].replace(MARK, pack_time(*divmod(time.time_ns(), 10**9)))
            sent.append(time.monotonic())
            robots[n % sources].publish(raw)
            if solver and n % rate == 0:
                solver.call_async(InverseKinematics.Request(robot="ur5e", pose=OUT_OF_REACH))
        time.sleep(max(0.0, start + seconds - time.monotonic()))
        elapsed = time.monotonic() - start
        time.sleep(0.3 if sent else 0)  # What is still queued after this counts as lost.
        print(json.dumps([elapsed, sent]), flush=True)
        runner.spin()


if __name__ == "__main__":
    peers = {"usual": usual, "floor": floor, "listener": listener, "driver": driver}
    peers[sys.argv[1]](*sys.argv[2:])

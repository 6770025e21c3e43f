"""What it costs to follow another node's /tf, to place many detections, and to judge reach."""

import json
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import rclpy
from geometry_msgs.msg import PoseStamped, TransformStamped
from inputs import MARK, marked, with_bench_msgs
from load import cpu_seconds, started
from rclpy.serialization import serialize_message
from report import heading, row
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

from pose_bridge.kinematics import load_chain
from pose_bridge.msg import Detections, Grasps
from pose_bridge.node.isolation import isolate
from pose_bridge.node.runner import running
from pose_bridge.node.transport.wire import pack_stamp

ROUNDS, SECONDS = 3, 5
THIS = [sys.executable, __file__]
FROM_TF = {"sources": {"arm": {"from": "tf", "parent": "link0", "child": "link7"}}}
CAMERA = {"camera": {"parent": "link7", "format": "kuka", "pose": [50, 0, 100, -90, 0, 0]}}
PICK = {"pick": {"topic": "/seen", "frame": "base", "format": "kuka"}}
KUKA = "kuka_kr210_r2700_2"


def _cost(subject: dict | None, *plan: object) -> float:
    """CPU seconds for each message, of a bridge with this cell or else of a tf2_ros listener."""
    isolate()
    env = os.environ | (with_bench_msgs() if plan[0] != "arm" else {})
    with ExitStack() as stack:
        cell = Path(stack.enter_context(tempfile.TemporaryDirectory()), "cell.yaml")
        cell.write_text(json.dumps(subject))
        bridge = [sys.executable, "-m", "pose_bridge.cli", "run", str(cell)]
        process = stack.enter_context(started(bridge if subject else [*THIS, "listener"], env))
        driver = stack.enter_context(started([*THIS, *map(str, plan)], env))
        driver.stdout.readline()
        before = cpu_seconds(process.pid)
        sent, answered = json.loads(driver.stdout.readline())
        if answered < 0.99 * sent:
            sys.exit(f"only {answered} of {sent} messages were answered")
        return (cpu_seconds(process.pid) - before) / sent


def _compare(what: str, cases: dict[str, Callable[[], float]]) -> None:
    costs = np.median([[case() for case in cases.values()] for _ in range(ROUNDS)], axis=0)
    heading(what, "CPU a message, us", "Of the first")
    for name, cost in zip(cases, costs, strict=True):
        row(name, f"{cost * 1e6:.0f}", f"{cost / costs[0]:.2f}")


def follow_tf() -> None:
    if not find_spec("tf2_ros"):
        sys.exit("the peer is tf2_ros, which comes only with a ROS 2 install")
    on_arm = {"frames": CAMERA, "targets": {"pick": PICK["pick"] | {"frame": "link0"}}}
    cases = {
        "tf2_ros's listener": lambda: _cost(None, "arm", 0),
        "pose_bridge, with a camera on the arm": lambda: _cost(on_arm, "arm", 0),
        "pose_bridge, publishing each pose (`from: tf`)": lambda: _cost(FROM_TF, "arm", 1),
    }
    _compare("Seven links at 500 Hz", cases)


def detections() -> None:
    arm = {"topic": "/robot", "format": "ros", "parent": "base", "child": "link7"}
    cell = {"sources": {"arm": arm}, "frames": CAMERA, "targets": PICK}
    robot = float(np.median([_cost(cell, "detector", 0) for _ in range(ROUNDS)]))
    cases = {f"{n}": lambda n=n: _cost(cell, "detector", n) - robot for n in (1, 10, 100)}
    _compare("Detections in a message", cases)


def reach() -> None:
    arm = {"topic": "/joints", "robot": KUKA, "parent": "base", "child": "link7"}
    gripper = {"parent": "link7", "format": "kuka", "pose": [0, 0, 250, 0, 0, 0]}
    cell = {"sources": {"arm": arm}, "frames": CAMERA | {"gripper": gripper}}
    keys = {"reach": "arm", "tool": "gripper"}

    def cost(keys: dict, topic: str) -> float:
        return _cost(cell | {"targets": {"pick": PICK["pick"] | keys}}, "parts", topic)

    robot = float(np.median([cost({}, "none") for _ in range(ROUNDS)]))
    cases = {
        "without `reach`": lambda: cost({}, "detections") - robot,
        "with `reach`": lambda: cost(keys, "detections") - robot,
        "and `symmetry: 2`, on `grasps`": lambda: cost(keys | {"symmetry": 2}, "grasps") - robot,
        "and `any_posture`": lambda: (
            cost(keys | {"symmetry": 2, "any_posture": True}, "grasps") - robot
        ),
    }
    _compare("A hundred detections", cases)


def _send(
    rate: int, messages: Iterable[object], answers: tuple[type, str] | None, holding: int = 0
) -> None:
    """Send these topics and messages at each turn. Then print the turns, and the answers.

    With `holding`, an answer counts only if it holds so many detections.
    """
    with running([]) as runner:
        node, heard = runner.add(rclpy.create_node("driver")), []
        senders = [
            (node.create_publisher(type(message), topic, 1000), serialize_message(message))
            for topic, message in messages
        ]
        if answers:
            node.create_subscription(*answers, heard.append, 5000, raw=True)
        deadline = time.monotonic() + 30
        while not all(p.get_subscription_count() for p, _ in senders):
            if time.monotonic() > deadline:
                return
            time.sleep(0.1)
        time.sleep(2)
        print("sending", flush=True)
        start = time.monotonic()
        for n in range(rate * SECONDS):
            time.sleep(max(0.0, start + n / rate - time.monotonic()))
            stamp = pack_stamp(time.time_ns())
            for publisher, raw in senders:
                publisher.publish(raw.replace(MARK, stamp))
        end = time.monotonic() + 5
        runner.spin(lambda: not answers or len(heard) > n or time.monotonic() > end, every=0.05)
        if holding:  # The count follows the stamp and the frame, base.
            heard[:] = [raw for raw in heard if int.from_bytes(raw[24:28], "little") == holding]
        print(json.dumps([n + 1, len(heard) if answers else n + 1]), flush=True)
        runner.spin()


def _arm(answered: str) -> None:
    message = TFMessage()
    for n in range(7):
        link = marked(TransformStamped(child_frame_id=f"link{n + 1}"), f"link{n}")
        link.transform.translation.z, link.transform.rotation.z = 0.2, 0.6
        link.transform.rotation.w = 0.8
        message.transforms.append(link)
    _send(
        500, [("/tf", message)], (PoseStamped, "/pose_bridge/arm/pose") if int(answered) else None
    )


def _detector(count: str) -> None:
    from bench_msgs.msg import Detection3D, Detection3DArray, Result

    robot, seen = marked(PoseStamped(), "base"), marked(Detection3DArray(), "camera")
    robot.pose.position.x = 0.5
    for n in range(int(count)):
        result = Result()
        result.hypothesis.class_id, result.hypothesis.score = "bolt", n / 100
        p, q = result.pose.pose.position, result.pose.pose.orientation
        p.x, p.z, q.x, q.y, q.w = n / 777, 0.4, 0.36, 0.48, 0.8
        seen.detections.append(marked(Detection3D(id=str(n), results=[result]), "camera"))
    if seen.detections:
        _send(
            100, [("/robot", robot), ("/seen", seen)], (Detections, "/pose_bridge/pick/detections")
        )
    else:  # The robot's own share, which is taken off the others.
        _send(100, [("/robot", robot)], None)


def _parts(topic: str) -> None:
    """A KUKA that looks down at a hundred parts, each turned another way and all within reach."""
    from bench_msgs.msg import Detection3D, Detection3DArray, Result

    joints = marked(JointState(name=list(load_chain(KUKA).joint_names)), "base")
    joints.position = np.radians([5, -80, 100, 10, 60, 20]).tolist()
    seen = marked(Detection3DArray(), "camera")
    for n in range(100):
        result = Result()
        result.hypothesis.class_id, result.hypothesis.score = "bolt", n / 100
        p, q = result.pose.pose.position, result.pose.pose.orientation
        p.x, p.y, p.z = n % 10 / 12 - 0.4, n // 10 / 12 - 0.4, 0.9
        q.x, q.y, q.z, q.w = (
            0.1 * np.sin(n),
            0.1 * np.cos(n),
            0.995 * np.sin(n / 3),
            0.995 * np.cos(n / 3),
        )
        seen.detections.append(marked(Detection3D(id=str(n), results=[result]), "camera"))
    if kind := {"detections": Detections, "grasps": Grasps}.get(topic):
        _send(50, [("/joints", joints), ("/seen", seen)], (kind, f"/pose_bridge/pick/{topic}"), 100)
    else:
        _send(50, [("/joints", joints)], None)


def _listener() -> None:
    import tf2_ros

    with running([]) as runner:
        listener = tf2_ros.TransformListener(tf2_ros.Buffer(), runner.add(rclpy.create_node("tf2")))
        runner.spin(every=10.0)
        listener.unregister()


if __name__ == "__main__":
    {"arm": _arm, "detector": _detector, "parts": _parts, "listener": _listener}[sys.argv[1]](
        *sys.argv[2:]
    )

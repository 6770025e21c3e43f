"""The `far` and `near` processes of the two-host benchmark.

Each prints a line when it is connected, then reads the instant at which to start. The truth is a
function of the steady clock, which the namespaces share and libfaketime leaves alone.
"""

import json
import math
import select
import sys
import time
from collections.abc import Iterator, Sequence
from functools import partial

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from rclpy.publisher import Publisher
from rclpy.serialization import serialize_message
from std_msgs.msg import Float64MultiArray

from pose_bridge.geometry.history import pack_pose
from pose_bridge.node.runner import running
from pose_bridge.node.transport import wire

DEPTHS = (10, 1000)
"""Of the far host's queues. There is one arm for each."""
CAMERAS = ("near", "far")
SECONDS = 7
"""Of detections. The arms start a second sooner."""
ARM_RATE, CAMERA_RATE = 100, 20
PICKS = SECONDS * CAMERA_RATE
_SETTLE = 5  # Seconds for the last picks and the last status to come.
_PART = (0.6, 0.1, 0.0)
_RADIUS, _SPEED, _HEIGHT = 0.25, 0.25, 0.4


def _tool(instant: float) -> tuple[float, float, float]:
    """x, y and the turn about z. The tool goes round a circle, and turns a little."""
    angle = instant * _SPEED / _RADIUS
    return 0.5 + _RADIUS * math.cos(angle), _RADIUS * math.sin(angle), 0.2 * math.sin(angle)


def _robot_pose() -> bytes:
    x, y, turn = _tool(time.monotonic())
    values = [x * 1e3, y * 1e3, _HEIGHT * 1e3, math.degrees(turn), 0.0, 0.0]
    return serialize_message(Float64MultiArray(data=values))


def _detection(depth: int, *, stamped: bool) -> bytes:
    stamp, (x, y, turn) = time.time_ns() * stamped, _tool(time.monotonic())
    x, y, cos, sin = _PART[0] - x, _PART[1] - y, math.cos(turn), math.sin(turn)
    position = (cos * x + sin * y, cos * y - sin * x, _PART[2] - _HEIGHT)
    head = wire.STAMPED_HEAD + wire.pack_time(*divmod(stamp, 10**9))
    pose = pack_pose(*position, 0.0, 0.0, -math.sin(turn / 2), math.cos(turn / 2))
    return head + wire.names(wire.STAMPED_HEAD, f"camera{depth}") + pose


def _sleep(seconds: float) -> None:
    select.select([], [], [], max(seconds, 0.0))  # time.sleep fails under some libfaketimes.


def _start(publishers: Sequence[Publisher]) -> float:
    deadline = time.monotonic() + 30
    while not all(publisher.get_subscription_count() for publisher in publishers):
        if time.monotonic() > deadline:
            sys.exit("the node was not found")
        _sleep(0.1)
    print("connected", flush=True)
    return float(input())


def _beats(start: float, rate: int, count: int) -> Iterator[int]:
    for n in range(count):
        _sleep(start + n / rate - time.monotonic())
        yield n


def far() -> None:
    """The arms, and a detector for each that gives no stamps."""
    with running([]) as runner:
        node = runner.add(rclpy.create_node("far"))
        arms = [node.create_publisher(Float64MultiArray, f"/arm{d}", d) for d in DEPTHS]
        cameras = [node.create_publisher(PoseStamped, f"/far{d}", d) for d in DEPTHS]
        start = _start([*arms, *cameras])
        for n in _beats(start - 1, ARM_RATE, (SECONDS + _SETTLE + 2) * ARM_RATE):
            if runner.interrupted:
                return
            for arm in arms:
                arm.publish(_robot_pose())
            pick, rest = divmod(n - ARM_RATE, ARM_RATE // CAMERA_RATE)
            if not rest and 0 <= pick < PICKS:
                for depth, camera in zip(DEPTHS, cameras, strict=True):
                    camera.publish(_detection(depth, stamped=False))


def near() -> None:
    """A detector with true stamps for each arm. Prints each pick's error, and the last statuses."""
    errors: dict[str, list[float]] = {f"{c}{d}": [] for c in CAMERAS for d in DEPTHS}
    statuses: dict[str, dict[str, str]] = {}

    def hear_pick(name: str, message: PoseStamped) -> None:
        p = message.pose.position
        errors[name].append(math.dist((p.x, p.y, p.z), _PART))

    def hear_status(message: DiagnosticArray) -> None:
        for status in message.status:
            statuses[status.name.rpartition(" ")[2]] = {v.key: v.value for v in status.values}

    with running([]) as runner:
        node = runner.add(rclpy.create_node("near"))
        for name in errors:
            topic = f"/pose_bridge/{name}/pose"
            node.create_subscription(PoseStamped, topic, partial(hear_pick, name), PICKS)
        node.create_subscription(DiagnosticArray, "/diagnostics", hear_status, 100)
        cameras = [node.create_publisher(PoseStamped, f"/near{d}", PICKS) for d in DEPTHS]
        start = _start(cameras)
        for _ in _beats(start + 0.5 / ARM_RATE, CAMERA_RATE, PICKS):
            for depth, camera in zip(DEPTHS, cameras, strict=True):
                camera.publish(_detection(depth, stamped=True))
        runner.spin(lambda: time.monotonic() > start + SECONDS + _SETTLE, 0.1)
    print(json.dumps([errors, statuses]))


if __name__ == "__main__":
    {"far": far, "near": near}[sys.argv[1]]()

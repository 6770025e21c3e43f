"""The demo: a simulated KUKA, the real bridge, and a third node that prints what it receives."""

import time
from collections.abc import Callable, Iterable
from pathlib import Path

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from rclpy.parameter import Parameter
from std_msgs.msg import Float64MultiArray
from tf2_msgs.msg import TFMessage

from pose_bridge.bridge.messages.transforms import read_transforms
from pose_bridge.conversion.formats import ROS
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import FrameTree, PoseHistory
from pose_bridge.msg import Detections
from pose_bridge.node.bridge import BridgeNode
from pose_bridge.node.pose_messages import from_message, nanoseconds, to_message
from pose_bridge.node.runner import Runner, running
from pose_bridge.node.tools.demo_board import JoggedRobot
from pose_bridge.node.tools.demo_robot import OPTICAL, PART, DemoRobot
from pose_bridge.node.tools.status import StatusListener
from pose_bridge.node.tools.status_board import BridgeReport
from pose_bridge.node.transport.tf import latched
from pose_bridge.srv import Compose, Invert

_PATIENCE = 20.0


def _demo_cell() -> Path:
    for folder in Path(__file__).parents:
        for path in (folder / "share/pose_bridge/config/demo.yaml", folder / "config/demo.yaml"):
            if path.exists():
                return path
    raise PoseBridgeError("config/demo.yaml is not installed; reinstall the package")


def _show(label: str, values: Iterable[float], decimals: int = 4) -> None:
    print(f"  {label:<38}" + "".join(f"{round(v, decimals) + 0.0:9.{decimals}f}" for v in values))


class _Observer(Node):
    def __init__(self, runner: Runner) -> None:
        super().__init__("demo_observer")
        self._runner = runner
        self._numbers: list[float] = []
        self._pair: tuple[list[float], PoseStamped] | None = None
        self._parts: Detections | None = None
        self._tree, self._tool = FrameTree(), PoseHistory()
        self._tree.set("base", "tool0", self._tool)
        self.create_subscription(TFMessage, "/tf", self._hear_tf, 100, raw=True)
        self.create_subscription(TFMessage, "/tf_static", self._hear_tf, latched(100), raw=True)
        self._compose = self.create_client(Compose, "/pose_bridge/compose")
        self._invert = self.create_client(Invert, "/pose_bridge/invert")
        self.create_subscription(Float64MultiArray, "/demo/kuka/pose", self._hear_robot, 10)
        self.create_subscription(PoseStamped, "/pose_bridge/arm/pose", self._hear_pose, 10)
        self.create_subscription(Detections, "/pose_bridge/parts/detections", self._hear_parts, 10)

    def _hear_tf(self, raw: bytes) -> None:
        for parent, child, stamp, values in read_transforms(raw):
            if child == "tool0":
                self._tool.add(stamp, values)
            else:
                self._tree.set(parent, child, ROS.to_pose(values))

    def _hear_robot(self, message: Float64MultiArray) -> None:
        self._numbers = [*self._numbers[-60:], *message.data]

    def _hear_pose(self, message: PoseStamped) -> None:
        # Show each pose beside the numbers that it came from.
        for start in range(0, len(self._numbers), 6):
            if self._numbers[start] / 1000.0 == message.pose.position.x:
                self._pair = (self._numbers[start : start + 6], message)

    def _hear_parts(self, message: Detections) -> None:
        if message.detections:
            self._parts = message

    def _ready(self) -> bool:
        heard = len(self._tool) > 5 and self._tree.connected("base", OPTICAL)
        serving = self._compose.service_is_ready() and self._invert.service_is_ready()
        return bool(heard and serving and self._pair and self._parts)

    def _wait(self, condition: Callable[[], bool], what: str) -> bool:
        deadline = time.monotonic() + _PATIENCE
        self._runner.spin(until=lambda: condition() or time.monotonic() > deadline, every=0.05)
        if not self._runner.interrupted and not condition():
            raise PoseBridgeError(f"the demo did not get {what}; does DDS work on loopback?")
        return not self._runner.interrupted

    def report(self) -> None:
        if not self._wait(self._ready, "the bridge's output") or not self._pair or not self._parts:
            return
        (numbers, stamped), parts, tree = self._pair, self._parts.detections, self._tree
        mount = to_message(tree.lookup("tool0", "camera_link"))
        calls = [
            self._compose.call_async(Compose.Request(poses=[stamped.pose, mount])),
            self._invert.call_async(Invert.Request(pose=stamped.pose)),
        ]
        stamp = nanoseconds(stamped.header.stamp)
        if not self._wait(
            lambda: all(c.done() for c in calls) and (tree.latest("base", "tool0") or 0) >= stamp,
            "the services' answers",
        ):
            return
        composed, inverted = (from_message(call.result().pose).values for call in calls)
        print()
        _show("KUKA sends X Y Z A B C", numbers, 2)
        _show("PoseStamped x y z qx qy qz qw", from_message(stamped.pose).values)
        _show("TF base -> camera_link", ROS.from_pose(tree.lookup("base", "camera_link", stamp)))
        _show("compose(tool, camera mount)", composed)
        _show("invert(tool)", inverted)
        best = max(parts, key=lambda part: part.score)
        _show("the best part, as X Y Z A B C", best.vendor_pose.values, 2)
        seen = ", ".join(f"{part.label} {part.id} ({part.score:.2f})" for part in parts)
        print(f"  the arm can reach {seen}; the best is {best.label} {best.id}")
        print(f"  for the controller, that is {best.vendor_pose.text}")


def run_demo(duration: float) -> list[BridgeReport]:
    """Print what the observer receives, and give the bridge's last report unless interrupted."""
    with running([]) as runner:
        runner.add(BridgeNode(parameter_overrides=[Parameter("config", value=str(_demo_cell()))]))
        runner.add(DemoRobot())
        observer = runner.add(_Observer(runner))
        print(
            "A simulated KUKA KR 6 R900-2 waves a camera over four parts. One is out of its reach."
        )
        print(f"The best lies at X Y Z A B C = {' '.join(f'{value:g}' for value in PART)}.")
        print("Another node receives, over DDS:")
        end = time.monotonic() + duration
        while not runner.interrupted:
            observer.report()
            pause = min(time.monotonic() + 1.0, end)
            runner.spin(until=lambda: time.monotonic() >= pause, every=0.1)  # noqa: B023
            if time.monotonic() >= end:
                listener = runner.add(StatusListener(runner))
                listener.find_first(_PATIENCE)
                return listener.reports()
        return []


def run_robot(ros_arguments: list[str], *, jogged: bool = False) -> None:
    with running(ros_arguments) as runner:
        runner.add(JoggedRobot() if jogged else DemoRobot())
        runner.spin()

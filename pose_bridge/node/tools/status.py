"""Listen to /diagnostics, and give the running bridges' reports. It publishes nothing."""

import os
import time
from collections.abc import Callable, Generator

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.logging import LoggingSeverity
from rclpy.node import Node

from pose_bridge.errors import PoseBridgeError
from pose_bridge.node.runner import Runner, running
from pose_bridge.node.tools.status_board import BridgeReport, StatusBoard, unheard

_ROUND = 2.5  # Seconds in which every bridge is discovered, and reports.
_LOOKUP = "pose_bridge/srv/Lookup"


class StatusListener(Node):
    def __init__(self, runner: Runner) -> None:
        name = f"pose_bridge_status_{os.getpid()}"
        super().__init__(name, enable_rosout=False, start_parameter_services=False)
        # rclpy would warn of every other program whose diagnostics are best effort.
        self.get_logger().set_level(LoggingSeverity.ERROR)
        self._runner = runner
        self._board = StatusBoard()
        self.create_subscription(DiagnosticArray, "/diagnostics", self._hear, 100)

    def reports(self) -> list[BridgeReport]:
        return self._board.reports(time.monotonic())

    def unheard(self) -> list[BridgeReport]:
        """The bridges that their services give away, but that have not reported."""
        services = self.get_service_names_and_types()
        nodes = {name.rpartition("/")[0] for name, types in services if _LOOKUP in types}
        topic = self.resolve_topic_name("/diagnostics")
        return [unheard(node, topic) for node in sorted(nodes - {r.node for r in self.reports()})]

    def listen(self, seconds: float, until: Callable[[], bool] = lambda: False) -> None:
        end = time.monotonic() + seconds
        self._runner.spin(until=lambda: until() or time.monotonic() >= end, every=0.05)

    def find_first(self, timeout: float) -> None:
        """Listen until a bridge has reported. Raises if none does in time."""
        self.listen(timeout, until=lambda: len(self._board) > 0)
        if not (self._board or self._runner.interrupted):
            raise PoseBridgeError(
                f"no bridge has reported on {self.resolve_topic_name('/diagnostics')} within "
                f"{timeout:g} s, in ROS domain {self.context.get_domain_id()}; start one with "
                "pose-bridge run, check ROS_DOMAIN_ID, or raise --timeout"
            )

    def find_all(self, timeout: float) -> None:
        """Listen until every bridge on the graph has reported, or the time is up."""
        end = time.monotonic() + timeout
        self.find_first(timeout)
        self.listen(_ROUND)
        self.listen(end - time.monotonic(), until=lambda: not self.unheard())

    def _hear(self, message: DiagnosticArray) -> None:
        diagnostics = []
        for each in message.status:
            values = {pair.key: pair.value for pair in each.values}
            values["hardware_id"] = each.hardware_id
            diagnostics.append((each.name, each.level[0], each.message, values))
        self._board.hear(diagnostics, time.monotonic())


def read_once(timeout: float, ros_arguments: list[str]) -> list[BridgeReport]:
    with running(ros_arguments) as runner:
        listener = runner.add(StatusListener(runner))
        listener.find_all(timeout)
        if runner.interrupted:
            raise KeyboardInterrupt
        return listener.reports() + listener.unheard()


def watch(
    period: float, timeout: float, ros_arguments: list[str]
) -> Generator[list[BridgeReport], None, None]:
    """The reports, once each period until a signal comes."""
    with running(ros_arguments) as runner:
        listener = runner.add(StatusListener(runner))
        listener.find_first(timeout)
        while not runner.interrupted:
            yield listener.reports()
            listener.listen(period)

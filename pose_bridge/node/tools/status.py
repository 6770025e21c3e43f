"""Listen to /diagnostics, and give the running bridges' reports. It publishes nothing."""

import os
import time
from collections.abc import Callable, Generator

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.logging import LoggingSeverity
from rclpy.node import Node

from pose_bridge.errors import PoseBridgeError
from pose_bridge.node.runner import Runner, running
from pose_bridge.node.tools.status_board import BridgeReport, StatusBoard

_ROUND = 1.2  # Seconds in which every bridge that has been discovered reports.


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
        """Also hear out the other bridges, which their services give away before they report."""
        end = time.monotonic() + timeout
        self.find_first(timeout)
        self.listen(_ROUND)
        services = self.get_service_names_and_types()
        bridges = sum("pose_bridge/srv/Lookup" in types for _, types in services)
        self.listen(end - time.monotonic(), until=lambda: len(self._board) >= bridges)

    def _hear(self, message: DiagnosticArray) -> None:
        diagnostics = (
            (each.name, each.level[0], each.message, {pair.key: pair.value for pair in each.values})
            for each in message.status
        )
        self._board.hear(diagnostics, time.monotonic())


def read_once(timeout: float, ros_arguments: list[str]) -> list[BridgeReport]:
    with running(ros_arguments) as runner:
        listener = runner.add(StatusListener(runner))
        listener.find_all(timeout)
        if runner.interrupted:
            raise KeyboardInterrupt
        return listener.reports()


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

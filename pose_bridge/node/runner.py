"""Start ROS, spin, and stop cleanly on SIGINT or SIGTERM."""

import importlib.metadata
import re
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from pose_bridge.errors import PoseBridgeError


def events_executor_is_sound() -> bool:
    """Absent from Humble, and without async callbacks before rclpy 7.1.11; tried on 9.1.2."""
    try:
        text = importlib.metadata.version("rclpy")
    except importlib.metadata.PackageNotFoundError:
        return False
    version = tuple(int(part) for part in re.findall(r"\d+", text)[:3])
    return version >= (9, 1, 2) or (7, 1, 11) <= version < (8,)


class Runner:
    def __init__(self) -> None:
        self.interrupted = False
        self.executor_name = ""
        self._nodes: list[Any] = []
        self._executor: Any = None

    def add(self, node: Any) -> Any:
        self._nodes.append(node)
        return node

    def start(self, executor: str) -> None:
        """Give the nodes an executor: `events`, `standard` or `auto`."""
        if executor != "standard" and events_executor_is_sound():
            from rclpy.experimental.events_executor import EventsExecutor

            self.executor_name, self._executor = "events", EventsExecutor()
        else:
            if executor == "events":
                self._nodes[0].get_logger().warning("this rclpy has no sound events executor")
            self.executor_name, self._executor = "standard", SingleThreadedExecutor()
        for node in self._nodes:
            self._executor.add_node(node)

    def spin(self, until: Callable[[], bool] = lambda: False, every: float = 0.5) -> None:
        # Timed waits only: an untimed spin() of the events executor can hang at 100% CPU.
        while not self.interrupted and rclpy.ok() and not until():
            self._executor.spin_until_future_complete(Future(), timeout_sec=every)

    def close(self) -> None:
        if self._executor is not None:
            for node in self._nodes:
                self._executor.remove_node(node)
            self._executor.shutdown()
        for node in self._nodes:
            node.destroy_node()


@contextmanager
def running(ros_arguments: list[str]) -> Iterator[Runner]:
    runner = Runner()

    def interrupt(_number: int, _frame: object) -> None:
        runner.interrupted = True

    # Our own handlers, which stay: ros2 launch and a terminal may each send a signal, and rclpy's
    # would shut the context down under a callback.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, interrupt)
    try:
        rclpy.init(
            args=["pose_bridge", *ros_arguments], signal_handler_options=SignalHandlerOptions.NO
        )
    except Exception as error:
        raise PoseBridgeError(f"ROS did not start: {error}") from None
    try:
        yield runner
    finally:
        runner.close()
        rclpy.try_shutdown()

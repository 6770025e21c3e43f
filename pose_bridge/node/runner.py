"""Start ROS, spin, and stop cleanly on SIGINT or SIGTERM."""

import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeVar

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from pose_bridge.errors import PoseBridgeError

_Node = TypeVar("_Node", bound=Node)


class Runner:
    def __init__(self) -> None:
        self.interrupted = False
        self.on_close = ExitStack()
        """Callbacks that run at the close, before the nodes are destroyed."""
        self._nodes: list[Node] = []
        self._executor: SingleThreadedExecutor | None = None

    def add(self, node: _Node) -> _Node:
        self._nodes.append(node)
        self._executor = self._executor or SingleThreadedExecutor()
        self._executor.add_node(node)
        return node

    def spin(self, until: Callable[[], bool] = lambda: False, every: float = 0.5) -> None:
        while self._executor and not self.interrupted and rclpy.ok() and not until():
            self._executor.spin_once(timeout_sec=every)

    def close(self) -> None:
        self.on_close.close()
        if self._executor is not None:
            self._executor.shutdown()
        for node in self._nodes:
            node.destroy_node()


@contextmanager
def running(ros_arguments: list[str]) -> Iterator[Runner]:
    runner = Runner()

    def interrupt(_number: int, _frame: object) -> None:
        runner.interrupted = True

    # These handlers are never removed, since ros2 launch and a terminal may each send a signal.
    # rclpy's own would shut the context down under a callback.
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

"""A bridge that runs on a node: its loop, its subscriptions and its clocks."""

import secrets
import threading
from collections.abc import Callable

from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from pose_bridge.bridge import Bridge, Output
from pose_bridge.bridge.time.timebase import SECOND
from pose_bridge.cell import Cell
from pose_bridge.node.transport.executor_loop import ExecutorLoop
from pose_bridge.node.transport.inputs import Inputs
from pose_bridge.node.transport.loop import Loop, read_clocks
from pose_bridge.node.transport.wait_set import WaitSetLoop


class Runtime:
    """Runs a bridge. Between `start` and `stop`, hold `lock` whenever you use `bridge`."""

    def __init__(
        self,
        node: Node,
        cell: Cell,
        output: Output,
        *,
        listen_to_tf: bool = False,
        on_executor: bool = False,
    ) -> None:
        self._node = node
        now, wall = read_clocks()
        self.bridge = Bridge(
            cell,
            output,
            now=now,
            wall=wall,
            simulated=node.get_clock().ros_time_is_active,
            listen_to_tf=listen_to_tf,
            mark=1 + secrets.randbelow(SECOND - 1),
        )
        self.lock = threading.Lock()
        self._loop = self._open_loop(on_executor)
        self.inputs = Inputs(node, self._loop, self.bridge)

    def start(self, after_tick: Callable[[int], None] = lambda _now: None) -> None:
        def tick(now: int) -> None:
            self.bridge.tick(now)
            self.inputs.update(now)
            after_tick(now)

        self._loop.start(tick)

    def stop(self) -> None:
        self._loop.stop()

    def _open_loop(self, on_executor: bool) -> Loop:
        if not on_executor:
            try:
                return WaitSetLoop(self._node, self.lock, self._set_clocks, TFMessage)
            except Exception as error:
                self._node.get_logger().warning(
                    f"this rclpy's wait set is not as expected ({error!r}), so its executor takes "
                    "the messages, at several times the cost"
                )
        return ExecutorLoop(self._node, self.lock, self._set_clocks)

    def _set_clocks(self, now: int, wall: int) -> None:
        self.bridge.set_clocks(now, wall, simulated=self._node.get_clock().ros_time_is_active)

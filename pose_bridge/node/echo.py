"""Listen to TF, and give one frame's pose in another for as long as the caller asks."""

import os
import sys
import time
from collections.abc import Generator
from functools import partial

from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from pose_bridge.bridge import TICK, Bridge, Delivery, Level
from pose_bridge.bridge.frame_requests import Answer, latest
from pose_bridge.bridge.output import NoOutput
from pose_bridge.cell import Cell
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotConnected
from pose_bridge.geometry.outline import outline
from pose_bridge.node.loop import DEPTH, every, read_clocks
from pose_bridge.node.runner import running
from pose_bridge.node.tf import latched


class _Log(NoOutput):
    def log(self, level: Level, text: str) -> None:
        print(text, file=sys.stderr)


class _Listener(Node):
    def __init__(self) -> None:
        super().__init__(f"pose_bridge_echo_{os.getpid()}", start_parameter_services=False)
        now, wall = read_clocks()
        self.bridge = Bridge(Cell(), _Log(), now=now, wall=wall, listen_to_tf=True)
        for topic, qos, fixed in ("/tf", DEPTH, False), ("/tf_static", latched(100), True):
            self.create_subscription(TFMessage, topic, partial(self._hear, fixed), qos, raw=True)
        every(self, TICK / 1e9, self._tick)

    def _hear(self, fixed: bool, raw: bytes) -> None:
        self.bridge.receive_tf(raw, Delivery(time.monotonic_ns()), fixed=fixed)

    def _tick(self) -> None:
        now, wall = read_clocks()
        self.bridge.set_clocks(now, wall, simulated=False)
        self.bridge.tick(now)


def watch(
    parent: str, child: str, period: float, timeout: float, ros_arguments: list[str]
) -> Generator[Answer | str, None, None]:
    """Each period, the pose or why there is none. Raises if the first does not come in time."""
    with running(ros_arguments) as runner:
        bridge = runner.add(_Listener()).bridge
        deadline: float | None = time.monotonic() + timeout
        while not runner.interrupted:
            try:
                answer = latest(bridge, parent, child)
                if answer.note:
                    raise PoseBridgeError(answer.note)
            except PoseBridgeError as error:
                if deadline is None:
                    yield str(error)
                elif time.monotonic() > deadline:
                    seen = outline(bridge.frames.tree) if isinstance(error, NotConnected) else []
                    raise PoseBridgeError("\n".join([str(error), *seen])) from None
            else:
                deadline = None
                yield answer
            due = time.monotonic() + (period if deadline is None else TICK / 1e9)
            runner.spin(until=lambda: time.monotonic() >= due, every=0.02)  # noqa: B023

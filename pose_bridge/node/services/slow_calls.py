"""Slow service calls, done in short steps between the poses."""

import time
from collections import deque
from collections.abc import Iterator
from typing import Any

from rclpy.node import Node
from rclpy.task import Future

from pose_bridge.errors import PoseBridgeError
from pose_bridge.node.timing import Timebase

MAX_ERRANDS = 64
_PERIOD = 0.004
_SLICE = 0.0015


class SlowCalls:
    """An errand is a generator, which yields True to go on at once, or False to wait a little."""

    def __init__(self, node: Node, timebase: Timebase) -> None:
        self._node = node
        self._queue: deque[tuple[Iterator[bool], Any]] = deque()
        self._timer = timebase.every(_PERIOD, self._turn)
        self._timer.cancel()

    async def run(self, errand: Iterator[bool]) -> None:
        if next(errand, None) is None:
            return
        if len(self._queue) >= MAX_ERRANDS:
            raise PoseBridgeError(f"busy: {MAX_ERRANDS} requests are under way; call again")
        done = Future(executor=self._node.executor)
        self._queue.append((errand, done))
        if self._timer.is_canceled():
            self._timer.reset()
        if error := await done:
            raise error

    def _turn(self) -> None:
        deadline, resting = time.monotonic() + _SLICE, 0
        while resting < len(self._queue) and time.monotonic() < deadline:
            errand, done = self._queue.popleft()
            try:
                resting = 0 if next(errand) else resting + 1
            except StopIteration:
                done.set_result(None)
            except Exception as error:
                done.set_result(error)
            else:
                self._queue.append((errand, done))
        if not self._queue:
            self._timer.cancel()

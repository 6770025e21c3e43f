"""Run slow service calls in short steps, so that neither the poses nor other calls wait long."""

import threading
import time
from collections import deque
from collections.abc import Iterator

from rclpy.node import Node
from rclpy.task import Future

from pose_bridge.errors import PoseBridgeError
from pose_bridge.node.loop import every

MAX_CALLS = 64
_PERIOD = 0.004
_SLICE = 0.0015


class SlowCalls:
    """A call is a generator, which yields True to go on at once, or False to wait a little.

    Each step runs under the bridge's lock.
    """

    def __init__(self, node: Node, lock: threading.Lock) -> None:
        self._node = node
        self._lock = lock
        self._queue: deque[tuple[Iterator[bool], Future]] = deque()
        self._timer = every(node, _PERIOD, self._turn)
        self._timer.cancel()

    async def run(self, call: Iterator[bool]) -> None:
        with self._lock:
            if next(call, None) is None:
                return
            if len(self._queue) >= MAX_CALLS:
                raise PoseBridgeError(f"busy: {MAX_CALLS} requests are under way; call again")
            done = Future(executor=self._node.executor)
            self._queue.append((call, done))
            if self._timer.is_canceled():
                self._timer.reset()
        if error := await done:
            raise error

    def _turn(self) -> None:
        finished: list[tuple[Future, Exception | None]] = []
        with self._lock:
            deadline, resting = time.monotonic() + _SLICE, 0
            while resting < len(self._queue) and time.monotonic() < deadline:
                call, done = self._queue.popleft()
                try:
                    resting = 0 if next(call) else resting + 1
                except StopIteration:
                    finished.append((done, None))
                except Exception as error:
                    finished.append((done, error))
                else:
                    self._queue.append((call, done))
            if not self._queue:
                self._timer.cancel()
        for done, outcome in finished:
            done.set_result(outcome)

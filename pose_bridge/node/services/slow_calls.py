"""Run slow service calls in short steps, so that neither the poses nor other calls wait long."""

import threading
import time
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from rclpy.node import Node
from rclpy.task import Future

from pose_bridge.errors import PoseBridgeError
from pose_bridge.node.transport.loop import every

MAX_CALLS = 64
_PERIOD = 0.004
_SLICE = 0.0015
_MAX_COMPUTING, _GIVE_UP_AFTER = 4, 2.0
"""While this many other calls compute, a call gives up after this many seconds."""


class _Call(NamedTuple):
    steps: Iterator[bool]
    done: Future
    began: float


def _busy(count: int) -> PoseBridgeError:
    return PoseBridgeError(f"busy: {count} requests are under way; call again")


class SlowCalls:
    """A call is a generator, which yields True to go on at once, or False to wait a little.

    Each step runs under the bridge's lock.
    """

    def __init__(self, node: Node, lock: threading.Lock) -> None:
        self._node = node
        self._lock = lock
        self._queue: deque[_Call] = deque()
        self._computing: set[Future] = set()
        self._timer = every(node, _PERIOD, self._turn)
        self._timer.cancel()

    async def run(self, call: Iterator[bool]) -> None:
        with self._lock:
            if next(call, None) is None:
                return
            if len(self._queue) >= MAX_CALLS:
                raise _busy(MAX_CALLS)
            done = Future(executor=self._node.executor)
            self._queue.append(_Call(call, done, time.monotonic()))
            if self._timer.is_canceled():
                self._timer.reset()
        if error := await done:
            raise error

    def _turn(self) -> None:
        finished: list[tuple[Future, Exception | None]] = []
        with self._lock:
            deadline, waiting = time.monotonic() + _SLICE, 0
            while waiting < len(self._queue) and time.monotonic() < deadline:
                call = self._queue.popleft()
                self._computing.discard(call.done)
                try:
                    waiting = 0 if self._step(call) else waiting + 1
                except StopIteration:
                    finished.append((call.done, None))
                except Exception as error:
                    finished.append((call.done, error))
                else:
                    self._queue.append(call)
            if not self._queue:
                self._timer.cancel()
        for done, outcome in finished:
            done.set_result(outcome)

    def _step(self, call: _Call) -> bool:
        """Run one step. Returns True if the call computes, and False if it waits for transforms."""
        if not next(call.steps):
            return False
        if (
            len(self._computing) >= _MAX_COMPUTING
            and time.monotonic() - call.began > _GIVE_UP_AFTER
        ):
            raise _busy(len(self._computing))
        self._computing.add(call.done)
        return True

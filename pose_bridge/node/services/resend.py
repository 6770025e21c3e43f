"""Send an answer again if DDS had not yet discovered the client's reader.

Fast DDS waits 100 ms for that and then drops the answer with a warning, so a new client's first
call may never return (github.com/ros2/rmw_fastrtps/issues/842). Sending it later succeeds.
"""

import warnings
from collections import deque
from collections.abc import Callable
from functools import partial

from rclpy.node import Node
from rclpy.service import Service

from pose_bridge.node.transport.loop import every

_PERIOD = 0.5  # Each try may block for 100 ms, so each period has only one.
_TRIES = 12
_MAX_WAITING = 64


class Resender:
    def __init__(self, node: Node) -> None:
        self._logger = node.get_logger()
        self._waiting: deque[tuple[Callable[[], None], int]] = deque()
        self._timer = every(node, _PERIOD, self._retry)
        self._timer.cancel()

    def watch(self, service: Service) -> None:
        send = service.send_response
        service.send_response = lambda *answer: self._try(partial(send, *answer), 1)

    def _try(self, send: Callable[[], None], count: int) -> None:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            send()
        if not any("failed to send response" in str(warning.message) for warning in caught):
            return
        if count == _TRIES or len(self._waiting) == _MAX_WAITING:
            self._logger.warning("a service's answer was dropped: DDS has not found the client")
            return
        if count == 1:
            self._logger.info("DDS has not found a client yet; its answer will be sent again")
        self._waiting.append((send, count + 1))
        if self._timer.is_canceled():
            self._timer.reset()

    def _retry(self) -> None:
        if self._waiting:
            self._try(*self._waiting.popleft())
        else:
            self._timer.cancel()

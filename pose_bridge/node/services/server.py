"""Offer services whose every failure is `success: false` and a reason."""

import threading
from collections.abc import Callable, Iterator
from typing import Protocol, TypeVar

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile

from pose_bridge.bridge.health import reason
from pose_bridge.node.services.resend import Resender
from pose_bridge.node.services.slow_calls import SlowCalls


class Response(Protocol):
    success: bool
    message: str


_Request = TypeVar("_Request")
_Response = TypeVar("_Response", bound=Response)
_QUEUE = 5000  # Requests that wait to be taken. DDS drops any more, and nobody can answer those.
_NO_POSE = float("nan")


class Server:
    def __init__(self, node: Node, lock: threading.Lock) -> None:
        self._node = node
        self._slow_calls = SlowCalls(node, lock)
        self._resender = Resender(node)
        self._group = ReentrantCallbackGroup()  # A call that waits must not block the others.

    def offer(
        self,
        name: str,
        service_type: type,
        handler: Callable[[_Request, _Response], Iterator[bool] | None],
    ) -> None:
        """Create the service ~/`name`. The handler fills in the response, or raises.

        A handler that takes long, or that touches the bridge, is a generator: see SlowCalls.
        """

        async def callback(request: _Request, response: _Response) -> _Response:
            try:
                if (steps := handler(request, response)) is not None:
                    await self._slow_calls.run(steps)
                response.success = True
            except Exception as error:
                response.success, response.message = False, reason(error)
                _set_pose_to_nan(response)
            return response

        service = self._node.create_service(
            service_type,
            f"~/{name}",
            callback,
            qos_profile=QoSProfile(depth=_QUEUE),
            callback_group=self._group,
        )
        self._resender.watch(service)


def _set_pose_to_nan(response: Response) -> None:
    """Spoil a failed response's pose: a careless caller could drive to the default identity."""
    if (pose := getattr(response, "pose", None)) is not None:
        pose = getattr(pose, "pose", pose)
        p, q = pose.position, pose.orientation
        p.x = p.y = p.z = q.x = q.y = q.z = q.w = _NO_POSE

"""Offer services whose every failure is `success: false` and a reason."""

from collections.abc import Callable, Iterator
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile

from pose_bridge.errors import PoseBridgeError
from pose_bridge.node.services.resend import Resender
from pose_bridge.node.services.slow_calls import SlowCalls
from pose_bridge.node.timing import Timebase

Handler = Callable[[Any, Any], Iterator[bool] | None]
"""Fills in the response, or raises. One that takes long is a generator: see SlowCalls."""

_NO_POSE = float("nan")


class Services:
    def __init__(self, node: Node, timebase: Timebase) -> None:
        self._node = node
        self._errands = SlowCalls(node, timebase)
        self._resender = Resender(node, timebase)
        self._group = ReentrantCallbackGroup()  # A call that waits must not block the others.

    def offer(self, name: str, service_type: Any, handler: Handler) -> None:
        async def callback(request: Any, response: Any) -> Any:
            try:
                if (errand := handler(request, response)) is not None:
                    await self._errands.run(errand)
                response.success = True
            except Exception as error:
                response.success = False
                response.message = str(error) if isinstance(error, PoseBridgeError) else repr(error)
                _void_pose(response)
            return response

        service = self._node.create_service(
            service_type,
            f"~/{name}",
            callback,
            qos_profile=QoSProfile(depth=100),
            callback_group=self._group,
        )
        self._resender.watch(service)


def _void_pose(response: Any) -> None:
    """A new Pose message is the identity, which a careless caller could drive to."""
    if hasattr(response, "pose"):
        pose = getattr(response.pose, "pose", response.pose)
        p, q = pose.position, pose.orientation
        p.x = p.y = p.z = q.x = q.y = q.z = q.w = _NO_POSE

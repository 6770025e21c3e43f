"""The service place: what a target does, for detections that come in a request."""

from collections.abc import Iterator
from functools import partial

from pose_bridge.bridge import Bridge, frame_requests
from pose_bridge.bridge.messages.cdr import MAX_ITEMS
from pose_bridge.conversion import get_format
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.geometry import Pose
from pose_bridge.node.messages import header, place_of, vendor_pose
from pose_bridge.node.pose_messages import from_message, to_message
from pose_bridge.node.services.server import Server
from pose_bridge.srv import Place

_STEP = 10  # Poses handled before the call yields to other work.


def offer_place_service(server: Server, bridge: Bridge) -> None:
    server.offer("place", Place, partial(_place, bridge))


def _place(bridge: Bridge, request: Place.Request, response: Place.Response) -> Iterator[bool]:
    with located("format"):
        format = get_format(request.format or "ros")
    if len(request.poses.poses) > MAX_ITEMS:
        raise PoseBridgeError(f"too many poses: the limit is {MAX_ITEMS}")
    seen = []
    for index, message in enumerate(request.poses.poses):
        with located(f"poses[{index}]"):
            seen.append(from_message(message).values)
        if index % _STEP == _STEP - 1:
            yield True
    poses, stamp, response.message = yield from frame_requests.place(
        bridge, seen, *place_of(request.poses.header), request.frame
    )
    response.poses.header = head = header(stamp, request.frame.lstrip("/"))
    for index, pose in enumerate(map(Pose.unchecked, poses)):
        response.poses.poses.append(to_message(pose))
        response.outputs.append(vendor_pose(pose, format, head))
        if index % _STEP == _STEP - 1:
            yield True

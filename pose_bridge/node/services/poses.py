"""The services compose, invert and convert."""

from collections.abc import Iterator

from pose_bridge.conversion import get_format
from pose_bridge.conversion.doubts import Role
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.geometry import Pose
from pose_bridge.node.messages import doubts_about, read_vendor, vendor_pose
from pose_bridge.node.pose_messages import from_message, to_message
from pose_bridge.node.services.server import Server
from pose_bridge.srv import Compose, Convert, Invert

MAX_POSES = 10_000
"""The most poses in one compose request."""


def offer_pose_services(server: Server) -> None:
    server.offer("compose", Compose, _compose)
    server.offer("invert", Invert, _invert)
    server.offer("convert", Convert, _convert)


def _compose(request: Compose.Request, response: Compose.Response) -> Iterator[bool]:
    count = len(request.poses)
    if not count:
        raise PoseBridgeError("poses is empty; give at least one pose")
    if count > MAX_POSES:
        raise PoseBridgeError(f"too many poses, {count}: the limit is {MAX_POSES}")
    if len(request.invert) not in (0, count):
        raise PoseBridgeError(
            f"invert has {len(request.invert)} entries for {count} poses; give none, or one a pose"
        )
    result = Pose.identity()
    for index, message in enumerate(request.poses):
        with located(f"poses[{index}]"):
            pose = from_message(message)
        result = result @ (pose.inverse() if request.invert and request.invert[index] else pose)
        if index % 50 == 49:
            yield True
    response.pose = to_message(result)


def _invert(request: Invert.Request, response: Invert.Response) -> None:
    with located("pose"):
        response.pose = to_message(from_message(request.pose).inverse())


def _convert(request: Convert.Request, response: Convert.Response) -> None:
    with located("input"):
        pose = read_vendor(request.input)
    with located("output_format"):
        format = get_format(request.output_format or "ros")
    response.pose = to_message(pose)
    response.output = vendor_pose(pose, format, request.input.header)
    response.message = "; ".join(doubts_about(request.input, Role.ANY))

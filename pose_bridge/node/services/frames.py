"""The services lookup and set_frame."""

from collections.abc import Callable, Iterator
from functools import partial

from pose_bridge.bridge import Bridge, frame_requests
from pose_bridge.conversion import get_format
from pose_bridge.conversion.doubts import Role
from pose_bridge.errors import located
from pose_bridge.node.messages import doubts_about, place_of, pose_stamped, read_vendor, vendor_pose
from pose_bridge.node.pose_messages import nanoseconds
from pose_bridge.node.services.server import Server
from pose_bridge.srv import Lookup, SetFrame


def offer_frame_services(server: Server, bridge: Bridge, look_at_graph: Callable[[], None]) -> None:
    server.offer("lookup", Lookup, partial(_lookup, bridge))
    server.offer("set_frame", SetFrame, partial(_set_frame, bridge, look_at_graph))


def _lookup(bridge: Bridge, request: Lookup.Request, response: Lookup.Response) -> Iterator[bool]:
    with located("format"):
        format = get_format(request.format or "ros")
    pose, stamp, response.message = yield from frame_requests.lookup(
        bridge, request.parent, request.child, nanoseconds(request.stamp)
    )
    response.pose = pose_stamped(pose, stamp, request.parent)
    response.output = vendor_pose(pose, format, response.pose.header)


def _set_frame(
    bridge: Bridge,
    look_at_graph: Callable[[], None],
    request: SetFrame.Request,
    response: SetFrame.Response,
) -> Iterator[bool]:
    with located("pose"):
        pose = read_vendor(request.pose)
    response.message = "; ".join(doubts_about(request.pose, Role.MOUNT))
    look_at_graph()  # A node that has only just started may own the frame.
    yield from frame_requests.set_frame(
        bridge, request.parent, request.child, pose, *place_of(request.pose.header)
    )

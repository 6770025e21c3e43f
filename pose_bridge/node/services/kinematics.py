"""The services forward_kinematics and inverse_kinematics."""

import math
from collections.abc import Iterator
from functools import partial

from pose_bridge.bridge import Bridge
from pose_bridge.bridge.kinematics_requests import find_arm, solve
from pose_bridge.conversion import get_format
from pose_bridge.conversion.doubts import Role
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.kinematics import Unreachable
from pose_bridge.node.messages import doubts_about, header, place_of, read_vendor, vendor_pose
from pose_bridge.node.pose_messages import to_message
from pose_bridge.node.services.server import Server
from pose_bridge.srv import ForwardKinematics, InverseKinematics


def offer_kinematics_services(server: Server, bridge: Bridge) -> None:
    server.offer("forward_kinematics", ForwardKinematics, partial(_forward, bridge))
    server.offer("inverse_kinematics", InverseKinematics, partial(_inverse, bridge))


def _forward(
    bridge: Bridge, request: ForwardKinematics.Request, response: ForwardKinematics.Response
) -> None:
    chain, _, stream, _ = find_arm(bridge, request.robot)
    with located("format"):
        format = get_format(request.format or "ros")
    joints = chain.checked(request.joints)
    response.message = chain.outside_limits(joints) or ""
    pose = chain.forward(joints)
    response.pose = to_message(pose)
    response.output = vendor_pose(pose, format, header(0, stream.source.parent if stream else ""))
    response.jacobian = chain.jacobian(joints).ravel().tolist()
    response.conditioning = chain.conditioning(joints)


def _inverse(
    bridge: Bridge, request: InverseKinematics.Request, response: InverseKinematics.Response
) -> Iterator[bool]:
    response.position_error = response.rotation_error = math.nan
    arm = find_arm(bridge, request.robot)
    with located("pose"):
        pose = read_vendor(request.pose)
    doubts = doubts_about(request.pose, Role.REACH)
    seed = request.seed if len(request.seed) else None
    try:
        solution, note = yield from solve(bridge, arm, pose, *place_of(request.pose.header), seed)
    except Unreachable as miss:
        response.position_error, response.rotation_error = miss.position_error, miss.rotation_error
        raise PoseBridgeError("; ".join([str(miss), *doubts])) from None
    response.message = "; ".join(filter(None, [note, *doubts]))
    response.names, response.joints = list(arm.names), list(solution.joints)
    response.position_error = solution.position_error
    response.rotation_error = solution.rotation_error

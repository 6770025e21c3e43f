"""The services forward_kinematics, inverse_kinematics and solutions."""

import math
from collections.abc import Iterator
from functools import partial

from pose_bridge.bridge import Bridge
from pose_bridge.bridge.kinematics_requests import (
    find_arm,
    flags_of,
    solve,
    solve_all,
)
from pose_bridge.conversion import get_format, parse_text
from pose_bridge.conversion.doubts import Role
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.kinematics import Unreachable
from pose_bridge.msg import Solution
from pose_bridge.node.messages import doubts_about, header, place_of, read_vendor, vendor_pose
from pose_bridge.node.pose_messages import to_message
from pose_bridge.node.services.server import Server
from pose_bridge.srv import ForwardKinematics, InverseKinematics, Solutions


def offer_kinematics_services(server: Server, bridge: Bridge) -> None:
    server.offer("forward_kinematics", ForwardKinematics, partial(_forward, bridge))
    server.offer("inverse_kinematics", InverseKinematics, partial(_inverse, bridge))
    server.offer("solutions", Solutions, partial(_solutions, bridge))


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
        text = request.pose.text
        vendor = parse_text(text, request.pose.format).format.base_name if text else ""
    doubts = doubts_about(request.pose, Role.REACH)
    seed = request.seed if len(request.seed) else None
    try:
        solution, note = yield from solve(
            bridge, arm, pose, *place_of(request.pose.header), seed, text, vendor
        )
    except Unreachable as miss:
        response.position_error, response.rotation_error = miss.position_error, miss.rotation_error
        raise PoseBridgeError("; ".join([str(miss), *doubts])) from None
    response.message = "; ".join(filter(None, [note, *doubts]))
    response.names, response.joints = list(arm.names), list(solution.joints)
    response.position_error = solution.position_error
    response.rotation_error = solution.rotation_error


def _solutions(
    bridge: Bridge, request: Solutions.Request, response: Solutions.Response
) -> Iterator[bool]:
    arm = find_arm(bridge, request.robot)
    with located("pose"):
        pose = read_vendor(request.pose)
    with located("format"):
        name = request.format or request.pose.format
        format = get_format(name) if name else parse_text(request.pose.text).format
    seed = request.seed if len(request.seed) else None
    found = yield from solve_all(bridge, arm, pose, *place_of(request.pose.header), seed)
    flags, notes = flags_of(arm.chain, found, format.base_name, list(request.turn_axes))
    notes += [*found.notes, *doubts_about(request.pose, Role.REACH)]
    response.message = "; ".join(
        ["found no solution within the joint limits"] * (not found) + notes
    )
    response.names, response.complete = list(arm.names), found.complete
    response.solutions = [
        Solution(joints=list(each.joints), flags=text, singular=each.singular)
        for each, text in zip(found, flags, strict=True)
    ]

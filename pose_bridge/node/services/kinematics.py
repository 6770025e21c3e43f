"""forward_kinematics and inverse_kinematics."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from pose_bridge.conversion import get_format
from pose_bridge.errors import PoseBridgeError, located, quoted, suggestion
from pose_bridge.kinematics import Chain, Unreachable, load_chain, shipped_robots
from pose_bridge.kinematics.inverse import search
from pose_bridge.node.messages import header, pose_message, read_vendor_pose, vendor_pose
from pose_bridge.node.services.server import Services
from pose_bridge.node.source import SourceStream
from pose_bridge.srv import ForwardKinematics, InverseKinematics


class KinematicsServices:
    def __init__(self, sources: Sequence[SourceStream]) -> None:
        self._sources = {stream.source.name: stream for stream in sources if stream.source.robot}

    def offer(self, services: Services) -> None:
        services.offer("forward_kinematics", ForwardKinematics, self._forward)
        services.offer("inverse_kinematics", InverseKinematics, self._inverse)

    def _find(self, name: str) -> tuple[Chain, SourceStream | None]:
        """A source or a shipped robot. Never a path: a caller must not make the node read files."""
        if not name and len(self._sources) == 1:
            (name,) = self._sources
        stream = self._sources.get(name)
        if stream and stream.source.robot:
            return stream.source.robot.chain, stream
        if name.lower() in shipped_robots():
            return load_chain(name), None
        known = suggestion(name, [*self._sources, *shipped_robots()])
        raise PoseBridgeError(
            f"'robot' must name a source with joints or a shipped arm, not {quoted(name)}; {known}"
        )

    def _forward(self, request: Any, response: Any) -> None:
        chain, stream = self._find(request.robot)
        with located("format"):
            format = get_format(request.format or "ros")
        joints = chain.checked(request.joints)
        response.message = chain.outside_limits(joints) or ""
        pose = chain.forward(joints)
        response.pose = pose_message(pose)
        response.output = vendor_pose(
            pose, format, header(0, stream.source.parent if stream else "")
        )
        response.jacobian = chain.jacobian(joints).ravel().tolist()
        response.conditioning = chain.conditioning(joints)

    def _inverse(self, request: Any, response: Any) -> Iterator[bool]:
        response.position_error = response.rotation_error = math.nan
        chain, stream = self._find(request.robot)
        with located("pose"):
            target = read_vendor_pose(request.pose)
        frame = request.pose.header.frame_id
        if stream and frame not in ("", stream.source.parent):
            raise PoseBridgeError(
                f"the pose is in {quoted(frame)}; expected it in {stream.source.parent}"
            )
        latest = stream.joints.latest if stream and stream.joints else None
        seed = request.seed if len(request.seed) else latest
        try:
            solution = yield from search(chain, target, seed)
        except Unreachable as miss:
            response.position_error = miss.position_error
            response.rotation_error = miss.rotation_error
            raise
        robot = stream and stream.source.robot
        response.names = list(robot.names if robot else chain.joint_names)
        response.joints = list(solution.joints)
        response.position_error = solution.position_error
        response.rotation_error = solution.rotation_error
        if seed is not None and not solution.near_seed:
            response.message = "no solution was found near the seed; this one may be far from it"

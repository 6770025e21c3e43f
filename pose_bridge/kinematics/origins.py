"""A chain from joint origins and axes, which is how URDF and UR's calibration describe an arm."""

import math
from collections.abc import Sequence
from dataclasses import replace

from pose_bridge.geometry import Pose
from pose_bridge.geometry.euler import AngleSet
from pose_bridge.kinematics.chain import Chain, Joint

_FIXED_XYZ = AngleSet("xyz", intrinsic=False)


def origin_pose(xyz: Sequence[float], rpy: Sequence[float]) -> Pose:
    return Pose(xyz, _FIXED_XYZ.to_quaternion(rpy))


class ChainBuilder:
    """Takes fixed steps and joints in their order from the base to the tip."""

    def __init__(self) -> None:
        self._fixed = [Pose.identity()]
        self._joints: list[Joint] = []

    def add_fixed(self, step: Pose) -> None:
        self._fixed[-1] @= step

    def add_joint(self, joint: Joint, axis: Sequence[float] = (0.0, 0.0, 1.0)) -> None:
        """Add a joint that moves about `axis`, of any length but zero. Its `link` is not read."""
        x, y, z = axis
        # A Chain moves about z, so turn z onto the axis before the joint, and back after it.
        turn = origin_pose((0, 0, 0), (0.0, math.atan2(math.hypot(x, y), z), math.atan2(y, x)))
        self.add_fixed(turn)
        self._fixed.append(turn.inverse())
        self._joints.append(joint)

    def chain(self, name: str) -> Chain:
        pairs = zip(self._joints, self._fixed[1:], strict=True)
        return Chain(name, self._fixed[0], tuple(replace(j, link=link) for j, link in pairs))

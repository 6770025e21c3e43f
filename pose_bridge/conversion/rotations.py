"""The ways in which formats write a rotation."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from pose_bridge.geometry import matrix, quaternion
from pose_bridge.geometry.euler import AXIS_ORDERS, AngleSet
from pose_bridge.geometry.ops import Components, Ops


@dataclass(frozen=True)
class RotationForm:
    """Turns its parts, with angles in radians, into a quaternion x y z w, and back."""

    name: str
    angles: tuple[bool, ...]
    """For each part, whether it is an angle."""
    read: Callable[[Components, Ops], Components] = field(compare=False, repr=False)
    write: Callable[[Components, Ops], Components] = field(compare=False, repr=False)


QUATERNION = RotationForm("quaternion", (False,) * 4, quaternion.normalised, quaternion.canonical)
ROTVEC = RotationForm("rotation vector", (True,) * 3, quaternion.from_rotvec, quaternion.to_rotvec)
AXIS_ANGLE = RotationForm(
    "axis and angle",
    (False, False, False, True),
    quaternion.from_axis_angle,
    quaternion.to_axis_angle,
)
MATRIX = RotationForm("matrix", (False,) * 9, matrix.from_matrix, matrix.to_matrix)

MAX_TILT_DEG = 1.0
_FIXED_XYZ = AngleSet("xyz", intrinsic=False)


def _from_yaw(parts: Components, ops: Ops) -> Components:
    (yaw,) = parts
    return _FIXED_XYZ.to_quaternion((0.0 * yaw, 0.0 * yaw, yaw), ops)


def _to_yaw(q: Components, ops: Ops) -> Components:
    ops.require(
        q[0] * q[0] + q[1] * q[1] <= math.sin(math.radians(MAX_TILT_DEG) / 2) ** 2,
        f"the pose is tilted by over {MAX_TILT_DEG:g} degree, and four axes turn about z alone",
    )
    return (_FIXED_XYZ.from_quaternion(q, ops)[2],)


YAW = RotationForm("about z", (True,), _from_yaw, _to_yaw)


def _angle_set(axes: str, intrinsic: bool) -> RotationForm:
    angles = AngleSet(axes, intrinsic=intrinsic)
    name = f"moving {axes.upper()}" if intrinsic else f"fixed {axes}"
    return RotationForm(name, (True,) * 3, angles.to_quaternion, angles.from_quaternion)


ANGLE_SETS = {
    f"{kind}_{axes}": _angle_set(axes, kind == "intrinsic")
    for kind in ("intrinsic", "extrinsic")
    for axes in AXIS_ORDERS
}

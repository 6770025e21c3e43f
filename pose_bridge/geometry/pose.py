"""The one pose: a position in metres and a unit quaternion x, y, z, w."""

import math
from collections.abc import Iterable
from typing import Any, overload

import numpy as np
import numpy.typing as npt

from pose_bridge.errors import PoseBridgeError, RowError
from pose_bridge.geometry import matrix, quaternion
from pose_bridge.geometry.kinds import described
from pose_bridge.geometry.ops import Array, Components, as_floats, require_finite

LABELS = ("x", "y", "z", "qx", "qy", "qz", "qw")


class Pose:
    """An immutable rigid transform. `a_T_b` is frame b in frame a, so `a_T_b @ b_T_c` is `a_T_c`.

    `==` is exact and blind to the quaternion's sign; `distance_to` measures nearness.
    """

    __slots__ = ("_values",)
    __array_ufunc__ = None
    _values: tuple[float, ...]

    def __init__(self, position: npt.ArrayLike, quaternion_xyzw: npt.ArrayLike) -> None:
        p, q = as_floats(position, "a position"), as_floats(quaternion_xyzw, "a quaternion")
        if p.shape != (3,) or q.shape != (4,):
            raise PoseBridgeError(
                f"expected a position of 3 values and a quaternion of 4, got {p.size} and {q.size}"
            )
        values = p.tolist() + q.tolist()
        require_finite(values, LABELS)
        object.__setattr__(self, "_values", (*values[:3], *quaternion.normalised(values[3:])))

    @classmethod
    def unchecked(cls, values: Components) -> "Pose":
        """Wrap seven floats, x y z qx qy qz qw, that have been checked already."""
        pose = object.__new__(cls)
        object.__setattr__(pose, "_values", tuple(values))
        return pose

    @classmethod
    def identity(cls) -> "Pose":
        return cls.unchecked((0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0))

    @classmethod
    def from_matrix(cls, homogeneous: npt.ArrayLike) -> "Pose":
        """Read a 4x4 in metres."""
        m = as_floats(homogeneous, "a matrix")
        if m.shape != (4, 4):
            raise PoseBridgeError(f"expected a 4x4 matrix, got shape {m.shape}")
        require_finite(m.ravel().tolist(), ["a value of the matrix"] * 16)
        matrix.require_last_row(m[3].tolist())
        return cls(m[:3, 3], matrix.from_matrix(m[:3, :3].ravel().tolist()))

    @property
    def values(self) -> tuple[float, ...]:
        """x y z qx qy qz qw."""
        return self._values

    @property
    def position(self) -> tuple[float, ...]:
        return self._values[:3]

    @property
    def quaternion_xyzw(self) -> tuple[float, ...]:
        return self._values[3:]

    def as_matrix(self) -> Array:
        """A new 4x4 in metres."""
        x, y, z = self.position
        r = matrix.to_matrix(self.quaternion_xyzw)
        return np.array([[*r[:3], x], [*r[3:6], y], [*r[6:], z], [0.0, 0.0, 0.0, 1.0]]) + 0.0

    def inverse(self) -> "Pose":
        q = quaternion.conjugate(self.quaternion_xyzw)
        x, y, z = quaternion.rotate(q, self.position)
        return Pose.unchecked([value + 0.0 for value in (-x, -y, -z, *q)])

    def apply(self, points: npt.ArrayLike) -> Array:
        """Map a point, or an (N, 3) array of them, from the child frame to the parent."""
        p = as_floats(points, "points")
        if p.shape[-1:] != (3,):
            raise PoseBridgeError(f"expected points of 3 values each, got shape {p.shape}")
        if not np.isfinite(p).all():
            raise PoseBridgeError("a point holds NaN or infinity")
        return np.asarray(p @ self.as_matrix()[:3, :3].T + self.position)

    def interpolate(self, other: "Pose", fraction: float) -> "Pose":
        """The pose `fraction` (0 to 1) of the way to `other`: a straight line and a steady turn."""
        require_pose(other)
        if not 0.0 <= fraction <= 1.0:
            raise PoseBridgeError(f"expected a fraction from 0 to 1, got {fraction}")
        line = [a + (b - a) * fraction for a, b in zip(self.position, other.position, strict=True)]
        turn = quaternion.slerp(self.quaternion_xyzw, other.quaternion_xyzw, fraction)
        return Pose.unchecked((*line, *turn))

    def distance_to(self, other: "Pose") -> tuple[float, float]:
        """Metres and radians between two poses."""
        require_pose(other)
        turn = quaternion.multiply(quaternion.conjugate(self._values[3:]), other._values[3:])
        return math.dist(self.position, other.position), quaternion.to_axis_angle(turn)[3]

    @overload
    def __matmul__(self, other: "Pose") -> "Pose": ...
    @overload
    def __matmul__(self, other: npt.ArrayLike) -> Array: ...
    def __matmul__(self, other: "Pose | npt.ArrayLike") -> "Pose | Array":
        if not isinstance(other, Pose):
            return self.apply(other)
        x, y, z, *q = self._values
        dx, dy, dz = quaternion.rotate(q, other.position)
        turn = quaternion.normalised(quaternion.multiply(q, other.quaternion_xyzw))
        return Pose.unchecked([value + 0.0 for value in (x + dx, y + dy, z + dz, *turn)])

    def _key(self) -> tuple[float, ...]:
        q = self.quaternion_xyzw
        return self.position + max(q, tuple(-part for part in q))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pose) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Pose is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a Pose is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        return Pose.unchecked, (self._values,)

    def __repr__(self) -> str:
        return f"Pose(position={self.position}, quaternion_xyzw={self.quaternion_xyzw})"


def require_pose(pose: object) -> None:
    """Refuse anything but a Pose, and name the function that would make one of it."""
    if not isinstance(pose, Pose):
        raise PoseBridgeError(f"expected a Pose, got {described(pose)}")


def pose_rows(poses: Iterable[Pose]) -> Array:
    """(N, 7): x y z qx qy qz qw of each Pose."""
    if not isinstance(poses, Iterable) or hasattr(poses, "as_matrix"):  # scipy's are iterable.
        raise PoseBridgeError(f"expected a list of Poses, got {described(poses)}")
    rows = []
    for row, pose in enumerate(poses):
        if not isinstance(pose, Pose):
            raise RowError(row, f"expected a Pose, got {described(pose)}")
        rows.append(pose.values)
    return np.array(rows).reshape(-1, 7)

"""A serial chain: its pose and its Jacobian for given joint values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import numpy.typing as npt

from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import (
    ARRAY,
    SCALAR,
    Array,
    Components,
    Ops,
    as_floats,
    require_finite,
)
from pose_bridge.geometry.quaternion import canonical, multiply, rotate
from pose_bridge.kinematics.closed_form.branches import ClosedForm
from pose_bridge.kinematics.closed_form.ideal_arm import ideal_arm


@dataclass(frozen=True)
class Joint:
    """Turns about, or slides along, the z axis of the frame before it."""

    name: str
    link: Pose
    """From the moved frame to the next joint's, or to the tool."""
    prismatic: bool = False
    lower: float = -math.inf
    upper: float = math.inf


@dataclass(frozen=True)
class Chain:
    name: str
    base: Pose
    """The first joint's frame."""
    joints: tuple[Joint, ...]
    notes: tuple[str, ...] = field(default=(), compare=False, kw_only=True)
    """The reader's doubts about the numbers that the chain was made of."""

    def __repr__(self) -> str:
        return f"<Chain {self.name}: {', '.join(self.joint_names)}>"

    @cached_property
    def joint_names(self) -> tuple[str, ...]:
        return tuple(joint.name for joint in self.joints)

    @cached_property
    def size(self) -> float:
        """The links' lengths added up, in metres: it makes a length comparable with an angle."""
        return sum(math.hypot(*joint.link.position) for joint in self.joints) or 1.0

    @cached_property
    def limits(self) -> Array:
        """(2, joints): the lower limits, and the upper ones."""
        limits = np.array([(joint.lower, joint.upper) for joint in self.joints]).T.copy()
        limits.flags.writeable = False
        return limits

    @cached_property
    def middle(self) -> tuple[float, ...]:
        """The middle of the limits, and 0 for a joint that has none."""
        middles = ((joint.lower + joint.upper) / 2 for joint in self.joints)
        return tuple(middle if math.isfinite(middle) else 0.0 for middle in middles)

    @cached_property
    def closed_form(self) -> ClosedForm | None:
        if len(self.joints) != 6 or any(joint.prismatic for joint in self.joints):
            return None
        links = np.array([joint.link.as_matrix() for joint in self.joints])
        arm = ideal_arm(self.base.as_matrix(), links)
        return ClosedForm(arm) if arm else None

    def checked(self, values: npt.ArrayLike) -> list[float]:
        """The values as floats. Anything but one finite value for each joint is refused."""
        row = as_floats(values, "joint values")
        if row.shape != (len(self.joints),):
            got = row.size if row.ndim == 1 else f"an array of shape {row.shape}"
            raise PoseBridgeError(f"{self.name} expects {len(self.joints)} joint values, got {got}")
        numbers: list[float] = row.tolist()
        if not math.hypot(*numbers) < 1e9:
            require_finite(numbers, self.joint_names)
        return numbers

    def outside_limits(self, values: Sequence[float]) -> str | None:
        """Name a joint that is past its limits. Raises if it is so far that the unit is wrong."""
        found = None
        for joint, value in zip(self.joints, values, strict=True):
            if joint.lower <= value <= joint.upper:
                continue
            unit, mistaken = ("m", "millimetres") if joint.prismatic else ("rad", "degrees")
            found = (
                f"{joint.name} is {value:g} {unit}, outside its limits of "
                f"{joint.lower:g} to {joint.upper:g}"
            )
            most = 2.0 * max(-joint.lower, joint.upper) if joint.prismatic else math.tau + 0.1
            if abs(value) > most:
                raise PoseBridgeError(f"{found}; it looks like {mistaken}")
        return found

    def forward(self, values: npt.ArrayLike) -> Pose:
        """The tool in the base frame. Limits are not applied."""
        pose, _ = self.walk(self.checked(values))
        return Pose.unchecked([value + 0.0 for value in (*pose[:3], *canonical(pose[3:]))])

    def forward_array(self, values: npt.ArrayLike) -> Array:
        """For an (N, joints) array, N rows of x y z qx qy qz qw."""
        table = as_floats(values, "joint values")
        if table.ndim != 2 or table.shape[1] != len(self.joints):
            raise PoseBridgeError(
                f"{self.name} expects rows of {len(self.joints)} values, got shape {table.shape}"
            )
        columns = list(np.ascontiguousarray(table.T))
        require_finite(columns, self.joint_names, ARRAY)
        pose, _ = self.walk(columns, ARRAY)
        parts = np.broadcast_arrays(*pose[:3], *canonical(pose[3:], ARRAY))
        return np.column_stack(parts) + 0.0

    def jacobian(self, values: npt.ArrayLike) -> Array:
        """(6, joints): the tool origin's linear, then angular, velocity in the base frame."""
        return self.jacobian_of(*self.walk(self.checked(values))) + 0.0

    def conditioning(self, values: npt.ArrayLike) -> float:
        """From 0 at a singularity to 1: the Jacobian's least singular value over its greatest."""
        jacobian = self.jacobian(values)
        jacobian[:3, [not joint.prismatic for joint in self.joints]] /= self.size
        singular = np.linalg.svd(jacobian, compute_uv=False)
        return float(singular[-1] / singular[0])

    def walk(self, values: Components, ops: Ops = SCALAR) -> tuple[Components, list[Components]]:
        """For checked values: the tool's pose, and each joint's origin and axis."""
        x, y, z, *_ = self.base.values
        q: Components = self.base.quaternion_xyzw
        axes: list[Components] = []
        for joint, value in zip(self.joints, values, strict=True):
            a, b, c, w = q
            u, v, t = 2.0 * (a * c + b * w), 2.0 * (b * c - a * w), 1.0 - 2.0 * (a * a + b * b)
            axes.append((x, y, z, u, v, t))
            if joint.prismatic:
                x, y, z = x + u * value, y + v * value, z + t * value
            else:
                q = multiply(q, (0.0, 0.0, ops.sin(0.5 * value), ops.cos(0.5 * value)))
            link = joint.link.values
            dx, dy, dz = rotate(q, link[:3])
            x, y, z, q = x + dx, y + dy, z + dz, multiply(q, link[3:])
        return (x, y, z, *q), axes

    def jacobian_of(self, pose: Components, axes: list[Components]) -> Array:
        """The Jacobian, from what `walk` gave."""
        columns = []
        for joint, (x, y, z, u, v, w) in zip(self.joints, axes, strict=True):
            if joint.prismatic:
                columns.append((u, v, w, 0.0, 0.0, 0.0))
            else:
                x, y, z = pose[0] - x, pose[1] - y, pose[2] - z
                columns.append((v * z - w * y, w * x - u * z, u * y - v * x, u, v, w))
        return np.array(columns).T


def require_chain(chain: Chain) -> Chain:
    if not isinstance(chain, Chain):
        raise PoseBridgeError(
            f"expected a Chain, got {type(chain).__name__}; load_chain() makes one"
        )
    return chain

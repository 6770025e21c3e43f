"""One way of writing a pose as numbers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter

from pose_bridge.conversion.rotations import YAW, RotationForm
from pose_bridge.conversion.units import PER_METRE, PER_RADIAN
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose
from pose_bridge.geometry.matrix import require_last_row
from pose_bridge.geometry.ops import MAX_MAGNITUDE, SCALAR, Components, Ops, require_finite
from pose_bridge.geometry.pose import require_pose

_LAST_ROW = (0.0, 0.0, 0.0, 1.0)


@dataclass(frozen=True)
class Format:
    name: str
    labels: tuple[str, ...]
    length_unit: str
    angle_unit: str
    rotation: RotationForm
    places: tuple[int, ...]
    """Where x, y, z, then the rotation's parts, then a 4x4's last row stand among the values."""
    confirmed_by: str = ""
    """The sources for a vendor's convention; empty for a general format."""

    def __repr__(self) -> str:
        return f"<Format {self.name}>"

    @property
    def base_name(self) -> str:
        """The name without a suffix of units."""
        return self.name.partition(":")[0]

    @cached_property
    def four_axis(self) -> bool:
        """Whether the format turns about z alone, and so cannot write a pose that is tilted."""
        return self.rotation == YAW

    @property
    def is_pose(self) -> bool:
        """False for a format that describes other columns, such as joints, to the table reader."""
        return bool(self.rotation.angles)

    @cached_property
    def units(self) -> tuple[str, ...]:
        """Each value's unit, or "" where it has none."""
        kinds = [self.length_unit] * 3
        kinds += [self.angle_unit if angle else "" for angle in self.rotation.angles]
        by_place = dict(zip(self.places, kinds, strict=False))
        return tuple(by_place.get(place, "") for place in range(len(self.labels)))

    @cached_property
    def counts(self) -> tuple[int, ...]:
        """The numbers of values that the format reads.

        A 4x4 written row by row may leave its last row out, and a four-axis arm may add two zeros.
        """
        if self.four_axis:
            return (4, 6)
        return (16, 12) if self.places[12:] == (12, 13, 14, 15) else (len(self.labels),)

    @cached_property
    def decimals(self) -> tuple[int, ...]:
        """For each value, the decimals that keep about 1e-12 m or rad, and hide rounding noise."""
        scales = PER_METRE | PER_RADIAN | {"": 1.0}
        return tuple(12 - round(math.log10(scales[unit])) for unit in self.units)

    def same_meaning(self, other: "Format") -> bool:
        """Whether the same numbers are the same pose in both."""
        return self.same_layout(other) and self.units == other.units

    def same_layout(self, other: "Format") -> bool:
        """Whether the two differ in nothing but names and units."""
        return (self.rotation, self.places) == (other.rotation, other.places)

    def require_count(self, count: int) -> None:
        if count not in self.counts:
            raise PoseBridgeError(
                f"format {self.name} expects {' or '.join(map(str, self.counts))} values "
                f"({' '.join(self.labels)}), got {count}"
            )

    def read(self, values: Sequence[float]) -> Components:
        """Check one pose's values, and return x y z qx qy qz qw."""
        if len(values) not in self.counts or not math.hypot(*values) <= MAX_MAGNITUDE:
            self.require_count(len(values))
            require_finite(values, self.labels)
        return self.decode(values, SCALAR)

    def to_pose(self, values: Sequence[float]) -> Pose:
        return Pose.unchecked(self.read(values))

    def from_pose(self, pose: Pose) -> list[float]:
        require_pose(pose)
        return [float(value) for value in self.encode(pose.values, SCALAR)]

    @cached_property
    def decode(self) -> Callable[[Components, Ops], Components]:
        """Turn finite values of the right count into x y z qx qy qz qw."""
        size = len(self.rotation.angles)
        position, parts = itemgetter(*self.places[:3]), itemgetter(*self.places[3 : 3 + size])
        last_row = itemgetter(*self.places[12:]) if len(self.places) == 16 else None
        per_metre, per_radian = PER_METRE[self.length_unit], PER_RADIAN[self.angle_unit]
        read, scales = self.rotation.read, self._angle_scales

        def decode_three(values: Components, ops: Ops) -> Components:
            x, y, z = position(values)
            a, b, c = parts(values)
            qx, qy, qz, qw = read((a / per_radian, b / per_radian, c / per_radian), ops)
            return x / per_metre, y / per_metre, z / per_metre, qx, qy, qz, qw

        def decode_any(values: Components, ops: Ops) -> Components:
            if last_row and len(values) == 16:
                require_last_row(last_row(values), ops)
            x, y, z = position(values)
            q = read([part / scale for part, scale in zip(parts(values), scales, strict=True)], ops)
            return x / per_metre, y / per_metre, z / per_metre, *q

        def decode_yaw(values: Components, ops: Ops) -> Components:
            x, y, z, yaw, *padding = values
            for value in padding:
                ops.require(value == 0.0, "a four-axis arm has only zeros after its fourth value")
            return x / per_metre, y / per_metre, z / per_metre, *read((yaw / per_radian,), ops)

        if self.four_axis:
            return decode_yaw
        # Most controllers send three angles, at up to 1 kHz; unrolling spares them a loop.
        return decode_three if size == 3 else decode_any

    def encode(self, pose: Components, ops: Ops) -> Components:
        """Turn x y z qx qy qz qw into this format's values."""
        parts = self.rotation.write(pose[3:], ops)
        ordered = [value * PER_METRE[self.length_unit] for value in pose[:3]]
        ordered += [part * scale for part, scale in zip(parts, self._angle_scales, strict=True)]
        by_place = dict(zip(self.places, [*ordered, *_LAST_ROW], strict=False))
        return [by_place[place] + 0.0 for place in range(len(self.labels))]

    @cached_property
    def _angle_scales(self) -> tuple[float, ...]:
        return tuple(PER_RADIAN[self.angle_unit] if a else 1.0 for a in self.rotation.angles)

"""Numbers that are a valid pose in their format, but probably not the pose that was meant."""

import math
from collections.abc import Sequence
from enum import Enum
from typing import TYPE_CHECKING

import numpy as np

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import FORMATS, with_units
from pose_bridge.conversion.rotations import ROTVEC
from pose_bridge.conversion.units import FARTHEST, PER_METRE, PER_RADIAN
from pose_bridge.geometry.ops import SCALAR, Array

if TYPE_CHECKING:  # The reader of text imports this module.
    from pose_bridge.conversion.text import ParsedText

_FIT = "; the bare numbers would fit "
_FULL_TURN = 2 * math.pi + 0.02  # A UR pendant's rotation vector may be up to this long.
_REACH = 3.0  # Metres. No position of an arm that is written in metres is a larger number.
_TURNED = math.cos(math.radians(5.0) / 2)


class Role(Enum):
    """What a pose is of. The value is the metres under which its position is always doubted."""

    REACH = 0.005
    """An arm's tool in its base, or a part before a camera."""
    MOUNT = 0.001
    ANY = 1e-9
    OFFSET = 0.0
    """A correction, which is often small."""


def doubts(values: Sequence[float], format: Format, role: Role = Role.ANY) -> list[str]:
    """The doubts about one valid pose's numbers, each with the format that would fit."""
    angles = [values[place] for place in _angle_places(format)]
    axes = _four_axes(angles, format) or _five_axes(angles, format)
    found = [_length(values, format, role), _angle(angles, format), axes]
    if found[0] and found[1] and found[0][1]:
        (length, length_unit), (angle, angle_unit) = found[0], found[1]
        return [f"{length}; and {angle}{_fit(format, length_unit, angle_unit)}"]
    return [cause + _fit(format, unit) for cause, unit in filter(None, found)]


def text_doubts(parsed: "ParsedText", role: Role = Role.ANY) -> list[str]:
    """The text reader's own notes, and then the doubts about the numbers."""
    return [*parsed.notes, *doubts(parsed.values, parsed.format, role)]


class TableDoubts:
    """Judges a table by its farthest position and its largest angles, a block at a time."""

    def __init__(self, format: Format, role: Role = Role.ANY) -> None:
        self._format = format
        self._role = role
        self._angles = _angle_places(format)
        self._farthest: tuple[float, list[float]] = (-1.0, [])
        self._widest: tuple[float, list[float]] = (-1.0, [])
        self._flat = format.base_name == "dobot"
        self._no_c = format.base_name == "mitsubishi"

    def add(self, values: Array) -> None:
        self._farthest = max(self._farthest, _largest(values, self._format.places[:3]))
        if self._angles:
            self._widest = max(self._widest, _largest(values, self._angles))
        self._flat = self._flat and not values[:, 4:].any()
        self._no_c = self._no_c and not values[:, 5].any()

    def found(self) -> list[str]:
        row = list(self._farthest[1])
        if not row:
            return []
        for place in self._angles:
            row[place] = self._widest[1][place]
        if self._format.base_name == "dobot" and not self._flat and not any(row[4:]):
            row[5] = 1e-9  # Another row turns about y or z, so the arm has six axes.
        if self._format.base_name == "mitsubishi" and not self._no_c and not row[5]:
            row[5] = 1e-9  # Another row has a C, so the arm has six axes.
        return doubts(row, self._format, self._role)


def table_doubts(values: Array, format: Format, role: Role = Role.ANY) -> list[str]:
    """The doubts about an (N, k) array of valid poses."""
    table = TableDoubts(format, role)
    if len(values):
        table.add(values)
    return table.found()


def without_fit(found: Sequence[str]) -> list[str]:
    """The doubts without the format that would fit, for input that takes no other format."""
    return [doubt.partition(_FIT)[0] for doubt in found]


def _largest(values: Array, places: Sequence[int]) -> tuple[float, list[float]]:
    part = values[:, list(places)]
    sizes = np.einsum("ij,ij->i", part, part)
    row = int(sizes.argmax())
    return float(sizes[row]), values[row].tolist()


def _angle_places(format: Format) -> list[int]:
    parts = zip(format.places[3:], format.rotation.angles, strict=False)
    return [place for place, is_angle in parts if is_angle]


def _length(values: Sequence[float], format: Format, role: Role) -> tuple[str, str] | None:
    """The doubt about the unit of length, and the unit that would fit, if one does."""
    position = [values[place] for place in format.places[:3]]
    size, unit = math.hypot(*position), format.length_unit
    metres = size / PER_METRE[unit]
    start = f"the position is {metres:.3g} m from the origin; it looks like the wrong unit: "
    if metres > FARTHEST:
        if unit == "mm":
            return start + "micrometres read as millimetres", "um"
        return start + f"millimetres read as {'metres' if unit == 'm' else unit}", "mm"
    if size < 1e-6 or (unit == "m" and role != Role.REACH):
        return None
    small = metres < 0.005 and size < _REACH and _is_no_offset(values, position, format, role)
    if not (small or metres < role.value):
        return None
    fitting = "mm" if size > FARTHEST else "m"
    return start + "metres read as millimetres", "" if unit == fitting else fitting


def _is_no_offset(
    values: Sequence[float], position: list[float], format: Format, role: Role
) -> bool:
    """Whether this is unlike a small offset, which is round or along one axis, and hardly turns."""
    if all(abs(value - round(value)) < 1e-6 for value in position):
        return False
    size, spread = math.hypot(*position), sum(abs(value) > 1e-6 for value in position) > 1
    if abs(format.decode(values, SCALAR)[6]) < _TURNED:
        return spread or size < 1.0
    fine = any(abs(value - round(value, 2)) > 1e-6 for value in position)
    return role != Role.OFFSET and spread and (fine or size < 1.0)


def _angle(angles: list[float], format: Format) -> tuple[str, str] | None:
    if not angles:
        return None
    sizes = [math.hypot(*angles)] if format.rotation == ROTVEC else list(map(abs, angles))
    largest = max(sizes)
    if format.angle_unit == "rad":
        if largest <= _FULL_TURN:
            return None
        cause = f"an angle of {largest:.4g} rad is more than a full turn"
        return f"{cause}; it looks like degrees read as radians", "deg"
    square = [a for a in sizes if abs(a - math.pi) < 0.012 or abs(a - math.pi / 2) < 0.001]
    if largest > math.pi + 0.012 or not square:
        return None
    cause = f"no angle is over pi, and one is {square[0]:.4g} degrees"
    return f"{cause}; it looks like radians read as degrees", "rad"


def _four_axes(angles: list[float], format: Format) -> tuple[str, str] | None:
    if format.base_name != "dobot" or angles[1] or angles[2]:
        return None
    if abs(math.sin(angles[0] / PER_RADIAN[format.angle_unit])) < 1e-3:
        return None
    name = with_units(FORMATS["dobot_4axis"], *format.units).name
    return f"ry and rz are zero, as a four-axis Dobot pads its pose; for one, say {name}", ""


def _five_axes(angles: list[float], format: Format) -> tuple[str, str] | None:
    """The doubt about a five-axis Mitsubishi. A six-axis controller keeps B within 90 degrees."""
    if format.base_name != "mitsubishi" or angles[2]:
        return None
    if abs(angles[1]) / PER_RADIAN[format.angle_unit] <= math.pi / 2 + 0.001:
        return None
    cause = "B is over 90 degrees and C is 0, as on a five-axis Mitsubishi"
    return f"{cause}, whose A and B are not fixed xyz angles", ""


def _fit(format: Format, *units: str) -> str:
    """Name the format with these units in place of its own."""
    return _FIT + with_units(format, *units).name if any(units) else ""

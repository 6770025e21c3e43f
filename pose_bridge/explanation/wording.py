"""The sentences of an explanation that are not a mistake's own."""

import math
from collections.abc import Sequence
from dataclasses import replace

from pose_bridge.conversion import Format, get_format
from pose_bridge.explanation.candidates import Candidate, Match
from pose_bridge.explanation.offsets import Offsets
from pose_bridge.explanation.reading import Reading
from pose_bridge.explanation.result import Cause
from pose_bridge.files.numerals import fixed
from pose_bridge.geometry import Pose

_RESPELT = {
    "quaternion": "a quaternion and its negative are one rotation",
    "rotation vector": "a rotation vector may go the long way round",
    "axis and angle": "an axis may be reversed together with its angle",
}
_RESPELT_ANGLES = "every rotation has two sets of angles, more at gimbal lock, and 180 is -180"


def gap(metres: float, radians: float) -> str:
    return f"{_short(metres * 1000.0)} mm and {_short(math.degrees(radians))} degrees"


def _short(value: float) -> str:
    return fixed(float(f"{value:.3g}"), 6)


def allowed(matches: Sequence[Match]) -> str:
    metres, radians = map(max, zip(*(match.allowed for match in matches), strict=True))
    return f"The comparison allows {gap(metres, radians)} for rounding."


def same(first: Reading, second: Reading) -> str:
    """The headline for readings that agree."""
    a, b = first.format, second.format
    if a.rotation == b.rotation:
        for one, other in zip(first.rows, second.rows, strict=True):
            for part in range(3, 3 + len(a.rotation.angles)):
                x, y = (
                    math.radians(row[place].value) if f.units[place] == "deg" else row[place].value
                    for row, f, place in ((one, a, a.places[part]), (other, b, b.places[part]))
                )
                if abs(x - y) > 0.1:
                    why = _RESPELT.get(a.rotation.name, _RESPELT_ANGLES)
                    return f"They are the same pose, with the rotation written another way: {why}."
    return "They are the same pose, to the digits given."


def as_stated(matches: Sequence[Match]) -> list[str]:
    """How far apart readings are that no cause reconciles."""
    gaps = [match.first.distance_to(match.second) for match in matches]
    metres, radians = map(max, zip(*gaps, strict=True))
    if len(matches) > 1:
        wrong = [row for row, match in enumerate(matches, start=1) if not match.fits]
        return [
            f"As stated, {len(wrong)} of {len(matches)} rows differ, by up to "
            f"{gap(metres, radians)}. The first of them is row {wrong[0]}."
        ]
    (match,) = matches
    notes = [f"As stated, they are {gap(metres, radians)} apart."]
    if radians <= match.allowed.radians:
        in_base = [b - a for a, b in zip(match.first.position, match.second.position, strict=True)]
        in_tool = (match.first.inverse() @ match.second).position
        base, tool = (" ".join(fixed(1000.0 * v, 3) for v in p) for p in (in_base, in_tool))
        notes.append(
            f"The rotations agree. The second position is off by {base} mm along the base's axes, "
            f"which is {tool} mm along the tool's."
        )
    return notes


def offset_cause(candidate: Candidate, offsets: Offsets, format: Format) -> Cause:
    cause = candidate.cause()
    if format.four_axis:  # An offset may be tilted.
        format = get_format(f"extrinsic_xyz:{format.length_unit},{format.angle_unit}")
    found = {name: pose for name, pose in (("base", offsets.base), ("tool", offsets.tool)) if pose}
    text = " and ".join(
        f"a constant {name} offset of {_numbers(pose, format)}" for name, pose in found.items()
    )
    text = f"the readings differ by {text} (as {format.name})"
    fixes = {
        "base": "Select the same base or user frame on both sides, or multiply the first reading "
        "by the base offset from the left.",
        "tool": "Select the same tool on both sides, or multiply the first reading by the tool "
        "offset from the right.",
    }
    return replace(
        cause,
        kinds=(*cause.kinds, *(f"{name}_offset" for name in found)),
        text="; and ".join(filter(None, [cause.text, text])),
        fix=" ".join(filter(None, [cause.fix, *(fixes[name] for name in found)])),
        base_offset=offsets.base,
        tool_offset=offsets.tool,
    )


def _numbers(pose: Pose, format: Format) -> str:
    """To about a micrometre and a microradian."""
    values = zip(format.from_pose(pose), format.decimals, strict=True)
    return " ".join(fixed(value, decimals - 6) for value, decimals in values)

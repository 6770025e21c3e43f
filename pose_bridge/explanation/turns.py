"""A difference between two readings, as one turn about an axis through a point."""

import math

import numpy as np

from pose_bridge.explanation.candidates import Match
from pose_bridge.explanation.digits import Tolerance
from pose_bridge.explanation.offsets import Offsets
from pose_bridge.explanation.result import Frame, Turn
from pose_bridge.files.numerals import fixed
from pose_bridge.geometry import Pose
from pose_bridge.geometry.decompositions import Unavailable, screw
from pose_bridge.geometry.quaternion import to_axis_angle

_MAX_TILT = 0.2
"""In rad: the most that rounding may tilt an axis that is named."""
_MAX_BLUR = 0.05
"""In m: the most that an error across the axis may move it."""
_MAX_RADIUS = 5.0
"""In m. A turn about an axis that is farther from the tool is better called a shift."""
_MIN_ANGLE = 1e-3
"""In rad. aff2axangle cannot tell the axis of a much smaller turn from the other directions."""


def of_difference(match: Match) -> tuple[list[Turn], list[str]]:
    """The turn from the first pose to the second, in the base's frame and in the tool's."""
    motion = match.second @ match.first.inverse()
    turns, notes = _named(
        "From the first to the second", motion, "base", match.allowed, match.first
    )
    if turns:
        turns.append(_seen_from_tool(turns[0], match.first))
        notes.append(f"In the tool's frame, that is {_axis_text(turns[1])}.")
    return turns, notes


def of_offsets(offsets: Offsets, match: Match) -> tuple[list[Turn], list[str]]:
    """Each offset as a turn in its own frame. `match` is one of the rows that it was solved on."""
    turns: list[Turn] = []
    notes: list[str] = []
    sides: list[tuple[Frame, Pose | None, Pose]] = [
        ("base", offsets.base, match.first),
        ("tool", offsets.tool, Pose.identity()),
    ]
    for frame, offset, tool in sides:
        if offset:
            found, said = _named(f"The {frame} offset", offset, frame, match.allowed, tool)
            turns, notes = turns + found, notes + said
    return turns, list(dict.fromkeys(notes))


def _named(
    subject: str, motion: Pose, frame: Frame, allowed: Tolerance, tool: Pose
) -> tuple[list[Turn], list[str]]:
    """One turn and its sentence, or none. `motion` and `tool` are both given in `frame`."""
    if not _has_clear_axis(motion, allowed, tool):
        return [], []
    try:
        axis, angle, point, slide = screw(motion.as_matrix())
    except Unavailable as error:
        return [], [f"The axis of the turn is left out, since {error}."]
    turn = Turn(frame, tuple(axis.tolist()), angle, tuple(point.tolist()), slide)
    text = f"a turn of {fixed(math.degrees(angle), 2)} degrees about {_axis_text(turn)}"
    slid = f", with a slide of {mm} mm along it" if (mm := _millimetres(slide)) != "0" else ""
    return [turn], [f"{subject} is {text} in the {frame}'s frame{slid}."]


def _has_clear_axis(motion: Pose, allowed: Tolerance, tool: Pose) -> bool:
    """Whether the digits fix the motion's axis: the smaller a turn, the more they leave open."""
    *axis, angle = to_axis_angle(motion.quaternion_xyzw)
    chord = 2.0 * math.sin(angle / 2.0)
    if angle < _MIN_ANGLE or allowed.radians > _MAX_TILT * chord:
        return False
    moved = motion.apply(tool.position) - tool.position
    radius = float(np.linalg.norm(np.cross(axis, moved))) / chord
    # If rounding tilts the axis, part of the slide counts as a move across it.
    sideways = allowed.metres + abs(float(np.dot(axis, moved))) * allowed.radians / chord
    return radius <= _MAX_RADIUS and sideways <= _MAX_BLUR * chord


def _seen_from_tool(turn: Turn, base_T_tool: Pose) -> Turn:
    """A turn in the base's frame, with its axis in the frame of the tool that it moves."""
    tool_T_base = base_T_tool.inverse()
    axis = tool_T_base.as_matrix()[:3, :3] @ turn.axis
    point = tool_T_base.apply(turn.point_m)
    point -= (axis @ point) * axis
    return Turn("tool", tuple(axis.tolist()), turn.angle_rad, tuple(point.tolist()), turn.slide_m)


def _axis_text(turn: Turn) -> str:
    axis = " ".join(fixed(part, 4) for part in turn.axis)
    return f"the axis {axis} through the point {' '.join(map(_millimetres, turn.point_m))} mm"


def _millimetres(metres: float) -> str:
    return fixed(1000.0 * metres, 1)

"""The usual mistakes: numbers read in the wrong format, and poses of other frames."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from pose_bridge.conversion import FORMATS, Format, get_format, to_pose
from pose_bridge.geometry import Pose

SIDES = ("first", "second")
_UNITS = {
    "m": "metres",
    "mm": "millimetres",
    "cm": "centimetres",
    "in": "inches",
    "um": "micrometres",
    "rad": "radians",
    "deg": "degrees",
}


@dataclass(frozen=True, eq=False)
class Misreading:
    """One reading's numbers are in another format than was stated."""

    kind: str
    cost: float
    """The mistake's weight in the search: about 1, and more for a rarer mistake."""
    text: str
    side: int
    layout: Format | None = None
    units: tuple[str, str] | None = None


@dataclass(frozen=True, eq=False)
class FrameChange:
    """The second reading is `left @ first @ right`, or with neither the first's inverse."""

    kind: str
    cost: float
    text: str
    fix: str
    left: Pose | None = None
    right: Pose | None = None

    def apply(self, pose: Pose) -> Pose:
        if self.left:
            return self.left @ pose
        return pose @ self.right if self.right else pose.inverse()


Mistake = Misreading | FrameChange


def corrected(stated: Format, mistakes: list[Misreading]) -> Format:
    """The format that the numbers are really in, under a name that `get_format` takes."""
    if not mistakes:
        return stated
    layout = next((m.layout for m in mistakes if m.layout), stated)
    units = next((m.units for m in mistakes if m.units), (stated.length_unit, stated.angle_unit))
    wanted = get_format(f"{layout.base_name}:{','.join(units)}")
    plain = FORMATS[layout.base_name]
    if not plain.same_meaning(wanted) and layout is not stated:
        plain = next((f for f in FORMATS.values() if f.same_meaning(wanted)), plain)
    suffix = [unit for unit in units if unit in wanted.units and unit not in plain.units]
    return get_format(f"{plain.name}:{','.join(suffix)}") if suffix else plain


def misreadings(stated: Format, count: int, side: int) -> Iterator[Misreading]:
    """The ways to misread `count` numbers. A tie blames the second reading, the one on trial."""
    who, bias = f"the {SIDES[side]} reading", 0.0 if side else 0.01
    own = (stated.length_unit, stated.angle_unit)
    seen = [stated]
    # `ros` and `wxyz` come first, since their names say most plainly where w stands.
    for format in (FORMATS["ros"], FORMATS["wxyz"], *FORMATS.values()):
        if count not in format.counts:
            continue
        if not any(format.same_layout(other) for other in seen):
            quaternions = format.rotation.name == stated.rotation.name == "quaternion"
            known = format.confirmed_by or format.rotation.name == "quaternion"
            # A four-axis Dobot pads its pose to six values, which then pass for its vendor's.
            padded = format.four_axis and stated.base_name == "dobot"
            yield Misreading(
                "quaternion_order" if quaternions else "convention",
                bias + (0.95 if padded else 1.0 if known else 1.3),
                f"{who} {_layout_text(format, stated)}",
                side,
                format,
            )
        alike = format.same_layout(stated) or any(format.same_meaning(other) for other in seen)
        if format.confirmed_by and not alike and set(format.units) - {"", *own}:
            text = f"{who} is in another vendor's convention, {format.name} ({_summary(format)})"
            units = (format.length_unit, format.angle_unit)
            if format.rotation.name != "quaternion":
                yield Misreading("convention", bias + 1.4, text, side, format, units)
        seen.append(format)
    for length in ("m", "mm", "cm", "in", own[0])[: 5 if own[0] == "um" else 4]:
        for angle in ("rad", "deg") if count in (4, 6, 7) else own[1:]:
            changes = [(a, b) for a, b in zip((length, angle), own, strict=True) if a != b]
            if changes:
                real, said = (
                    " and ".join(_UNITS[unit] for unit in units)
                    for units in zip(*changes, strict=True)
                )
                cost = bias + 0.9 + 0.1 * len(changes) + 0.3 * (length in ("cm", "in"))
                text = f"{who} has other units: it is in {real}, not {said}"
                yield Misreading("units", cost, text, side, units=(length, angle))


def _summary(format: Format) -> str:
    return ", ".join([format.rotation.name, *filter(None, dict.fromkeys(format.units))])


def _layout_text(real: Format, stated: Format) -> str:
    if real.rotation.name == "quaternion":
        place = "last" if real.same_layout(FORMATS["ros"]) else "first"
        return f"has its quaternion in another order, with w {place}"
    if real.rotation.name == "matrix":
        order = {"franka": "column by column", "rt": "with the position last"}
        return f"lists its matrix in another order, {order.get(real.name, 'row by row')}"
    angles = real.rotation.name.startswith(("fixed", "moving"))
    what = "angle order" if angles else "convention"
    vendor = f", as {real.name} does" if real.confirmed_by else ""
    return f"uses another {what}: {real.rotation.name}{vendor}, and not {stated.rotation.name}"


def _turn(roll: float, pitch: float, yaw: float) -> Pose:
    return to_pose([0, 0, 0, *map(math.radians, (roll, pitch, yaw))], "rpy")


def _frame_changes() -> Iterator[FrameChange]:
    yield FrameChange(
        "inverse",
        1.0,
        "one reading is the inverse of the other, so parent and child are swapped",
        "Swap the two frames in the lookup, or use pose-bridge invert.",
    )
    yield FrameChange(
        "base",
        1.0,
        "one reading is in base_link and the other in base, which is turned 180 degrees about z",
        "Ask ROS for the pose in base, which is the controller's frame, and not in base_link.",
        left=_turn(0, 0, 180),
    )
    optical = _turn(-90, 0, -90)
    for order in (1, -1):
        a, b = SIDES[::order]
        for turn, how in (
            (_turn(90, 0, 90), "by rpy (90, 0, 90) degrees"),
            (_turn(0, 90, 0), "90 degrees about y"),
        ):
            yield FrameChange(
                "flange",
                1.1,
                f"the {a} reading is of flange and the {b} of tool0, which is turned {how}",
                f"Take the {a} reading of tool0, which is what controllers report.",
                right=turn if order == 1 else turn.inverse(),
            )
        link_T_other = optical if order == 1 else optical.inverse()
        frames = "the camera's link (x forward) and the {} {} its optical frame (z forward)"
        fix = "Use the optical frame in both readings; detectors and calibrations report that one."
        text = f"the {a} reading is of {frames.format(b, 'of')}"
        yield FrameChange("optical", 1.15, text, fix, right=link_T_other)
        text = f"the {a} reading is given in {frames.format(b, 'in')}"
        yield FrameChange("optical", 1.2, text, fix, left=link_T_other.inverse())


FRAME_CHANGES = tuple(_frame_changes())

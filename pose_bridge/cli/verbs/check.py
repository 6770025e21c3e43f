import argparse
import math
from collections.abc import Mapping
from pathlib import Path

from pose_bridge.cell import (
    Cell,
    CellDoubt,
    Check,
    FixedFrame,
    Reach,
    Source,
    Target,
    cell_doubts,
    load_cell,
)
from pose_bridge.cell.optical import OpticalFrames
from pose_bridge.cell.reaching_arm import ReachingArm
from pose_bridge.cell.urdf_origin import mount_origin, origin_text
from pose_bridge.cli.options.common import (
    add_json_option,
    add_strict_option,
    note,
    print_result,
    report_doubts,
)
from pose_bridge.cli.options.formats import add_to_option, output_format, pose_value
from pose_bridge.conversion import Format, format_numbers
from pose_bridge.conversion.formats import ROS
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.encoding import read_text
from pose_bridge.geometry import FrameTree
from pose_bridge.kinematics.urdf import MAX_URDF_BYTES
from pose_bridge.kinematics.urdf_tree import UrdfTree

_Described = tuple[str, Mapping[str, object]]
"""An entry of the cell as text, and as its value for --json."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("cell", help="the cell file")
    parser.add_argument(
        "--urdf",
        type=Path,
        metavar="FILE",
        help="print the <origin> for each frame that it has too",
    )
    add_to_option(parser, of="the fixed frames; default ros")
    add_json_option(parser)
    add_strict_option(parser)


def run(arguments: argparse.Namespace) -> None:
    format, cell = output_format(arguments, ROS), load_cell(arguments.cell)
    urdf = arguments.urdf and _read_urdf(arguments.urdf)
    mistakes = _mistakes(urdf, cell) if urdf else {}
    doubts = cell_doubts(cell) + [CellDoubt("frame", *mistake) for mistake in mistakes.items()]
    report_doubts(map(str, doubts), arguments)
    sections = {
        "sources": {source.name: _source(source) for source in cell.sources},
        "frames": {
            fixed.child: _frame(
                fixed, format, None if fixed.child in mistakes else _origin(fixed, urdf)
            )
            for fixed in cell.frames
        },
        "targets": {target.name: _target(target) for target in cell.targets},
        "checks": {check.name: _check(check) for check in cell.checks},
    }
    if len(roots := cell.roots()) > 1:
        note(f"Nothing in this cell connects {' and '.join(roots[:10])}; other nodes may.")
    lines = [text for entries in sections.values() for text, _ in entries.values()]
    lines.append("ok, but the cell is empty" if cell.is_empty else "ok")
    value: dict[str, object] = {
        section: {name: about for name, (_, about) in entries.items()}
        for section, entries in sections.items()
    }
    value |= {"roots": roots, "doubts": [doubt._asdict() for doubt in doubts]}
    print_result("\n".join(lines), value, arguments)


def _source(source: Source) -> _Described:
    parent, child, topic = source.parent, source.child, source.feed.topic
    text = f"source {source.name}: {parent} -> {child}, from {topic} ({source.reads})"
    return text, {"parent": parent, "child": child, "topic": topic, "reads": source.reads}


def _frame(fixed: FixedFrame, format: Format, origin: str | None) -> _Described:
    with located(f"frame {fixed.child}"):
        numbers = format_numbers(fixed.pose, format)
    measured = f", measured at {fixed.measured_at}" if fixed.measured_at else ""
    text = f"frame {fixed.parent} -> {fixed.child}{measured}: {numbers}"
    value = {"parent": fixed.parent, "measured_at": fixed.measured_at, "urdf": origin}
    return f"{text}\n  {origin}" if origin else text, pose_value(fixed.pose, format) | value


def _target(target: Target) -> _Described:
    frame, format = target.frame, target.format.name
    text = f"target {target.name}: {target.reads} into {frame} ({format})"
    value = {"topic": target.feed.topic, "child": target.child, "frame": frame, "format": format}
    if not target.reach:
        return text, value
    line, about = _reach(target, target.reach)
    return f"{text}\n  {line}", {**value, "reach": about}


def _reach(target: Target, reach: Reach) -> _Described:
    robot, symmetry = reach.robot, "any" if math.isinf(reach.symmetry) else reach.symmetry
    arm = ReachingArm(robot, target) if robot else None
    name = reach.source or (robot and robot.chain.name)
    posture = "its present posture" if reach.source else "the posture of 'like'"
    if reach.any_posture or not (reach.source or (arm and arm.taught_flags)):
        posture = "any posture"
    tool = f"the flange ({reach.flange})" if reach.tool == reach.flange else reach.tool
    summary = arm.summary if arm else "its URDF will tell whether flags are computed"
    text = f"reach: {tool} of {name}, standing at {reach.base}, in {posture}"
    text += f", symmetry {symmetry}" * (symmetry != 1)
    frames = {"base": reach.base, "flange": reach.flange, "tool": reach.tool}
    rest = {"posture": posture, "symmetry": symmetry, "summary": summary}
    return f"{text}; {summary}", {"arm": name, **frames, **rest}


def _check(check: Check) -> _Described:
    guards = sorted(check.guards)
    text = f"check {check.name}: {check.subject}, guarding {', '.join(guards) or 'no target'}"
    names = {"parent": check.parent, "child": check.child, "target": check.target}
    return text, {key: name or None for key, name in names.items()} | {"guards": guards}


def _origin(fixed: FixedFrame, urdf: FrameTree | None) -> str | None:
    """How to put a frame into a URDF, if the frame is calibrated or the URDF has it."""
    if urdf and fixed.child in urdf:
        return _in_urdf(urdf, fixed)
    if not fixed.calibrated:
        return None
    child = "the frame that was calibrated" if fixed.unnamed else fixed.measured_at or fixed.child
    return f"for a URDF: {origin_text(fixed.parent, child, fixed.pose)}"


def _read_urdf(path: Path) -> FrameTree:
    with located(str(path)):
        return UrdfTree(read_text(path, MAX_URDF_BYTES), str(path)).frames()


def _mistakes(urdf: FrameTree, cell: Cell) -> dict[str, str]:
    optical = OpticalFrames(urdf)
    optical.calibrations = {fixed.child: fixed for fixed in cell.frames if fixed.calibrated}
    for frame in urdf.frames():
        optical.note_change(frame)
    return {child: text for child in optical.calibrations if (text := optical.mistake(child))}


def _in_urdf(urdf: FrameTree, fixed: FixedFrame) -> str:
    if fixed.measured_at and fixed.measured_at not in urdf:
        return (
            f"this URDF leaves {fixed.measured_at} to the camera's driver; run the cell beside "
            "both, and the status of its fixed frames gives the <origin>"
        )
    try:
        return f"for this URDF: {mount_origin(urdf, fixed)}"
    except PoseBridgeError as error:
        return f"no <origin> puts it into this URDF: {error}"

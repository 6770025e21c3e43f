import argparse
from pathlib import Path

from pose_bridge.cell import Cell, FixedFrame, load_cell
from pose_bridge.cell.optical import OpticalFrames
from pose_bridge.cell.urdf_origin import mount_origin, origin_text
from pose_bridge.cli.options.common import add_strict_option, note, report_doubts
from pose_bridge.conversion import format_numbers
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.encoding import read_text
from pose_bridge.geometry import FrameTree
from pose_bridge.kinematics.urdf import MAX_URDF_BYTES
from pose_bridge.kinematics.urdf_tree import UrdfTree


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("cell", help="the cell file")
    parser.add_argument(
        "--urdf",
        type=Path,
        metavar="FILE",
        help="print the <origin> for each frame that it has too",
    )
    add_strict_option(parser)


def run(arguments: argparse.Namespace) -> None:
    cell = load_cell(arguments.cell)
    doubts = list(filter(None, (fixed.unit_warning for fixed in cell.frames)))
    doubts += [f"target {target.name}: {d}" for target in cell.targets for d in target.doubts]
    doubts += [f"check {check.name}: {d}" for check in cell.checks for d in check.doubts]
    urdf = arguments.urdf and _read_urdf(arguments.urdf)
    mistakes = _mistakes(urdf, cell) if urdf else {}
    report_doubts([*doubts, *mistakes.values()], arguments)
    for source in cell.sources:
        link = f"{source.parent} -> {source.child}"
        print(f"source {source.name}: {link}, from {source.feed.topic} ({source.reads})")
    for fixed in cell.frames:
        measured = f", measured at {fixed.measured_at}" if fixed.measured_at else ""
        print(
            f"frame {fixed.parent} -> {fixed.child}{measured}: {format_numbers(fixed.pose, 'ros')}"
        )
        if fixed.child in mistakes:
            continue
        if urdf and fixed.child in urdf:
            print(f"  {_in_urdf(urdf, fixed)}")
        elif fixed.calibrated:
            measured = (
                "the frame that was calibrated"
                if fixed.unnamed
                else fixed.measured_at or fixed.child
            )
            print(f"  for a URDF: {origin_text(fixed.parent, measured, fixed.pose)}")
    for target in cell.targets:
        print(f"target {target.name}: {target.reads} into {target.frame} ({target.format.name})")
    for check in cell.checks:
        guards = ", ".join(sorted(check.guards)) or "no target"
        print(f"check {check.name}: {check.subject}, guarding {guards}")
    if len(roots := cell.roots()) > 1:
        note(f"Nothing in this cell connects {' and '.join(roots[:10])}; other nodes may.")
    print("ok, but the cell is empty" if cell == Cell() else "ok")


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

"""The `frames` of a cell file."""

from dataclasses import replace
from pathlib import Path

from pose_bridge.cell.model import Cell, FixedFrame
from pose_bridge.cell.values import frame_name, path_in
from pose_bridge.conversion.doubts import Role
from pose_bridge.conversion.pose_entry import read_doubted_entry, read_format
from pose_bridge.conversion.saved.any_file import Hints
from pose_bridge.conversion.saved.calibration_file import read_doubted_calibration
from pose_bridge.conversion.saved.stored import EYE_IN_HAND, EYE_TO_HAND
from pose_bridge.conversion.units import PER_METRE
from pose_bridge.files.document import Entry


def read_frame(name: str, entry: Entry, folder: Path) -> FixedFrame:
    entry.allow("parent", "format", "pose", "measured_at", "file", "unit", "key", "publish_tf")
    child = frame_name(entry, name)
    measured = frame_name(entry["measured_at"]) if "measured_at" in entry else child
    for key in ("pose",) if "file" in entry else ("unit", "key"):
        if key in entry:
            entry[key].fail("give either 'pose', or 'file' with its 'unit' and 'key'")
    if "file" in entry:
        fixed = _from_file(entry, folder, child, measured)
    else:
        parent = frame_name(entry["parent"])
        pose, doubts = read_doubted_entry(entry, Role.MOUNT)
        fixed = FixedFrame(parent, child, pose, doubts=tuple(doubts))
    return replace(
        fixed,
        measured_at=None if measured == child else measured,
        calibrated="file" in entry or "measured_at" in entry,
        unnamed=fixed.unnamed and "measured_at" not in entry,
        publish_tf="publish_tf" not in entry or entry["publish_tf"].truth(),
    )


def _from_file(entry: Entry, folder: Path, child: str, measured: str) -> FixedFrame:
    file = entry["file"]
    path = path_in(folder, file)
    unit = entry["unit"].choice(PER_METRE) if "unit" in entry else None
    key = entry["key"].text() if "key" in entry else None
    format = read_format(entry["format"]) if "format" in entry else None
    with file.blame():
        stored, doubts = read_doubted_calibration(path, Hints(format, unit, key))
    if stored.parent and "parent" not in entry:
        parent = frame_name(file, stored.parent)
    else:
        parent = frame_name(entry["parent"])
    if stored.parent not in (None, parent):
        entry["parent"].fail(f"{path.name} holds a pose in {stored.parent}, not in {parent}")
    if stored.child not in (None, measured):
        file.fail(
            f"{path.name} holds the pose of {stored.child}, not of {measured}; if the camera's "
            f"driver hangs that under {child}, say 'measured_at: {stored.child}'"
        )
    return FixedFrame(
        parent,
        child,
        stored.pose,
        mount=stored.mount,
        doubts=tuple(doubts),
        unnamed=not stored.child,
    )


def check_mount(fixed: FixedFrame, cell: Cell, entry: Entry) -> None:
    """Refuse a camera on the base that was calibrated on the hand, or the reverse."""
    root = cell.rigid_root(fixed.parent)
    on_tool = any(
        root == (cell.rigid_root(source.child) if source.from_tf else source.child)
        for source in cell.sources
    )
    # A base may itself ride on a source, such as a rail, and then either mount can be right.
    at_base = any(cell.rigid_root(source.parent) == root for source in cell.sources)
    if on_tool != at_base and fixed.mount == (EYE_TO_HAND if on_tool else EYE_IN_HAND):
        where = "moves with the tool" if on_tool else "is fixed to the robot's base"
        entry.fail(f"the file is an {fixed.mount} calibration, but {fixed.parent} {where}")

"""The `checks` of a cell file."""

import math
from collections.abc import Collection

from pose_bridge.cell.model import Check
from pose_bridge.cell.values import frame_name, positive, stream_name
from pose_bridge.conversion.doubts import Role
from pose_bridge.conversion.pose_entry import read_doubted_entry
from pose_bridge.errors import quoted, suggestion
from pose_bridge.files.document import Entry


def read_check(name: str, entry: Entry, targets: Collection[str]) -> Check:
    entry.allow("parent", "child", "target", "pose", "format", "within_mm", "within_deg", "guards")
    if ("target" in entry) == ("parent" in entry or "child" in entry):
        entry.fail("give either 'parent' and 'child', or 'target'")
    if "format" in entry and "pose" not in entry:
        entry["format"].fail("this key needs 'pose'")
    parent = child = target = ""
    if "target" in entry:
        target = _target(entry["target"], targets)
    else:
        parent, child = frame_name(entry["parent"]), frame_name(entry["child"])
        if parent == child:
            entry["child"].fail("the child must be another frame than the parent")
    pose, doubts = read_doubted_entry(entry, Role.OFFSET) if "pose" in entry else (None, [])
    guards = entry.get("guards", Entry([])).one_or_more()
    return Check(
        name=stream_name(entry, name),
        parent=parent,
        child=child,
        target=target,
        pose=pose,
        within_metres=positive(entry.get("within_mm", Entry("2")), "millimetres") / 1000,
        within_radians=math.radians(positive(entry.get("within_deg", Entry("0.5")), "degrees")),
        guards=frozenset(_target(item, targets) for item in guards),
        doubts=tuple(doubts),
    )


def _target(entry: Entry, targets: Collection[str]) -> str:
    if (name := entry.text()) not in targets:
        entry.fail(f"no target is named {quoted(name)}; {suggestion(name, targets)}")
    return name

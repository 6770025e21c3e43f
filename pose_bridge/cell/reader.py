"""Read a cell file, and check it as a whole."""

import os
from dataclasses import replace
from pathlib import Path

from pose_bridge.cell.checks import read_check
from pose_bridge.cell.frames import check_mount, read_frame
from pose_bridge.cell.model import Cell, FixedFrame, Source
from pose_bridge.cell.reach import check_reach
from pose_bridge.cell.sources import read_source
from pose_bridge.cell.targets import read_target
from pose_bridge.errors import located
from pose_bridge.files.document import Entry, entry_of
from pose_bridge.files.yaml_reader import read_yaml
from pose_bridge.geometry import FrameTree, Pose

MAX_STREAMS = 500
"""Sources and targets together, and again checks."""
_SECTIONS = ("sources", "frames", "targets", "checks")


def load_cell(path: str | Path) -> Cell:
    """Read a cell file. A PoseBridgeError names the file, the line and the key."""
    path = Path(os.path.expanduser(path))
    with located(str(path)):
        return replace(_read(read_yaml(path), path.parent), from_file=True)


def cell_from_dict(data: dict[str, object], folder: str | Path = ".") -> Cell:
    """Check a cell that is laid out like the file. Its paths are relative to `folder`."""
    return _read(entry_of(data), Path(folder))


def _read(root: Entry, folder: Path) -> Cell:
    if any("ros__parameters" in entry for _, entry in root.items()):
        root.fail(
            "this is a ROS parameter file; a cell file starts with sources, frames or targets"
        )
    root.allow(*_SECTIONS)
    sources, frames, targets, checks = (
        dict(root[key].items()) if key in root else {} for key in _SECTIONS
    )
    if len(checks) > MAX_STREAMS:
        root.fail(f"too many checks: the limit is {MAX_STREAMS}")
    for name in checks.keys() & (sources | targets):
        checks[name].fail(f"a source or a target is named {name} too; each needs its own status")
    if len(sources) + len(targets) > MAX_STREAMS:
        root.fail(f"too many sources and targets: the limit is {MAX_STREAMS}")
    for name in targets.keys() & sources.keys():
        targets[name].fail(f"a source is named {name} too; both would publish ~/{name}/pose")
    arms = tuple(read_source(name, entry, folder) for name, entry in sources.items())
    cell = Cell(
        arms,
        tuple(read_frame(name, entry, folder) for name, entry in frames.items()),
        tuple(read_target(name, entry, arms, folder) for name, entry in targets.items()),
        tuple(read_check(name, entry, targets) for name, entry in checks.items()),
    )
    links = cell.links()
    tree = _tree([*links, *cell.frames], [*(sources[s.name] for s in links), *frames.values()])
    measured: dict[str | None, str] = {}
    for fixed in cell.frames:
        other = measured.setdefault(fixed.measured_at, fixed.child)
        if fixed.measured_at and other != fixed.child:
            frames[fixed.child].fail(f"{other} is measured at {fixed.measured_at} too")
        _check_measured_at(fixed, tree, frames[fixed.child])
        if fixed.mount:
            check_mount(fixed, cell, frames[fixed.child])
    for target in cell.targets:
        check_reach(target, cell, tree, targets[target.name])
    return cell


def _tree(links: list[Source | FixedFrame], entries: list[Entry]) -> FrameTree:
    tree = FrameTree()
    given_by: dict[str, Entry] = {}
    for link, entry in zip(links, entries, strict=True):
        if link.child in given_by:
            entry.fail(
                f"the frame {link.child} would have two parents: {link.parent} here, and "
                f"{tree.parent(link.child)} from {given_by[link.child].key}"
            )
        given_by[link.child] = entry
        with entry.blame():
            tree.set(link.parent, link.child, Pose.identity())
    return tree


def _check_measured_at(fixed: FixedFrame, tree: FrameTree, entry: Entry) -> None:
    if fixed.measured_at is None:
        return
    above = tree.ancestry(fixed.measured_at)
    if fixed.child not in above and above[-1] == tree.ancestry(fixed.child)[-1]:
        entry["measured_at"].fail(
            f"{fixed.measured_at} must hang under {fixed.child}, but this cell puts it elsewhere"
        )

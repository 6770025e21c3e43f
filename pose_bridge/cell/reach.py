"""A target's `reach`, and the keys that go with it."""

import math
import os
from collections.abc import Sequence
from pathlib import Path

from pose_bridge.cell.model import Cell, Reach, Robot, Source, Target
from pose_bridge.cell.reaching_arm import ReachingArm
from pose_bridge.cell.sources import read_chain
from pose_bridge.cell.values import frame_name
from pose_bridge.errors import quoted, suggestion
from pose_bridge.files.document import Entry
from pose_bridge.geometry import FrameTree, Pose
from pose_bridge.kinematics import shipped_robots
from pose_bridge.kinematics.flags import checked_turn_axes
from pose_bridge.kinematics.loading import suggest_robots

REACH_KEYS = ("reach", "tool", "symmetry", "any_posture", "turn_axes")
_MOST_STEPS = 36


def read_reach(target: Entry, vendor: str, sources: Sequence[Source], folder: Path) -> Reach | None:
    if "reach" not in target:
        for key in REACH_KEYS:
            if key in target:
                target[key].fail("this key needs 'reach'")
        return None
    entry = named = target["reach"]
    if isinstance(entry.value, dict):
        entry.allow("robot", "base", "flange")
        named = entry["robot"]
    source = next((each for each in sources if each.name == named.text()), None)
    if source:
        _require_joints(entry, source)
        base, flange, robot = source.parent, source.child, source.robot
    else:
        _require_known(named, sources, folder)
        base = frame_name(entry["base"]) if "base" in entry else "base"
        flange = frame_name(entry["flange"]) if "flange" in entry else "tool0"
        chain = read_chain(named, folder, base, flange)
        robot = Robot(chain, chain.joint_names, (1.0,) * len(chain.joints))
    return Reach(
        source=source.name if source else None,
        robot=robot,
        base=base,
        flange=flange,
        tool=frame_name(target["tool"]) if "tool" in target else flange,
        symmetry=_symmetry(target.get("symmetry", Entry("1"))),
        any_posture="any_posture" in target and target["any_posture"].truth(),
        turn_axes=_turn_axes(target["turn_axes"], vendor) if "turn_axes" in target else None,
    )


def check_reach(target: Target, cell: Cell, tree: FrameTree, entry: Entry) -> None:
    """Refuse what the cell alone shows to be wrong. The bridge judges other nodes' frames."""
    if not (reach := target.reach):
        return
    if not reach.source:
        _require_stated(reach, target, tree, entry["reach"])
    hand = cell.rigid_root(reach.flange)
    if hand in tree.ancestry(target.frame):
        entry["frame"].fail(f"{target.frame} moves with the arm, so nothing in it can be reached")
    if tree.connected(reach.flange, reach.tool) and cell.rigid_root(reach.tool) != hand:
        entry["tool"].fail(
            f"{reach.tool} is not fixed to the flange {reach.flange}; give the tool in 'frames', "
            f"with 'parent: {reach.flange}'"
        )
    if not reach.robot:
        return
    with entry["reach"].blame():
        arm = ReachingArm(reach.robot, target)
    base_T_frame = _fixed(cell, reach.base, target.frame)
    flange_T_tool = _fixed(cell, reach.flange, reach.tool)
    if base_T_frame and flange_T_tool:
        with entry.blame():
            arm.taught_joints(base_T_frame, flange_T_tool)


def _require_joints(entry: Entry, source: Source) -> None:
    if not (source.robot or source.description):
        entry.fail(
            f"the source {source.name} gives poses, not joints; name the arm's model or its file "
            "in 'reach', or a source that has 'robot' or 'urdf_topic'"
        )
    if "base" in entry or "flange" in entry:
        entry.fail(f"a source has its own base and flange; say 'reach: {source.name}'")


def _require_known(entry: Entry, sources: Sequence[Source], folder: Path) -> None:
    name = entry.text()
    if name.isidentifier() and not (
        name.lower() in shipped_robots() or os.path.exists(folder / name)
    ):
        near = f"of the sources, {suggestion(name, [each.name for each in sources])}"
        cause = f"{quoted(name)} is neither a source, a robot nor a file"
        entry.fail("; ".join([cause, *[near] * bool(sources), suggest_robots(name)]))


def _require_stated(reach: Reach, target: Target, tree: FrameTree, entry: Entry) -> None:
    """An arm with no source stands at `base` and ends at `tool0` only if the cell has these."""
    if "base" not in entry and reach.base != target.frame and reach.base not in tree:
        entry.fail(
            "nothing says where the arm stands, since this cell has no frame named base; say "
            "'reach: {robot: ..., base: FRAME}' with the frame of the controller's own base"
        )
    if "flange" not in entry and reach.tool != reach.flange and reach.flange not in tree:
        entry.fail(
            f"nothing says how {reach.tool} sits on the flange, since this cell has no frame "
            "named tool0; say 'reach: {robot: ..., flange: FRAME}' with the flange's frame"
        )


def _fixed(cell: Cell, parent: str, child: str) -> Pose | None:
    """The child in the parent, if the cell's own numbers give it."""
    tree = FrameTree()
    for fixed in cell.frames:
        if not fixed.measured_at:
            tree.set(fixed.parent, fixed.child, fixed.pose)
    if tree.connected(parent, child):
        return tree.lookup(parent, child)
    return Pose.identity() if parent == child else None


def _symmetry(entry: Entry) -> float:
    text = entry.text().lower()
    if text not in ("any", *map(str, range(1, _MOST_STEPS + 1))):
        entry.fail(
            f"expected 'any', or a number of steps from 1 to {_MOST_STEPS}, such as 2 for a "
            f"two-finger gripper; got {quoted(text)}"
        )
    return math.inf if text == "any" else int(text)


def _turn_axes(entry: Entry, vendor: str) -> tuple[int, ...]:
    axes = [int(item.choice(list("123456"))) for item in entry.elements()]
    with entry.blame():
        return checked_turn_axes(axes, vendor)

"""Requests for forward and inverse kinematics."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy.typing as npt

from pose_bridge.bridge.core import Bridge
from pose_bridge.bridge.frame_requests import Steps, in_frame
from pose_bridge.bridge.sources.topic_source import SourceStream
from pose_bridge.conversion.text.flags import has_unread_flags, read_flags
from pose_bridge.errors import PoseBridgeError, quoted, without_options
from pose_bridge.geometry import Pose
from pose_bridge.kinematics import Chain, Solution, shipped_robots
from pose_bridge.kinematics.flags import FlagRule, NoFlags, checked_turn_axes
from pose_bridge.kinematics.inverse import ROUNDED, search
from pose_bridge.kinematics.loading import shipped_chain, suggest_robots
from pose_bridge.kinematics.solutions import Solutions, solution_steps


class RequestedChain(NamedTuple):
    chain: Chain
    names: tuple[str, ...]
    stream: SourceStream | None
    """The arm's source. None for a shipped arm, which stands in no frame of the cell."""
    joints: npt.ArrayLike | None = None
    """The joint values that the source reported last."""


def find_arm(bridge: Bridge, name: str) -> RequestedChain:
    """The arm of a source, or a shipped one. A caller must not make the node read a file."""
    arms = {name: stream.joints for name, stream in bridge.sources.items() if stream.joints}
    if not name and len(arms) == 1:
        (name,) = arms
    if joints := arms.get(name):
        if joints.robot is None:
            raise PoseBridgeError(f"the source {name} has no robot: {joints.no_robot}")
        return RequestedChain(
            joints.robot.chain, joints.robot.names, bridge.sources[name], joints.latest
        )
    if name.lower() in shipped_robots():
        chain = shipped_chain(name.lower())
        return RequestedChain(chain, chain.joint_names, None)
    known = f"sources: {', '.join(arms) or 'none'}; {suggest_robots(name)}"
    raise PoseBridgeError(
        f"'robot' must name a source with joints or a shipped arm, not {quoted(name)}; {known}"
    )


def solve(
    bridge: Bridge,
    arm: RequestedChain,
    pose: Pose,
    frame: str,
    stamp: int,
    seed: npt.ArrayLike | None,
    text: str = "",
    vendor: str = "",
) -> Steps[tuple[Solution, str]]:
    """The joints for a pose, and a note. `frame` and `stamp` are those of the pose's header.

    `text` is the `vendor`'s literal, whose flags are obeyed.
    """
    pose = yield from _in_base(bridge, arm, pose, frame, stamp)
    seed = arm.joints if seed is None else seed
    notes = []
    if (flags := read_flags(text, vendor)) or has_unread_flags(text):
        try:
            rule = FlagRule(arm.chain, vendor)
        except NoFlags as reason:
            notes.append(f"the text's flags are not used, as {reason}")
        else:
            assert flags
            with without_options("turn_axes", advice="the service solutions takes 'turn_axes'"):
                found = rule.solve(pose, flags, seed)
            return found[0], "; ".join(found.notes + rule.doubts)
    solution = yield from search(arm.chain, pose, seed)
    far = seed is not None and not solution.near_seed
    notes += ["no solution was found near the seed; this one may be far from it"] * far
    return solution, "; ".join(notes)


def solve_all(
    bridge: Bridge,
    arm: RequestedChain,
    pose: Pose,
    frame: str,
    stamp: int,
    seed: npt.ArrayLike | None,
) -> Steps[Solutions]:
    """`solve`, for every solution."""
    pose = yield from _in_base(bridge, arm, pose, frame, stamp)
    seed = arm.joints if seed is None else seed
    return (yield from solution_steps(arm.chain, pose, seed, ROUNDED))


def flags_of(
    chain: Chain, solutions: Solutions, vendor: str, turn_axes: Sequence[int]
) -> tuple[list[str], list[str]]:
    """Each solution's flags as text, which is empty where none are computed; and notes."""
    axes = checked_turn_axes(turn_axes, vendor) if turn_axes else None
    try:
        rule = FlagRule(chain, vendor, axes)
    except PoseBridgeError as reason:  # The joints hold, even where the axes are not the vendor's.
        return [""] * len(solutions), [str(reason)]
    texts, notes = [], rule.doubts
    for index, solution in enumerate(solutions):
        notes += [f"solutions[{index}] is {text}" for text in rule.near_boundary(solution.joints)]
        try:
            texts.append(str(rule.flags(solution.joints)))
        except PoseBridgeError as question:
            texts.append("")
            notes.append(f"some have no flags: {question}")
    return texts, list(dict.fromkeys(notes))


def _in_base(
    bridge: Bridge, arm: RequestedChain, pose: Pose, frame: str, stamp: int
) -> Steps[Pose]:
    frame, stream = frame.lstrip("/"), arm.stream
    if stream is None:
        _require_own_base(arm, frame)
    elif frame not in stream.frame.names:
        pose = yield from in_frame(bridge, pose, frame, stamp, stream.source.parent)
    return pose


def _require_own_base(arm: RequestedChain, frame: str) -> None:
    """A shipped arm starts at the controller's base: `base`, FANUC's `wbase` or Franka's `link0`.

    `base_link` is refused, since FANUC's and Yaskawa's lie lower, and UR's is turned.
    """
    if frame and not frame.endswith(("base", "link0")):
        raise PoseBridgeError(
            f"the pose is in {quoted(frame)}, and nothing says where {arm.chain.name} stands in "
            "that frame; leave frame_id empty for the arm's own base, or name a source in 'robot'"
        )

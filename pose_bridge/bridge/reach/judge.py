"""A target's `reach`: keep the detections that the tool can get to, and give their grasps."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import repeat
from typing import NamedTuple

import numpy as np

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.frames.link_chain import LinkChain
from pose_bridge.bridge.health import QUIET, Finding, Health, warn_if
from pose_bridge.bridge.output import Grasp, Level
from pose_bridge.bridge.reach.present import present_joints, present_pose
from pose_bridge.bridge.reach.solver import GraspSolver, turned
from pose_bridge.bridge.sources.topic_source import SourceStream
from pose_bridge.bridge.targets.placing import placed
from pose_bridge.bridge.time.timebase import NEVER, PATIENCE, SECOND
from pose_bridge.cell import Target
from pose_bridge.cell.reaching_arm import ReachingArm
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown, Pose
from pose_bridge.geometry.ops import Array, Components
from pose_bridge.kinematics import Chain

_WORK_IN_A_TICK = 200.0  # About 20 ms of each 50. The rest waits, so that the node never stalls.
NO_TIME = "there was no time to judge its reach; raise 'wait', or let fewer detections pass"
_NEAR_SINGULAR = 0.035  # 35 mm from the shoulder's, or 2 degrees from the elbow's or the wrist's.
_ILL_CONDITIONED = 0.005  # The same, roughly, for an arm with no closed form.


class _Setup(NamedTuple):
    """What reach depends on, as it is at one instant."""

    arm: ReachingArm
    solver: GraspSolver
    base_T_frame: Pose
    seed: Sequence[float] | None


@dataclass
class Judgement:
    """The reach of one sighting's poses, as far as it has been worked out. Keys are indices."""

    given: Mapping[int, Components]
    work: Iterator[float] = field(init=False)
    judged: int = 0
    poses: dict[int, Components] = field(default_factory=dict)
    """Those that are within reach, turned."""
    grasps: dict[int, Grasp] = field(default_factory=dict)


class ReachJudge:
    def __init__(
        self, target: Target, source: SourceStream | None, context: Context, health: Health
    ) -> None:
        assert target.reach
        self._target, self._reach, self._source = target, target.reach, source
        self._frames, self._timebase, self._health = context.frames, context.timebase, health
        self.unreachable = 0
        self._arm = ReachingArm(self._reach.robot, target) if self._reach.robot else None
        self._solver: tuple[object, GraspSolver] | None = None
        self._taught: tuple[object, Sequence[float] | None] = (None, None)
        """The solver and the joints of `like`, each with what it was made from."""
        self._unchecked = ""
        self._work_left, self._work_tick = 0.0, NEVER
        self._judged_at = self._reached_at = self._behind_at = NEVER
        self._warnings: dict[str, tuple[int, str]] = {}
        """For each kind of warning about a grasp, the last instant and text."""

    def begin(self, poses: Mapping[int, Components], earlier: Judgement | None) -> Judgement:
        """Raises NotYetKnown while the arm's joints or frames are awaited."""
        try:
            setup = self._setup()
        except PoseBridgeError as error:
            raise type(error)(f"reach cannot be judged: {error}") from None
        if earlier and earlier.given == poses:
            return earlier
        judgement = Judgement(poses)
        judgement.work = self._work(judgement, setup)
        return judgement

    def advance(self, judgement: Judgement) -> bool:
        """Work on for as long as this tick allows, and return whether all is judged."""
        if self._work_tick != self._timebase.awake:
            self._work_tick, self._work_left = self._timebase.awake, _WORK_IN_A_TICK
        while self._work_left > 0:
            if (done := next(judgement.work, None)) is None:
                return True
            self._work_left -= done
        self._behind_at = self._timebase.awake
        return False

    def is_behind(self) -> bool:
        """Whether work has just had to wait for the next tick."""
        return self._timebase.awake - self._behind_at < PATIENCE

    def count(self, judgement: Judgement) -> None:
        """Account for the poses that a finished or abandoned judgement does not keep."""
        self.unreachable += judgement.judged - len(judgement.poses)
        if judgement.judged:
            self._judged_at = self._timebase.now
        if judgement.poses:
            self._reached_at = self._timebase.now
        if left := len(judgement.given) - judgement.judged:
            self._health.refuse(NO_TIME, left)

    def findings(self) -> list[Finding]:
        now, texts = self._timebase.now, []
        try:
            arm = self._setup().arm
        except PoseBridgeError as error:
            level = Level.WARN if isinstance(error, NotYetKnown) else Level.ERROR
            return [Finding(level, f"reach cannot be judged: {error}")]
        if not self._reach.robot:  # The cell's own doubts cover every other arm.
            texts += arm.doubts
        if self._judged_at > self._reached_at and now - self._reached_at > 2 * SECOND:
            posture = "" if self._reach.any_posture else "; see 'tool' and 'any_posture'"
            texts.append(f"no recent detection is within reach of {self._reach.tool}{posture}")
        recent = min(now - QUIET, self._reached_at)
        texts += [text for instant, text in self._warnings.values() if instant >= recent]
        return warn_if("; ".join(filter(None, [*texts, self._unchecked])))

    def summary(self) -> str:
        return self._arm.summary if self._arm else "its URDF is awaited"

    def _setup(self) -> _Setup:
        reach, timebase, arm = self._reach, self._timebase, self._current_arm()
        to_tool = self._chain(reach.flange, reach.tool)
        if to_tool.moving:
            raise PoseBridgeError(
                f"{reach.tool} is not fixed to the flange {reach.flange}; it must be in 'frames' "
                "or on /tf_static"
            )
        to_frame = self._chain(reach.base, self._target.frame)
        if reach.flange in self._frames.tree.ancestry(self._target.frame):
            raise PoseBridgeError(f"{self._target.frame} moves with the arm")
        joints = present_joints(self._source, timebase) if self._source else None
        base_T_frame = to_frame.product(to_frame.read(partial(present_pose, timebase=timebase)))
        flange_T_tool = to_tool.at(0)
        taught = self._taught_joints(arm, base_T_frame, flange_T_tool, bool(to_frame.moving))
        seed = joints or taught
        made_from = (arm, flange_T_tool)
        if not self._solver or self._solver[0] != made_from:
            keep = bool(seed) and not reach.any_posture
            self._solver = (
                made_from,
                GraspSolver(arm.robot.chain, flange_T_tool, reach.symmetry, keep),
            )
        return _Setup(arm, self._solver[1], base_T_frame, seed)

    def _current_arm(self) -> ReachingArm:
        if joints := self._source and self._source.joints:
            if not joints.robot:
                raise NotYetKnown(joints.no_robot)
            if not self._arm or self._arm.robot is not joints.robot:
                self._arm = ReachingArm(joints.robot, self._target)
        assert self._arm
        return self._arm

    def _chain(self, parent: str, child: str) -> LinkChain:
        return LinkChain(()) if parent == child else self._frames.require_chain(parent, child)

    def _taught_joints(
        self, arm: ReachingArm, base_T_frame: Pose, flange_T_tool: Pose, on_rail: bool
    ) -> Sequence[float] | None:
        """Check `like`. Where the rail stood at its teaching is unknown, so one pass will do."""
        made_from = (arm, flange_T_tool, on_rail or base_T_frame)
        if self._taught[0] != made_from:
            try:
                self._taught = made_from, arm.taught_joints(base_T_frame, flange_T_tool)
                self._unchecked = ""
            except PoseBridgeError as error:
                if not (on_rail and self._source):
                    raise
                self._unchecked = f"the flags are unchecked; with the base where it is, {error}"
        return self._taught[1]

    def _work(self, judgement: Judgement, setup: _Setup) -> Iterator[float]:
        arm, solver, base_T_frame, seed = setup
        indices, poses = np.array(list(judgement.given)), list(judgement.given.values())
        in_frame: Array = np.array(poses)
        in_base: Array = np.array(placed(base_T_frame, poses))
        near = np.array(seed or arm.robot.chain.middle)
        for start in range(0, len(poses), solver.block):
            block = in_base[start : start + solver.block]
            rows, angles, joints = yield from solver.solve(block, near)
            kept = indices[start + rows].tolist()
            judgement.judged += len(block)
            judgement.poses.update(
                zip(kept, turned(in_frame[start + rows], angles).tolist(), strict=True)
            )
            judgement.grasps.update(zip(kept, self._grasps(arm, joints, seed), strict=True))

    def _grasps(self, arm: ReachingArm, joints: Array, seed: Sequence[float] | None) -> list[Grasp]:
        chain, rule = arm.robot.chain, arm.rule
        lower, upper = chain.limits
        margins = np.minimum(joints - lower, upper - joints).min(axis=1).tolist()
        travels = np.abs(joints - (seed or math.nan)).max(axis=1).tolist()
        flags = rule.flags_array(joints) if rule else [None] * len(joints)
        if _near_singularity(chain, joints):
            self._warn("singular", "a grasp is near a singularity, where joints may swing far")
        if rule:
            if (near := rule.near_boundary_array(joints)).any():
                self._warn("boundary", f"a grasp is {rule.near_boundary(joints[near][0])[0]}")
            if None in flags:
                self._warn(
                    "turns",
                    "a grasp has no flags and no text, because its turn numbers depend on "
                    "'turn_axes'; give the controller's $SCR_GRP[1].$TURN_AXIS, such as [1, 4, 6]",
                )
        names, has_rule = repeat(arm.robot.names), repeat(bool(rule))
        return list(map(Grasp, names, joints.tolist(), flags, travels, margins, has_rule))

    def _warn(self, kind: str, text: str) -> None:
        self._warnings[kind] = self._timebase.now, text


def _near_singularity(chain: Chain, joints: Array) -> bool:
    if chain.closed_form:
        return bool((np.abs(chain.closed_form.sides(joints)) < _NEAR_SINGULAR).any())
    return any(chain.conditioning(row) < _ILL_CONDITIONED for row in joints)

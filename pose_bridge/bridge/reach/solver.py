"""For each grasp, the turn about its own z and the joints that move the arm least."""

import math
from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
import numpy.typing as npt

from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import Array
from pose_bridge.geometry.quaternion import conjugate, multiply, rotate
from pose_bridge.kinematics import Chain, Unreachable
from pose_bridge.kinematics.inverse import search
from pose_bridge.kinematics.solutions import array_steps, has_closed_form

_T = TypeVar("_T")
Work: TypeAlias = Generator[float, None, _T]
"""Yields the work done since the last yield, in steps of a numerical search: about 0.1 ms each."""
_Rows: TypeAlias = npt.NDArray[np.int64]

_POSES_IN_A_STEP = 40  # In closed form, for one posture.
_BLOCK = 500  # Poses in one call of the closed form.
_CALL = 3.0  # What a call of either solver costs, beside its poses or its steps.
_RESTARTS = 8
_FIRST_TURNS = 24  # For `symmetry: any`. The best of so many is then refined down to _FINEST.
_FINEST = math.radians(0.1)
_ON_AXIS = 1e-7  # Metres and radians.


class Solved(NamedTuple):
    rows: _Rows
    """The index of each grasp that is solved."""
    angles: Array
    joints: Array


def turned(poses: Array, angles: Array) -> Array:
    """(N, 7) poses, each turned about its own z."""
    turn = multiply(list(poses.T[3:]), (0.0, 0.0, np.sin(angles / 2), np.cos(angles / 2)))
    return np.column_stack([poses[:, :3], *turn])


class GraspSolver:
    """`keep_posture` means that of each seed."""

    def __init__(
        self, chain: Chain, flange_T_tool: Pose, symmetry: float, keep_posture: bool
    ) -> None:
        self._chain = self._solved_chain = chain
        self.flange_T_tool = flange_T_tool
        self._tool_T_flange = flange_T_tool.inverse()
        self._step, self._keep_posture = math.tau / symmetry, keep_posture
        self._closed = has_closed_form(chain)
        self._turns = int(symmetry) if self._step else _FIRST_TURNS
        # A search may share a turn among several joints, so it tries each step where it can.
        self._spin = self._last_joints_spin() * (symmetry > 1 and (self._closed or not self._step))
        if self._spin:
            last = replace(chain.joints[-1], lower=-math.inf, upper=math.inf)
            self._solved_chain, self._turns = replace(chain, joints=(*chain.joints[:-1], last)), 1
        self.block = _BLOCK // self._turns if self._closed else 1
        """How many grasps to solve at a time."""

    def solve(self, grasps: Array, seed: Array) -> Work[Solved]:
        """`grasps` are (N, 7) poses of the tool in the arm's base."""
        width = math.tau / self._turns
        angles = self._nearest_turns(grasps, seed)[:, None] + width * np.arange(self._turns)
        if not (self._step or self._spin):  # The grasp as it is may be the only one within reach.
            angles = np.column_stack([angles, np.zeros(len(grasps))])
        rows = np.arange(len(grasps)).repeat(angles.shape[1])
        found = yield from self._solutions(grasps, rows, angles.ravel(), seed)
        if self._spin:
            return _least(self._spun(found, seed), seed)
        best = _least(found, seed)
        while not self._step and (width := width / 2) > _FINEST:
            angles = best.angles[:, None] + [-width, width]
            found = yield from self._solutions(grasps, best.rows.repeat(2), angles.ravel(), seed)
            both: list[Any] = [np.concatenate(pair) for pair in zip(best, found, strict=True)]
            best = _least(Solved(*both), seed)
        return best

    def _tool_at(self, joints: Array) -> Pose:
        return self._chain.forward(joints) @ self.flange_T_tool

    def _last_joints_spin(self) -> int:
        """1 or -1 if the last joint alone turns the tool about its z, that way round; or else 0."""
        joints = np.linspace(0.1, 1.0, len(self._chain.joints))
        before = self._tool_at(joints)
        joints[-1] += 1.0
        move = before.inverse() @ self._tool_at(joints)
        turns = {s: Pose((0, 0, 0), (0, 0, s * math.sin(0.5), math.cos(0.5))) for s in (1, -1)}
        return sum(s for s, turn in turns.items() if max(move.distance_to(turn)) < _ON_AXIS)

    def _nearest_turns(self, grasps: Array, seed: Array) -> Array:
        """The turn that brings each grasp nearest to the tool's orientation at the seed."""
        _, _, z, w = multiply(conjugate(list(grasps.T[3:])), self._tool_at(seed).quaternion_xyzw)
        angles: Array = np.arctan2(2 * z * w, w * w - z * z)
        return np.round(angles / self._step) * self._step if self._step else angles

    def _spun(self, found: Solved, seed: Array) -> Solved:
        """Turn the last joint, by the symmetry's steps, to the nearest value within its limits."""
        joint, step, last = self._chain.joints[-1], self._step, found.joints[:, -1]
        moves = np.clip(seed[-1], joint.lower, joint.upper) - last
        within = np.ones(len(moves), bool)
        if step:
            fewest, most = (
                np.ceil((joint.lower - last) / step),
                np.floor((joint.upper - last) / step),
            )
            moves, within = np.clip(np.round(moves / step), fewest, most) * step, fewest <= most
        joints = np.column_stack([found.joints[:, :-1], last + moves])
        return Solved(
            found.rows[within], (found.angles + self._spin * moves)[within], joints[within]
        )

    def _solutions(self, grasps: Array, rows: _Rows, angles: Array, seed: Array) -> Work[Solved]:
        """The solutions for these rows of `grasps`, turned by these angles."""
        tools, chain = turned(grasps[rows], angles), self._solved_chain
        turn, to_flange = list(tools.T[3:]), self._tool_T_flange
        positions = tools.T[:3] + rotate(turn, to_flange.position)
        flanges = np.array([*positions, *multiply(turn, to_flange.quaternion_xyzw)]).T
        if form := chain.closed_form:
            postures: Sequence[int | None] = (
                form.postures_at(seed) if self._keep_posture else [None]
            )
            found = []
            for posture in postures:
                found.append((yield from array_steps(chain, flanges, seed, posture)))
            each_pose = len(postures) if self._keep_posture else 8
            yield _CALL + len(flanges) * each_pose / _POSES_IN_A_STEP
            picked = np.concatenate([each.rows for each in found])
            return Solved(rows[picked], angles[picked], np.vstack([each.joints for each in found]))
        joints = np.full((len(flanges), len(seed)), math.nan)
        for index, flange in enumerate(flanges.tolist()):
            joints[index] = yield from self._searched(Pose.unchecked(flange), seed)
        solved = ~np.isnan(joints[:, 0])
        return Solved(rows[solved], angles[solved], joints[solved])

    def _searched(self, flange: Pose, seed: Array) -> Work[tuple[float, ...] | float]:
        """The joints, or NaN. The seed's posture is what a descent from the seed gets to."""
        chain = self._solved_chain
        yield _CALL
        try:
            found = yield from search(chain, flange, seed, 0 if self._keep_posture else _RESTARTS)
        except Unreachable:
            return math.nan
        leapt = self._keep_posture and _across_singularity(chain, seed, found.joints)
        return math.nan if leapt else found.joints


def _across_singularity(chain: Chain, one: npt.ArrayLike, other: npt.ArrayLike) -> bool:
    """Whether the Jacobian's determinant differs in sign. Only six joints give it one."""
    if len(chain.joints) != 6:
        return False
    return bool(np.linalg.det(chain.jacobian(one) @ chain.jacobian(other)) < -1e-12)


def _least(found: Solved, seed: Array) -> Solved:
    """For each row, the solution whose largest move is least. The other moves settle a tie."""
    moves = np.abs(found.joints - seed)
    order = np.lexsort((moves.max(axis=1) + 1e-3 * moves.sum(axis=1), found.rows))
    first = order[np.unique(found.rows[order], return_index=True)[1]]
    return Solved(found.rows[first], found.angles[first], found.joints[first])

"""From the closed form's candidates to checked solutions of the real chain, within limits."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import Array
from pose_bridge.kinematics.chain import Chain
from pose_bridge.kinematics.closed_form.branches import (
    POSTURES,
    SINGULAR,
    ClosedForm,
    Integers,
    Mask,
)
from pose_bridge.kinematics.closed_form.matrices import errors_between
from pose_bridge.kinematics.inverse import TOLERANCE, Steps, descent

_EXACT = 1e-9  # An error, in metres or radians, that is not worth polishing away.
_LONGEST_STEP = 0.1  # Radians. A longer step of Newton's method may lead to another posture.
_SAME = 1e-4  # Radians between two solutions that count as one.
_NO_ROWS = np.zeros(0, int)
_SWEEP = np.linspace(-1.0, 1.0, 129)


class SolutionArray(NamedTuple):
    """One entry for each solution: in the order of the poses, and then the nearest first."""

    rows: Integers
    """The index of the pose that is solved."""
    joints: Array
    postures: Integers
    singular: Mask
    errors: Array
    """Metres and radians."""
    searched: Integers
    """The poses that needed a numerical search, so that their solutions may be incomplete."""


@dataclass
class Solver:
    chain: Chain
    form: ClosedForm
    seed: Array
    limits: Array
    """The lower limits, and the upper ones."""
    tolerance: float = TOLERANCE

    def solve(self, targets: Array, posture: int | None = None) -> Steps[SolutionArray]:
        """The solutions for (N, 4, 4) poses: all, or those of one posture."""
        form, wanted = self.form, POSTURES if posture is None else POSTURES[[posture]]
        if len(targets) == 1 and posture is None:
            rows, postures, aims = np.zeros(8, int), POSTURES, targets.repeat(8, axis=0)
            joints, singular, freedom = form.solve_one(targets[0])
        else:
            rows = np.arange(len(targets)).repeat(len(wanted))
            postures, aims = np.tile(wanted, len(targets)), targets[rows]
            joints, singular, freedom = form.solve(aims, postures)
        if np.count_nonzero(loose := freedom * self._looseness > 1.0):
            # An angle that rounding may have chosen must not keep the arm from the pose.
            failed = np.isinf(self._checked(joints, aims)[2])
            for index in np.flatnonzero(loose & failed | (freedom * self.tolerance > 1.0)):
                joints[index] = yield from self._nearest_of_family(aims[index], postures[index])
        searched = _NO_ROWS
        if form.arm.deviation > _EXACT:
            doubted, misses = yield from self._polish(aims, postures, joints, singular)
            if len(doubted):
                searched, more = np.unique(rows[doubted]), []
                more_rows = np.append(rows[misses], searched)
                starts = [*joints[misses], *[self.seed] * len(searched)]
                for target, start in zip(targets[more_rows], starts, strict=True):
                    more.append((yield from descent(self.chain, Pose.from_matrix(target), start)))
                sides = np.abs(form.sides(found := np.array(more))).min(axis=1)
                rows, joints = np.append(rows, more_rows), np.vstack([joints, found])
                postures, aims = np.append(postures, form.postures(found)), targets[rows]
                singular = np.append(singular, sides < SINGULAR)
        joints, errors, distances = self._checked(joints, aims)
        if posture is not None:
            distances[(postures != posture) & ~singular] = math.inf
        kept = np.lexsort((distances, rows))
        kept = kept[distances[kept] < math.inf]
        if len(searched) or np.count_nonzero(singular[kept]):
            kept = _distinct(kept, rows, joints)
        return SolutionArray(
            rows[kept], joints[kept], postures[kept], singular[kept], errors[kept], searched
        )

    @property
    def _looseness(self) -> float:
        return min(100 * self.tolerance, SINGULAR)

    def _checked(self, joints: Array, aims: Array) -> tuple[Array, Array, Array]:
        """The joints at their best whole turns, their errors, and how far from the seed they are.

        A joint that no turn brings within its limits is put on one, so the check fails. The
        distance is then infinite.
        """
        lower, upper = self.limits
        highest = upper + (self.tolerance - math.tau)
        start = np.maximum(np.minimum(self.seed - math.pi, highest), lower - self.tolerance)
        joints = np.maximum(np.minimum(start + (joints - start) % math.tau, upper), lower)
        errors = errors_between(self.form.arm.real.forward(joints), aims)
        good = np.maximum(errors[:, 0], errors[:, 1]) <= self.tolerance
        return joints, errors, np.where(good, np.square(joints - self.seed).sum(axis=1), math.inf)

    def _nearest_of_family(self, aim: Array, posture: int) -> Steps[Array]:
        """Sweep a free angle ever more finely: for the nearest joints, or else the least miss."""
        aims, postures = np.tile(aim, (len(_SWEEP), 1, 1)), np.full(len(_SWEEP), posture)
        moved = np.array([1, 1, 0, 1, 0, 0] if self.form.arm.spherical else [1, 1, 0, 0, 0, 0])
        hint, width = self.form.arm.ideal.angles(np.clip(self.seed, *self.limits)), math.pi
        for _ in range(5):
            hints = hint + np.outer(width * _SWEEP, moved)
            joints = self.form.solve(aims, postures, hints, self._looseness).joints
            _, errors, distances = self._checked(joints, aims)
            costs = errors.max(axis=1) if np.isinf(distances).all() else distances
            # A step that only rounding favours must not lead away from the seed's own angle.
            best = (costs + 1e-13 * abs(_SWEEP)).argmin()
            hint, width = hints[best], width * (_SWEEP[1] - _SWEEP[0])
            yield from (True,) * 3
        return np.asarray(joints[best])

    def _polish(
        self, aims: Array, postures: Integers, joints: Array, singular: Mask
    ) -> Steps[tuple[Integers, Integers]]:
        """Move the candidates onto the real chain. Return those in doubt, and the near misses.

        Where Newton's method fails, each round aims the ideal arm off by as much as it differs
        from the real one. That is slower, but keeps to the posture, and works at the edge of reach.
        """
        arm, misses = self.form.arm, np.full(len(joints), math.inf)
        # So near to the shoulder's or the wrist's singularity, the ideal arm is no guide.
        shaky = np.abs(self.form.sides(joints)[:, ::2]).min(axis=1) < arm.deviation
        if not len(active := self._newton(aims, joints, singular)):
            return np.flatnonzero(shaky), _NO_ROWS
        for _ in range(12):
            real = arm.real.forward(joints[active])
            errors = errors_between(real, aims[active]).max(axis=1)
            going = (errors > _EXACT) & (abs(errors - misses[active]) > errors / 1000)
            misses[active] = errors
            if not len(active := active[going]):
                break
            offset = np.linalg.solve(real[going], arm.ideal.forward(joints[active]))
            found = self.form.solve(aims[active] @ offset, postures[active])
            joints[active], singular[active], _ = found
            yield from (True,) * (2 + len(active) // 50)
        # A miss that stays the same is truly out of reach, unless it is a near one.
        misses[misses <= _EXACT] = math.inf
        misses[active] = 0.0
        doubted = np.flatnonzero(shaky | (misses < 2 * arm.deviation))
        return doubted, np.flatnonzero(misses < arm.deviation / 8)

    def _newton(self, aims: Array, joints: Array, singular: Mask) -> Integers:
        """Polish by Newton's method, and return the candidates that are close but not solved."""
        arm, hard, active = self.form.arm, np.zeros(len(joints), bool), np.arange(len(joints))
        for _ in range(5):
            steps, errors = arm.real.newton_step(joints[active], aims[active])
            sizes = np.abs(steps).max(axis=1)
            close = np.abs(errors).max(axis=1) < 4 * arm.deviation + self.tolerance
            safe = close & (sizes < _LONGEST_STEP) & ~singular[active]
            joints[active] += steps * safe[:, None]
            hard[active] = close & ~(safe & (sizes * sizes < _EXACT))
            if not len(active := active[safe & hard[active]]):
                break
        return np.flatnonzero(hard)


def _distinct(order: Integers, rows: Integers, joints: Array) -> Integers:
    """`order`, less repeated solutions: at a singularity, two postures are one."""
    rows, joints, repeated = rows[order], joints[order], np.zeros(len(order), bool)
    for gap in range(1, int(np.bincount(rows).max(initial=0))):
        apart = np.abs((joints[gap:] - joints[:-gap] + math.pi) % math.tau - math.pi).max(axis=1)
        repeated[gap:] |= (rows[gap:] == rows[:-gap]) & (apart < _SAME)
    return order[~repeated]

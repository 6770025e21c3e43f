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
from pose_bridge.kinematics.inverse import TOLERANCE, descend

_EXACT = 1e-9  # An error, in metres or radians, that is not worth polishing away.
_LONGEST_STEP = 0.1  # Radians. A longer step of Newton's method may lead to another posture.
_SAME = 1e-4  # Radians between two solutions that count as one.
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


@dataclass
class Solver:
    chain: Chain
    form: ClosedForm
    seed: Array
    limits: Array
    """The lower limits, and the upper ones."""
    tolerance: float = TOLERANCE
    complete: bool = True
    """False once the closed form has not sufficed, and a numerical search had to help."""

    def solve(self, targets: Array, posture: int | None = None) -> SolutionArray:
        """The solutions for (N, 4, 4) poses: all, or those of one posture."""
        form, wanted = self.form, POSTURES if posture is None else POSTURES[[posture]]
        if len(targets) == 1 and posture is None:
            rows, postures, aims = np.zeros(8, int), POSTURES, targets.repeat(8, axis=0)
            joints, singular, free = form.solve_one(targets[0], self.tolerance)
        else:
            rows = np.arange(len(targets)).repeat(len(wanted))
            postures, aims = np.tile(wanted, len(targets)), targets[rows]
            joints, singular, free = form.solve(aims, postures, self._hint(), self.tolerance)
        if np.count_nonzero(free):
            joints[free] = self._nearest_of_family(aims[free], postures[free])
        if form.arm.deviation > _EXACT:
            # So near to the shoulder's or the wrist's singularity, the ideal arm is no guide.
            shaky = np.abs(form.sides(joints)[:, ::2]).min(axis=1) < form.arm.deviation
            misses = self._polish(aims, joints, singular)
            if len(misses):
                misses = self._reaim(aims, postures, joints, singular, misses)
            if len(misses) or shaky.any():
                doubted = np.union1d(rows[misses], rows[shaky])
                more_rows, more = self._searched(targets, doubted, rows[misses], joints[misses])
                rows, joints = np.append(rows, more_rows), np.vstack([joints, more])
                postures, aims = np.append(postures, form.postures(more)), targets[rows]
                singular = np.append(singular, np.abs(form.sides(more)).min(axis=1) < SINGULAR)
        joints, errors, distances = self._checked(joints, aims)
        if posture is not None:
            distances[(postures != posture) & ~singular] = math.inf
        kept = np.lexsort((distances, rows))
        kept = kept[distances[kept] < math.inf]
        if not self.complete or np.count_nonzero(singular[kept]):
            kept = _distinct(kept, rows, joints)
        return SolutionArray(rows[kept], joints[kept], postures[kept], singular[kept], errors[kept])

    def _hint(self) -> Array:
        return self.form.arm.ideal.angles(np.clip(self.seed, *self.limits))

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

    def _nearest_of_family(self, aims: Array, postures: Integers) -> Array:
        """Where the pose leaves an angle free, sweep it ever more finely for the nearest joints."""
        each, offsets, width = np.arange(len(aims)), np.zeros(len(aims)), math.pi
        aims, postures = aims.repeat(len(_SWEEP), axis=0), postures.repeat(len(_SWEEP))
        moved = np.array([1, 1, 0, 1, 0, 0] if self.form.arm.spherical else [1, 1, 0, 0, 0, 0])
        for _ in range(5):
            tried = offsets[:, None] + width * _SWEEP
            hints = self._hint() + tried.reshape(-1, 1) * moved
            joints = self.form.solve(aims, postures, hints, self.tolerance).joints
            # A step that only rounding favours must not lead away from the seed's own angle.
            distances = self._checked(joints, aims)[2].reshape(tried.shape) + 1e-13 * abs(_SWEEP)
            best = distances.argmin(axis=1)
            offsets, width = tried[each, best], width * (_SWEEP[1] - _SWEEP[0])
        return np.asarray(joints.reshape(*tried.shape, 6)[each, best])

    def _polish(self, aims: Array, joints: Array, singular: Mask) -> Integers:
        """Move the candidates onto the real chain by Newton's method. Return those it cannot."""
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

    def _reaim(
        self, aims: Array, postures: Integers, joints: Array, singular: Mask, active: Integers
    ) -> Integers:
        """Polish near a singularity, and return the near misses that are left.

        Each round aims the ideal arm off by as much as it differs from the real one. That is
        slower than Newton's method, but keeps to the posture, and works at the edge of reach.
        """
        arm, hint, before = self.form.arm, self._hint(), np.full(len(joints), math.inf)
        for _ in range(12):
            real = arm.real.forward(joints[active])
            errors = errors_between(real, aims[active]).max(axis=1)
            going = (errors > _EXACT) & (abs(errors - before[active]) > errors / 1000)
            before[active] = errors
            if not len(active := active[going]):
                break
            offset = np.linalg.solve(real[going], arm.ideal.forward(joints[active]))
            found = self.form.solve(aims[active] @ offset, postures[active], hint, self.tolerance)
            joints[active], singular[active], _ = found
        # A miss that stays the same is truly out of reach, unless it is very near.
        return np.union1d(active, np.flatnonzero((before > _EXACT) & (before < arm.deviation / 8)))

    def _searched(
        self, targets: Array, doubted: Integers, rows: Integers, starts: Array
    ) -> tuple[Integers, Array]:
        """Descend from the seed for each doubted pose, and from the starts for those of `rows`."""
        tries = [*zip(rows, starts, strict=True), *((row, self.seed) for row in doubted)]
        found = [descend(self.chain, Pose.from_matrix(targets[row]), start) for row, start in tries]
        self.complete = False
        return np.append(rows, doubted), np.array(found)


def _distinct(order: Integers, rows: Integers, joints: Array) -> Integers:
    """`order`, less repeated solutions: at a singularity, two postures are one."""
    rows, joints, repeated = rows[order], joints[order], np.zeros(len(order), bool)
    for gap in range(1, int(np.bincount(rows).max(initial=0))):
        apart = np.abs((joints[gap:] - joints[:-gap] + math.pi) % math.tau - math.pi).max(axis=1)
        repeated[gap:] |= (rows[gap:] == rows[:-gap]) & (apart < _SAME)
    return order[~repeated]

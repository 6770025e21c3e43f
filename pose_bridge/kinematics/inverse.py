"""Inverse kinematics by damped least squares, within the joint limits."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

import numpy as np
import numpy.typing as npt

from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import Array
from pose_bridge.geometry.pose import require_pose
from pose_bridge.geometry.quaternion import conjugate, multiply, to_rotvec
from pose_bridge.kinematics.chain import Chain, require_chain
from pose_bridge.kinematics.coupled import periodic_joints, travel

TOLERANCE = 1e-6
"""The largest error of a solution, in metres and in radians."""
ROUNDED = 2e-4
"""The same for a pose that a controller has printed, perhaps to 0.01 mm and 0.01 degrees."""
RESTARTS = 200
_STEPS = 200
_SINGULAR = 1e-4  # The conditioning within about a milliradian of a singularity.
_EXACT = 1e-24  # A squared error at which further steps gain nothing.
_Result = TypeVar("_Result")
Steps: TypeAlias = Generator[bool, None, _Result]
"""Work that yields after each 0.1 ms or so, so that its caller can do something else."""


@dataclass(frozen=True)
class Solution:
    joints: tuple[float, ...]
    position_error: float
    rotation_error: float
    restarts: int
    near_seed: bool
    """False if a restart found it, in any configuration, or a joint is half a turn or more away."""
    posture: int | None = None
    """From `all_solutions`, on an arm with a closed form: see `posture_of`."""
    singular: bool = False

    @property
    def is_solved(self) -> bool:
        return max(self.position_error, self.rotation_error) <= TOLERANCE


class Unreachable(PoseBridgeError):
    """No solution was found. The errors, in metres and radians, are those of the nearest miss."""

    def __init__(self, position_error: float, rotation_error: float) -> None:
        super().__init__(position_error, rotation_error)
        self.position_error, self.rotation_error = position_error, rotation_error

    def __str__(self) -> str:
        return (
            "found no solution within the joint limits; the remaining error is "
            f"{self.position_error:.3g} m and {self.rotation_error:.3g} rad"
        )


def inverse_kinematics(chain: Chain, target: Pose, seed: npt.ArrayLike | None = None) -> Solution:
    """Joint values that put the tool at `target`, or Unreachable. Restarts are repeatable."""
    return finished(search(chain, target, seed))


def search(
    chain: Chain, target: Pose, seed: npt.ArrayLike | None = None, restarts: int = RESTARTS
) -> Steps[Solution]:
    """`inverse_kinematics`, in steps."""
    near, misses = checked_seed(chain, seed), []
    require_pose(target)
    for attempt in attempts(chain, target, near, restarts):
        if isinstance(attempt, bool):
            yield True
        elif attempt.is_solved:
            return attempt
        else:
            misses.append((attempt.position_error, attempt.rotation_error))
    raise Unreachable(*min(misses, key=lambda miss: math.hypot(miss[0] / chain.size, miss[1])))


def attempts(chain: Chain, target: Pose, seed: Array, restarts: int) -> Iterator[Solution | bool]:
    """Where the descents end, solved or not: first the seed's. True comes after each step."""
    problem, start, random = _Problem(chain, target), seed, None
    for restart in range(1 + (restarts if problem.may_be_in_reach() else min(restarts, 4))):
        joints = problem.wrapped((yield from problem.descend(start, patient=not restart)), seed)
        metres, radians = chain.forward(joints).distance_to(target)
        near = not restart and bool(np.abs(joints - seed).max() < math.pi)
        end = Solution(tuple((joints + 0.0).tolist()), metres, radians, restart, near)
        yield replace(end, singular=end.is_solved and chain.conditioning(joints) < _SINGULAR)
        random = random or np.random.default_rng(0)
        start = chain.middle + random.uniform(-1.0, 1.0, len(seed)) * problem.spread


def descent(chain: Chain, target: Pose, start: Array) -> Steps[Array]:
    """The joints at which one descent ends, whether or not they solve the pose."""
    return _Problem(chain, target).descend(start, patient=True)


def checked_seed(chain: Chain, seed: npt.ArrayLike | None) -> Array:
    require_chain(chain)
    if seed is None:
        return np.array(chain.middle)
    with located("seed"):
        values = chain.checked(seed)
        chain.outside_limits(values)
    return np.array(values)


def finished(steps: Steps[_Result]) -> _Result:
    """Run all the steps, and give their result."""
    while True:
        try:
            next(steps)
        except StopIteration as done:
            result: _Result = done.value
            return result


class _Problem:
    """One target for one chain. Lengths are divided by its size, so one damping suits any arm."""

    def __init__(self, chain: Chain, target: Pose) -> None:
        self._chain, self._target = chain, target.values
        self._lower, self._upper = chain.limits
        self._periodic = np.array(periodic_joints(chain))
        self._unit = np.array([chain.size if joint.prismatic else 1.0 for joint in chain.joints])
        self._scale = np.outer([1.0 / chain.size] * 3 + [1.0] * 3, self._unit)
        span = self._upper - self._lower
        # A joint that can take every angle runs free, and is wrapped into its limits afterwards.
        free = self._periodic & (span >= math.tau)
        self._floor = np.where(free, -np.inf, self._lower)
        self._ceiling = np.where(free, np.inf, self._upper)
        self.spread: Array = np.where(np.isfinite(span) & ~free, span / 2.0, math.pi * self._unit)

    def may_be_in_reach(self) -> bool:
        distance = math.dist(self._target[:3], self._chain.base.position)
        return distance <= self._chain.size + travel(self._chain) + TOLERANCE

    def wrapped(self, joints: Array, near: Array) -> Array:
        """The same angles, by whole turns within the limits and as near to `near` as they go."""
        fewest = np.ceil((self._lower - joints) / math.tau - 1e-10)
        most = np.floor((self._upper - joints) / math.tau + 1e-10)
        turns = np.clip(np.round((near - joints) / math.tau), fewest, most)
        turns = np.where(self._periodic & (fewest <= most), turns, 0.0)
        return np.asarray(np.clip(joints + turns * math.tau, self._lower, self._upper))

    def _linearised(self, joints: Array) -> tuple[Array, float, Array]:
        pose, axes = self._chain.walk(joints.tolist())
        (x, y, z, *q), size = self._target, self._chain.size
        # A rotation vector, unlike the sine of the angle, still points the way at a half turn.
        turn = to_rotvec(multiply(q, conjugate(pose[3:])))
        error = np.array([(x - pose[0]) / size, (y - pose[1]) / size, (z - pose[2]) / size, *turn])
        return error, float(error @ error), self._chain.jacobian_of(pose, axes) * self._scale

    def descend(self, joints: Array, *, patient: bool) -> Steps[Array]:
        """Levenberg-Marquardt, with damping in proportion to the squared error (Chan, 1988)."""
        joints = self.wrapped(joints, joints)
        error, cost, jacobian = self._linearised(joints)
        damping, earlier = (1.0 if patient else 0.1), cost
        for step in range(1, _STEPS):
            if cost < _EXACT:
                break
            move = self._move(joints, jacobian, error, damping * cost + 1e-16)
            trial = np.minimum(np.maximum(joints + move, self._floor), self._ceiling)
            result = self._linearised(trial)
            if result[1] < cost:
                joints, (error, cost, jacobian) = trial, result
                damping = max(damping / 3.0, 0.01)
            else:
                damping *= 10.0
            # Give up a start that has stalled; the seed, and a near miss, get longer.
            if step % (24 if patient or cost < 1e-6 else 6) == 0:
                if cost > (0.99 if patient else 0.7) * earlier:
                    break
                earlier = cost
            yield True
        return joints

    def _move(self, joints: Array, jacobian: Array, error: Array, damping: float) -> Array:
        """The damped step. A joint that is pressed against a limit takes no part in it."""
        downhill = error @ jacobian
        pressed = np.where(downhill < 0.0, joints <= self._floor, joints >= self._ceiling)
        # By SVD, because the normal equations lose the small singular values near a singularity.
        left, singular, right = np.linalg.svd(jacobian * ~pressed, full_matrices=False)
        gain = singular / (singular * singular + damping)
        return np.asarray((error @ left * gain) @ right * self._unit)

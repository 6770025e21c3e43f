"""Every solution for a pose: in closed form where the arm has one, and by a search otherwise."""

import math
from collections.abc import Iterable

import numpy as np
import numpy.typing as npt

from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import ARRAY, Array, as_floats, require_finite
from pose_bridge.geometry.pose import LABELS, require_pose
from pose_bridge.geometry.quaternion import normalised
from pose_bridge.kinematics.chain import Chain, require_chain
from pose_bridge.kinematics.closed_form.branches import ClosedForm
from pose_bridge.kinematics.closed_form.matrices import as_matrices
from pose_bridge.kinematics.closed_form.solver import SolutionArray, Solver
from pose_bridge.kinematics.inverse import (
    RESTARTS,
    TOLERANCE,
    Solution,
    Steps,
    attempts,
    checked_seed,
    finished,
)

_INCOMPLETE = "a numerical search was needed, so the list of solutions may be incomplete"
OUT_OF_REACH = "the pose is out of reach within the joint limits"
AT_SINGULARITY = "the arm is at a singularity, where other joints may serve as well"


class Solutions(list[Solution]):
    """The solutions for one pose, the nearest first."""

    def __init__(self, solutions: Iterable[Solution], complete: bool) -> None:
        super().__init__(solutions)
        self.complete = complete
        """False if a numerical search was needed, which may have missed some."""
        self.doubts: list[str] = []

    @property
    def notes(self) -> list[str]:
        """What the user should be told with the solutions."""
        metres = max((solution.position_error for solution in self), default=0.0)
        radians = max((solution.rotation_error for solution in self), default=0.0)
        singular = any(solution.singular for solution in self)
        return solution_notes(self.complete, singular, metres, radians) + self.doubts


def solution_notes(complete: bool, singular: bool, metres: float, radians: float) -> list[str]:
    miss = f"the joints miss the pose by up to {metres:.2g} m and {radians:.2g} rad"
    inexact = max(metres, radians) > TOLERANCE
    return [_INCOMPLETE] * (not complete) + [AT_SINGULARITY] * singular + [miss] * inexact


def all_solutions(
    chain: Chain, pose: Pose, seed: npt.ArrayLike | None = None, *, tolerance: float = TOLERANCE
) -> Solutions:
    """A solution for each posture within the limits, at the whole turns nearest the seed.

    The list is empty if the pose is out of reach. The seed defaults to the middle of the limits.
    At a limit, the edge of reach or a singularity, a closed form may miss the pose by `tolerance`.
    """
    return finished(solution_steps(chain, pose, seed, tolerance))


def solution_steps(
    chain: Chain, pose: Pose, seed: npt.ArrayLike | None = None, tolerance: float = TOLERANCE
) -> Steps[Solutions]:
    near = checked_seed(chain, seed)
    require_pose(pose)
    if chain.closed_form:
        found = yield from solved_by(_solver(chain, near, tolerance), pose)
        if found or found.complete:
            return found
    return (yield from _searched(chain, pose, near))


def solved_by(solver: Solver, pose: Pose) -> Steps[Solutions]:
    _, joints, postures, singular, errors, searched = yield from solver.solve(
        as_matrices(pose.values)
    )
    near = np.abs(joints - solver.seed).max(axis=1) < math.pi
    columns = [column.tolist() for column in (joints + 0.0, errors, near, postures, singular)]
    rows = zip(*columns, strict=True)
    found = [Solution(tuple(values), miss[0], miss[1], 0, *rest) for values, miss, *rest in rows]
    return Solutions(found, complete=not len(searched))


def _searched(chain: Chain, pose: Pose, seed: Array) -> Steps[Solutions]:
    found: list[Solution] = []
    for attempt in attempts(chain, pose, seed, RESTARTS):
        if isinstance(attempt, bool):
            yield True
        elif attempt.is_solved and all(_differ(attempt, other) for other in found):
            found.append(attempt)
            if len(chain.joints) > 6:  # A seventh axis makes the solutions endless.
                break
    return Solutions(sorted(found, key=lambda each: math.dist(each.joints, seed)), complete=False)


def all_solutions_array(
    chain: Chain,
    poses: npt.ArrayLike,
    seed: npt.ArrayLike | None = None,
    *,
    posture: int | None = None,
    tolerance: float = TOLERANCE,
) -> SolutionArray:
    """`all_solutions` for N rows of x y z qx qy qz qw, on an arm that has a closed form."""
    return finished(array_steps(chain, poses, seed, posture, tolerance))


def array_steps(
    chain: Chain,
    poses: npt.ArrayLike,
    seed: npt.ArrayLike | None,
    posture: int | None,
    tolerance: float = TOLERANCE,
) -> Steps[SolutionArray]:
    """It yields only for the rare poses next to a singularity, which take long."""
    near, table = checked_seed(chain, seed), as_floats(poses, "poses")
    if table.ndim != 2 or table.shape[1] != 7:
        raise PoseBridgeError(f"expected rows of x y z qx qy qz qw, got shape {table.shape}")
    if posture not in (None, *range(8)):
        raise PoseBridgeError(f"expected a posture from 0 to 7, got {posture}")
    columns = list(table.T)
    if not np.abs(table).max(initial=0.0) < 1e9:
        require_finite(columns, LABELS, ARRAY)
    targets = as_matrices([*columns[:3], *normalised(columns[3:], ARRAY)])
    return _solver(chain, near, tolerance).solve(targets, None if posture is None else int(posture))


def _solver(chain: Chain, seed: Array, tolerance: float) -> Solver:
    if not 1e-9 <= tolerance <= 1e-3:
        raise PoseBridgeError(f"expected a tolerance from 1e-9 to 0.001, got {tolerance}")
    return Solver(chain, _closed_form(chain), seed, chain.limits, tolerance)


def has_closed_form(chain: Chain) -> bool:
    return require_chain(chain).closed_form is not None


def posture_of(chain: Chain, joints: npt.ArrayLike) -> int:
    """A number from 0 to 7, which the joints can only change by passing through a singularity."""
    values: Array = np.array([require_chain(chain).checked(joints)])
    return int(_closed_form(chain).postures(values)[0])


def _closed_form(chain: Chain) -> ClosedForm:
    if chain.closed_form is None:
        raise PoseBridgeError(f"{chain.name} has no closed form; `all_solutions` searches for it")
    return chain.closed_form


def _differ(one: Solution, other: Solution) -> bool:
    pairs = zip(one.joints, other.joints, strict=True)
    return any(abs(math.remainder(a - b, math.tau)) > 1e-3 for a, b in pairs)

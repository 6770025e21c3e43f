"""Find turned boards and a wrong scale, so that neither is blamed on the robot's convention."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pose_bridge.calibration.hand_eye.closed_form import estimate, scale_and_centre
from pose_bridge.calibration.hand_eye.mount import as_equation
from pose_bridge.calibration.hand_eye.pairing import Rows
from pose_bridge.calibration.hand_eye.ranking import Reader, by_rotation
from pose_bridge.calibration.hand_eye.symmetry import TurnFinder, levers, restored
from pose_bridge.conversion import Format
from pose_bridge.conversion.saved.stored import MOUNTS
from pose_bridge.geometry.ops import Array

_SHORTLIST = 4
_SURVEYED = 60
_WORTH_A_SCALE = 1.2  # Times the scatter.


@dataclass(frozen=True, eq=False)
class Repair:
    quarters: Rows
    centre: Array
    scale: float

    def applied(self, seen: Array, rows: Rows) -> Array:
        poses = restored(seen, self.quarters[rows], self.centre)
        return np.hstack([self.scale * poses[:, :3], poses[:, 3:]])


def find_repair(robot: Reader, formats: Sequence[Format], seen: Array) -> Repair | None:
    """The repair that best fits the camera's poses to any of these formats, if one is needed."""
    some = np.arange(0, len(seen), 1 + len(seen) // _SURVEYED)
    finder = TurnFinder(seen[some])
    groups = [
        (finder.find(hand[some]).mismatch, hand, group)
        for hand, group in by_rotation(robot, formats)
    ]
    groups.sort(key=lambda found: found[0])
    finder, tried = TurnFinder(seen), []
    for rank, (mismatch, hand, group) in enumerate(groups):
        # Mirrored conventions turn by equal angles, so rounding alone must not part them.
        listed = rank < _SHORTLIST or mismatch < groups[_SHORTLIST - 1][0] + 1e-6
        if not listed or mismatch > 1.5 * groups[0][0] + 1e-3:
            break
        quarters = finder.find(hand).quarters
        rows = np.union1d(some, np.flatnonzero(quarters)[:_SURVEYED])
        b = restored(seen, quarters, np.zeros(2))[rows]
        arms = levers(b, quarters[rows])
        for mount in MOUNTS:
            start = estimate(as_equation(hand[rows], mount), b)
            for format in group:
                a = as_equation(robot(format)[rows], mount)
                for free in False, True:
                    scale, centre, metres = scale_and_centre(a, start.x, b, arms, free)
                    score = start._replace(metres=metres * _WORTH_A_SCALE**free + 1e-5 * free).score
                    tried.append((score, Repair(quarters, centre, scale)))
    best = min(tried, key=lambda pair: pair[0])[1] if tried else None
    return best if best and (best.quarters.any() or best.scale != 1.0) else None

"""Which robot pose goes with each camera pose: the same row, or the same moment."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from pose_bridge.conversion import Format, convert
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import batch
from pose_bridge.geometry.ops import Array

MAX_OFFSET = 1.0
"""The largest offset between the two clocks that is searched for, in seconds either way."""
_LONGEST_GAP = 5.0  # Times the robot's usual period.
Rows = npt.NDArray[np.intp]


@dataclass(frozen=True)
class Pairing:
    camera_rows: Rows
    before: Rows
    after: Rows
    fraction: Array
    """How far each camera pose's time lies from the robot's row `before` to its row `after`."""

    @classmethod
    def by_row(cls, count: int) -> "Pairing":
        rows = np.arange(count)
        return cls(rows, rows, rows, np.zeros(count))

    @classmethod
    def by_time(cls, robot: Array, camera: Array, latency: float) -> "Pairing":
        """Leaves out the camera's rows that fall outside the robot's stream, or in a gap of it."""
        moments = camera - latency
        after = np.searchsorted(robot, moments, side="right").clip(1, len(robot) - 1)
        span = robot[after] - robot[after - 1]
        covered = (robot[0] <= moments) & (moments <= robot[-1]) & (span > 0.0)
        (rows,) = np.nonzero(covered & (span <= _LONGEST_GAP * usual_period(robot)))
        after = after[rows]
        return cls(rows, after - 1, after, (moments[rows] - robot[after - 1]) / span[rows])

    def thinned(self, most: int) -> "Pairing":
        count = len(self.camera_rows)
        some = np.linspace(0, count - 1, min(count, most)).round().astype(int)
        return Pairing(
            self.camera_rows[some], self.before[some], self.after[some], self.fraction[some]
        )

    def robot(self, values: Array, format: Format) -> Array:
        before = convert(values[self.before], format, "ros")
        if not self.fraction.any():
            return before
        return batch.interpolate(before, convert(values[self.after], format, "ros"), self.fraction)


def usual_period(times: Array) -> float:
    steps = np.diff(times)
    return float(np.median(steps[steps > 0.0])) if (steps > 0.0).any() else np.inf


def is_stream(times: Array) -> bool:
    """Whether the robot was logged densely enough to be interpolated."""
    return len(times) >= 50 and usual_period(times) <= 0.25


def best_latency(scatter: Callable[[float], float]) -> float | None:
    """The offset with the least scatter, or None if the scatter hardly depends on it."""
    from scipy.optimize import minimize_scalar

    grid = np.linspace(-MAX_OFFSET, MAX_OFFSET, 41)
    found = np.array([scatter(offset) for offset in grid])
    best = int(found.argmin())
    flat = found <= 1.15 * found[best] + 1e-6
    if flat.sum() > 6 and flat[len(grid) // 2]:
        return None
    if flat.sum() > 6 or best in (0, len(grid) - 1):
        raise PoseBridgeError(
            f"the two clocks disagree, and no offset within {MAX_OFFSET:g} s stands out; "
            "synchronise them"
        )
    bounds = (grid[best - 1], grid[best + 1])
    return float(
        minimize_scalar(scatter, bounds=bounds, method="bounded", options={"xatol": 1e-4}).x
    )

"""Velocity from successive poses."""

import math
from typing import NamedTuple

from pose_bridge.geometry.ops import Components
from pose_bridge.geometry.quaternion import conjugate, multiply, to_rotvec

# Seconds. No controller reports faster; a queue that empties does.
_SHORTEST, _SHORTEST_AT_FIRST = 2e-4, 9e-4
_MEMORY = 4.0  # Seconds over which the usual period is taken.


class Twist(NamedTuple):
    """The child's velocity, expressed in the parent: m/s of its origin, and rad/s."""

    linear: tuple[float, ...]
    angular: tuple[float, ...]


def twist_between(before: Components, after: Components, seconds: float) -> Twist:
    """The steady velocity from one x y z qx qy qz qw to another, the short way round."""
    turn = to_rotvec(multiply(after[3:], conjugate(before[3:])))
    return Twist(
        tuple((b - a) / seconds + 0.0 for a, b in zip(before[:3], after[:3], strict=True)),
        tuple(part / seconds + 0.0 for part in turn),
    )


class TwistEstimator:
    """Differences a stream of poses, and gives nothing where the stamps cannot be trusted."""

    def __init__(self, max_gap: float = math.inf) -> None:
        self._max_gap = max_gap
        self._last: tuple[int, Components] | None = None
        self._seconds = self._steps = self._step = 0.0

    def clear(self) -> None:
        self._last = None

    def add(self, stamp: int, values: Components) -> Twist | None:
        """Take the next pose, stamped in nanoseconds, and give its twist if that is known."""
        last, self._last = self._last, (stamp, values)
        if last is None:
            return None
        seconds = (stamp - last[0]) / 1e9
        if seconds <= 0.0 and self._last != last:
            self._last = None  # Which of the two has the wrong stamp is unknown, so neither serves.
        if not 0.0 < seconds <= self._max_gap:
            return None
        return twist_between(last[1], values, seconds) if self._is_usual(seconds) else None

    def _is_usual(self, seconds: float) -> bool:
        """Whether a time step is near the period, and so is no stall, burst or clock jump."""
        period = self._seconds / self._steps if self._steps else seconds
        shortest = max(period / 2.0, _SHORTEST if self._seconds > 0.25 else _SHORTEST_AT_FIRST)
        longest = 3.0 * max(period, self._step)  # A second long step is a new, slower rate.
        keep = 0.5 if self._seconds > _MEMORY else 1.0
        self._seconds = self._seconds * keep + min(seconds, longest)
        self._steps, self._step = self._steps * keep + 1.0, seconds
        return shortest <= seconds <= longest

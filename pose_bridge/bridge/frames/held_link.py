"""The link of a source with `hold`: a robot that reports only now and then, while it rests."""

from collections import deque
from collections.abc import Callable
from itertools import pairwise

from pose_bridge.bridge.frames.link import MovingLink
from pose_bridge.bridge.frames.steps import SAME, travel
from pose_bridge.bridge.time.timebase import PATIENCE, TICK, Timebase
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose, PoseHistory

_REPORT_TIME = 2 * PATIENCE + TICK
"""The longest that a polled robot or a 2 Hz stream takes to report. No arm changes stops in it."""


class HeldLink(MovingLink):
    """A reported pose stays valid while nothing says that the robot has moved since.

    Reports that follow each other within _REPORT_TIME are a stream, and are interpolated. So
    are those with a steady period of up to twice that.
    """

    def __init__(self, timebase: Timebase, drop: Callable[[int], None]) -> None:
        super().__init__(timebase, PoseHistory(), drop)
        self.repeated = 0
        """The newest stamp under which the last pose went to /tf again."""
        self._outdated = deque[int](maxlen=1000)
        """The stamps of reports whose successor was refused or lost."""

    def outdate(self) -> None:
        """Mark the last report as outdated, since a newer one was refused or lost."""
        if self.last not in self._outdated:
            self._outdated.append(self.last)

    def holds(self) -> bool:
        """Whether the last report is still valid."""
        return bool(self.last) and not self._why_not_held(self.last, strict=True)

    def clear(self, instant: int) -> None:
        self.repeated = 0
        self._outdated.clear()
        super().clear(instant)

    def newest(self) -> int:
        return max(super().newest(), self.repeated)

    def at(self, stamp: int) -> Pose:
        before, after = self.history.around(stamp, 1)
        if not before:
            return super().at(stamp)
        if after and (stamp == after[0] or after[0] - before[0] <= _REPORT_TIME):
            return self.history.at(stamp)
        if not after and stamp > self._timebase.stamp_now():
            return super().at(stamp)
        return self.history.at(before[0])

    def resting(self, stamp: int, wait: int, *, strict: bool) -> Pose | None:
        """The reported pose nearest to the capture, or None where the reports are a stream."""
        held = self.at(stamp)
        before, after = self.history.around(stamp, 2)
        if stamp in after:
            return None
        gaps = [b - a for a, b in pairwise(before + after)]
        polled = len(gaps) > 1 and max(gaps) <= min(min(gaps) + TICK, 2 * _REPORT_TIME)
        if after and (min(gaps) <= _REPORT_TIME or polled):
            return None
        if not after or after[0] - stamp > min(wait, stamp - before[-1]):
            if cause := self._why_not_held(before[-1], strict=strict):
                raise PoseBridgeError(f"the last report before the capture does not hold: {cause}")
            return held
        answer, delay = self.history.at(after[0]), after[0] - stamp
        if delay > _REPORT_TIME and travel(answer.values, held.values) > SAME:
            raise PoseBridgeError(
                f"the robot reported another pose {delay / 1e9:.2f} s after the capture, and may "
                "have moved before it or after; if its answers take that long, set its 'latency'"
            )
        return answer

    def _why_not_held(self, report: int, *, strict: bool) -> str | None:
        if report in self._outdated or self.aside:
            return "a newer one was refused or lost"
        if strict and self._was_moving(report):
            return "the robot was still moving ('tolerance_mm: off' takes it regardless)"
        return None

    def _was_moving(self, report: int) -> bool:
        """Whether the report ends a stream in which the robot was too fast to have stopped."""
        history = self.history
        middle = history.beyond(report, -TICK)
        first = history.beyond(middle, middle - report)
        if not report - _REPORT_TIME <= middle > first >= middle - _REPORT_TIME:
            return False
        stamps = (first, middle, history.beyond(report, -1), report)
        a, b, previous, c = (history.at(stamp).values for stamp in stamps)
        last = travel(b, c)
        braking = max(travel(a, b) * (report - middle) / (middle - first) - last, 0.0)
        stops = max(last - braking / 2, 0.0) ** 2 <= 2 * braking * SAME
        return previous != c and last > SAME / 2 and not stops

"""The link of a source with `hold`: a robot that reports only now and then, while it rests."""

from pose_bridge.bridge.frames.link import MovingLink
from pose_bridge.bridge.time.timebase import MILLISECOND, Timebase
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose, PoseHistory

_STREAMING = 150 * MILLISECOND  # Reports this close together are a stream, and are interpolated.
_ANSWER = 500 * MILLISECOND
_SAME = (0.001, 0.002)  # Metres and radians.


class HeldLink(MovingLink):
    def __init__(self, timebase: Timebase, timeout: float) -> None:
        super().__init__(timebase, PoseHistory(max_gap=timeout, hold=True))
        self.repeated = 0
        """The newest stamp under which the last pose went to /tf again."""

    def clear(self) -> int:
        self.repeated = 0
        return super().clear()

    def newest(self) -> int:
        return max(super().newest(), self.repeated)

    def at(self, stamp: int) -> Pose:
        before, after = self._history.around(stamp, 2)
        if self.aside or not before or (after and self._is_measured(stamp, before, after[0])):
            return super().at(stamp)
        if not after and stamp > self._timebase.stamp_now():
            return super().at(stamp)
        return self._history.at(before[-1])

    def at_capture(self, stamp: int, instant: int, wait: int) -> Pose:
        """A report that soon follows the capture is the robot's answer for it."""
        held = super().at_capture(stamp, instant, wait)
        before, after = self._history.around(stamp, 2)
        if not before or not after or self._is_measured(stamp, before, after[0]):
            return held
        delay = after[0] - stamp
        if delay > wait or delay > stamp - before[-1]:
            return held
        answer = self._history.at(after[0])
        metres, radians = answer.distance_to(held)
        if delay > _ANSWER and (metres > _SAME[0] or radians > _SAME[1]):
            raise PoseBridgeError(
                f"the robot reported another pose {delay / 1e9:.2f} s after the capture, and may "
                "have moved before it or after; if its answers take that long, set its 'latency'"
            )
        return answer

    @staticmethod
    def _is_measured(stamp: int, before: list[int], after: int) -> bool:
        """Whether a report has this stamp, or the reports around it come as a stream."""
        gap, earlier = after - before[-1], before[-1] - before[0]
        polled = gap <= _ANSWER and gap / 1.5 <= earlier <= gap * 1.5
        return stamp == after or gap <= _STREAMING or polled

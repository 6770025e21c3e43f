"""One moving link of the tree: its poses in the order of their stamps, and when to trust them."""

import math
from collections.abc import Collection
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from pose_bridge.bridge.time.timebase import MILLISECOND, NEVER, Jump, Timebase
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown, Pose, PoseHistory
from pose_bridge.geometry.history import pack_pose
from pose_bridge.geometry.ops import Components
from pose_bridge.geometry.twist import twist_between

_CONFIRM_COUNT = 10  # So many old stamps in rising order are a jump back,
_CONFIRM_TIME = 250 * MILLISECOND  # and so are two, if no newer one comes for this long.
_HOLE = 50 * MILLISECOND
_MAX_ERROR = (0.001, 0.002)  # Metres and radians, estimated, for interpolating across a hole.


class Sample(NamedTuple):
    stamp: int
    instant: int
    pose: Components
    twist: Components | None = None


class Verdict(NamedTuple):
    """What has become of samples that were set aside."""

    stragglers: int = 0
    new_start: tuple[Sample, ...] = ()
    """Time has jumped back to these. The link is ready for them to be added."""


class MovingLink:
    """An old stamp is a straggler, or the start of a jump back, as when a bag loops.

    Only what follows can tell, so the sample is set aside, and the link answers nothing meanwhile.
    """

    def __init__(self, timebase: Timebase, history: PoseHistory) -> None:
        self._timebase = timebase
        self._history = history
        self.last = 0
        """The newest stamp."""
        self.instant = NEVER
        """When that was sent."""
        self.timeout = math.inf
        """Of a source `from: tf` whose chain runs through this link."""
        self._pose: Components = ()
        self.aside: list[Sample] = []
        self._aside_since = 0
        self._straggler = 0
        self._jump = Jump()
        self._erased = 0

    def need(self, chain: Collection["MovingLink"]) -> None:
        """These links, this one among them, are needed from now on."""

    def doubt(self) -> str | None:
        """Why what another node publishes here may be wrong, though it can be used."""
        return None

    def add(self, stamp: int, instant: int, pose: Components) -> None:
        """For a stamp after `last`."""
        if self._erased:
            # Our own clock's jump says too little where these stamps run apart from it.
            if stamp < self._erased:
                self._jump = Jump(instant, stamp, self._erased)
            self._erased = 0
        self.last, self.instant, self._straggler = stamp, instant, 0
        self._pose = pose
        self._history.add_packed(stamp, pack_pose(*pose))

    def is_behind(self, stamp: int) -> bool:
        """Whether a sample must be set aside. A mere repeat of the newest stamp need not."""
        return stamp < self.last or (stamp == self.last and len(self.aside) > 1)

    def set_aside(self, sample: Sample) -> Verdict:
        stragglers = self.dismiss() if self.aside and sample.stamp < self.aside[-1].stamp else 0
        if not self.aside:
            self._aside_since = self._timebase.awake
        self.aside.append(sample)
        if len(self.aside) >= _CONFIRM_COUNT:
            return self._judge(_CONFIRM_COUNT // 2)
        return Verdict(stragglers)

    def dismiss(self) -> int:
        """Drop what was set aside, and say how many."""
        count, self._straggler = len(self.aside), 0
        self.aside.clear()
        return count

    def tick(self) -> Verdict:
        if self.aside and self._timebase.awake - self._aside_since >= _CONFIRM_TIME:
            return self._judge(2)
        return Verdict()

    def clear(self) -> int:
        """Forget all, and say how many samples that drops from those set aside."""
        self._history.clear()
        self._erased, self.last, self._pose = self.last or self._erased, 0, ()
        return self.dismiss()

    def ready(self, stamp: int) -> bool:
        """Whether no later message can change the answer for this stamp."""
        return stamp <= self.last and not self.aside

    def newest(self) -> int:
        return self._history.newest()

    def at(self, stamp: int) -> Pose:
        if self.aside:
            raise NotYetKnown("its stamps have just gone back")
        if stamp == self.last and self._pose:
            return Pose.unchecked(self._pose)
        pose = self._history.at(stamp)
        before, after = self._history.around(stamp, 1)
        if before and after[0] != stamp and after[0] - before[0] > _HOLE:
            if (gap := (after[0] - before[0]) / 1e9) > self.timeout:
                raise PoseBridgeError(
                    f"the time asked for falls in a gap of {gap:.3f} s between poses, longer than "
                    f"the timeout of {self.timeout:g} s"
                )
            self._check_hole(before[0], after[0])
        return pose

    def at_capture(self, stamp: int, instant: int, wait: int) -> Pose:
        """For a detection that was sent at `instant`, and may wait so long for the robot."""
        if self._jump.may_precede(stamp, instant, self.last + instant - self.instant):
            raise PoseBridgeError("its stamps have jumped back, and this one may be from before")
        return self.at(stamp)

    def _judge(self, enough: int) -> Verdict:
        samples = tuple(self.aside)
        stamps = {sample.stamp for sample in samples}
        # A slow source's first old stamp has been dropped by the time that its second comes.
        if self._straggler > self.last - samples[0].stamp:
            stamps.add(0)
        if len(stamps) < enough:
            self.aside.clear()
            self._straggler = self.last - samples[-1].stamp
            return Verdict(len(samples))
        start = samples[0].stamp
        before, ahead = self._history.around(start, 2)
        if before and ahead == [self.last] and start < self.last - _CONFIRM_TIME:
            self._history.forget_from(start)  # Not a jump: one stamp was too far ahead.
            self.last, self._pose = before[-1], ()
            self.dismiss()
        else:
            self.clear()
        return Verdict(0, samples)

    def _check_hole(self, start: int, end: int) -> None:
        """Where poses are missing, refuse to interpolate unless the motion around is steady."""
        before, after = self._history.around(end, 5)
        steps = [b - a for side in (before, after) for a, b in pairwise(side)]
        if len(steps) < 3 or end - start < 2.5 * median(steps):
            return
        across = self._velocity(start, end)
        for a, b in (before[0], start), (end, after[-1]):
            if a == b or b - a > 10 * median(steps):
                continue
            change = [u - v for u, v in zip(self._velocity(a, b), across, strict=True)]
            # Under a steady acceleration, that change of velocity gives this sag from the chord.
            sag = (end - start) ** 2 / (4e9 * (end - start + b - a))
            for part, limit in zip((change[:3], change[3:]), _MAX_ERROR, strict=True):
                if sag * sum(value * value for value in part) ** 0.5 > limit:
                    raise PoseBridgeError(
                        f"the time asked for falls in a gap of {(end - start) / 1e9:.3f} s between "
                        "poses, in which the motion changed"
                    )

    def _velocity(self, start: int, end: int) -> tuple[float, ...]:
        a, b = self._history.at(start).values, self._history.at(end).values
        twist = twist_between(a, b, (end - start) / 1e9)
        return twist.linear + twist.angular

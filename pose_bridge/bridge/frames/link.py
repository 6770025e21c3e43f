"""One moving link of the tree: its poses in the order of their stamps."""

import math
from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from operator import itemgetter
from typing import NamedTuple

from pose_bridge.bridge.frames.steps import Move, Steps, travel
from pose_bridge.bridge.health import Finding
from pose_bridge.bridge.time.epochs import Epoch
from pose_bridge.bridge.time.sender_clock import Doubt, SenderClock
from pose_bridge.bridge.time.stamps import ClockError, clock_error
from pose_bridge.bridge.time.timebase import FOREVER, JITTER, NEVER, PATIENCE, RUN, SECOND, Timebase
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown, Pose, PoseHistory
from pose_bridge.geometry.history import MAX_POSES, pack_pose
from pose_bridge.geometry.ops import Components


class Sample(NamedTuple):
    stamp: int
    instant: int
    pose: Components
    doubt: Doubt | None = None
    """The doubt about the stamp, if that is the time of sending."""
    twist: Components | None = None


class MovingLink:
    """The poses of one frame in its parent, over time.

    An old stamp is a straggler, or the start of a new epoch, as when a bag loops. Only what follows
    can tell, so the sample is set aside, and the link answers nothing meanwhile.
    """

    def __init__(
        self,
        timebase: Timebase,
        history: PoseHistory,
        drop: Callable[[int], None] = lambda _: None,
        timeout: float = math.inf,
    ) -> None:
        """`drop` is told how many stragglers are dropped."""
        self._timebase = timebase
        self._drop = drop
        self.history = history
        self.steps = Steps(timebase)
        self.epochs = deque[Epoch](maxlen=RUN)
        self.last = 0
        """The newest stamp."""
        self.instant = NEVER
        """The instant at which the newest stamp was sent."""
        self.heard = NEVER
        """The instant at which the latest message was sent, even one that was set aside."""
        self.sender: SenderClock | None = None
        """The clock of whoever sends the link's poses, if they bear stamps of their own."""
        self.timeout = timeout
        """The longest gap, in seconds, across which a pose is interpolated."""
        self.needed = False
        """Whether a chain has run through the link."""
        self.aside: list[Sample] = []
        """The samples with old stamps, until it is known whether they begin a new epoch."""
        self._aside_since = self._last_before_clear = 0
        self._gap = FOREVER
        self._pose: Components = ()
        self._doubt: Doubt | None = None
        self._doubts: list[tuple[int, Doubt | None]] = []
        """The doubts about the stamps, each with the stamp from which it holds."""

    def add(self, stamp: int, instant: int, pose: Components, doubt: Doubt | None = None) -> None:
        """Add a pose stamped after `last`, while `aside` is empty. Any other pose needs `sort`."""
        if self.last:
            # Most poses are too near the last one to need the exact measure. A turn is at most
            # pi times the sine of its half.
            x, y, z, qx, qy, qz, qw = pose
            a, b, c, qa, qb, qc, qd = before = self._pose
            x, y, z, cosine = x - a, y - b, z - c, qx * qa + qy * qb + qz * qc + qw * qd
            gap = stamp - self.last
            usual, self._gap = gap if gap < self._gap else self._gap, gap
            reach, arc = self.steps.max_speed * (usual + JITTER) * 1e-9, math.pi * self.steps.lever
            if x * x + y * y + z * z + arc * arc * (1.0 - cosine * cosine) > reach * reach:
                self.steps.examine(Move(self.last, stamp, before, pose), usual)
        elif self._pose:
            self.steps.begin_epoch(Move(self._last_before_clear, stamp, self._pose, pose))
        if doubt is not self._doubt:
            self._doubt = doubt
            self._doubts.append((stamp, doubt))
            if len(self._doubts) > 2 * MAX_POSES:
                del self._doubts[:MAX_POSES]
        self.last, self._pose = stamp, pose
        self.instant = self.heard = instant
        self.history.add_packed(stamp, pack_pose(*pose))

    def is_repeat(self, stamp: int) -> bool:
        """Whether a sample merely has the newest stamp again."""
        return stamp == self.last and len(self.aside) < 2

    def sort(self, sample: Sample) -> list[Sample]:
        """Take a sample that is out of order and no repeat. Returns the samples to `add` now."""
        aside, self.heard = self.aside, max(self.heard, sample.instant)
        if sample.stamp > self.last:
            # After a short jump the stamps catch up, but go on lagging as the old ones did.
            lag, usual = sample.instant - sample.stamp, self.instant - self.last
            jump = aside[-1].instant - aside[-1].stamp - usual
            if jump > 2 * JITTER and lag - usual > jump / 2:
                return [*self._begin_epoch(), sample]
            self._drop_aside()
            return [sample]
        if sample.instant < self.instant or (aside and sample.stamp == aside[-1].stamp):
            self._drop_stragglers([sample])  # It was overtaken on its way, or it came twice.
            return []
        if aside and sample.stamp < aside[-1].stamp:
            self._drop_aside()
        if not aside:
            self._aside_since = self._timebase.awake
        aside.append(sample)
        return self._begin_epoch() if len(aside) >= RUN else []

    def tick(self) -> list[Sample]:
        """The samples to `add`, if old stamps have gone on long enough to begin a new epoch."""
        lasting = len(self.aside) > 1 and self._timebase.awake - self._aside_since >= PATIENCE
        return self._begin_epoch() if lasting else []

    def clear(self, instant: int) -> None:
        """End the epoch at this instant, and forget its poses."""
        if self.last:
            self.epochs.append(Epoch(instant, self.last + max(instant - self.instant, 0)))
        self.history.clear()
        self._last_before_clear = self.last or self._last_before_clear
        self.last, self._doubt, self._doubts = 0, None, []
        self._drop_aside()

    def ready(self, stamp: int) -> bool:
        """Whether the poses on both sides of this stamp have come."""
        return stamp <= self.last and not self._may_be_in_new_epoch(stamp)

    def newest(self) -> int:
        return self.history.newest()

    def at(self, stamp: int) -> Pose:
        """The pose at a stamp, as tf2 gives it."""
        return self.interpolated(stamp)

    def interpolated(self, stamp: int) -> Pose:
        if self._may_be_in_new_epoch(stamp):
            raise NotYetKnown("its stamps have just gone back")
        return self.history.at(stamp, self.timeout)

    def require_on_path(self, stamp: int, *, final: bool) -> None:
        """Refuse a stamp across a step that is no motion, or too soon after one."""
        if step := self.steps.step_at(stamp):
            raise PoseBridgeError(
                f"it made {step}, and had not been steady for a second since; if that is meant, "
                "say 'max_speed: off' in a source that gives this link"
            )
        streaming = not final or self._timebase.now - self.heard < PATIENCE
        if streaming and self.steps.is_unproven(stamp, self.last, self._pose):
            raise NotYetKnown("it has only just reappeared elsewhere, and not stirred since")

    def resting(self, stamp: int, wait: int, *, strict: bool) -> Pose | None:
        """The pose at a capture, if the link need not be interpolated there."""
        return None

    def doubts(self, start: int, end: int) -> list[Doubt]:
        """The doubts about the stamps from `start` to `end`."""
        first, stop = (bisect_right(self._doubts, s, key=itemgetter(0)) for s in (start, end))
        return [doubt for _, doubt in self._doubts[max(first - 1, 0) : stop] if doubt]

    def clock_error(self) -> ClockError:
        if not self.sender:
            return ClockError()
        return clock_error(self._timebase, self.last, self.instant, self.sender)

    def gap(self, stamp: int) -> int:
        """How far apart the poses around a stamp are, or are likely to be."""
        before, after = self.history.around(stamp, 2)
        if not before:
            return FOREVER
        return after[0] - before[-1] if after else max(stamp - before[-1], before[-1] - before[0])

    def findings(self) -> list[Finding]:
        """The warnings about another node's link. A source's link has a status of its own."""
        return []

    def _may_be_in_new_epoch(self, stamp: int) -> bool:
        """Whether a new epoch may hold this stamp. One old stamp blocks others only briefly."""
        if not self.aside:
            return False
        first, timebase = self.aside[0], self._timebase
        reached = first.stamp + timebase.now - first.instant
        return timebase.awake - self._aside_since < PATIENCE or stamp <= reached

    def _drop_aside(self) -> None:
        if self.aside:
            self._drop_stragglers(self.aside)
            self.aside.clear()

    def _drop_stragglers(self, samples: list[Sample]) -> None:
        """Drop old samples. One far from the link's path may be from a second publisher."""
        self._drop(len(samples))
        if self.last:
            stamp, _, pose, *_ = samples[-1]
            near = self.history.beyond(stamp, 0)
            if travel(pose, self._pose) > self.steps.max_speed * 2 * JITTER / SECOND:
                self.steps.examine_stray(
                    Move(stamp, near, pose, self.history.at(near).values), self.last
                )

    def _begin_epoch(self) -> list[Sample]:
        samples, self.aside = self.aside, []
        before, ahead = self.history.around(samples[0].stamp, 2)
        if before and ahead == [self.last] and samples[0].stamp < self.last - PATIENCE:
            # No jump: one stamp was too far ahead.
            self.history.forget_from(self.last)
            self.last, self._pose = before[-1], self.history.at(before[-1]).values
        else:
            self.clear(samples[0].instant)
        return samples

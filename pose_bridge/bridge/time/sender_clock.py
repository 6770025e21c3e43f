"""Turn the send times of one publisher, which are by its own wall clock, into our instants.

A message's *transit* is the instant of its arrival less its send time: the offset between the two
clocks, plus a delay that is never negative. So the least transit of late, the *level*, stands for
the offset. A transit that leaves the level means a delay, or a clock that was set:

- Below the level, or with a send time before the last one, only a clock explains it.
- Above it, while the send times keep their rhythm, it is a delay, and the level stays.
- Above it, with a jolt in the send times, either may.

In the first and last case the clock is *in doubt*, and its messages wait. Late messages come in
a burst, with falling transits; prompt ones keep one transit. Such a *run* ends the doubt.
"""

from dataclasses import dataclass

from pose_bridge.bridge.time.timebase import FOREVER, MILLISECOND, NEVER, SECOND, Timebase

_BAND = 5 * MILLISECOND  # Transits this near are the same: 1.25 mm at 250 mm/s.
_DRIFT = 10_000  # Two crystals part by up to one in so many.
_JOLT = 20 * MILLISECOND
_RUN = 30 * MILLISECOND  # Of the sender's time.
_QUIET = 250 * MILLISECOND  # With no run, a doubt ends after this much silence,
_LONGEST_DOUBT = 750 * MILLISECOND  # or after this long.
_BURST = 100 * MILLISECOND
_LASTING = 10 * SECOND


@dataclass
class _Doubt:
    was_set: bool
    """Whether the old level is known to be void."""
    first: int
    least: int
    """Transits."""
    arrived: int
    """The instant at which the least one did."""
    since: int
    heard: int
    """Times awake."""


class SenderClock:
    def __init__(self, timebase: Timebase) -> None:
        self._timebase = timebase
        self.offset = 0
        """Add it to a send time to get the instant."""
        self.doubt: _Doubt | None = None
        self.void_before = NEVER
        """Messages that arrived up to this instant, and still wait, can never be dated."""
        self.period = 0
        """Between the last two send times, for each message numbered in between."""
        self.sent = self._earlier = 0
        self._level = FOREVER
        self._steady = self._confirmed = self._had_rhythm = False
        self._least, self._renew_at = FOREVER, NEVER
        self._jolt = 0
        self._run = (FOREVER, 0, 0)

    def date(self, sent: int, received: int, count: int, queued: bool) -> int:
        """The instant of sending; only an estimate while in doubt.

        `count` is 1, plus the messages lost since the last. A `queued` message stood behind
        another in our own queue, so its arrival shows nothing about the sender.
        """
        transit, gap, usual = received - sent, sent - self.sent, self.period
        earlier, self._earlier = self._earlier, usual
        self.sent, self.period = sent, gap // count
        if self._steady and -_BAND <= transit - self._level <= _BAND:
            if transit < self._least and not queued:
                self._least = transit
            if received > self._renew_at and self._least != FOREVER:
                self._adopt(self._least, received)
                self._confirmed = True
            return sent + self.offset
        if self._steady:
            self._had_rhythm = abs(usual - earlier) < _JOLT / 2
        self._examine(transit, received, gap, abs(gap - usual * count), queued)
        doubt = self.doubt
        if doubt and (doubt.was_set or doubt.least < self.offset):
            return sent + doubt.least
        return sent + self.offset

    @property
    def heard_once(self) -> bool:
        """If so, `period` means nothing yet: it runs from time zero."""
        return self.period == self.sent

    def skew(self) -> int:
        """By how much the sender's clock is ahead of ours, once that is well known."""
        known = self._confirmed and not self.doubt
        return -(self.offset + self._timebase.wall_offset) if known else 0

    def tick(self) -> None:
        """End a doubt that no run has ended, or give up the messages that wait on it."""
        doubt, timebase = self.doubt, self._timebase
        if doubt is None or (
            timebase.awake - doubt.heard < _QUIET and timebase.awake - doubt.since < _LONGEST_DOUBT
        ):
            return
        start, end = timebase.stall
        stalled = start <= doubt.arrived <= end + _BURST
        if not doubt.was_set:
            self.doubt = None
        elif not stalled and doubt.first - doubt.least < _BURST:
            self._adopt(doubt.least, timebase.now)
        elif stalled and 0 <= doubt.least + timebase.wall_offset <= doubt.arrived - start:
            self._adopt(-timebase.wall_offset, timebase.now)  # Our stall explains all its transit.
        else:
            self.void_before, self._level, self.doubt = timebase.now, FOREVER, None

    def _examine(self, transit: int, received: int, gap: int, jolt: int, queued: bool) -> None:
        known = self._level != FOREVER
        band = _BAND + (abs(gap) // _DRIFT if known else 0)
        late, was_steady, self._steady = transit - self._level, self._steady, False
        if was_steady or queued or abs(transit - self._run[0]) > band:
            self._run = (transit, self.sent, 0)
        start, since, length = self._run
        self._run = (start, since, length + 1)
        span, awake = self.sent - since, self._timebase.awake

        set_back = known and gap < -_BAND and abs(late) > band
        was_set = late < -band or set_back
        if was_steady or jolt > _JOLT:
            self._jolt = jolt if was_steady else max(jolt, self._jolt)
        if self.doubt and set_back:
            self.void_before, self.doubt = received - 1, None
        if not self.doubt and (was_set or (jolt > _JOLT and (late > band or not was_steady))):
            self.doubt = _Doubt(was_set, transit, transit, received, awake, awake)
        # A jolt in the send times can hide a step of about its own size.
        # But a clock that agrees with ours is seldom set, and some senders keep no rhythm.
        telling = self._had_rhythm or span >= _LASTING or not self._agrees(self._level)
        explained = telling and length >= 2 and 2 * self._jolt >= late
        if doubt := self.doubt:
            doubt.was_set, doubt.heard = doubt.was_set or was_set, awake
            if transit < doubt.least:
                doubt.least, doubt.arrived = transit, received
            # In a burst, a message's delay can happen to equal the offset of a clock that is ahead.
            prompt = not queued and doubt.first - transit < _JOLT
            if doubt.was_set and prompt and self._agrees(transit):
                self._adopt(transit, received)
            elif span >= _RUN and (late <= band or explained or (doubt.was_set and length >= 2)):
                self._adopt(min(start, transit, doubt.least), received)
            elif span >= _RUN and length >= 2:
                self.doubt = None
        elif late <= band:
            self._adopt(transit if not queued and late > _BAND else self._level, received)
        elif (span >= _QUIET and explained) or (span >= _LASTING and not self._agrees(self._level)):
            self._adopt(min(start, transit), received)

    def _agrees(self, transit: int) -> bool:
        """Whether it is what a prompt message has, from a clock that shows the same as ours."""
        return -MILLISECOND <= transit + self._timebase.wall_offset <= _BAND

    def _adopt(self, level: int, now: int) -> None:
        self._confirmed &= abs(level - self._level) <= _BAND
        self._level, self.doubt, self._steady, self._jolt = level, None, True, 0
        self._least, self._renew_at = FOREVER, now + SECOND
        self.offset = -self._timebase.wall_offset if self._agrees(level) else level

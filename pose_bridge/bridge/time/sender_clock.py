"""Estimate the offset of one publisher's wall clock from our instants, with a stated doubt.

A message's *transit* is the instant of its arrival less its send time: the offset, plus a delay
that is never negative. So the least transit of late, the *floor*, stands for the offset. A transit
off the floor means a delay or a clock that moves, and its distance from the floor is the doubt.
A later prompt message on the floor shows that it was a delay, and lifts the doubt.
"""

from dataclasses import dataclass

from pose_bridge.bridge.time.timebase import (
    FOREVER,
    JITTER,
    MILLISECOND,
    PATIENCE,
    RUN,
    SECOND,
    TICK,
    Timebase,
)

_EXACT = MILLISECOND // 2  # The spread of transits on a quiet host: 1 mm at 2 m/s.
_SLEW = 10  # chrony slews a clock by up to 8.3%, which is less than 1 / _SLEW.
_WINDOW = 4 * SECOND  # The floor may rise after one or two windows, so a brief delay is ignored.


@dataclass(eq=False)
class Doubt:
    """How far some messages' instants may be off. The size can shrink while `provisional`."""

    size: int
    offset: int
    """The greatest offset by which one of those messages was dated."""
    provisional: bool = True
    metres: float = 0.0
    """The further error of those messages' poses, where their joints were interpolated."""


@dataclass(eq=False)
class Break:
    """The send times and the transit both jumped, so the sender's clock may have been set."""

    clean: bool
    """Whether the send times jumped only once, and no message was in doubt before that."""
    jolt: int = 0
    """How far the send times have run ahead of what their usual period predicts."""
    went_back: bool = False
    least: int = FOREVER
    """The least transit since the break."""
    fell_at: int = 0
    fell_awake: int = 0
    """When `least` last fell: the instant, and the time awake."""
    offset: int | None = None
    """The offset for the messages that came meanwhile, once the break is settled."""


class SenderClock:
    def __init__(self, timebase: Timebase, before: "SenderClock | None" = None) -> None:
        """`before` is the clock of the topic's last sender, which may be this one, restarted."""
        self._timebase = timebase
        self.offset = 0
        """A send time plus this offset is the instant of sending."""
        self.doubt: Doubt | None = None
        """The doubt about the last message's instant."""
        self.unsettled: Break | None = None
        self.confirmed = False
        """Whether a prompt message has confirmed the offset."""
        self.sent = self._received = self._on_floor_at = 0
        self.period = 0
        """The last gap between send times, divided by the messages sent in it; 0 at first."""
        self._floor: int = before._floor if before else FOREVER
        self._level = FOREVER
        """The highest offset that a slewed clock can have reached."""
        self._next_floor, self._least, self._renew_at = FOREVER, FOREVER, 0
        """The least level and the least transit in this window, and when the window ends."""
        self._usual = 0
        """The period from before a break."""
        self._silence = 0
        """The longest gap between arrivals since the level last moved."""
        self._delay = 0
        """By how much the last steady transit was above the level."""
        self._risen = 0
        """How many messages in a row had their level well above the floor, as in a slew."""
        self._may_be_set = False
        """Whether a break has left the transits above the level."""

    def date(self, sent: int, received: int, count: int, queued: bool) -> int:
        """The instant of sending.

        `count` is 1, plus the messages lost since the last. A `queued` message stood behind
        another in our own queue, so its arrival cannot show that the offset has risen.
        """
        transit, gap, silence = received - sent, sent - self.sent, received - self._received
        usual, self.period = self.period, gap // count if self.sent else 0
        self.sent, self._received = sent, received
        if self.confirmed and not self.doubt and (late := transit - self._floor) >= -_EXACT:
            if late <= _EXACT:
                self._on_floor_at = received
                return sent + self.offset
            # So soon after a prompt message, no slew can show yet.
            if late <= JITTER and received - self._on_floor_at <= _EXACT * _SLEW:
                return sent + self.offset
        # A message that is not prompt comes in a burst, or out of order.
        prompt = 2 * silence >= gap > 0 or gap == sent
        last = abs(transit - silence + gap - self._floor)
        if prompt and self.doubt and not self.unsettled and last <= _EXACT:
            # The last message of a burst shows as much as a prompt one.
            self.doubt.size = last + max(self.doubt.offset - self._floor, 0)
            self.doubt.provisional, self.doubt = False, None
        self._watch_rhythm(gap, silence, usual, count)
        if self.unsettled:
            self._try_to_settle(self.unsettled, transit, prompt and not queued)
        if self.unsettled:
            return sent + min(self.offset, self.unsettled.least)
        self._follow(transit, silence, prompt, queued)
        if abs(silence - gap) <= JITTER:
            self._delay = transit - self._level
        return sent + self.offset

    def skew(self, *, unconfirmed: bool = False) -> int:
        """By how much the sender's clock seems ahead of ours. A lag must be confirmed first."""
        offset = min(self.offset, self.unsettled.least) if self.unsettled else self.offset
        skew = -(offset + self._timebase.wall_offset) if self.sent else 0
        return skew if self.confirmed or unconfirmed else max(skew, 0)

    def tick(self) -> None:
        """Settle a break after which no prompt message has come."""
        timebase, pending = self._timebase, self.unsettled
        if not pending or timebase.awake - pending.fell_awake < PATIENCE:
            return
        start, end = timebase.stall
        if self._level != FOREVER or not start <= pending.fell_at <= end + TICK:
            self._settle(pending, pending.least)
        elif 0 <= pending.least + timebase.wall_offset <= pending.fell_at - start:
            self._settle(pending, -timebase.wall_offset)  # Our stall explains all of the transit.

    def _watch_rhythm(self, gap: int, silence: int, usual: int, count: int) -> None:
        """Open a doubt, and a break if the clock may have been set."""
        first, was_sure = self._level == FOREVER, not self.doubt
        if not self.unsettled:
            self._usual = usual
        if not self.doubt:
            self.doubt = Doubt(0, self.offset)
            self._next_floor, self._least = self._level, FOREVER
            self._renew_at, self._silence, self._delay = self._received + _WINDOW, 0, 0
        jolt = gap - self._usual * count if self._usual else 0
        leapt = abs(jolt) > JITTER and abs(silence - gap) > JITTER + abs(gap) // _SLEW
        if self.unsettled:
            self.unsettled.clean &= not leapt
        elif leapt or first:
            self.unsettled = Break(was_sure)
            self.offset = FOREVER if first else self.offset
        if self.unsettled and abs(jolt) > JITTER:
            self.unsettled.jolt += jolt
            self.unsettled.went_back |= gap < 0
            self.doubt.size = max(self.doubt.size, abs(jolt))

    def _try_to_settle(self, pending: Break, transit: int, prompt: bool) -> None:
        if transit < pending.least - JITTER:
            pending.fell_at, pending.fell_awake = self._received, self._timebase.awake
        pending.least = min(pending.least, transit)
        expected = abs(transit - self._level) <= JITTER or self._agrees(transit, JITTER)
        if prompt and (expected or self._received - pending.fell_at >= TICK):
            self._settle(pending, pending.least)

    def _settle(self, pending: Break, transit: int) -> None:
        """Decide from a prompt message's transit whether the clock was set, and by how much."""
        assert self.doubt
        level, floor = self._level, self._floor
        shift = transit - self._delay - level
        explained = abs(shift + pending.jolt) <= JITTER
        if abs(transit - level) > JITTER:
            if explained or (pending.went_back and min(shift, -pending.jolt) > JITTER):
                level, floor = level + shift, floor + min(shift, -pending.jolt)
            elif transit < level:
                level, floor = transit, min(transit, floor - pending.jolt)
            self._may_be_set = level == self._level
        if level != self._level:
            floor = level if self._agrees(level, JITTER) else floor
            if pending.clean and explained:
                self.doubt.size = 0
            self.doubt.size = max(self.doubt.size, transit - floor)
            self._level, self._floor, self._next_floor, self._risen = level, floor, level, RUN
            self._renew_at = self._received + _WINDOW
            self._estimate()
            self.doubt.provisional, self.doubt = False, Doubt(transit - floor, self.offset)
        pending.offset, self.unsettled = self.offset, None

    def _follow(self, transit: int, silence: int, prompt: bool, queued: bool) -> None:
        """Move the level as far as a slewed clock can have gone, and update the doubt."""
        assert self.doubt
        doubt, floor = self.doubt, self._floor
        self._silence = max(self._silence, silence)
        reach = self._level + self._silence // _SLEW
        if transit <= self._level or (prompt and not queued and transit <= reach + JITTER):
            self._level, self._silence, self._may_be_set = min(transit, reach), 0, False
        self._floor = min(floor, transit)
        self._next_floor = min(self._next_floor, self._level)
        self._least = self._least if queued else min(self._least, transit)
        self._risen = self._risen + prompt if self._level - self._floor > 4 * _EXACT else 0
        size = max(abs(transit - floor), doubt.offset - transit)
        doubt.size = size if prompt and transit - floor <= JITTER else max(size, doubt.size)
        confirms = prompt and transit - floor <= _EXACT
        if confirms or self._received >= self._renew_at:
            self._renew(confirms)
            left = max(transit - self._floor, floor - transit)
            doubt.provisional = False
            self.doubt = Doubt(left, self._floor) if left > _EXACT else None
        self._estimate()
        if self.doubt:
            self.doubt.offset = max(self.doubt.offset, self.offset)

    def _renew(self, confirms: bool) -> None:
        """Begin a new window, at a message on the floor or at the end of the old window."""
        if confirms:
            self.confirmed, self._on_floor_at = True, self._received
        else:
            self._floor = self._next_floor
            # A clock that agrees with ours is seldom set, so there a lasting delay stays a delay.
            if self._least != FOREVER and (self._may_be_set or not self._agrees(self._level)):
                self._level = max(self._level, self._least)
        self._next_floor, self._least = self._level, FOREVER
        self._renew_at = self._received + _WINDOW

    def _estimate(self) -> None:
        offset = self._level if self._risen >= RUN else self._floor
        self.offset = -self._timebase.wall_offset if self._agrees(offset) else offset

    def _agrees(self, transit: int, slack: int = _EXACT) -> bool:
        """Whether this is a prompt message's transit from a clock that agrees with ours."""
        return -_EXACT <= transit + self._timebase.wall_offset <= slack

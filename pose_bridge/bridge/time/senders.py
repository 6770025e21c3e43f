"""The publishers of one topic: when each message was sent, its lag, and how many are lost."""

from collections import deque
from collections.abc import Hashable
from typing import NamedTuple

from pose_bridge.bridge.health import QUIET, Finding
from pose_bridge.bridge.output import Level
from pose_bridge.bridge.time.sender_clock import SenderClock
from pose_bridge.bridge.time.timebase import JITTER, NEVER, PATIENCE, SECOND, Timebase
from pose_bridge.errors import PoseBridgeError

_PERIOD_SAMPLES = 1000  # Messages over which the usual period is taken.
_MAX_DEVIATION = 0.3  # The share of the period by which a steady stream's gaps may stray.
_MAX_SENDERS = 32  # Each restart of a driver is a new sender, so the oldest are forgotten.
_RECENT = 64  # Messages, and gaps in their numbers, remembered for each sender.


class LossEstimate:
    """Estimates the lost messages of a late stream from the gaps between its send times.

    Only a stream with a steady period is judged. The sender's jitter stays under a margin.
    """

    def __init__(self) -> None:
        self._period = self._deviation = self._missing = 0.0
        self._prompt = self._late = self._counted = 0

    def add(self, gap: int, late: bool) -> int:
        """Take the time between two sendings. Returns the change in the count of lost messages."""
        if not late:
            self._missing = self._late = self._counted = 0
            if 0 < gap < 10_000_000_000:
                self._prompt = min(self._prompt + 1, _PERIOD_SAMPLES)
                self._period += (gap - self._period) / self._prompt
                self._deviation += (abs(gap - self._period) - self._deviation) / self._prompt
            return 0
        if self._prompt < 10 or gap <= 0 or self._deviation > _MAX_DEVIATION * self._period:
            return 0
        self._late += 1
        self._missing += gap / self._period - 1.0
        sure = self._missing > 5.0 + 0.02 * self._late
        before, self._counted = self._counted, round(self._missing) if sure else 0
        return self._counted - before


class Duplicate(PoseBridgeError):
    """The transport has delivered a message again."""


class Delivery(NamedTuple):
    """What the transport says about one message."""

    now: int
    """The instant at which the node took the message."""
    sent: int = 0
    """The source timestamp, by the sender's wall clock; 0 if unknown."""
    received: int = 0
    """The received timestamp, by our wall clock; 0 if unknown."""
    number: int | None = None
    """The publication sequence number. Humble gives none."""
    publisher: Hashable = None
    """The publisher's GID. Jazzy and Humble give none."""
    queued: bool = False
    """Whether the message stood behind another in our queue."""


class _Gap(NamedTuple):
    numbers: range
    found: set[int]


class _Sender:
    def __init__(self, publisher: Hashable, number: int | None, clock: SenderClock) -> None:
        self.publisher = publisher
        self.next = number
        self.clock = clock
        self.gaps: deque[_Gap] = deque(maxlen=_RECENT)
        self.recent = [-1] * _RECENT
        """The send times by sequence number, to recognise a message that comes twice."""


class Senders:
    def __init__(self, timebase: Timebase) -> None:
        self._timebase = timebase
        self._sender = _Sender(object(), None, SenderClock(timebase))
        self._known: list[_Sender] = []
        self.clock = self._sender.clock
        """The clock of the last message's sender."""
        self.lost = 0
        self._lag = self._last_lag = self._lost_before = 0
        self._estimate = LossEstimate()
        self._worst = (0, NEVER)
        self._lost_at = NEVER

    def date(self, delivery: Delivery) -> int:
        """The instant at which a message was sent. Refuses one that came twice."""
        now, sent, received, number, publisher, queued = delivery
        timebase, sender, count = self._timebase, self._sender, 1
        received -= timebase.wall_offset
        if not timebase.wall_set_at <= received <= now or not delivery[2]:
            received = now
        if number != sender.next or publisher != sender.publisher:
            sender = self._sender = self._identify(publisher, number, sent)
            self.clock = sender.clock
            if not (count := self._count(sender, number)):  # It had been counted as lost.
                sender.recent[(number or 0) % _RECENT] = sent
                return min(sent + self.clock.offset, now)
        instant = self.clock.date(sent, received, count, queued) if sent else received
        if number is not None:
            sender.next, sender.recent[number % _RECENT] = number + 1, sent
        elif sent:
            self.lost += self._estimate.add(self.clock.period, now - instant > PATIENCE)
        if now - instant > self._lag:
            self._lag = now - instant
        return instant

    def tick(self) -> None:
        for sender in self._known:
            sender.clock.tick()

    def end_period(self) -> None:
        """Call this before each report, whose `lag_s` is the greatest lag since the last call."""
        now, self._last_lag, self._lag = self._timebase.now, self._lag, 0
        if self._last_lag > PATIENCE:
            self._worst = (self._last_lag, now)
        if self.lost > self._lost_before:
            self._lost_at = now
        self._lost_before = self.lost

    @property
    def anonymous(self) -> bool:
        """Whether the transport gives send times, but no way to tell the publishers apart."""
        return bool(self.clock.sent) and self._sender.next is None and not self._sender.publisher

    def forget(self) -> None:
        """Forget the senders when we unsubscribe, so that what they send next is no loss."""
        self._sender, self._known = _Sender(object(), None, SenderClock(self._timebase)), []

    def findings(self, topic: str) -> tuple[list[Finding], dict[str, str]]:
        now, lag = self._timebase.now, self._last_lag
        texts = []
        if now - self._worst[1] < QUIET:
            texts.append(
                f"falling behind: messages on {topic} are {self._worst[0] / 1e9:.2f} s late"
            )
        if self.lost and now - self._lost_at < QUIET:
            about = "about " if self._sender.next is None else ""
            texts.append(f"lost {about}{self.lost} message(s) on {topic} so far")
        values = {"lost": str(self.lost), "lag_s": f"{lag / 1e9:.3f}"}
        return [Finding(Level.WARN, text) for text in texts], values

    def _identify(self, publisher: Hashable, number: int | None, sent: int) -> _Sender:
        same = [sender for sender in self._known if sender.publisher == publisher]
        sender = same[0] if same else None
        if publisher is None and number is not None:
            sender = self._by_number(same, number, sent)
        if sender is None:
            sender = _Sender(publisher, number, SenderClock(self._timebase, self.clock))
        else:
            self._known.remove(sender)
        self._known = [sender, *self._known[: _MAX_SENDERS - 1]]
        return sender

    def _by_number(self, senders: list[_Sender], number: int, sent: int) -> _Sender | None:
        """Tell publishers apart by their sequence numbers, where the transport gives no GID."""
        for sender in senders:
            if sender.next == number:
                return sender
        for sender in senders:
            late = sent < sender.clock.sent and any(number in gap.numbers for gap in sender.gaps)
            if late or sender.recent[number % _RECENT] == sent:
                return sender
            for gap in sender.gaps:
                if number == gap.numbers.start:
                    # The count goes on where it seemed to break off: there are two publishers.
                    self.lost -= len(gap.numbers) - len(gap.found)
                    sender.gaps.remove(gap)
                    return None
        for sender in sorted(senders, key=lambda sender: -(sender.next or 0)):
            # A leap that is far too long for the time gone by is another publisher's count.
            missing, elapsed = number - (sender.next or number), abs(sent - sender.clock.sent)
            period = sender.clock.period or 2 * JITTER
            if missing > 0 and missing * period <= 20 * elapsed + SECOND:
                return sender
        return None

    def _count(self, sender: _Sender, number: int | None) -> int:
        """How far the sequence number has advanced; 0 for a message that had seemed lost."""
        if number is None or sender.next is None:
            return 1
        if number < sender.next:
            for gap in sender.gaps:
                if number in gap.numbers and number not in gap.found:
                    gap.found.add(number)
                    self.lost -= 1
                    return 0
            raise Duplicate("the message came twice")
        if number > sender.next:
            sender.gaps.append(_Gap(range(sender.next, number), set()))
            self.lost += number - sender.next
        return number - sender.next + 1

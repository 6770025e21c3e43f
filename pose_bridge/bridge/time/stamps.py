"""The rule that gives a pose its stamp, and what a header's stamp says about its clock."""

from typing import NamedTuple

from pose_bridge.bridge.time.sender_clock import SenderClock
from pose_bridge.bridge.time.timebase import JITTER, KEEP, NEVER, PATIENCE, SECOND, TICK, Timebase
from pose_bridge.cell import Feed
from pose_bridge.errors import PoseBridgeError

MAX_AHEAD = KEEP // 2
"""The furthest that a stamp may be in the future. tf2 keeps only 10 s behind its newest stamp."""
CLOCK_REMEDY = "synchronise the clocks, check use_sim_time, or for a topic set 'stamp: receive'"


class ClockError(NamedTuple):
    """By how much the clock that gave a stamp seems ahead of ours."""

    skew: int = 0
    """The skew of the sender's wall clock, if the stamp seems to come from that clock."""
    early: int = 0
    """By how much the stamp is later than its own sending, by our clock."""
    host: int | None = None
    """The skew of the sender's wall clock; None with no send time, as in some bags."""

    def against(self, robot: "ClockError") -> int:
        """How far a camera's stamps may be from the robot's."""
        lead = self.early - robot.early
        hosts = [each.host for each in (self, robot) if each.host is not None]
        one_host = len(hosts) == 2 and abs(hosts[0] - hosts[1]) <= JITTER
        skews = 0 if one_host else abs(self.skew - robot.skew)
        if lead > JITTER:  # The detector's own delay may hide more of the lead.
            return max(lead + PATIENCE, skews)
        # A camera's stamps are older than the robot's, even by one clock.
        shared = (
            robot.host is None or (one_host and robot.skew) or (self.early and lead > -PATIENCE)
        )
        return skews if shared else max(-lead, skews)


def clock_error(timebase: Timebase, stamp: int, instant: int, sender: SenderClock) -> ClockError:
    """Judge the clock behind a header's stamp, which was sent at `instant`."""
    if timebase.simulated:
        return ClockError()
    ahead = stamp - instant - timebase.wall_offset
    skew = stamps_skew(ahead, sender.skew())
    return ClockError(skew, ahead if ahead > JITTER else 0, sender.skew() if sender.sent else None)


def stamps_skew(ahead: int, skew: int) -> int:
    """`skew`, the sender's clock less ours, if that clock explains stamps so far `ahead`; else 0.

    A clock that is less than a tick behind cannot be told from a network's delay.
    """
    age = skew - ahead
    by_another = age > max(SECOND, abs(ahead)) and (skew > SECOND or age > KEEP)
    likely = age >= -JITTER and not by_another
    return skew if likely and not -TICK <= skew <= JITTER else 0


class Stamper:
    """Applies one feed's `stamp` and `latency`, and notices a clock that disagrees."""

    def __init__(self, feed: Feed, timebase: Timebase) -> None:
        self._rule = feed.stamp
        self._timebase = timebase
        self.ahead: int | None = None
        """The last header's stamp less our time; None if the message was dated by its sending."""
        self._instant = NEVER
        self.latency = round(feed.latency * 1e9)

    def needs_send_time(self, stated: int) -> bool:
        return self._rule == "receive" or not (stated or self._rule)

    def stamp(self, stated: int, instant: int) -> int:
        """The stamp of a message that was sent at `instant`. `stated` is its header's, or 0."""
        timebase = self._timebase
        if instant < timebase.jumped_at:
            raise PoseBridgeError("it was sent before this node's time jumped")
        if stated and self._rule != "receive":
            now = timebase.stamp_now() or timebase.stamp_at(timebase.now)
            self.ahead = stated - now
            if self.ahead - self.latency > MAX_AHEAD:
                raise PoseBridgeError(
                    f"the stamp is {(self.ahead - self.latency) / 1e9:.1f} s in the future by "
                    f"this node's clock; {CLOCK_REMEDY}"
                )
        elif self._rule == "header":
            raise PoseBridgeError("the cell says 'stamp: header', but the message has no stamp")
        else:
            # A finer measure of the sender's clock must not put two messages out of order.
            if 0 < self._instant - instant < JITTER:
                instant = self._instant + 1
            self._instant = instant
            self.ahead, stated = None, timebase.stamp_at(instant)
        if stated <= self.latency:
            raise PoseBridgeError("the stamp, less the latency, is not after time zero")
        return stated - self.latency

    def warning(self, skew: int, oldest: int) -> str | None:
        """Warn of a clock that disagrees with ours, or return None.

        `skew` is the sender's clock less ours. Stamps may be up to `oldest` behind ours.
        """
        if self.ahead is None:
            return None
        if not -oldest <= self.ahead <= SECOND:
            what, ahead = f"stamps are {abs(self.ahead) / 1e9:.1f} s", self.ahead
        elif stamps_skew(self.ahead, skew) and not self._timebase.simulated:
            what, ahead = f"the sender's clock seems {abs(skew) / 1e9:.2f} s", skew
        else:
            return None
        return f"{what} {'ahead of' if ahead > 0 else 'behind'} this node's clock; {CLOCK_REMEDY}"

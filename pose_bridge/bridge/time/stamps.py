"""The rule that gives a pose its stamp."""

from pose_bridge.bridge.time.timebase import MILLISECOND, NEVER, SECOND, Timebase
from pose_bridge.cell import Feed
from pose_bridge.errors import PoseBridgeError

MAX_AHEAD = 5 * SECOND
"""tf2 keeps 10 s behind the newest stamp, so one further ahead could lock good data out."""
_MAX_SKEW = 50 * MILLISECOND
_CORRECTION = 5 * MILLISECOND
_REMEDY = "synchronise the clocks, check use_sim_time, or set 'stamp: receive'"


class Stamper:
    """Applies one feed's `stamp` and `latency`, and notices a clock that disagrees."""

    def __init__(self, feed: Feed, timebase: Timebase, *, late_after: float) -> None:
        self._rule = feed.stamp
        self._timebase = timebase
        self._late_after = late_after
        self.ahead: int | None = None
        """Of the last header's stamp, from our time; None if it was dated by its sending."""
        self._instant = NEVER
        self.latency = round(feed.latency * 1e9)

    @property
    def by_send_time(self) -> bool:
        """Whether the last message was dated so."""
        return self.ahead is None

    def needs_send_time(self, stated: int) -> bool:
        return self._rule == "receive" or not (stated or self._rule)

    def stamp(self, stated: int, instant: int) -> int:
        """The stamp of a message that was sent at `instant`. `stated` is its header's, or 0."""
        timebase = self._timebase
        if instant < timebase.jump.instant:
            raise PoseBridgeError("it was sent before this node's time jumped")
        if stated and self._rule != "receive":
            now = timebase.stamp_now() or timebase.stamp_at(timebase.now)
            self.ahead = stated - now
            if timebase.jump.erased and timebase.jump.may_precede(
                stated, instant, now + instant - timebase.now
            ):
                raise PoseBridgeError("this node's time has jumped, and it may be from before")
            if self.ahead - self.latency > MAX_AHEAD:
                raise PoseBridgeError(
                    f"the stamp is {(self.ahead - self.latency) / 1e9:.1f} s in the future by "
                    f"this node's clock; {_REMEDY}"
                )
        elif self._rule == "header":
            raise PoseBridgeError("the cell says 'stamp: header', but the message has no stamp")
        else:
            # A finer measure of the sender's clock must not put two messages out of order.
            if 0 < self._instant - instant < _CORRECTION:
                instant = self._instant + 1
            self._instant = instant
            self.ahead, stated = None, timebase.stamp_at(instant)
        if stated <= self.latency:
            raise PoseBridgeError("the stamp, less the latency, is not after time zero")
        return stated - self.latency

    def warning(self, skew: int) -> str | None:
        """`skew` is by how much the sender's wall clock is ahead of ours."""
        if self.ahead is None:
            return None
        if not -self._late_after <= self.ahead / 1e9 <= 1.0:
            what, ahead = f"stamps are {abs(self.ahead) / 1e9:.1f} s", self.ahead
        elif abs(skew) > _MAX_SKEW and self.ahead / skew > 0.5 and not self._timebase.simulated:
            what, ahead = f"the sender's clock seems {abs(skew) / 1e9:.2f} s", skew
        else:
            return None
        return f"{what} {'ahead of' if ahead > 0 else 'behind'} this node's clock; {_REMEDY}"

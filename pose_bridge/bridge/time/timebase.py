"""The bridge's clocks. It reads none: its caller says what they show.

An *instant* is a reading of the caller's steady clock, which is never set. A *stamp* is ROS time:
the wall clock, or /clock under simulated time. Both are integer nanoseconds.
"""

from bisect import bisect_right

from pose_bridge.errors import PoseBridgeError

MILLISECOND = 1_000_000
SECOND = 1_000_000_000
MINUTE = 60 * SECOND
NEVER = -(1 << 62)
FOREVER = 1 << 62

TICK = 50 * MILLISECOND
"""How often the caller must call `Bridge.tick`."""
JITTER = 5 * MILLISECOND
"""How much a busy host's scheduler may shift a time. Times that differ by less count as equal."""
PATIENCE = 250 * MILLISECOND
"""The longest that a message is normally on its way. One that takes longer is late."""
RUN = 10
"""How many messages in a row must show something for it to count as lasting."""
KEEP = 10 * SECOND
"""How long tf2 keeps a pose. An older detection or transform is out of date."""
_STALL = 3 * TICK  # A tick or two may be late without the node having been stopped.
_MAX_CLOCK_MESSAGES = 32_768  # Half a minute of a simulator at 1 kHz.


class Timebase:
    def __init__(self, now: int, wall: int, simulated: bool) -> None:
        self.now = now
        """The instant of the message, tick or request being handled."""
        self.wall_offset = wall - now
        self.simulated = simulated
        self.awake = 0
        """Time since the start, less our own stalls. Every timeout is measured in this time."""
        self.stall = (NEVER, NEVER)
        """The instants between which the last stall lay."""
        self.wall_set_at = NEVER
        self.jumped_at = NEVER
        """The instant of the last jump of ROS time, either way."""
        self._ticked_at = now
        self._behind_at = NEVER
        self._instants: list[int] = []
        self._readings: list[tuple[int, bool]] = []

    def tick(self, now: int) -> None:
        if now - self._ticked_at > _STALL:
            self.stall = (self._ticked_at, now)
        self.awake += min(now - self._ticked_at, _STALL)
        self.now = self._ticked_at = now

    def set_clocks(self, now: int, wall: int, simulated: bool) -> bool:
        """Take new readings of the clocks. Returns whether ROS time has jumped."""
        self.now = now
        stepped = abs(wall - now - self.wall_offset) > MILLISECOND
        if stepped:
            self.wall_offset, self.wall_set_at = wall - now, now
        jumped = simulated != self.simulated or (stepped and not simulated)
        if jumped:
            self.simulated = simulated
            self._restart(now)
        return jumped

    def add_clock(self, instant: int, stamp: int, after_loss: bool) -> bool:
        """Record a message of /clock, sent at `instant`. Returns whether time jumped back."""
        jumped = bool(self._readings) and stamp < self._readings[-1][0]
        if jumped:
            self._restart(instant)
        if len(self._instants) >= _MAX_CLOCK_MESSAGES:
            del (
                self._instants[: _MAX_CLOCK_MESSAGES // 2],
                self._readings[: _MAX_CLOCK_MESSAGES // 2],
            )
        self._instants.append(max([instant, *self._instants[-1:]]))
        self._readings.append((stamp, after_loss))
        self._behind_at = self.now if self.now - instant > TICK else NEVER
        return jumped

    def stamp_now(self) -> int:
        """ROS time now; zero while simulated time has not begun."""
        if self.simulated:
            return self._readings[-1][0] if self._readings else 0
        return self.now + self.wall_offset

    def resolution(self) -> int:
        """By how much `stamp_at` may lag: the last step of /clock, under simulated time."""
        return self._readings[-1][0] - self._readings[-2][0] if len(self._readings) > 1 else 0

    def stamp_at(self, instant: int) -> int:
        """What ROS time was at an instant since its last jump."""
        if not self.simulated:
            return instant + self.wall_offset
        after = bisect_right(self._instants, instant)
        if not after or not self._readings[after - 1][0]:
            raise PoseBridgeError("use_sim_time is on, but no time has come on /clock yet")
        if self.now - self._behind_at < TICK and instant - self._instants[-1] > 2 * JITTER:
            raise PoseBridgeError("/clock is further behind than this message")
        if after < len(self._readings) and self._readings[after][1]:
            raise PoseBridgeError("it was sent while messages on /clock were lost")
        return self._readings[after - 1][0]

    def _restart(self, instant: int) -> None:
        self.jumped_at = instant
        self._instants.clear()
        self._readings.clear()

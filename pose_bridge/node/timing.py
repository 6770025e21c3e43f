"""The node's clock, and the rules that give a pose its stamp. Stamps are integer nanoseconds."""

from collections.abc import Callable
from time import time_ns
from typing import Any

from rclpy.clock import Clock, ClockType, JumpThreshold
from rclpy.duration import Duration
from rclpy.node import Node

from pose_bridge.cell import Feed
from pose_bridge.errors import PoseBridgeError

MAX_AHEAD = 5_000_000_000
"""tf2 keeps 10 s behind the newest stamp, so one further ahead could lock good data out."""


class Timebase:
    """ROS time, simulated or not, and timers that run even while it stands still."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._clock = node.get_clock()
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.simulated: bool = self._clock.ros_time_is_active
        self.on_jump_back: list[Callable[[], None]] = []
        threshold = JumpThreshold(
            min_forward=None, min_backward=Duration(nanoseconds=-1), on_clock_change=True
        )
        self._jump = self._clock.create_jump_callback(threshold, post_callback=self._jumped)

    def now(self) -> int:
        return int(self._clock.now().nanoseconds) if self.simulated else time_ns()

    def every(self, seconds: float, callback: Callable[[], None]) -> Any:
        return self._node.create_timer(seconds, callback, clock=self._steady)

    def _jumped(self, _jump: Any) -> None:
        self.simulated = self._clock.ros_time_is_active
        for forget in self.on_jump_back:
            forget()


class Stamper:
    """Applies one feed's `stamp` and `latency`, and notices a clock that disagrees."""

    def __init__(self, feed: Feed, timebase: Timebase, *, late_after: float) -> None:
        self._rule = feed.stamp
        self._timebase = timebase
        self._late_after = late_after
        self._ahead = 0
        self.latency = round(feed.latency * 1e9)

    def stamp(self, stated: int) -> int:
        """The stamp of a message that has just come. `stated` is its header's, or 0."""
        now = self._timebase.now() if self._timebase.simulated else time_ns()
        if not now:
            raise PoseBridgeError("use_sim_time is on, but no time has come on /clock yet")
        if stated and self._rule != "receive":
            self._ahead = stated - self.latency - now
            if self._ahead > MAX_AHEAD:
                raise PoseBridgeError(
                    f"the stamp is {self._ahead / 1e9:.1f} s in the future by this node's clock; "
                    "synchronise the clocks, check use_sim_time, or set 'stamp: receive'"
                )
            now = stated
        elif self._rule == "header":
            raise PoseBridgeError("the cell says 'stamp: header', but the message has no stamp")
        else:
            self._ahead = 0
        if now <= self.latency:
            raise PoseBridgeError("the stamp, less the latency, is not after time zero")
        return now - self.latency

    def warning(self) -> str | None:
        behind = -(self._ahead + self.latency) / 1e9
        if -1.0 <= behind <= self._late_after:
            return None
        return (
            f"stamps are {abs(behind):.1f} s {'behind' if behind > 0 else 'ahead of'} this node's "
            "clock; synchronise the clocks, check use_sim_time, or set 'stamp: receive'"
        )

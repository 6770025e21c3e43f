"""The interface of the loop that hands messages and ticks to a bridge, and its clocks."""

import time
from collections.abc import Callable
from typing import Protocol

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.timer import Timer

from pose_bridge.bridge import Delivery

DEPTH = 1000
"""The QoS depth of each topic, in and out: a second of a 1 kHz robot."""

Receiver = Callable[[bytes, Delivery], None]
ClockReceiver = Callable[[int, int], None]
"""Gets the result of `read_clocks` at each tick, and as soon as the wall clock has been set."""


class Subscription(Protocol):
    def publisher_count(self) -> int:
        """How many publishers are matched. Older releases cannot tell, and give 0."""

    def destroy(self) -> None: ...


class Loop(Protocol):
    """Calls the receivers and the tick under one lock, which the services take too."""

    @property
    def warning(self) -> str | None:
        """Why poses with no stamp cannot be dated well, if they cannot."""

    def subscribe(
        self, kind: type, topic: str, qos: QoSProfile, receive: Receiver, *, first: bool = False
    ) -> Subscription:
        """Subscribe to a topic's bytes. A `first` topic's messages go before others that wait."""

    def start(self, tick: Callable[[int], None]) -> None: ...

    def stop(self) -> None: ...


def read_clocks() -> tuple[int, int]:
    """The steady clock and the wall clock, read so close together that no stall lies between."""
    while True:
        now, wall = time.monotonic_ns(), time.time_ns()
        if time.monotonic_ns() - now < 100_000:
            return now, wall


def every(node: Node, seconds: float, callback: Callable[[], None]) -> Timer:
    """A timer that runs even while simulated time stands still."""
    return node.create_timer(seconds, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

"""A loop over one reused wait set, in a thread of its own.

rclpy's executors cost several times as much for each message, and Humble's throws away when the
message was sent. This is the one file that uses rclpy's private layer. The services stay with the
caller's executor, so that they add nothing to the wait set.
"""

import atexit
import threading
from collections.abc import Callable
from time import monotonic_ns, time_ns
from typing import Protocol

from rclpy.node import Node
from rclpy.qos import QoSProfile

from pose_bridge.bridge import TICK, Delivery
from pose_bridge.bridge.time.timebase import MILLISECOND
from pose_bridge.node.transport.loop import DEPTH, ClockReceiver, Receiver, every, read_clocks

_NO_SLEEP = 100_000  # Nanoseconds. A wait that was shorter found its message there already.
_BATCH = 32  # Messages of a backlog that are taken before other topics get their turn.
_new_delivery = tuple.__new__  # A NamedTuple's own constructor is a Python call.


class _WaitSet(Protocol):
    def clear_entities(self) -> None: ...

    def add_subscription(self, handle: object) -> int: ...

    def wait(self, nanoseconds: int) -> None: ...

    def get_ready_entities(self, kind: str) -> list[int]: ...


class _Subscription:
    def __init__(
        self, loop: "WaitSetLoop", kind: type, topic: str, qos: QoSProfile, receive: Receiver
    ) -> None:
        from rclpy.type_support import check_is_valid_msg_type

        check_is_valid_msg_type(kind)
        self._loop = loop
        with loop.node.handle:
            self.handle = loop.rclpy.Subscription(
                loop.node.handle, kind, topic, qos.get_c_qos_profile()
            )
        self.take = self.handle.take_message
        self.kind = kind
        self.receive = receive
        self.first = False
        self.turn = -2

    def publisher_count(self) -> int:
        return int(getattr(self.handle, "get_publisher_count", int)())

    def destroy(self) -> None:
        self._loop.subscriptions = [s for s in self._loop.subscriptions if s is not self]
        self.handle.destroy_when_not_in_use()


class WaitSetLoop:
    """A Loop in its own thread. On a release whose private layer differs, creating it raises.

    Subscribe and destroy only before `start`, or from the tick.
    """

    warning: str | None = None

    def __init__(
        self, node: Node, lock: threading.Lock, on_clocks: ClockReceiver, probe: type
    ) -> None:
        from rclpy.impl.implementation_singleton import rclpy_implementation

        self.node = node
        self.rclpy = rclpy_implementation
        self.subscriptions: list[_Subscription] = []
        self._lock = lock
        self._on_clocks = on_clocks
        self._turn = 0
        self._wall_offset = 0
        self._stopping = False
        self._thread: threading.Thread | None = None
        self._failure: BaseException | None = None
        trial = self.subscribe(probe, "~/_probe", QoSProfile(depth=1), lambda *_: None)
        try:
            wait_set = self._wait_set(1)
            wait_set.clear_entities()
            wait_set.add_subscription(trial.handle)
            wait_set.wait(0)
            wait_set.get_ready_entities("subscription")
            trial.take(probe, True)
        finally:
            trial.destroy()

    def subscribe(
        self, kind: type, topic: str, qos: QoSProfile, receive: Receiver, *, first: bool = False
    ) -> _Subscription:
        subscription = _Subscription(self, kind, topic, qos, receive)
        subscription.first = first
        self.subscriptions = sorted([*self.subscriptions, subscription], key=lambda s: not s.first)
        return subscription

    def start(self, tick: Callable[[int], None]) -> None:
        self._thread = threading.Thread(target=self._run, args=(tick,), daemon=True, name="poses")
        # A thread that is inside DDS when Python ends aborts the process.
        atexit.register(self.stop)
        every(self.node, 1.0, self._raise_failure)
        self._thread.start()

    def stop(self) -> None:
        self._stopping = True
        atexit.unregister(self.stop)
        if self._thread:
            self._thread.join()
        for subscription in self.subscriptions:
            subscription.destroy()

    def _raise_failure(self) -> None:
        if self._failure:
            raise self._failure

    def _wait_set(self, count: int) -> _WaitSet:
        with self.node.context.handle:
            wait_set: _WaitSet = self.rclpy.WaitSet(count, 0, 0, 0, 0, 0, self.node.context.handle)
        return wait_set

    def _run(self, tick: Callable[[int], None]) -> None:
        try:
            subscriptions, due = None, 0
            while not self._stopping and self.node.context.ok():
                with self._lock:
                    tick(now := self._check_clock())
                if subscriptions is not self.subscriptions:
                    subscriptions = self.subscriptions
                    wait_set = self._wait_set(len(subscriptions))
                due = max(due, now - TICK // 2) + TICK
                self._serve(wait_set, subscriptions, due)
        except BaseException as error:
            if self.node.context.ok():  # After a shutdown, every call into ROS fails.
                self._failure = error

    def _serve(self, wait_set: _WaitSet, subscriptions: list[_Subscription], until: int) -> None:
        clear, add, wait = wait_set.clear_entities, wait_set.add_subscription, wait_set.wait
        ready, lock = wait_set.get_ready_entities, self._lock
        handles = [subscription.handle for subscription in subscriptions]
        by_pointer = {subscription.handle.pointer: subscription for subscription in subscriptions}
        while True:
            clear()
            for handle in handles:
                add(handle)
            before = monotonic_ns()
            wait(until - before if until > before else 0)
            now = monotonic_ns()
            # Turns are numbered so that two are neighbours only if no sleep lay between them.
            self._turn = turn = self._turn + (1 if now - before < _NO_SLEEP else 2)
            with lock:
                for pointer in ready("subscription"):
                    subscription = by_pointer[pointer]
                    queued, subscription.turn = subscription.turn == turn - 1, turn
                    if self._take(subscription, queued) and (queued or subscription.first):
                        for _ in range(10 * DEPTH if subscription.first else _BATCH):
                            if not self._take(subscription, True):
                                break
            if now >= until:
                return

    def _take(self, subscription: _Subscription, queued: bool) -> bool:
        taken = subscription.take(subscription.kind, True)
        if taken is None:
            return False
        raw, info = taken
        now = monotonic_ns()
        if not -MILLISECOND < time_ns() - now - self._wall_offset < MILLISECOND:
            now = self._check_clock()
        publisher = info.get("publisher_gid")
        facts = (
            now,
            info["source_timestamp"],
            info["received_timestamp"],
            info.get("publication_sequence_number"),
            publisher and publisher["data"],
            queued,
        )
        subscription.receive(raw, _new_delivery(Delivery, facts))
        return True

    def _check_clock(self) -> int:
        now, wall = read_clocks()
        self._wall_offset = wall - now
        self._on_clocks(now, wall)
        return now

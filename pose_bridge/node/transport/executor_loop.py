"""The fallback: subscriptions and a timer on whichever executor spins the node."""

import threading
from collections.abc import Callable, Mapping

import rclpy.subscription
from rclpy.node import Node
from rclpy.qos import QoSProfile

from pose_bridge.bridge import TICK, Delivery
from pose_bridge.node.transport.loop import ClockReceiver, Receiver, every, read_clocks

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks


class _Subscription:
    def __init__(self, node: Node, subscription: rclpy.subscription.Subscription) -> None:
        self._node = node
        self._subscription = subscription

    def publisher_count(self) -> int:
        return int(getattr(self._subscription, "get_publisher_count", int)())

    def destroy(self) -> None:
        self._node.destroy_subscription(self._subscription)


class ExecutorLoop:
    """A Loop on the node's executor. Subscribe only from the tick, when the executor is known."""

    def __init__(self, node: Node, lock: threading.Lock, on_clocks: ClockReceiver) -> None:
        self._node = node
        self._lock = lock
        self._on_clocks = on_clocks

    @property
    def warning(self) -> str | None:
        # Humble passes no MessageInfo, and the events executor crashes on a callback that takes it.
        events = "Events" in type(self._node.executor).__name__
        if events or not hasattr(rclpy.subscription.Subscription, "CallbackType"):
            return (
                "this executor does not say when a message was sent, so a pose with no stamp is "
                "dated when it is taken, which is wrong after a stall"
            )
        return None

    def subscribe(
        self, kind: type, topic: str, qos: QoSProfile, receive: Receiver, *, first: bool = False
    ) -> _Subscription:
        def with_info(raw: bytes, info: Mapping[str, int]) -> None:
            sent, received = info.get("source_timestamp", 0), info.get("received_timestamp", 0)
            number = info.get("publication_sequence_number")
            publisher = repr(info["publisher_gid"]) if info.get("publisher_gid") else None
            with self._lock:
                receive(raw, Delivery(self._now(), sent, received, number, publisher))

        subscription = self._node.create_subscription(
            kind,
            topic,
            (lambda raw: with_info(raw, {})) if self.warning else with_info,
            qos,
            raw=True,
            # Destroying a subscription that has event callbacks can crash the events executor.
            event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
        )
        return _Subscription(self._node, subscription)

    def start(self, tick: Callable[[int], None]) -> None:
        def locked_tick() -> None:
            with self._lock:
                tick(self._now())

        every(self._node, TICK / 1e9, locked_tick)

    def stop(self) -> None:
        """Nothing to do: the subscriptions and the timer end with the node."""

    def _now(self) -> int:
        now, wall = read_clocks()
        self._on_clocks(now, wall)
        return now

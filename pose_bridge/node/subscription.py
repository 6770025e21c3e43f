"""A subscription that finds its type on the graph, and follows its publishers' QoS."""

import importlib
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import (
    DurabilityPolicy,
    QoSCompatibility,
    QoSProfile,
    ReliabilityPolicy,
    qos_check_compatible,
)

from pose_bridge.cell import Feed
from pose_bridge.errors import PoseBridgeError
from pose_bridge.node.health import Finding, Level

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

DEPTH = 1000
"""Messages queued on each topic, in and out: a second of a 1 kHz robot."""

Receiver = Callable[[bytes], None]
"""Takes a serialised message. Asking for its MessageInfo too crashes the events executor."""


class TopicSubscription:
    """`connect(type_name, message_class)` makes the receiver, once the type is known.

    Messages stay bytes until the receiver reads them, so that one that cannot be decoded raises
    there, and not in the executor.
    """

    def __init__(
        self, node: Node, feed: Feed, connect: Callable[[str, Any], Receiver], *, latched: bool
    ) -> None:
        self._node = node
        self._feed = feed
        self._connect = connect
        self._latched = latched
        self._subscription: Any = None
        self._choice: tuple[str, bool, bool] | None = None
        self.topic: str = node.resolve_topic_name(feed.topic)
        self.findings: list[Finding] = []
        self.poll()

    @property
    def type_name(self) -> str:
        return self._choice[0] if self._choice else self._feed.type or ""

    def poll(self) -> None:
        """Look at the graph, and subscribe afresh if the publishers call for it."""
        count = self._node.count_publishers(self.topic)
        if count and not self.findings and count == self._heard_reliably():
            return
        publishers = self._node.get_publishers_info_by_topic(self._feed.topic) if count else []
        self.findings = []
        if not publishers:
            self.findings.append(Finding(Level.WARN, f"no node publishes {self.topic}"))
        try:
            self._follow(publishers)
        except Exception as error:  # Importing and subscribing to others' types can raise anything.
            self.findings.append(Finding(Level.ERROR, str(error)))

    def _heard_reliably(self) -> int:
        """A cheap look that spares the dear one. Older releases cannot tell, and give 0."""
        reliable = self._choice is not None and self._choice[1]
        return int(getattr(self._subscription, "get_publisher_count", int)()) if reliable else 0

    def _follow(self, publishers: list[Any]) -> None:
        types = sorted({publisher.topic_type for publisher in publishers})
        name = self.type_name
        if not self._feed.type and types and name not in types:
            if len(types) > 1:
                raise PoseBridgeError(
                    f"{self.topic} has several types, {' and '.join(types)}; choose with 'type'"
                )
            name = types[0]
        if others := [other for other in types if other != name]:
            text = f"{self.topic} has another type: {', '.join(others)}, where {name} is expected"
            self.findings.append(Finding(Level.ERROR, text))
        offers = [p.qos_profile for p in publishers if p.topic_type == name]
        if not name or (self._choice and not offers):
            return
        # Reliable loses nothing, but only best effort hears both kinds of publisher.
        reliable = all(qos.reliability != ReliabilityPolicy.BEST_EFFORT for qos in offers)
        durable = {qos.durability for qos in offers} == {DurabilityPolicy.TRANSIENT_LOCAL}
        choice = (name, reliable, self._latched and reliable and durable)
        if choice != self._choice:
            self._subscribe(*choice)
            self._choice = choice

    def _subscribe(self, name: str, reliable: bool, latched: bool) -> None:
        message_class = self._load(name)
        receive = self._connect(name, message_class)
        if self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
            self._subscription = self._choice = None
        qos = QoSProfile(
            depth=DEPTH,
            reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
            durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
        )
        self._subscription = self._node.create_subscription(
            message_class,
            self._feed.topic,
            receive,
            qos,
            raw=True,
            # Destroying a subscription that has event callbacks can crash the events executor.
            event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
        )

    def _load(self, name: str) -> Any:
        package, _, short = name.rpartition("/")
        try:
            if not package.endswith("/msg"):
                raise ImportError(name)
            return getattr(importlib.import_module(package.replace("/", ".")), short)
        except (ImportError, AttributeError):
            raise PoseBridgeError(
                f"the type {name} of {self.topic} is not installed; install or source its package "
                "and restart"
            ) from None


def qos_mismatches(node: Node, publisher: Any) -> list[Finding]:
    """The subscribers whose QoS keeps them from hearing one of our publishers."""
    topic = publisher.topic_name
    if node.count_subscribers(topic) <= publisher.get_subscription_count():
        return []
    found = []
    for listener in node.get_subscriptions_info_by_topic(topic):
        verdict, reason = qos_check_compatible(publisher.qos_profile, listener.qos_profile)
        if verdict == QoSCompatibility.ERROR:
            text = f"the QoS of {listener.node_name} does not match {topic}: {reason.strip(' ;')}"
            found.append(Finding(Level.WARN, text))
    return found

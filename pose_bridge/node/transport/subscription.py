"""A subscription that finds its type on the graph, and follows its publishers' QoS."""

from collections.abc import Callable

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.topic_endpoint_info import TopicEndpointInfo

from pose_bridge.bridge import Finding, Level, MessageType
from pose_bridge.cell import Feed
from pose_bridge.errors import PoseBridgeError
from pose_bridge.node.transport.loop import DEPTH, Loop, Receiver, Subscription
from pose_bridge.node.transport.message_types import message_class, message_type


def node_names(publishers: list[TopicEndpointInfo]) -> list[str]:
    return sorted(f"{each.node_namespace.rstrip('/')}/{each.node_name}" for each in publishers)


class TopicSubscription:
    """Follows one topic. `connect` is told each type, before `receive` gets a message of it."""

    def __init__(
        self,
        node: Node,
        loop: Loop,
        feed: Feed,
        connect: Callable[[MessageType], None],
        receive: Receiver,
        *,
        latched: bool,
    ) -> None:
        self._node = node
        self._loop = loop
        self._feed = feed
        self._connect = connect
        self._receive = receive
        self._latched = latched
        self._subscription: Subscription | None = None
        self._choice: tuple[str, bool, bool] | None = None
        self.topic: str = node.resolve_topic_name(feed.topic)
        self.findings: list[Finding] = []
        self.nodes: list[str] = []
        """The names of the nodes that publish the topic."""

    @property
    def type_name(self) -> str:
        return self._choice[0] if self._choice else self._feed.type or ""

    def poll(self) -> int:
        """Count the publishers, and subscribe afresh if their type or QoS has changed."""
        count: int = self._node.count_publishers(self.topic)
        if (
            count == len(self.nodes) == 1
            and not self.findings
            and count == self._matched_reliably()
        ):
            return count
        publishers = self._node.get_publishers_info_by_topic(self._feed.topic) if count else []
        self.findings, self.nodes = [], node_names(publishers)
        if not publishers:
            self.findings.append(Finding(Level.WARN, f"no node publishes {self.topic}"))
        try:
            self._follow(publishers)
        except Exception as error:  # Importing and subscribing to others' types can raise anything.
            self.findings.append(Finding(Level.ERROR, str(error)))
        return count

    def _matched_reliably(self) -> int:
        """The publishers matched to a reliable subscription. This saves a slow graph query."""
        reliable = self._choice is not None and self._choice[1]
        return self._subscription.publisher_count() if self._subscription and reliable else 0

    def _follow(self, publishers: list[TopicEndpointInfo]) -> None:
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
        try:
            kind, described = message_class(name), message_type(name)
        except ImportError:
            raise PoseBridgeError(
                f"the type {name} of {self.topic} is not installed; install or source its package "
                "and restart"
            ) from None
        if self._subscription is not None:
            self._subscription.destroy()
            self._subscription = self._choice = None
        self._connect(described)
        qos = QoSProfile(
            depth=DEPTH,
            reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
            durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
        )
        self._subscription = self._loop.subscribe(kind, self._feed.topic, qos, self._receive)

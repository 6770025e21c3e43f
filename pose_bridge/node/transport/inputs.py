"""All of a bridge's subscriptions, kept in step with the graph and with what it asks for."""

from contextlib import suppress
from functools import partial
from itertools import cycle, islice

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from pose_bridge.bridge import Bridge, Connection, Delivery
from pose_bridge.bridge.health import warn_if
from pose_bridge.bridge.time.timebase import MILLISECOND
from pose_bridge.errors import PoseBridgeError
from pose_bridge.node.transport.loop import DEPTH, Loop, Receiver, Subscription
from pose_bridge.node.transport.subscription import TopicSubscription, node_names
from pose_bridge.node.transport.tf import latched

_POLL = 190 * MILLISECOND
_POLLS_PER_TURN = 4  # Graph queries are slow, so a large cell's topics take turns.


class Inputs:
    def __init__(self, node: Node, loop: Loop, bridge: Bridge) -> None:
        self._node = node
        self._loop = loop
        self._bridge = bridge
        cell = bridge.cell
        # Without `hold`, a latched pose of unknown age would be taken for new.
        feeds = [(s.name, s.feed, s.hold) for s in cell.sources if not s.from_tf]
        feeds += [(t.name, t.feed, False) for t in cell.targets if not t.child]
        self._topics = {
            name: TopicSubscription(
                node,
                loop,
                feed,
                partial(bridge.connect, name),
                partial(bridge.receive, name),
                latched=hold,
            )
            for name, feed, hold in feeds
        }
        own = {publisher.topic_name for publisher in node.publishers}
        for name, subscription in self._topics.items():
            if subscription.topic in own and subscription.topic.split("/")[-2] == name:
                raise PoseBridgeError(f"{subscription.topic} would be fed with its own output")
        tf_topics = map(node.resolve_topic_name, ("/tf", "/tf_static"))
        self._tf_topics = [(topic, int(topic in own)) for topic in tf_topics]
        self._tf_nodes: list[str] = []
        self._static_round = -1
        self._turns = cycle(self._topics.items())
        self._place = node.resolve_service_name("~/place")
        self._poll_at = 0
        self._tf_and_clock: dict[str, Subscription] = {}

    def update(self, now: int) -> None:
        listener = self._bridge.frames.listener
        if self._static_round != listener.static_round:
            self._static_round = listener.static_round
            self._drop("/tf_static")
            receive = partial(self._receive_tf, fixed=True)
            self._add("/tf_static", TFMessage, latched(100), receive)
        if not listener.listening:
            self._drop("/tf")
        elif "/tf" not in self._tf_and_clock:
            receive = partial(self._receive_tf, fixed=False)
            self._add("/tf", TFMessage, QoSProfile(depth=DEPTH), receive)
        if not self._bridge.timebase.simulated:
            self._drop("/clock")
        elif "/clock" not in self._tf_and_clock:
            qos = QoSProfile(depth=10 * DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)
            self._add("/clock", Clock, qos, self._bridge.receive_clock)
        if not self._poll_at:
            self._subscribe_to_descriptions()
        if now >= self._poll_at:
            self._poll(len(self._topics) if not self._poll_at else _POLLS_PER_TURN)
            self._poll_at = now + _POLL

    def connections(self) -> dict[str, Connection]:
        fallback = warn_if(self._loop.warning)
        return {
            name: Connection(topic.topic, topic.type_name, [*topic.findings, *fallback])
            for name, topic in self._topics.items()
        }

    def count_tf_publishers(self) -> None:
        node = self._node
        moving, fixed = (max(node.count_publishers(t) - ours, 0) for t, ours in self._tf_topics)
        # Asking for node names is slow, and DDS may learn a name only after its publisher.
        if moving != len(self._tf_nodes) or any("UNKNOWN" in name for name in self._tf_nodes):
            self._tf_nodes = node_names(node.get_publishers_info_by_topic(self._tf_topics[0][0]))
            with suppress(ValueError):
                self._tf_nodes.remove(f"{node.get_namespace().rstrip('/')}/{node.get_name()}")
        self._bridge.see_tf_publishers(moving, fixed, self._tf_nodes)

    def _subscribe_to_descriptions(self) -> None:
        for source in self._bridge.cell.sources:
            if source.description:
                receive = partial(self._bridge.receive_description, source.name)
                self._loop.subscribe(String, source.description.topic, latched(1), receive)

    def _poll(self, least: int) -> None:
        count = len(self._topics)
        for name, topic in islice(self._turns, min(count, max(least, count // 5))):
            self._bridge.see_publishers(name, topic.poll(), topic.nodes)
        self.count_tf_publishers()
        if hasattr(self._node, "count_clients"):  # Not on Humble.
            self._bridge.see_place_callers(self._node.count_clients(self._place))

    def _receive_tf(self, raw: bytes, delivery: Delivery, *, fixed: bool) -> None:
        self._bridge.receive_tf(raw, delivery, fixed=fixed)

    def _add(self, topic: str, kind: type, qos: QoSProfile, receive: Receiver) -> None:
        first = topic != "/tf"
        self._tf_and_clock[topic] = self._loop.subscribe(kind, topic, qos, receive, first=first)

    def _drop(self, topic: str) -> None:
        if topic in self._tf_and_clock:
            self._tf_and_clock.pop(topic).destroy()

"""Look at the running graph for a few seconds. It publishes nothing."""

import os
import time
from contextlib import suppress
from dataclasses import replace

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription

from pose_bridge.bridge.messages.transforms import read_transforms
from pose_bridge.cell.drivers import Survey, Topic
from pose_bridge.cell.drivers.survey import Tally, is_description, is_tf, is_worth_hearing
from pose_bridge.errors import PoseBridgeError
from pose_bridge.node.runner import Runner, running
from pose_bridge.node.transport.message_types import declarations, message_class

_DISCOVERY_PERIOD = 0.2


def survey_graph(seconds: float, ros_arguments: list[str]) -> Survey:
    with running(ros_arguments) as runner:
        name = f"pose_bridge_init_{os.getpid()}"
        node = runner.add(Node(name, enable_rosout=False, start_parameter_services=False))
        return survey_from(node, runner, seconds)


def survey_from(node: Node, runner: Runner, seconds: float) -> Survey:
    """Survey the graph for `seconds`, or up to twice that while TF or a URDF is still awaited."""
    surveyor, start = _Surveyor(node), time.monotonic()
    node.create_timer(_DISCOVERY_PERIOD, surveyor.discover)
    runner.spin(lambda: time.monotonic() - start >= seconds * (1 + surveyor.awaits()), every=0.05)
    if runner.interrupted:
        raise KeyboardInterrupt
    return surveyor.result()


class _Surveyor:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._tally = Tally()
        self._topics = self._tally.topics
        self._subscriptions: dict[str, Subscription] = {}

    def awaits(self) -> bool:
        return any(t.silent and (is_tf(t) or is_description(t)) for t in self._topics.values())

    def discover(self) -> None:
        for name, _ in self._node.get_topic_names_and_types():
            known = self._topics.get(name)
            if known and not known.silent and known.short_type not in ("TFMessage", "JointState"):
                self._stop_listening(name)
            if not (publishers := self._node.get_publishers_info_by_topic(name)):
                continue
            profiles = [publisher.qos_profile for publisher in publishers]
            if known is None:
                latched = all(p.durability == DurabilityPolicy.TRANSIENT_LOCAL for p in profiles)
                known = self._listen(Topic(name, publishers[0].topic_type), latched)
            self._topics[name] = replace(
                known,
                reliable=all(p.reliability == ReliabilityPolicy.RELIABLE for p in profiles),
                publishers=tuple(_full_name(p.node_name, p.node_namespace) for p in publishers),
            )

    def result(self) -> Survey:
        nodes = self._node.get_node_names_and_namespaces()
        names = (_full_name(*pair) for pair in nodes if pair[0] != self._node.get_name())
        return replace(self._tally.survey(), nodes=tuple(sorted(names)))

    def _listen(self, topic: Topic, latched: bool) -> Topic:
        try:
            kind = message_class(topic.type)
        except (ImportError, ValueError):
            return topic
        topic = replace(topic, fields=tuple(declarations(topic.type)))
        if not is_worth_hearing(topic):
            return topic
        # Best effort hears every publisher, but only a reliable reader is sent what was latched.
        qos = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
        if topic.name.endswith("/tf_static") or (latched and is_description(topic)):
            qos = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._subscriptions[topic.name] = self._node.create_subscription(
            kind, topic.name, lambda message: self._hear(topic, message), qos, raw=is_tf(topic)
        )
        return replace(topic, silent=True)

    def _stop_listening(self, name: str) -> None:
        if name in self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop(name))

    def _hear(self, topic: Topic, message: object) -> None:
        if isinstance(message, bytes):
            with suppress(PoseBridgeError):
                self._tally.hear_transforms(topic.name, read_transforms(message))
        else:
            self._tally.hear(topic.name, message, time.monotonic_ns())


def _full_name(name: str, namespace: str) -> str:
    return f"{namespace.rstrip('/')}/{name}"

"""Look at the running graph for a few seconds. It publishes nothing."""

import math
import os
import time
from dataclasses import replace
from functools import partial

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from pose_bridge.cell.drivers import Description, Link, Survey, Topic
from pose_bridge.cell.drivers.survey import heard, is_worth_hearing, namespace_of
from pose_bridge.node.message_types import declarations, message_class
from pose_bridge.node.runner import running

_TF = "tf2_msgs/msg/TFMessage"
_DISCOVERY_PERIOD = 0.2


def survey_graph(seconds: float, ros_arguments: list[str]) -> Survey:
    with running(ros_arguments) as runner:
        name = f"pose_bridge_init_{os.getpid()}"
        node = runner.add(Node(name, enable_rosout=False, start_parameter_services=False))
        surveyor = _Surveyor(node)
        node.create_timer(_DISCOVERY_PERIOD, surveyor.discover)
        end = time.monotonic() + seconds
        runner.spin(until=lambda: time.monotonic() >= end, every=0.05)
        if runner.interrupted:
            raise KeyboardInterrupt
        return surveyor.result()


class _Surveyor:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._topics: dict[str, Topic] = {}
        self._trees: dict[str, dict[str, Link]] = {}
        self._descriptions: dict[str, Description] = {}
        self._subscriptions: dict[str, Subscription] = {}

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
        return Survey(
            tuple(topic for _, topic in sorted(self._topics.items())),
            self._trees,
            tuple(description for _, description in sorted(self._descriptions.items())),
            tuple(sorted(_full_name(*pair) for pair in nodes if pair[0] != self._node.get_name())),
        )

    def _listen(self, topic: Topic, latched: bool) -> Topic:
        try:
            kind = message_class(topic.type)
        except (ImportError, ValueError):
            return topic
        topic = replace(topic, fields=tuple(declarations(topic.type)))
        if not is_worth_hearing(topic):
            return topic
        last_word = topic.name.rpartition("/")[2]
        if topic.type == _TF and last_word in ("tf", "tf_static"):
            hear, depth = self._hear_transforms, 100
        elif topic.type == "std_msgs/msg/String" and last_word.endswith("robot_description"):
            hear, depth = self._hear_description, 1
        else:
            hear, depth = self._hear, 5
        # Best effort hears every publisher, but only a reliable reader is sent what was latched.
        qos = QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
        if last_word == "tf_static" or (latched and last_word.endswith("robot_description")):
            qos = QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        callback = partial(hear, topic.name)
        self._subscriptions[topic.name] = self._node.create_subscription(
            kind, topic.name, lambda message: callback(message), qos
        )
        return replace(topic, silent=True)

    def _stop_listening(self, name: str) -> None:
        if name in self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop(name))

    def _hear(self, name: str, message: object) -> None:
        self._topics[name] = heard(self._topics[name], message)

    def _hear_description(self, name: str, message: String) -> None:
        self._hear(name, message)
        self._descriptions[name] = Description.from_urdf(name, message.data)

    def _hear_transforms(self, name: str, message: TFMessage) -> None:
        self._hear(name, message)
        tree = self._trees.setdefault(namespace_of(name), {})
        for stamped in message.transforms:
            at = stamped.transform.translation
            if math.isfinite(at.x + at.y + at.z):
                parent = stamped.header.frame_id.lstrip("/")
                link = Link(parent, not name.endswith("_static"), (at.x, at.y, at.z))
                tree[stamped.child_frame_id.lstrip("/")] = link


def _full_name(name: str, namespace: str) -> str:
    return f"{namespace.rstrip('/')}/{name}"

"""The seam to TF: tf2_ros where it is installed, else plain publishers and our own history."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from tf2_msgs.msg import TFMessage

from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown, Pose, PoseHistory
from pose_bridge.node.messages import read_transform, transform_stamped

try:
    import tf2_ros
except ImportError:
    tf2_ros = None

Hear = Callable[[Any], None]
"""Takes one TransformStamped."""

_KEEP_SECONDS = 10.0  # As tf2 does.


def _latched(depth: int) -> Any:
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def _subscribe(node: Node, topic: str, hear: Hear, qos: Any) -> None:
    def callback(message: Any) -> None:
        for transform in message.transforms:
            hear(transform)

    node.create_subscription(TFMessage, topic, callback, qos)


class PlainTf:
    name = "plain publishers"

    def __init__(self, node: Node) -> None:
        self._node = node
        self.moving, self.fixed = self._publishers()

    def _publishers(self) -> tuple[Any, Any]:
        return (
            self._node.create_publisher(TFMessage, "/tf", 100),
            self._node.create_publisher(TFMessage, "/tf_static", _latched(1)),
        )

    def listen_to_fixed(self, hear: Hear) -> None:
        _subscribe(self._node, "/tf_static", hear, _latched(100))

    def listen_to_moving(self, hear: Hear) -> None:
        _subscribe(self._node, "/tf", hear, 100)

    def history(self, parent: str, child: str) -> "PoseHistory | BufferHistory":
        """Storage for one of another node's moving links."""
        return PoseHistory(keep=_KEEP_SECONDS)


class Tf2(PlainTf):
    name = "tf2_ros"

    def _publishers(self) -> tuple[Any, Any]:
        # Not sendTransform: the static one keeps a child's old value on Jazzy and Kilted, and
        # the other takes no bytes.
        return (
            tf2_ros.TransformBroadcaster(self._node).pub_tf,
            tf2_ros.StaticTransformBroadcaster(self._node).pub_tf,
        )

    def listen_to_moving(self, hear: Hear) -> None:
        # The listener hands over to `hear`, which checks a transform before any Buffer sees it.
        gate = SimpleNamespace(
            set_transform=lambda transform, _authority: hear(transform),
            set_transform_static=lambda _transform, _authority: None,
        )
        self._listener = tf2_ros.TransformListener(gate, self._node)

    def history(self, parent: str, child: str) -> "BufferHistory":
        return BufferHistory(parent, child)


class BufferHistory:
    """One link in a tf2_ros.Buffer of its own, so that it can start afresh without the others."""

    def __init__(self, parent: str, child: str) -> None:
        self._frames = (parent, child)
        self._buffer = tf2_ros.Buffer()
        self._newest = 0

    def add(self, stamp: int, values: tuple[float, ...]) -> None:
        if stamp < self._newest - 500_000_000:  # A bag has looped; tf2 would mix or refuse laps.
            self.clear()
        transform = transform_stamped(Pose.unchecked(values), stamp, *self._frames)
        self._buffer.set_transform(transform, "pose_bridge")
        self._newest = max(self._newest, stamp)

    def clear(self) -> None:
        self._buffer.clear()
        self._newest = 0

    def newest(self) -> int:
        if not self._newest:
            raise NotYetKnown("no pose has arrived yet")
        return self._newest

    def at(self, stamp: int) -> Pose:
        kind = NotYetKnown if stamp > self.newest() else PoseBridgeError
        try:
            found = self._buffer.lookup_transform_core(*self._frames, Time(nanoseconds=stamp))
        except tf2_ros.TransformException as error:
            raise kind(str(error)) from None
        return read_transform(found.transform)


def open_tf(node: Node) -> PlainTf:
    return Tf2(node) if tf2_ros else PlainTf(node)

"""The publishers of /tf and /tf_static: tf2_ros's where it is installed, else plain ones."""

from typing import NamedTuple

from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage

try:
    import tf2_ros
except ImportError:
    tf2_ros = None


class Broadcasters(NamedTuple):
    name: str
    moving: Publisher
    fixed: Publisher


def latched(depth: int) -> QoSProfile:
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def create_broadcasters(node: Node) -> Broadcasters:
    if tf2_ros is None:
        moving = node.create_publisher(TFMessage, "/tf", 100)
        fixed = node.create_publisher(TFMessage, "/tf_static", latched(1))
        return Broadcasters("plain publishers", moving, fixed)
    # Not sendTransform: the static one keeps a child's old value on Jazzy and Kilted, and the
    # other takes no bytes.
    return Broadcasters(
        "tf2_ros",
        tf2_ros.TransformBroadcaster(node).pub_tf,
        tf2_ros.StaticTransformBroadcaster(node).pub_tf,
    )

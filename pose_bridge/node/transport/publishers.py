"""Publish what a bridge gives out."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import PoseArray, PoseStamped, TwistStamped
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import QoSCompatibility, qos_check_compatible
from tf2_msgs.msg import TFMessage

from pose_bridge.bridge import Finding, Level, Status
from pose_bridge.bridge.output import Detection, Grasp
from pose_bridge.cell import Cell, FixedFrame, Target
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.numbers import format_rows
from pose_bridge.geometry.history import pack_pose
from pose_bridge.geometry.ops import Components
from pose_bridge.msg import Detections, Grasps, VendorPose
from pose_bridge.node.messages import header, transform_stamped
from pose_bridge.node.transport import wire
from pose_bridge.node.transport.loop import DEPTH
from pose_bridge.node.transport.tf import create_broadcasters
from pose_bridge.node.transport.wire import STAMPED_HEAD, TF_HEAD, pack_time, pack_twist

_SECOND = 1_000_000_000
_TARGET_TOPICS = {
    "pose": PoseStamped,
    "vendor_pose": VendorPose,
    "detections": Detections,
    "poses": PoseArray,
}


class _SourceWire(NamedTuple):
    send: Callable[[bytes], None]
    pose_names: bytes
    tf_names: bytes


class Publishers:
    """The Output of a bridge that runs on a node: its topics, TF, diagnostics and log."""

    def __init__(self, node: Node, cell: Cell) -> None:
        self._node = node
        self.tf = create_broadcasters(node)
        self._send_tf = wire.sender(self.tf.moving)
        self._diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._targets: dict[str, TargetPublishers] = {}
        self._vendor: dict[str, wire.VendorPoses] = {}
        self._sources: dict[str, _SourceWire] = {}
        self.topics: dict[str, dict[str, Publisher]] = {}
        """Each stream's publishers, by the last part of their topic."""
        for source in cell.sources:
            self._sources[source.name] = _SourceWire(
                wire.sender(self._advertise(source.name, "pose", PoseStamped)),
                wire.names(STAMPED_HEAD, source.parent),
                wire.names(TF_HEAD, source.parent, source.child),
            )
            if source.twist:
                self._advertise(source.name, "twist", TwistStamped)
            if source.output_format:
                self._advertise(source.name, "vendor_pose", VendorPose)
                self._vendor[source.name] = wire.VendorPoses(source.parent, source.output_format)
        for target in cell.targets:
            for topic, kind in _TARGET_TOPICS.items():
                self._advertise(target.name, topic, kind)
            if target.reach:
                self._advertise(target.name, "grasps", Grasps)
            self._targets[target.name] = TargetPublishers(target, self.topics[target.name])

    def source_pose(self, name: str, stamp: int, pose: Components, on_tf: bool) -> None:
        send, pose_names, tf_names = self._sources[name]
        when, row = pack_time(stamp // _SECOND, stamp % _SECOND), pack_pose(*pose)
        transform = TF_HEAD + when + tf_names + row
        send(STAMPED_HEAD + when + pose_names + row)
        if on_tf:
            self._send_tf(transform)

    def vendor_pose(self, name: str, stamp: int, pose: Components) -> None:
        if (publisher := self.topics[name]["vendor_pose"]).get_subscription_count():
            publisher.publish(STAMPED_HEAD + self._vendor[name].bodies(stamp, [pose])[0])

    def transform(self, name: str, stamp: int, pose: Components) -> None:
        when = wire.pack_stamp(stamp)
        self._send_tf(TF_HEAD + when + self._sources[name].tf_names + pack_pose(*pose))

    def twist(self, name: str, stamp: int, twist: Components) -> None:
        start = STAMPED_HEAD + wire.pack_stamp(stamp) + self._sources[name].pose_names
        self.topics[name]["twist"].publish(start + pack_twist(*twist))

    def target_poses(
        self, name: str, stamp: int, poses: Sequence[Components], grasps: Sequence[Grasp] = ()
    ) -> None:
        self._targets[name].poses(stamp, poses, grasps)

    def detections(self, name: str, stamp: int, detections: Sequence[Detection]) -> None:
        self._targets[name].detections(stamp, detections)

    def fixed_frames(self, frames: Sequence[FixedFrame], stamp: int) -> None:
        transforms = [transform_stamped(f.pose, stamp, f.parent, f.child) for f in frames]
        self.tf.fixed.publish(TFMessage(transforms=transforms))

    def log(self, level: Level, text: str) -> None:
        # rclpy refuses two severities from one line of code.
        if level == Level.OK:
            self._node.get_logger().info(text)
        else:
            self._node.get_logger().warning(text)

    def statuses(self, statuses: Sequence[Status], stamp: int) -> None:
        # No leading slash: diagnostic_aggregator would take it for a group with no name.
        node = f"{self._node.get_namespace()}/{self._node.get_name()}".lstrip("/")
        messages = [
            DiagnosticStatus(
                level=bytes([status.level]),
                name=f"{node}: {status.name}",
                hardware_id=status.hardware,
                message=status.message,
                values=[KeyValue(key=key, value=value) for key, value in status.values.items()],
            )
            for status in statuses
        ]
        self._diagnostics.publish(DiagnosticArray(header=header(stamp, ""), status=messages))

    def qos_mismatches(self, name: str) -> list[Finding]:
        """The subscribers whose QoS keeps them from hearing one of a stream's topics."""
        found = []
        for publisher in self.topics[name].values():
            topic = publisher.topic_name
            if self._node.count_subscribers(topic) <= publisher.get_subscription_count():
                continue
            for other in self._node.get_subscriptions_info_by_topic(topic):
                verdict, reason = qos_check_compatible(publisher.qos_profile, other.qos_profile)
                if verdict == QoSCompatibility.ERROR:
                    text = f"the QoS of {other.node_name} does not match {topic}"
                    found.append(Finding(Level.WARN, f"{text}: {reason.strip(' ;')}"))
        return found

    def _advertise(self, name: str, topic: str, kind: type) -> Publisher:
        publisher = self._node.create_publisher(kind, f"~/{name}/{topic}", DEPTH)
        self.topics.setdefault(name, {})[topic] = publisher
        return publisher


class TargetPublishers:
    def __init__(self, target: Target, topics: Mapping[str, Publisher]) -> None:
        self._topics = topics
        self._lists = [name for name in ("detections", "grasps") if name in topics]
        self._frame = target.frame
        self._names = wire.names(wire.STAMPED_HEAD, target.frame)
        self._vendor = wire.VendorPoses(target.frame, target.format, target.like)

    def poses(self, stamp: int, poses: Sequence[Components], grasps: Sequence[Grasp]) -> None:
        """Publish `pose` and `vendor_pose`, one message for each pose."""
        if (publisher := self._topics["pose"]).get_subscription_count():
            start = wire.STAMPED_HEAD + wire.pack_stamp(stamp) + self._names
            for pose in format_rows(poses, ROS):
                publisher.publish(start + pack_pose(*pose))
        if (publisher := self._topics["vendor_pose"]).get_subscription_count():
            for body in self._vendor.bodies(stamp, poses, grasps):
                publisher.publish(wire.STAMPED_HEAD + body)

    def detections(self, stamp: int, detections: Sequence[Detection]) -> None:
        """Publish `detections`, `grasps` and `poses`: one message for all of a picture's."""
        poses = [detection.pose for detection in detections]
        if heard := [name for name in self._lists if self._topics[name].get_subscription_count()]:
            grasps = [detection.grasp for detection in detections if detection.grasp]
            bodies = self._vendor.bodies(stamp, poses, grasps)
            rows = list(zip(detections, format_rows(poses, ROS), bodies, strict=True))
            for name in heard:
                raw = wire.detections(stamp, self._frame, rows, as_grasps=name == "grasps")
                self._topics[name].publish(raw)
        if (publisher := self._topics["poses"]).get_subscription_count():
            publisher.publish(wire.pose_array(stamp, self._frame, format_rows(poses, ROS)))

"""A target's four topics. What nobody subscribes to is not built."""

from collections.abc import Mapping, Sequence

from rclpy.publisher import Publisher

from pose_bridge.bridge.output import Detection
from pose_bridge.cell import Target
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.numbers import format_rows
from pose_bridge.geometry.history import pack_pose
from pose_bridge.geometry.ops import Components
from pose_bridge.node.transport import wire


class TargetPublishers:
    def __init__(self, target: Target, topics: Mapping[str, Publisher]) -> None:
        self._topics = topics
        self._frame = target.frame
        self._names = wire.names(wire.STAMPED_HEAD, target.frame)
        self._vendor = wire.VendorPoses(target.frame, target.format, target.like)

    def poses(self, stamp: int, poses: Sequence[Components]) -> None:
        """One message for each pose."""
        if (publisher := self._topics["pose"]).get_subscription_count():
            start = wire.STAMPED_HEAD + wire.pack_stamp(stamp) + self._names
            for pose in format_rows(poses, ROS):
                publisher.publish(start + pack_pose(*pose))
        if (publisher := self._topics["vendor_pose"]).get_subscription_count():
            for body in self._vendor.bodies(stamp, poses):
                publisher.publish(wire.STAMPED_HEAD + body)

    def detections(self, stamp: int, detections: Sequence[Detection]) -> None:
        """One message for all."""
        poses = [detection.pose for detection in detections]
        if (publisher := self._topics["detections"]).get_subscription_count():
            bodies = self._vendor.bodies(stamp, poses)
            rows = zip(detections, format_rows(poses, ROS), bodies, strict=True)
            publisher.publish(wire.detections(stamp, self._frame, list(rows)))
        if (publisher := self._topics["poses"]).get_subscription_count():
            publisher.publish(wire.pose_array(stamp, self._frame, format_rows(poses, ROS)))

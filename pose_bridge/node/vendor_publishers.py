"""The topics that hold a vendor's own numbers."""

from rclpy.node import Node

from pose_bridge.cell import Cell
from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import Components
from pose_bridge.msg import VendorPose
from pose_bridge.node.messages import header, vendor_pose
from pose_bridge.node.publishers import Publishers


class VendorPublishers(Publishers):
    def __init__(self, node: Node, cell: Cell) -> None:
        super().__init__(node, cell)
        self._vendor = {
            s.name: (self._advertise(s.name, "vendor_pose", VendorPose), s.output_format, s.parent)
            for s in cell.sources
            if s.output_format
        }

    def vendor_pose(self, name: str, stamp: int, pose: Components) -> None:
        publisher, format, frame = self._vendor[name]
        if publisher.get_subscription_count():
            publisher.publish(vendor_pose(Pose.unchecked(pose), format, header(stamp, frame)))

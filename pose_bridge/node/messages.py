"""The node's headers, stamped poses and VendorPoses, to and from the package's own types."""

from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped, Transform, TransformStamped
from std_msgs.msg import Header

from pose_bridge.bridge.messages.poses import read_vendor_pose, vendor_doubts
from pose_bridge.conversion import Format, format_text, has_literal
from pose_bridge.conversion.doubts import Role
from pose_bridge.geometry import Pose
from pose_bridge.msg import VendorPose
from pose_bridge.node.pose_messages import nanoseconds, to_message


def header(stamp: int, frame: str) -> Header:
    sec, nanosec = divmod(stamp, 1_000_000_000)
    return Header(stamp=Time(sec=sec, nanosec=nanosec), frame_id=frame)


def place_of(head: Header) -> tuple[str, int]:
    """A header's frame, and its stamp in nanoseconds."""
    return head.frame_id, nanoseconds(head.stamp)


def read_vendor(message: VendorPose) -> Pose:
    return read_vendor_pose(message.format, message.values, message.text)


def pose_stamped(pose: Pose, stamp: int, frame: str) -> PoseStamped:
    """Unlike `to_message`, this takes any frame name, as other nodes' frames may have."""
    return PoseStamped(header=header(stamp, frame), pose=to_message(pose))


def transform_stamped(pose: Pose, stamp: int, parent: str, child: str) -> TransformStamped:
    transform = to_message(pose, Transform)
    return TransformStamped(header=header(stamp, parent), child_frame_id=child, transform=transform)


def vendor_pose(pose: Pose, format: Format, head: Header) -> VendorPose:
    text = format_text(pose, format) if has_literal(format) else ""
    return VendorPose(header=head, format=format.name, values=format.from_pose(pose), text=text)


def doubts_about(message: VendorPose, role: Role) -> list[str]:
    return vendor_doubts(message.format, message.values, message.text, role)

"""Between ROS messages and the package's own types."""

from typing import Protocol

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Pose as PoseMessage
from geometry_msgs.msg import PoseStamped, Quaternion, TransformStamped
from std_msgs.msg import Header

from pose_bridge.bridge.messages.poses import read_vendor_pose, vendor_doubts
from pose_bridge.conversion import Format, format_text, has_literal
from pose_bridge.conversion.doubts import Role
from pose_bridge.conversion.formats import ROS
from pose_bridge.geometry import Pose
from pose_bridge.msg import VendorPose


class Xyz(Protocol):
    """A Point or a Vector3."""

    x: float
    y: float
    z: float


def nanoseconds(time: Time) -> int:
    return int(time.sec * 1_000_000_000 + time.nanosec)


def header(stamp: int, frame: str) -> Header:
    sec, nanosec = divmod(stamp, 1_000_000_000)
    return Header(stamp=Time(sec=sec, nanosec=nanosec), frame_id=frame)


def place_of(head: Header) -> tuple[str, int]:
    """Its frame and its stamp."""
    return head.frame_id, nanoseconds(head.stamp)


def read_pose(message: PoseMessage) -> Pose:
    p, q = message.position, message.orientation
    return ROS.to_pose((p.x, p.y, p.z, q.x, q.y, q.z, q.w))


def read_vendor(message: VendorPose) -> Pose:
    return read_vendor_pose(message.format, message.values, message.text)


def _fill(point: Xyz, q: Quaternion, pose: Pose) -> None:
    point.x, point.y, point.z, q.x, q.y, q.z, q.w = ROS.from_pose(pose)


def pose_message(pose: Pose) -> PoseMessage:
    message = PoseMessage()
    _fill(message.position, message.orientation, pose)
    return message


def pose_stamped(pose: Pose, stamp: int, frame: str) -> PoseStamped:
    return PoseStamped(header=header(stamp, frame), pose=pose_message(pose))


def transform_stamped(pose: Pose, stamp: int, parent: str, child: str) -> TransformStamped:
    message = TransformStamped(header=header(stamp, parent), child_frame_id=child)
    _fill(message.transform.translation, message.transform.rotation, pose)
    return message


def vendor_pose(pose: Pose, format: Format, head: Header) -> VendorPose:
    text = format_text(pose, format) if has_literal(format) else ""
    return VendorPose(header=head, format=format.name, values=format.from_pose(pose), text=text)


def doubts_about(message: VendorPose, role: Role) -> list[str]:
    return vendor_doubts(message.format, message.values, message.text, role)

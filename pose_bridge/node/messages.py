"""Between ROS messages and the package's own types."""

from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Pose as PoseMessage
from geometry_msgs.msg import PoseStamped, TransformStamped
from std_msgs.msg import Header

from pose_bridge.conversion import Format, format_text, get_format, has_literal, parse_text
from pose_bridge.conversion.formats import ROS
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose
from pose_bridge.msg import VendorPose


def nanoseconds(time: Any) -> int:
    return int(time.sec * 1_000_000_000 + time.nanosec)


def header(stamp: int, frame: str) -> Any:
    sec, nanosec = divmod(stamp, 1_000_000_000)
    return Header(stamp=Time(sec=sec, nanosec=nanosec), frame_id=frame)


def ros_values(point: Any, q: Any) -> tuple[float, ...]:
    return point.x, point.y, point.z, q.x, q.y, q.z, q.w


def read_pose(message: Any) -> Pose:
    return ROS.to_pose(ros_values(message.position, message.orientation))


def read_transform(message: Any) -> Pose:
    return ROS.to_pose(ros_values(message.translation, message.rotation))


def read_vendor_pose(message: Any, expected: Format | None = None) -> Pose:
    """Read a VendorPose's values or text, in its own format or else the `expected` one."""
    format = get_format(message.format) if message.format else expected
    if expected and format and not format.same_meaning(expected):
        raise PoseBridgeError(
            f"the message is in format {format.name}, but the cell says {expected.name}"
        )
    if not len(message.values):
        if not message.text:
            raise PoseBridgeError("the VendorPose holds neither values nor text")
        return parse_text(message.text, format).pose
    if format is None:
        raise PoseBridgeError("the VendorPose holds values but names no format")
    format.require_count(len(message.values))
    pose = format.to_pose(message.values.tolist())
    if message.text:
        metres, radians = pose.distance_to(parse_text(message.text, format).pose)
        if metres > 1e-5 or radians > 1e-3:
            raise PoseBridgeError("the VendorPose's values and text are different poses")
    return pose


def _fill(point: Any, q: Any, pose: Pose) -> None:
    point.x, point.y, point.z, q.x, q.y, q.z, q.w = ROS.from_pose(pose)


def pose_message(pose: Pose) -> Any:
    message = PoseMessage()
    _fill(message.position, message.orientation, pose)
    return message


def pose_stamped(pose: Pose, stamp: int, frame: str) -> Any:
    return PoseStamped(header=header(stamp, frame), pose=pose_message(pose))


def transform_stamped(pose: Pose, stamp: int, parent: str, child: str) -> Any:
    message = TransformStamped(header=header(stamp, parent), child_frame_id=child)
    _fill(message.transform.translation, message.transform.rotation, pose)
    return message


def vendor_pose(pose: Pose, format: Format, head: Any) -> Any:
    text = format_text(pose, format) if has_literal(format) else ""
    return VendorPose(header=head, format=format.name, values=format.from_pose(pose), text=text)

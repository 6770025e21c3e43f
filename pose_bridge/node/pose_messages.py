"""Poses to and from geometry_msgs. Messages are told by their fields, so this loads without ROS."""

from numbers import Integral
from typing import Any

from pose_bridge.conversion.doubts import doubts, without_fit
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.warning import called_by_user, warn
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.geometry import Pose
from pose_bridge.geometry.kinds import described
from pose_bridge.geometry.tree import checked_frame_name

_TYPES = "a Pose, PoseStamped, Transform or TransformStamped"
_SECOND = 1_000_000_000


def from_message(message: Any) -> Pose:
    """Read a Pose, a Transform or either's stamped form. Its frame and stamp stay in its header."""
    try:
        p, q = _point_and_quaternion(message)
        values = [float(value) for value in (p.x, p.y, p.z, q.x, q.y, q.z, q.w)]
    except (AttributeError, TypeError, ValueError):
        got = described(message, "from_message")
        if isinstance(message, Pose):
            got = "pose_bridge's own Pose; to_message() makes a message of it"
        if hasattr(message, "header"):
            got = f"{type(message).__name__}; if it holds one, give that field"
        raise PoseBridgeError(f"expected {_TYPES} message, got {got}") from None
    pose = ROS.to_pose(values)
    if called_by_user():
        warn(*without_fit(doubts(values, ROS)))
    return pose


def to_message(
    pose: Pose,
    message_type: Any = None,
    *,
    parent: str | None = None,
    child: str | None = None,
    stamp: Any = None,
) -> Any:
    """Make a geometry_msgs Pose, or a message of the class `message_type`.

    A stamped type needs `parent`, the frame that the pose is in, and `stamp`: integer nanoseconds,
    a Time message or rclpy's Time. A TransformStamped also needs `child`.
    """
    values = ROS.from_pose(pose)
    message_type = message_type or _pose_type()
    try:
        message = message_type()
        p, q = _point_and_quaternion(message)
        p.x, p.y, p.z, q.x, q.y, q.z, q.w = values
    except (AttributeError, TypeError):
        raise PoseBridgeError(
            f"expected geometry_msgs' class of {_TYPES}, got {quoted(message_type)}"
        ) from None
    stamped, has_child = hasattr(message, "header"), hasattr(message, "child_frame_id")
    for name, value, needed in (
        ("parent", parent, stamped),
        ("child", child, has_child),
        ("stamp", stamp, stamped),
    ):
        if needed == (value is None):
            fault = "needs" if needed else "has no place for"
            raise PoseBridgeError(f"a {type(message).__name__} {fault} `{name}`")
    if stamped:
        message.header.frame_id = _frame(parent)
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(_stamp(stamp), _SECOND)
    if has_child:
        message.child_frame_id = _frame(child)
    return message


def nanoseconds(time: Any) -> int:
    """A Time message as one integer."""
    return int(time.sec) * _SECOND + int(time.nanosec)


def _point_and_quaternion(message: Any) -> tuple[Any, Any]:
    """Raises AttributeError for a message of another shape."""
    if hasattr(message, "header"):
        message = message.pose if hasattr(message, "pose") else message.transform
    if hasattr(message, "position"):
        return message.position, message.orientation
    return message.translation, message.rotation


def _pose_type() -> Any:
    try:
        from geometry_msgs.msg import Pose as PoseMessage
    except ImportError as error:
        raise PoseBridgeError(f"to_message needs ROS 2 ({error}); source your workspace") from None
    return PoseMessage


def _frame(name: object) -> str:
    if not isinstance(name, str):
        raise PoseBridgeError(f"expected a frame's name, got {type(name).__name__}")
    return checked_frame_name(name)


def _stamp(stamp: Any) -> int:
    count = (
        nanoseconds(stamp) if hasattr(stamp, "nanosec") else getattr(stamp, "nanoseconds", stamp)
    )
    if isinstance(count, bool) or not isinstance(count, Integral):
        raise PoseBridgeError(
            f"expected `stamp` as integer nanoseconds or a Time, got {type(stamp).__name__}"
        )
    if not 0 <= int(count) < 2**31 * _SECOND:
        raise PoseBridgeError(f"a message's stamp is from 0 to 2**31 seconds, got {count} ns")
    return int(count)

"""Read what was found in a message as a pose."""

from collections.abc import Callable, Sequence
from math import sqrt
from typing import Any

from pose_bridge.bridge.messages.routes import Kind
from pose_bridge.conversion import Format, get_format, parse_text
from pose_bridge.conversion.doubts import Role, doubts, text_doubts
from pose_bridge.conversion.formats import ROS
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import Components


def pose_reader(kind: Kind, format: Format | None) -> Callable[[Any], Components]:
    """A function that checks a value of this kind, and gives its x y z qx qy qz qw."""
    if kind == Kind.TEXT:
        return lambda text: parse_text(text, format).pose.values
    if kind == Kind.VENDOR_POSE:
        return lambda parts: read_vendor_pose(parts[0], parts[1], parts[2], format).values
    if kind == Kind.JOINT_STATE:
        raise PoseBridgeError("the message holds joint values; give 'robot' in place of 'format'")
    if kind == Kind.POSE:
        if format and not format.same_layout(ROS):
            raise PoseBridgeError(
                f"{kind.value} is in format ros (or ros:mm, say), but the cell says {format.name}"
            )
        return format.read if format and not format.same_meaning(ROS) else read_ros
    if format is None:
        raise PoseBridgeError("the message holds plain numbers, and the cell gives them no format")
    return format.read


def read_ros(values: Sequence[float]) -> Components:
    """`ROS.read`, in a sixth of the time for a sound pose, which is what most topics hold."""
    x, y, z, qx, qy, qz, qw = values
    norm = sqrt(qx * qx + qy * qy + qz * qz + qw * qw)
    if 0.999 < norm < 1.001 and x * x + y * y + z * z < 1e12:
        return x, y, z, qx / norm, qy / norm, qz / norm, qw / norm
    return ROS.read(values)


def read_vendor_pose(
    name: str, values: Sequence[float], text: str, expected: Format | None = None
) -> Pose:
    """Read a VendorPose's values or text, in the format that it names or else the `expected`."""
    format = get_format(name) if name else expected
    if expected and format and not format.same_meaning(expected):
        raise PoseBridgeError(
            f"the message is in format {format.name}, but the cell says {expected.name}"
        )
    if not len(values):
        if not text:
            raise PoseBridgeError("the VendorPose holds neither values nor text")
        return parse_text(text, format).pose
    if format is None:
        raise PoseBridgeError("the VendorPose holds values but names no format")
    pose = format.to_pose(values)
    if text:
        metres, radians = pose.distance_to(parse_text(text, format).pose)
        if metres > 1e-5 or radians > 1e-3:
            raise PoseBridgeError("the VendorPose's values and text are different poses")
    return pose


def value_doubts(kind: Kind, format: Format | None, value: Any) -> list[str]:
    """The doubts about a value that `pose_reader` has accepted."""
    if kind == Kind.TEXT:
        return text_doubts(parse_text(value, format), Role.REACH)
    if kind == Kind.VENDOR_POSE:
        return vendor_doubts(value[0], value[1], value[2], Role.REACH, format)
    return doubts(value, format or ROS, Role.REACH)


def vendor_doubts(
    name: str, values: Sequence[float], text: str, role: Role, expected: Format | None = None
) -> list[str]:
    """The doubts about a VendorPose that `read_vendor_pose` has accepted."""
    format = get_format(name) if name else expected
    if format and len(values):
        return doubts(values, format, role)
    return text_doubts(parse_text(text, format), role)

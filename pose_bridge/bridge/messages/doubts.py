"""The doubts about what was found in a message. They are for reports, not for each pose."""

from collections.abc import Sequence
from typing import Any

from pose_bridge.bridge.messages.routes import Kind
from pose_bridge.conversion import Format, get_format, parse_text
from pose_bridge.conversion.doubts import Role, doubts, text_doubts
from pose_bridge.conversion.formats import ROS


def value_doubts(kind: Kind, format: Format | None, value: Any) -> list[str]:
    """For a value that `pose_reader` has accepted."""
    if kind == Kind.TEXT:
        return text_doubts(parse_text(value, format), Role.REACH)
    if kind == Kind.VENDOR_POSE:
        return vendor_doubts(value[0], value[1], value[2], Role.REACH, format)
    return doubts(value, format or ROS, Role.REACH)


def vendor_doubts(
    name: str, values: Sequence[float], text: str, role: Role, expected: Format | None = None
) -> list[str]:
    """For a VendorPose that `read_vendor_pose` has accepted."""
    format = get_format(name) if name else expected
    if format and len(values):
        return doubts(values, format, role)
    return text_doubts(parse_text(text, format), role)

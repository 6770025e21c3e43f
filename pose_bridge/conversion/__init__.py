"""Vendor formats: numbers, controller text and tables, to poses and back."""

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import FORMATS, get_format
from pose_bridge.conversion.numbers import (
    convert,
    format_numbers,
    from_pose,
    from_poses,
    to_pose,
    to_poses,
)
from pose_bridge.conversion.text import format_text, has_literal, parse_text
from pose_bridge.conversion.warning import PoseBridgeWarning
from pose_bridge.errors import PoseBridgeError

__all__ = [
    "FORMATS",
    "Format",
    "PoseBridgeError",
    "PoseBridgeWarning",
    "convert",
    "format_numbers",
    "format_text",
    "from_pose",
    "from_poses",
    "get_format",
    "has_literal",
    "parse_text",
    "to_pose",
    "to_poses",
]

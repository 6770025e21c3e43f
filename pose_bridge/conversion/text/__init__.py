"""Poses as text."""

from dataclasses import dataclass

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import get_format
from pose_bridge.conversion.text.plain import read_plain
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose

MAX_TEXT = 65_536
"""Characters in one pose's text."""


@dataclass(frozen=True)
class ParsedText:
    pose: Pose
    format: Format


def parse_text(text: str, format: str | Format | None = None) -> ParsedText:
    """Read plain numbers in `format`."""
    if len(text) > MAX_TEXT:
        raise PoseBridgeError(f"the text is too long: the limit is {MAX_TEXT} characters")
    if not format:
        raise PoseBridgeError("plain numbers need a format")
    stated = get_format(format)
    return ParsedText(stated.to_pose(read_plain(text, stated)), stated)

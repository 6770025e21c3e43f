"""Poses as text: each controller's literals, and plain numbers."""

from pose_bridge.conversion.text.literals import (
    MAX_TEXT,
    format_text,
    has_literal,
    parse_text,
)
from pose_bridge.conversion.text.parsed import ParsedText

__all__ = ["MAX_TEXT", "ParsedText", "format_text", "has_literal", "parse_text"]

"""What a message type holds. The node and a bag each describe their types in these terms."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from pose_bridge.errors import PoseBridgeError, quoted

SEQUENCE = -1
"""The `count` of a field whose length is sent with it."""

_DECLARATION = re.compile(r"(sequence<)?([\w/ ]+)(?:<\d+>)?(?:(?:, ?\d+)?>|\[(\d+)\])?")


@dataclass(frozen=True, eq=False)
class Field:
    type: "str | MessageType"
    """A message type, or the IDL name of a primitive, such as double or string."""
    count: int | None = None
    """None for one value, SEQUENCE, or the length of an array."""


@dataclass(frozen=True, eq=False)
class MessageType:
    name: str
    """The package and the type, such as geometry_msgs/Pose."""
    fields: Mapping[str, Field]
    deserialize: Callable[[bytes], object] | None = None
    """The middleware's own decoding, for fields whose bytes differ from one DDS to another."""


def describe(name: str, declarations: Callable[[str], Mapping[str, str]]) -> MessageType:
    """Describe a type. `declarations` gives its fields as rclpy does: `sequence<double, 3>`."""
    fields = {}
    for field, text in declarations(name).items():
        match = _DECLARATION.fullmatch(text)
        if not match:
            raise PoseBridgeError(f"{name} has a field of the unknown kind {quoted(text)}")
        sequence, element, length = match.groups()
        count = SEQUENCE if sequence else int(length) if length else None
        fields[field] = Field(describe(element, declarations) if "/" in element else element, count)
    return MessageType(name, fields)

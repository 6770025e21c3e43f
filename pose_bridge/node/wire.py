"""CDR bytes for the messages on the hot path.

Building and serialising these as Python objects would cost several times the conversion itself
(docs/performance.md). test/ros/test_wire.py shows that rclpy reads the bytes back equal.
"""

import struct
from collections.abc import Callable

from rclpy.publisher import Publisher

_LITTLE_ENDIAN = b"\x00\x01\x00\x00"
_COUNT = struct.Struct("<I")

pack_time = struct.Struct("<iI").pack
"""Seconds and nanoseconds."""
pack_twist = struct.Struct("<6d").pack

# A message is HEAD + time + names + doubles, so two messages can share their time and pose.
STAMPED_HEAD = _LITTLE_ENDIAN
TF_HEAD = _LITTLE_ENDIAN + _COUNT.pack(1)
"""Of a TFMessage with one transform."""


def names(head: bytes, *frames: str) -> bytes:
    """The frame names, padded for the doubles that follow them."""
    packed = b""
    for frame in frames:
        encoded = frame.encode() + b"\0"
        packed += bytes(-len(packed) % 4) + _COUNT.pack(len(encoded)) + encoded
    return packed + bytes(-(len(head) - len(_LITTLE_ENDIAN) + len(packed)) % 8)


def sender(publisher: Publisher) -> Callable[[bytes], None]:
    """`publish` for bytes, without its type checks and its guard against another thread."""
    send: Callable[[bytes], None] = getattr(publisher.handle, "publish_raw", publisher.publish)
    return send

"""CDR bytes for the messages on the hot path.

Building and serialising these as Python objects would cost several times the conversion itself
(docs/performance.md). test/ros/test_wire.py shows that rclpy reads the bytes back equal.
"""

import struct
from collections.abc import Callable, Sequence

Packer = Callable[[int, Sequence[float]], bytes]
"""Takes a stamp in nanoseconds and the message's doubles."""

_LITTLE_ENDIAN = b"\x00\x01\x00\x00"
_NO_LAYOUT = _LITTLE_ENDIAN + bytes(8)
_COUNT = struct.Struct("<I")


def pose_stamped_packer(frame: str) -> Packer:
    return _packer(b"", [frame], 7)


def twist_stamped_packer(frame: str) -> Packer:
    return _packer(b"", [frame], 6)


def tf_packer(parent: str, child: str) -> Packer:
    """A TFMessage of one transform."""
    return _packer(_COUNT.pack(1), [parent, child], 7)


def _packer(lead: bytes, strings: list[str], doubles: int) -> Packer:
    middle = b""
    for text in strings:
        encoded = text.encode() + b"\0"
        middle += bytes(-len(middle) % 4) + _COUNT.pack(len(encoded)) + encoded
    middle += bytes(-(len(lead) + len(middle)) % 8)
    head = _LITTLE_ENDIAN + lead
    pack = struct.Struct(f"<{len(head)}siI{len(middle)}s{doubles}d").pack

    def packer(stamp: int, values: Sequence[float]) -> bytes:
        return pack(head, stamp // 1_000_000_000, stamp % 1_000_000_000, middle, *values)

    return packer


def array_unpacker(type_name: str, count: int) -> Callable[[bytes], Sequence[float] | None] | None:
    """Read a float MultiArray of `count` values and no layout; anything else gives None."""
    layouts = {
        "std_msgs/msg/Float64MultiArray": f"<20x{count}d",
        "std_msgs/msg/Float32MultiArray": f"<16x{count}f",
    }
    if type_name not in layouts:
        return None
    head, body = _NO_LAYOUT + _COUNT.pack(count), struct.Struct(layouts[type_name])
    unpack, size = body.unpack_from, body.size
    return lambda raw: unpack(raw) if raw.startswith(head) and len(raw) >= size else None

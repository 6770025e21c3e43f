"""CDR bytes for the messages on the hot path.

Building and serialising these as Python objects would cost several times the conversion itself
(docs/performance.md). test/node/test_wire.py shows that rclpy reads the bytes back equal.
"""

import struct
from collections.abc import Callable, Sequence

from rclpy.publisher import Publisher

from pose_bridge.bridge.output import Detection
from pose_bridge.conversion import Format, has_literal
from pose_bridge.conversion.numbers import format_rows
from pose_bridge.conversion.text.literals import literal_writer
from pose_bridge.conversion.text.taught import TaughtPoint
from pose_bridge.geometry.history import pack_pose
from pose_bridge.geometry.ops import Components

_LITTLE_ENDIAN = b"\x00\x01\x00\x00"
_COUNT = struct.Struct("<I")

pack_time = struct.Struct("<iI").pack
"""Packs a Time from seconds and nanoseconds."""
_pack_scored = struct.Struct("<8d").pack
pack_twist = struct.Struct("<6d").pack

# A message is HEAD + time + names + doubles, so two messages can share their time and pose.
STAMPED_HEAD = _LITTLE_ENDIAN
TF_HEAD = _LITTLE_ENDIAN + _COUNT.pack(1)
"""The start of a TFMessage with one transform."""


def pack_stamp(stamp: int) -> bytes:
    return pack_time(*divmod(stamp, 1_000_000_000))


def _string(text: str) -> bytes:
    """A CDR string, padded for the count or the string that may follow it."""
    encoded = text.encode()
    return _COUNT.pack(len(encoded) + 1) + encoded + bytes(4 - len(encoded) % 4)


def names(head: bytes, *frames: str) -> bytes:
    """The frame names, padded for the doubles that follow them."""
    packed = b"".join(map(_string, frames))
    return packed + bytes(-(len(head) - len(_LITTLE_ENDIAN) + len(packed)) % 8)


class VendorPoses:
    def __init__(self, frame: str, format: Format, like: TaughtPoint | None = None) -> None:
        self._format = format
        self._write = (
            like.write if like else literal_writer(format) if has_literal(format) else None
        )
        self._pack = struct.Struct(f"<{len(format.labels)}d").pack
        middle = _string(frame) + _string(format.name) + _COUNT.pack(len(format.labels))
        self._middle = middle + bytes(-len(middle) % 8)

    def bodies(self, stamp: int, poses: Sequence[Components]) -> list[bytes]:
        """Each pose as a VendorPose that starts at a multiple of 8."""
        start, pack, write = pack_stamp(stamp) + self._middle, self._pack, self._write
        return [
            start + pack(*values) + _string(write(values) if write else "")
            for values in format_rows(poses, self._format)
        ]


def _counted(stamp: int, frame: str, count: int) -> bytearray:
    return bytearray(_LITTLE_ENDIAN + pack_stamp(stamp) + _string(frame) + _COUNT.pack(count))


def pose_array(stamp: int, frame: str, poses: Sequence[Components]) -> bytes:
    raw = _counted(stamp, frame, len(poses))
    padding = bytes((4 - len(raw)) % 8 if poses else 0)
    return b"".join([raw, padding, *(pack_pose(*pose) for pose in poses)])


def detections(
    stamp: int, frame: str, rows: Sequence[tuple[Detection, Components, bytes]]
) -> bytes:
    """A Detections message, from rows of a detection, its pose and the body of its VendorPose."""
    raw = _counted(stamp, frame, len(rows))
    for (id, label, score, _), pose, vendor_pose in rows:
        raw += _string(id) + _string(label)
        raw += bytes((4 - len(raw)) % 8) + _pack_scored(score, *pose) + vendor_pose
    return bytes(raw)


def sender(publisher: Publisher) -> Callable[[bytes], None]:
    """`publish` for bytes, without its type checks and its guard against another thread."""
    send: Callable[[bytes], None] = getattr(publisher.handle, "publish_raw", publisher.publish)
    return send

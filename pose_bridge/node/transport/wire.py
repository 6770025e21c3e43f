"""CDR bytes for the messages on the hot path.

Building and serialising these as Python objects would cost several times the conversion itself
(docs/performance.md). test/node/test_wire.py shows that rclpy reads the bytes back equal.
"""

import struct
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import zip_longest

from rclpy.publisher import Publisher

from pose_bridge.bridge.output import Detection, Grasp
from pose_bridge.conversion import Format, has_literal
from pose_bridge.conversion.numbers import format_rows
from pose_bridge.conversion.text.flags import flagged_literal
from pose_bridge.conversion.text.literals import literal_writer
from pose_bridge.conversion.text.taught import TaughtPoint
from pose_bridge.geometry.history import pack_pose
from pose_bridge.geometry.ops import Components

_LITTLE_ENDIAN = b"\x00\x01\x00\x00"
_COUNT = struct.Struct("<I")

pack_time = struct.Struct("<iI").pack
"""Packs a Time from seconds and nanoseconds."""
_pack_scored = struct.Struct("<8d").pack
_pack_two = struct.Struct("<2d").pack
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
        self._like = like
        self._plain = literal_writer(format) if has_literal(format) else None
        self._pack = struct.Struct(f"<{len(format.labels)}d").pack
        middle = _string(frame) + _string(format.name) + _COUNT.pack(len(format.labels))
        self._middle = middle + bytes(-len(middle) % 8)

    def bodies(
        self, stamp: int, poses: Sequence[Components], grasps: Sequence[Grasp] = ()
    ) -> list[bytes]:
        """Each pose as a VendorPose that starts at a multiple of 8."""
        start, pack = pack_stamp(stamp) + self._middle, self._pack
        return [
            start + pack(*values) + _string(self._text(values, grasp))
            for values, grasp in zip_longest(format_rows(poses, self._format), grasps)
        ]

    def _text(self, values: Components, grasp: Grasp | None) -> str:
        """With a grasp, the text has computed flags or none, and never those of `like`."""
        if not self._plain:
            return ""
        if not grasp:
            return self._like.write(values) if self._like else self._plain(values)
        if grasp.flags:
            return flagged_literal(values, grasp.flags, self._like)
        return "" if grasp.needs_flags else self._plain(values)


def _counted(stamp: int, frame: str, count: int) -> bytearray:
    return bytearray(_LITTLE_ENDIAN + pack_stamp(stamp) + _string(frame) + _COUNT.pack(count))


def pose_array(stamp: int, frame: str, poses: Sequence[Components]) -> bytes:
    raw = _counted(stamp, frame, len(poses))
    padding = bytes((4 - len(raw)) % 8 if poses else 0)
    return b"".join([raw, padding, *(pack_pose(*pose) for pose in poses)])


def detections(
    stamp: int,
    frame: str,
    rows: Sequence[tuple[Detection, Components, bytes]],
    *,
    as_grasps: bool = False,
) -> bytes:
    """A Detections or a Grasps, from rows of a detection, its pose and its VendorPose's body."""
    raw = _counted(stamp, frame, len(rows))
    for (id, label, score, _, grasp), pose, vendor_pose in rows:
        raw += _string(id) + _string(label)
        raw += bytes((4 - len(raw)) % 8) + _pack_scored(score, *pose) + vendor_pose
        if as_grasps and grasp:
            raw += _before_joints(grasp.names)
            raw += bytes((4 - len(raw)) % 8) + struct.pack(f"<{len(grasp.joints)}d", *grasp.joints)
            raw += _string(str(grasp.flags or ""))
            raw += bytes((4 - len(raw)) % 8) + _pack_two(grasp.travel, grasp.margin)
    return bytes(raw)


@lru_cache
def _before_joints(names: tuple[str, ...]) -> bytes:
    """A Grasp's names, and the count of its joints."""
    count = _COUNT.pack(len(names))
    return count + b"".join(map(_string, names)) + count


def sender(publisher: Publisher) -> Callable[[bytes], None]:
    """`publish` for bytes, without its type checks and its guard against another thread."""
    send: Callable[[bytes], None] = getattr(publisher.handle, "publish_raw", publisher.publish)
    return send

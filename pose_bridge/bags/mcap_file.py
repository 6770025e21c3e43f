"""Read MCAP files, whole or cut short, by the format's specification at mcap.dev/spec.

rosbags drops each message's send time, and stops where an unindexed file's times are out of order.
The mcap library takes 10 times as long as this: 3.2 s against 0.3 s, for 300,000 poses.
"""

import struct
import zlib
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from pose_bridge.bags.files import zstd
from pose_bridge.bags.storage import Message, RecordedTopic, absolute
from pose_bridge.bridge.time.timebase import FOREVER

_MAGIC = b"\x89MCAP0\r\n"
_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK = range(2, 7)
_CHUNK_INDEX, _STATISTICS, _DATA_END = 0x08, 0x0B, 0x0F
_RECORD = struct.Struct("<BQ")
_MESSAGE_HEAD = struct.Struct("<HIQQ")
_FOOTER_BYTES = _RECORD.size + 20 + len(_MAGIC)
_SECTOR = 512
_BLOCK_BYTES = 1 << 19  # Records of a file with no index are read so many bytes at a time.


class _Block(NamedTuple):
    """Consecutive records of the file, which are read together."""

    start: int
    """The time of its earliest message."""
    offset: int
    length: int
    channels: Collection[int]
    """The ids of the channels with messages in the block. Empty if they are not known."""


class McapFile:
    def __init__(self, path: Path, note: Callable[[str], None]) -> None:
        """`note` is told of whatever is lost, in words that follow the file's name."""
        self._note = note
        self._size = path.stat().st_size
        self._schemas: dict[int, list[str]] = {}
        self._channels: dict[int, tuple[str, int]] = {}
        self._file = path.open("rb")
        try:
            if self._read(0, len(_MAGIC)) != _MAGIC:
                raise ValueError("it does not start as MCAP does")
            self._drop_unwritten_tail()
            blocks, counts = self._read_summary() or self._scan()
        except Exception:
            self.close()
            raise
        self._blocks, self._counts = sorted(blocks, key=itemgetter(0, 1)), counts
        self.start = self._blocks[0].start if blocks else FOREVER
        self.topics = [
            RecordedTopic(topic, name, encoding, text, counts[id])
            for id, (topic, schema) in self._channels.items()
            for name, encoding, text in [self._schemas.get(schema, ["", "", ""])]
        ]

    def messages(self, topics: Collection[str]) -> Iterator[Message]:
        names = {id: topic for id, (topic, _) in self._channels.items() if topic in topics}
        held: list[Message] = []
        last: dict[int, tuple[int, int]] = {}
        missing = sum(self._counts[id] for id in names)
        for block in self._blocks:
            if block.channels and names.keys().isdisjoint(block.channels):
                continue
            ready = bisect_left(held, block.start, key=itemgetter(1))
            yield from held[:ready]
            del held[:ready]
            missing += len(held)
            for kind, body in _records(self._read(block.offset, block.length)):
                if kind == _MESSAGE:
                    id, _, logged, sent = _MESSAGE_HEAD.unpack_from(body)
                    if id in names:
                        # Messages that were sent and written in one order keep it.
                        logged_before, sent_before = last.get(id, (0, 0))
                        if logged < logged_before and sent > sent_before:
                            logged = logged_before
                        last[id] = logged, sent
                        held.append((names[id], logged, sent, body[_MESSAGE_HEAD.size :]))
            missing -= len(held)
            held.sort(key=itemgetter(1))
        yield from held
        if missing > 0:
            self._note(f"is damaged: {missing} of the messages that it lists cannot be read")

    def close(self) -> None:
        self._file.close()

    def _read(self, offset: int, length: int) -> bytes:
        self._file.seek(max(min(offset, self._size), 0))
        return self._file.read(max(min(length, self._size - offset), 0))

    def _drop_unwritten_tail(self) -> None:
        """Ignore the sectors of zeros that a power cut leaves, which would read as numbers."""
        while self._size > _SECTOR:
            start = (self._size - 1) // _SECTOR * _SECTOR
            if any(self._read(start, _SECTOR)):
                break
            self._size = start

    def _read_summary(self) -> tuple[list[_Block], Counter[int]] | None:
        """The blocks and each channel's message count, or None if the file has no sound index."""
        blocks, counts = [], Counter[int]()
        with suppress(struct.error):
            footer = self._read(self._size - _FOOTER_BYTES, _FOOTER_BYTES)
            kind, _, start, _, crc, magic = struct.unpack("<BQQQI8s", footer)
            if (kind, magic) != (_FOOTER, _MAGIC) or not start:
                return None
            summary = self._read(start, self._size - start - 4 - len(_MAGIC))
            for kind, body in () if crc not in (0, zlib.crc32(summary)) else _records(summary):
                self._learn(kind, body)
                if kind == _CHUNK_INDEX:
                    first, _, offset, length = struct.unpack_from("<4Q", body)
                    blocks.append(_Block(first, offset, length, list(_map(body, 32))))
                elif kind == _STATISTICS:
                    counts.update(_map(body, 42))
            schemas = {schema for _, schema in self._channels.values() if schema}
            known = counts.keys() <= self._channels.keys() and schemas <= self._schemas.keys()
            return (blocks, counts) if blocks and counts and known else None
        return None

    def _scan(self) -> tuple[list[_Block], Counter[int]]:
        blocks, counts, damaged = [], Counter[int](), 0
        for offset, length in self._runs():
            times, channels = [], Counter[int]()
            for kind, body in _records(self._read(offset, length)):
                self._learn(kind, body)
                damaged += kind == _CHUNK
                if kind == _MESSAGE:
                    id, _, logged, _ = _MESSAGE_HEAD.unpack_from(body)
                    times.append(logged)
                    channels[id] += 1
            if times:
                blocks.append(_Block(min(times), offset, length, list(channels)))
                counts += channels
        if damaged:
            self._note(f"is damaged: {damaged} of its chunks cannot be read")
        return blocks, counts

    def _runs(self) -> Iterator[tuple[int, int]]:
        """The offset and the length of each run of records, up to the end of the data."""
        start = end = len(_MAGIC)
        while len(head := self._read(end, _RECORD.size)) == _RECORD.size and head[0]:
            if head[0] in (_DATA_END, _FOOTER):
                break
            if end - start >= _BLOCK_BYTES:
                yield start, end - start
                start = end
            end += _RECORD.size + _RECORD.unpack(head)[1]
        if head[:1] not in (bytes([_DATA_END]), bytes([_FOOTER])) or not self._ends_whole():
            self._note("was cut short; what it holds up to the cut is read")
        yield start, end - start

    def _ends_whole(self) -> bool:
        return self._read(self._size - len(_MAGIC), len(_MAGIC)) == _MAGIC

    def _learn(self, kind: int, body: bytes) -> None:
        if kind == _SCHEMA:
            self._schemas[struct.unpack_from("<H", body)[0]] = _strings(body, 2, 3)
        elif kind == _CHANNEL:
            id, schema = struct.unpack_from("<HH", body)
            self._channels[id] = (absolute(_strings(body, 4, 1)[0]), schema)


def _records(data: bytes, *, nested: bool = False) -> Iterator[tuple[int, bytes]]:
    """Each whole record's kind and body. A chunk gives those in it, or itself if it is damaged."""
    at = 0
    while at + _RECORD.size <= len(data):
        kind, length = _RECORD.unpack_from(data, at)
        at += _RECORD.size + length
        body = data[at - length : at]
        if kind == _CHUNK and not nested and (inner := _unpacked(body)) is not None:
            yield from _records(inner, nested=True)
        elif len(body) == length:
            yield kind, body


def _unpacked(chunk: bytes) -> bytes | None:
    """A chunk's records, up to the cut if it is cut short. None if it is damaged."""
    from lz4.frame import LZ4FrameDecompressor, decompress

    with suppress(Exception):  # Each codec raises its own.
        size, crc = struct.unpack_from("<QI", chunk, 16)
        (codec,) = _strings(chunk, 28, 1)
        (length,) = struct.unpack_from("<Q", chunk, 32 + len(codec))
        packed = chunk[40 + len(codec) :][:length]
        if len(packed) < length:
            stream = {"zstd": zstd().ZstdDecompressor, "lz4": LZ4FrameDecompressor}
            return bytes(stream[codec]().decompress(packed)) if codec else packed
        data: bytes = {"": bytes, "zstd": zstd().decompress, "lz4": decompress}[codec](packed)
        if len(data) == size and crc in (0, zlib.crc32(data)):
            return data
    return None


def _strings(body: bytes, at: int, count: int) -> list[str]:
    strings = []
    for _ in range(count):
        (length,) = struct.unpack_from("<I", body, at)
        at += 4 + length
        strings.append(body[at - length : at].decode("utf-8", "replace"))
    return strings


def _map(body: bytes, at: int) -> dict[int, int]:
    (length,) = struct.unpack_from("<I", body, at)
    return dict(struct.iter_unpack("<HQ", body[at + 4 : at + 4 + length]))

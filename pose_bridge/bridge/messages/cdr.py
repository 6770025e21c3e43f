"""Decode chosen fields of a CDR message, and step over the rest.

rclpy builds a Python object for every field, which for a large message costs more than all else
that the node does (docs/performance.md). test/node/test_decoding.py holds this to rclpy's results.
"""

import struct
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache, reduce
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from pose_bridge.bridge.messages.types import SEQUENCE, Field, MessageType
from pose_bridge.errors import PoseBridgeError

Path: TypeAlias = tuple[str, ...]
"""Field names, from the top of a message down to a primitive or an array of them."""
Row: TypeAlias = Sequence[Any]
"""One cell for each wanted field: a value, a tuple of values, or a list of rows."""
_Step: TypeAlias = tuple[int, int, Any, bool]
_Trace: TypeAlias = list[tuple[int, str, bool]]
"""What decoding has read: the offset, the struct format, and whether these are wanted numbers."""

MAX_ITEMS = 10_000
"""The most poses or numbers that are taken from one message."""

NUMBER_CODES = {
    **{"int8": "b", "int16": "h", "int32": "i", "int64": "q", "float": "f", "double": "d"},
    **{"uint8": "B", "uint16": "H", "uint32": "I", "uint64": "Q"},
}
_CODES = NUMBER_CODES | {"boolean": "?", "octet": "c", "char": "B"}


class _Encoding(NamedTuple):
    order: str
    widest: int = 8
    """No value is aligned to more bytes than this."""
    delimited: bool = False
    """Whether an array of strings or messages starts with its size in bytes."""


# XCDR2 has those sizes by the standard, but ROS's own type support leaves them out.
_ENCODINGS = {
    b"\0\0": [_Encoding(">")],
    b"\0\1": [_Encoding("<")],
    b"\0\6": [_Encoding(">", 4, True), _Encoding(">", 4)],
    b"\0\7": [_Encoding("<", 4, True), _Encoding("<", 4)],
}
_START = 4  # Values are aligned from the end of this header.
_FIXED, _STRING, _NUMBERS, _STRINGS, _MESSAGES, _LIMIT, _DELIMITED = range(7)
_PLACEHOLDER = {"": Field("uint8")}  # A type with no fields is sent as one byte.
_PADDING = 3  # Bytes that may follow a message's last field.
_RELEARN = 100  # Messages decoded in full between new shapes, so changing lengths cost little.


class FieldSlots:
    """Where the wanted fields of one type stand in its row."""

    def __init__(
        self, type: MessageType, wanted: Collection[Path], whole: Collection[Path] = ()
    ) -> None:
        self.whole = whole
        """The arrays of which every item is used, and which may therefore hold only MAX_ITEMS."""
        self.fields = dict(_flattened(type, ()))
        self.inner: dict[Path, FieldSlots] = {}
        """For each array of messages, the slots of its rows."""
        self.cells: dict[Path, int] = {}
        for path, field in self.fields.items():
            below = _below(wanted, path)
            if below:
                self.cells[path] = len(self.cells)
            if isinstance(field.type, MessageType):
                self.inner[path] = FieldSlots(field.type, below, _below(whole, path))

    def row_of(self, message: object) -> Row:
        """The row of a message that is decoded already."""
        row = []
        for path in self.cells:
            value: Any = reduce(getattr, path, message)
            if path in self.inner:
                value = [self.inner[path].row_of(item) for item in value]
            elif self.fields[path].count is not None:
                value = tuple(value.tolist() if hasattr(value, "tolist") else value)
            row.append(value)
        return row


class _ShapeReader:
    """Reads in one step the messages that have the same lengths and strings as an earlier one.

    A robot's messages nearly always do. One of 2.8 kB takes 2 us so, and 34 field by field.
    """

    def __init__(self, slots: FieldSlots, raw: bytes, row: Row, trace: _Trace, end: int) -> None:
        order = _ENCODINGS[raw[:2]][0].order
        shape = [(0, "2s"), *((at, text) for at, text, numbers in trace if not numbers)]
        self._read_shape = _scattered(order, shape).unpack_from
        self._shape = self._read_shape(raw)
        numbers = [(at, text) for at, text, numbers in trace if numbers]
        self._read_numbers = _scattered(order, numbers).unpack_from
        self._end = end
        self._strings: tuple[Any, ...] = ()
        places: list[int | slice] = []
        count = 0
        for path, cell in zip(slots.cells, row, strict=True):
            if slots.fields[path].type == "string":
                self._strings = (cell, *self._strings)
                places.append(-len(self._strings))
            elif slots.fields[path].count is None:
                places.append(count)
                count += 1
            else:
                places.append(slice(count, count + len(cell)))
                count += len(cell)
        pick = itemgetter(*places)
        self._pick = pick if len(places) > 1 else lambda values: (pick(values),)

    def read(self, raw: bytes) -> Row | None:
        if len(raw) < self._end or self._read_shape(raw) != self._shape:
            return None
        row: Row = self._pick(self._read_numbers(raw) + self._strings)
        return row


class Decoder:
    def __init__(
        self, type: MessageType, wanted: Collection[Path], whole: Collection[Path] = ()
    ) -> None:
        self.slots = slots = FieldSlots(type, wanted, whole)
        self._type = type
        self._shape_reader: _ShapeReader | None = None
        self._flat = bool(slots.cells) and slots.cells.keys().isdisjoint(slots.inner)
        self._walks = 0
        paths = list(slots.fields)
        needed = paths[: max(map(paths.index, slots.cells), default=-1) + 1]
        self._plans: dict[bytes, list[tuple[list[_Step], struct.Struct]]] = {}
        try:
            for mark, encodings in _ENCODINGS.items():
                # Of two readings, only the one that accounts for every byte is right.
                fields = paths if encodings[1:] else needed
                self._plans[mark] = [
                    (_steps(slots, fields, e), _array(e.order, "I", 1)) for e in encodings
                ]
        except PoseBridgeError:
            if type.deserialize is None and not self._plans:
                raise

    def decode(self, raw: bytes) -> Row:
        return (self._shape_reader and self._shape_reader.read(raw)) or self._walk(raw)

    def _walk(self, raw: bytes) -> Row:
        plans = self._plans.get(raw[:2], [])
        for steps, count in plans:
            row: list[Any] = []
            trace: _Trace | None = (
                [] if self._flat and not (plans[1:] or self._walks % _RELEARN) else None
            )
            try:
                end = _run(steps, count.unpack_from, raw, _START, row, trace)
            except struct.error:
                continue
            if end <= len(raw) and not (plans[1:] and end + _PADDING < len(raw)):
                self._walks += 1
                if trace is not None:
                    self._shape_reader = _ShapeReader(self.slots, raw, row, trace, end)
                return row
        return self._leave_to_middleware(raw)

    def _leave_to_middleware(self, raw: bytes) -> Row:
        if len(raw) <= _START or raw[:2] in self._plans:
            raise self._unreadable()
        if self._type.deserialize is None:
            raise PoseBridgeError(f"the {self._type.name} is in neither plain CDR nor plain XCDR2")
        try:
            message = self._type.deserialize(raw)
        except Exception:  # Each release and each DDS raises its own.
            raise self._unreadable() from None
        return self.slots.row_of(message)

    def _unreadable(self) -> PoseBridgeError:
        return PoseBridgeError(f"the message is cut short, or is not a {self._type.name}")


def require_few(count: int) -> None:
    if count > MAX_ITEMS:
        raise PoseBridgeError(f"the message holds {count} items: the limit is {MAX_ITEMS}")


def _below(paths: Collection[Path], above: Path) -> list[Path]:
    return [path[len(above) :] for path in paths if path[: len(above)] == above]


def _flattened(type: MessageType, above: Path) -> Iterator[tuple[Path, Field]]:
    for name, field in (type.fields or _PLACEHOLDER).items():
        if isinstance(field.type, MessageType) and field.count is None:
            yield from _flattened(field.type, (*above, name))
        else:
            yield (*above, name), field


def _steps(slots: FieldSlots, paths: list[Path], encoding: _Encoding) -> list[_Step]:
    """(kind, count, how, wanted) for each field. Neighbours of fixed size share one step."""
    steps: list[_Step] = []
    run: list[tuple[str, int, bool]] = []

    def end_run() -> None:
        if run:
            steps.append((_FIXED, 0, [_padded(encoding, run, at) for at in range(8)], True))
            run.clear()

    for path in paths:
        kind, count, wanted = (
            slots.fields[path].type,
            slots.fields[path].count,
            path in slots.cells,
        )
        if kind in _CODES and (count is None or (count != SEQUENCE and not wanted)):
            run.append((_CODES[str(kind)], count or 1, wanted))
            continue
        end_run()
        start = len(steps)
        if count == SEQUENCE and path in slots.whole:
            steps.append((_LIMIT, 1, None, False))
        if isinstance(kind, MessageType):
            inner = slots.inner[path]
            each = _steps(inner, list(inner.fields), encoding)
            steps.append((_MESSAGES, count or 0, each, wanted))
        elif kind == "string":
            one = (_STRING, 0, None, wanted)
            steps.append((_STRINGS, count, [one], wanted) if count else one)
        elif kind in _CODES:
            size = struct.calcsize("=" + _CODES[kind])
            how = (encoding.order, _CODES[kind], size, min(size, encoding.widest))
            steps.append((_NUMBERS, count or 0, how, wanted))
        else:
            raise PoseBridgeError(f"the field {'.'.join(path)} is a {kind}, which is not read")
        if encoding.delimited and steps[-1][0] in (_STRINGS, _MESSAGES):
            steps[start:] = [(_DELIMITED, 0, steps[start:], wanted)]
    end_run()
    return steps


def _padded(encoding: _Encoding, run: list[tuple[str, int, bool]], at: int) -> struct.Struct:
    """The struct for the fields of `run`, when they start at the offset `at`, modulo 8."""
    text = order = encoding.order
    for code, count, wanted in run:
        size = struct.calcsize(order + code)
        padding = (_START - at) % min(size, encoding.widest)
        text += f"{padding}x{code}" if wanted else f"{padding + size * count}x"
        at += padding + size * count
    return struct.Struct(text)


def _scattered(order: str, parts: list[tuple[int, str]]) -> struct.Struct:
    """One struct that unpacks each format of `parts` at its offset."""
    texts, end = [order], 0
    for at, text in parts:
        texts.append(f"{at - end}x{text}")
        end = at + struct.calcsize(order + text)
    return struct.Struct("".join(texts))


@lru_cache(maxsize=256)
def _array(order: str, code: str, count: int) -> struct.Struct:
    return struct.Struct(f"{order}{count}{code}")


def _run(
    steps: list[_Step], read_count: Any, raw: bytes, at: int, row: list[Any], trace: _Trace | None
) -> int:
    """Append the wanted values to `row`, and return where the last one ends."""
    for kind, count, how, wanted in steps:
        if kind == _FIXED:
            fixed = how[at & 7]
            row += fixed.unpack_from(raw, at)
            if trace is not None:
                trace.append((at, fixed.format[1:], True))
            at += fixed.size
            continue
        if kind == _LIMIT:
            (count,) = read_count(raw, (at + 3) & ~3)
            require_few(count * (count <= len(raw)))  # A count beyond that is of a broken message.
            continue
        if count <= 0:
            at = (at + 7) & ~3
            (count,) = read_count(raw, at - 4)
            if count > len(raw):
                raise struct.error
            if trace is not None:
                trace.append((at - 4, "I", False))
        if kind == _STRING:
            if wanted:
                row.append(raw[at : at + count - 1].decode("utf-8", "replace"))
                if trace is not None:
                    trace.append((at, f"{count}s", False))
            at += count
        elif kind == _NUMBERS:
            order, code, size, alignment = how
            if count:
                at += (_START - at) % alignment
            if wanted:
                row.append(_array(order, code, count).unpack_from(raw, at))
                if trace is not None:
                    trace.append((at, f"{count}{code}", True))
            at += count * size
        elif kind == _DELIMITED:
            end, at = at + count, _run(how, read_count, raw, at, row, trace)
            if at != end:
                raise struct.error
        elif kind == _STRINGS:
            strings: list[str] = []
            for _ in range(count):
                at = _run(how, read_count, raw, at, strings, trace)
            if wanted:
                row.append(tuple(strings))
        else:
            rows: list[list[Any]] = []
            for _ in range(count):
                rows.append([])
                at = _run(how, read_count, raw, at, rows[-1], trace)
            if wanted:
                row.append(rows)
    return at

"""Our decoding of chosen fields, held to rclpy's decoding of the whole message."""

import importlib
import random
import struct
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial, reduce
from importlib.util import find_spec
from typing import Any

import pytest
from geometry_msgs.msg import PoseArray, PoseStamped
from harness import stamp_of, values_of
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message, serialize_message
from rosgraph_msgs.msg import Clock
from rosidl_parser import definition as idl
from sensor_msgs.msg import JointState
from std_msgs.msg import Float32MultiArray
from tf2_msgs.msg import TFMessage

from pose_bridge.bridge.messages.cdr import Decoder, Path
from pose_bridge.bridge.messages.fields import Selection
from pose_bridge.bridge.messages.transforms import read_clock, read_transforms
from pose_bridge.bridge.messages.types import Field, MessageType
from pose_bridge.cell.field_path import FieldPath
from pose_bridge.errors import PoseBridgeError
from pose_bridge.node.transport.message_types import message_class, message_type

PACKAGES = (
    *("diagnostic_msgs", "geometry_msgs", "pose_bridge", "rcl_interfaces", "sensor_msgs"),
    *("std_msgs", "test_msgs", "tf2_msgs", "type_description_interfaces"),
)
KINDS = [
    kind
    for package in filter(find_spec, PACKAGES)
    for _, kind in sorted(vars(importlib.import_module(f"{package}.msg")).items())
    if hasattr(kind, "SLOT_TYPES") and kind.SLOT_TYPES
]
CODES = {
    **{"int8": "b", "int16": "h", "int32": "i", "int64": "q", "float": "f", "double": "d"},
    **{"uint8": "B", "uint16": "H", "uint32": "I", "uint64": "Q", "boolean": "?", "octet": "c"},
}
SEEDS = st.integers(0, 2**32)
each_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)


def seeded(examples: int) -> settings:
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=[HealthCheck.too_slow],
    )


def described(kind: type) -> MessageType:
    return message_type(f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}")


def slots(message: Any) -> Iterator[tuple[str, Any]]:
    return zip(message.get_fields_and_field_types(), message.SLOT_TYPES, strict=True)


def made(kind: type, shape: random.Random, numbers: random.Random) -> Any:
    """`shape` chooses the lengths and the strings, and `numbers` the rest."""

    def value(slot: Any) -> Any:
        if isinstance(slot, idl.AbstractNestedType):
            most = min(getattr(slot, "maximum_size", 3), 3)
            count = slot.size if isinstance(slot, idl.Array) else shape.randint(0, most)
            return [value(slot.value_type) for _ in range(count)]
        if isinstance(slot, idl.NamespacedType):
            return made(message_class("/".join(slot.namespaced_name())), shape, numbers)
        if isinstance(slot, idl.AbstractGenericString):
            most = min(getattr(slot, "maximum_size", 27) // 3, 9)
            return "".join(shape.choices("abc/_é手", k=shape.randint(0, most)))
        code = CODES[slot.typename]
        if code in "fd?":
            return numbers.random() < 0.5 if code == "?" else numbers.randint(-9999, 9999) / 64
        return struct.unpack_from(code, numbers.randbytes(8))[0]

    return kind(**{name: value(slot) for name, slot in slots(kind)})


def sample(kind: type, shape: int, numbers: int = 0) -> tuple[bytes, Any]:
    """A random message's bytes, and what rclpy makes of them."""
    raw = serialize_message(made(kind, random.Random(shape), random.Random(shape + numbers)))
    return raw, deserialize_message(raw, kind)


def big_endian(message: Any) -> bytes:
    body = bytearray()

    def number(code: str, value: Any) -> None:
        body.extend(bytes(-len(body) % struct.calcsize(code)) + struct.pack(">" + code, value))

    def write(slot: Any, value: Any) -> None:
        if isinstance(slot, idl.AbstractNestedType):
            if not isinstance(slot, idl.Array):
                number("I", len(value))
            for item in value:
                write(slot.value_type, item)
        elif isinstance(slot, idl.BasicType):
            number(CODES[slot.typename], value)
        elif isinstance(value, str):
            number("I", len(value.encode()) + 1)
            body.extend(value.encode() + b"\0")
        elif not value.SLOT_TYPES:
            body.append(0)
        else:
            for name, inner in slots(value):
                write(inner, getattr(value, name))

    write(None, message)
    return bytes(4) + body


def leaves(type: MessageType) -> Iterator[tuple[Path, Field]]:
    for name, field in type.fields.items():
        if isinstance(field.type, MessageType):
            yield from (((name, *path), leaf) for path, leaf in leaves(field.type))
        else:
            yield (name,), field


def some_paths(type: MessageType, seed: int) -> list[Path]:
    paths, rng = [path for path, _ in leaves(type)], random.Random(seed)
    count = rng.choice([1, rng.randint(1, len(paths)), len(paths)])
    return sorted(rng.sample(paths, count), key=paths.index)


def expected_row(message: Any, paths: list[Path]) -> list[Any]:
    row = []
    for name in dict.fromkeys(path[0] for path in paths):
        value, below = getattr(message, name), [path[1:] for path in paths if path[0] == name]
        if below == [()]:
            row.append(plain(value))
        elif hasattr(value, "SLOT_TYPES"):
            row += expected_row(value, below)
        else:
            row.append([expected_row(item, below) for item in value])
    return row


def plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


@each_kind
@seeded(8)
@given(seed=SEEDS)
def test_any_fields_of_any_type_in_either_byte_order(kind: type, seed: int) -> None:
    type = described(kind)
    paths = some_paths(type, seed)
    decoder = Decoder(type, paths)
    # One decoder sees the same lengths with other numbers, then other lengths, then the first.
    for shape, numbers in (seed, 0), (seed, 1), (seed + 1, 0), (seed, 2):
        raw, message = sample(kind, shape, numbers)
        expected = expected_row(message, paths)
        assert plain(decoder.decode(raw)) == expected
    assert plain(decoder.slots.row_of(message)) == expected
    if all(field.type != "wstring" for _, field in leaves(type)):
        swapped = big_endian(message)
        assert deserialize_message(swapped, kind) == message
        for reader in decoder, *[Decoder(type, paths)] * 2:
            assert plain(reader.decode(swapped)) == expected


@seeded(300)
@given(kind=st.sampled_from(KINDS), seed=SEEDS)
def test_a_message_that_is_cut_short_is_refused_or_read_right(kind: type, seed: int) -> None:
    type = described(kind)
    paths = some_paths(type, seed)
    decoder, (raw, message) = Decoder(type, paths), sample(kind, seed)
    expected = expected_row(message, paths)
    assert plain(decoder.decode(raw)) == expected
    read = []
    for end in range(0, len(raw), 1 + len(raw) // 200):
        try:
            row = decoder.decode(raw[:end])
        except PoseBridgeError:
            continue
        assert plain(row) == expected  # Only fields after the last wanted one are missing.
        read.append(end)
    assert min(read, default=5) > 4


@seeded(300)
@given(kind=st.sampled_from(KINDS), seed=SEEDS)
def test_a_damaged_message_reads_the_same_whatever_came_before(kind: type, seed: int) -> None:
    def outcome(decoder: Decoder, raw: bytes) -> str:
        try:
            return repr(plain(decoder.decode(raw)))
        except PoseBridgeError as error:
            return str(error)

    type, rng = replace(described(kind), deserialize=None), random.Random(seed)
    if any(field.type == "wstring" for _, field in leaves(type)):
        return
    paths, (raw, _) = some_paths(type, seed), sample(kind, seed)
    used = Decoder(type, paths)
    used.decode(raw)
    for _ in range(5):
        damaged = bytearray(raw)
        damaged[rng.randrange(len(raw))] ^= 1 << rng.randrange(8)
        assert outcome(used, bytes(damaged)) == outcome(Decoder(type, paths), bytes(damaged))


def test_a_wstring_before_a_wanted_field_leaves_the_message_to_rclpy() -> None:
    # No standard type has one, so the names of a JointState are declared as such.
    type = described(JointState)
    type = replace(
        type, fields={**type.fields, "name": replace(type.fields["name"], type="wstring")}
    )
    paths = [("header", "frame_id"), ("position",)]
    raw, message = sample(JointState, 1)
    assert plain(Decoder(type, paths).decode(raw)) == expected_row(message, paths)
    with pytest.raises(PoseBridgeError, match="cut short"):
        Decoder(type, paths).decode(raw[:9])
    with pytest.raises(PoseBridgeError, match="name is a wstring"):
        Decoder(replace(type, deserialize=None), paths)


def xyz(message: Any, path: str) -> list[float]:
    point = reduce(getattr, path.split("."), message)
    return [point.x, point.y, point.z]


def found(value: Any, message: Any) -> list[Any]:
    child = getattr(message, "child_frame_id", "")
    return [plain(value), stamp_of(message), message.header.frame_id, child]


SELECTIONS: list[tuple[type, str, Callable[[Any], list[Any]]]] = [
    (PoseStamped, "", lambda m: [found(values_of(m.pose), m)]),
    (PoseStamped, "pose.orientation.w", lambda m: [found([m.pose.orientation.w], m)]),
    (
        PoseStamped,
        "pose.orientation.z pose.position",
        lambda m: [found([m.pose.orientation.z, *xyz(m, "pose.position")], m)],
    ),
    (PoseArray, "", lambda m: [found(values_of(pose), m) for pose in m.poses]),
    (
        PoseArray,
        "poses[1:].position",
        lambda m: [found(xyz(p, "position"), m) for p in m.poses[1:]],
    ),
    (JointState, "", lambda m: [found([m.name, m.position, m.velocity], m)]),
    (JointState, "effort[::2]", lambda m: [found(m.effort[::2], m)]),
    (Float32MultiArray, "", lambda m: [[plain(m.data[m.layout.data_offset :]), 0, "", ""]]),
    (Float32MultiArray, "data", lambda m: [[plain(m.data), 0, "", ""]]),
    (TFMessage, "transforms", lambda m: [found(values_of(t), t) for t in m.transforms]),
]


@pytest.mark.parametrize(("kind", "fields", "expect"), SELECTIONS)
@seeded(20)
@given(seed=SEEDS)
def test_a_selection_finds_values_with_their_stamps_and_frames(
    kind: type, fields: str, expect: Callable[[Any], list[Any]], seed: int
) -> None:
    selection = Selection(described(kind), [FieldPath.parse(text) for text in fields.split()])
    for raw, message in map(partial(sample, kind, seed), range(2)):
        assert plain(selection.find(raw)) == expect(message)


@seeded(50)
@given(seed=SEEDS)
def test_the_built_in_descriptions_of_tf_and_the_clock(seed: int) -> None:
    raw, message = sample(TFMessage, seed)
    expected = [
        [t.header.frame_id.lstrip("/"), t.child_frame_id.lstrip("/"), stamp_of(t), [*values_of(t)]]
        for t in message.transforms
    ]
    assert plain(read_transforms(raw)) == plain(read_transforms(big_endian(message))) == expected
    raw, message = sample(Clock, seed)
    time = message.clock.sec * 10**9 + message.clock.nanosec
    assert read_clock(raw) == read_clock(big_endian(message)) == time

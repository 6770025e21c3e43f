"""Read the messages of /tf, /tf_static, /clock and /robot_description, whose types are fixed."""

from collections.abc import Sequence
from typing import NamedTuple

from pose_bridge.bridge.messages.cdr import Decoder
from pose_bridge.bridge.messages.types import describe

_TYPES = {
    "std_msgs/String": {"data": "string"},
    "rosgraph_msgs/Clock": {"clock": "builtin_interfaces/Time"},
    "tf2_msgs/TFMessage": {"transforms": "sequence<geometry_msgs/TransformStamped>"},
    "geometry_msgs/TransformStamped": {
        "stamp": "builtin_interfaces/Time",
        "frame_id": "string",
        "child_frame_id": "string",
        "transform": "double[7]",
    },
    "builtin_interfaces/Time": {"sec": "int32", "nanosec": "uint32"},
}
_TIME = ("sec", "nanosec")
_CLOCK = Decoder(describe("rosgraph_msgs/Clock", _TYPES.__getitem__), [("clock", n) for n in _TIME])
_STRING = Decoder(describe("std_msgs/String", _TYPES.__getitem__), [("data",)])
_TF = Decoder(
    describe("tf2_msgs/TFMessage", _TYPES.__getitem__),
    [("transforms", "stamp", name) for name in _TIME]
    + [("transforms", name) for name in ("frame_id", "child_frame_id", "transform")],
    whole=[("transforms",)],
)


class Transform(NamedTuple):
    parent: str
    child: str
    stamp: int
    values: Sequence[float]
    """x y z qx qy qz qw, unchecked."""


def read_transforms(raw: bytes) -> list[Transform]:
    # tf2 drops a leading slash from what it hears, too.
    return [
        Transform(parent.lstrip("/"), child.lstrip("/"), sec * 1_000_000_000 + nanosec, values)
        for sec, nanosec, parent, child, values in _TF.decode(raw)[0]
    ]


def read_clock(raw: bytes) -> int:
    sec, nanosec = _CLOCK.decode(raw)
    return int(sec * 1_000_000_000 + nanosec)


def read_string(raw: bytes) -> str:
    return str(_STRING.decode(raw)[0])


def read_stamp(raw: bytes) -> int:
    """The stamp of any message that starts with a header."""
    return read_clock(raw)

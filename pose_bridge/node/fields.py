"""Find poses in a message of any type, by the cell's field paths."""

from array import array
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from pose_bridge.cell.field_path import FieldPath
from pose_bridge.conversion import Format, parse_text
from pose_bridge.conversion.formats import ROS
from pose_bridge.errors import PoseBridgeError, located, suggestion
from pose_bridge.geometry import Pose
from pose_bridge.node.messages import nanoseconds, read_vendor_pose, ros_values

MAX_ITEMS = 10_000
"""Poses or numbers taken from one message."""

_SEQUENCES = (list, array, np.ndarray)
# Types that only wrap one field worth reading.
_WRAPPERS = {
    "std_msgs/String": "data",
    "geometry_msgs/PoseStamped": "pose",
    "geometry_msgs/PoseWithCovariance": "pose",
    "geometry_msgs/PoseWithCovarianceStamped": "pose",
    "geometry_msgs/TransformStamped": "transform",
    "geometry_msgs/PoseArray": "poses",
}
_POSES = {
    "geometry_msgs/Pose": ("position", "orientation"),
    "geometry_msgs/Transform": ("translation", "rotation"),
}
_TRIPLES = ("geometry_msgs/Point", "geometry_msgs/Point32", "geometry_msgs/Vector3")


class Found(NamedTuple):
    """A value, with the innermost stamp and frame that the headers around it state."""

    value: Any
    stamp: int = 0
    frame: str = ""


def select(message: Any, paths: Sequence[FieldPath]) -> list[Found]:
    """One item for each pose that the paths lead to. Several paths make one list of numbers."""
    if not paths:
        return _unwrapped(_entered(Found(message)))
    values: list[float] = []
    for path in paths:
        with located(f"fields: {path.text}"):
            found = _follow(_entered(Found(message)), path.steps)
            if len(paths) == 1:
                return found
            for item in found:
                values += as_numbers(item.value)
    return [_entered(Found(message))._replace(value=values)]


def as_numbers(value: Any) -> list[float]:
    if kind_of(value) in _TRIPLES:
        return [value.x, value.y, value.z]
    if not isinstance(value, _SEQUENCES):
        value = [value]
    _require_few(len(value))
    numbers = value if isinstance(value, list) else value.tolist()
    for number in numbers:
        if isinstance(number, bool) or not isinstance(number, (int, float, np.number)):
            names = ", ".join(_fields(number))
            hint = f"; say in 'fields' where to look among: {names}" if names else ""
            raise PoseBridgeError(f"expected numbers, found a {type(number).__name__}{hint}")
    return [float(number) for number in numbers]


def as_pose(value: Any, format: Format | None) -> Pose:
    """Read what `select` found: text, a VendorPose, a Pose, a Transform or numbers."""
    kind = kind_of(value)
    if isinstance(value, str):
        return parse_text(value, format).pose
    if kind == "pose_bridge/VendorPose":
        return read_vendor_pose(value, format)
    if kind in _POSES:
        if format and not format.same_layout(ROS):
            raise PoseBridgeError(
                f"a {kind} is in format ros (or ros:mm, say), but the cell says {format.name}"
            )
        return (format or ROS).to_pose(ros_values(*(getattr(value, n) for n in _POSES[kind])))
    numbers = as_numbers(value)
    if format is None:
        raise PoseBridgeError("the message holds plain numbers, and the cell gives them no format")
    return format.to_pose(numbers)


def kind_of(value: Any) -> str:
    """Such as geometry_msgs/Pose."""
    return _describe(value.__class__)[0]


def _fields(value: Any) -> dict[str, str]:
    return _describe(value.__class__)[1]


@cache
def _describe(cls: Any) -> tuple[str, dict[str, str]]:
    fields: dict[str, str] = getattr(cls, "get_fields_and_field_types", dict)()
    return f"{cls.__module__.partition('.')[0]}/{cls.__name__}", fields


def _require_few(count: int) -> None:
    if count > MAX_ITEMS:
        raise PoseBridgeError(f"the message holds {count} items: the limit is {MAX_ITEMS}")


def _entered(item: Found) -> Found:
    if _fields(item.value).get("header") != "std_msgs/Header":
        return item
    header = item.value.header
    return Found(item.value, nanoseconds(header.stamp) or item.stamp, header.frame_id or item.frame)


def _inner(item: Found, value: Any) -> Found:
    return _entered(Found(value, item.stamp, item.frame))


def _follow(item: Found, steps: Sequence[str | int | slice]) -> list[Found]:
    for done, step in enumerate(steps, start=1):
        value = item.value
        if isinstance(step, str):
            known = _fields(value)
            if step not in known:
                name = type(value).__name__
                raise PoseBridgeError(f"{name} has no field {step}; {suggestion(step, known)}")
            item = _inner(item, getattr(value, step))
        elif not isinstance(value, _SEQUENCES):
            raise PoseBridgeError(f"a {type(value).__name__} cannot be indexed")
        elif isinstance(step, int) and not -len(value) <= step < len(value):
            raise PoseBridgeError(f"index {step} is out of range for {len(value)} items")
        elif isinstance(step, slice) and done < len(steps):
            _require_few(len(value[step]))
            return [f for part in value[step] for f in _follow(_inner(item, part), steps[done:])]
        else:
            item = _inner(item, value[step])
    return _unwrapped(item)


def _unwrapped(item: Found) -> list[Found]:
    value, kind = item.value, kind_of(item.value)
    if kind in _WRAPPERS:
        return _unwrapped(_inner(item, getattr(value, _WRAPPERS[kind])))
    if kind.startswith("std_msgs/") and kind.endswith("MultiArray"):
        return [_inner(item, value.data[value.layout.data_offset :])]
    if isinstance(value, list) and (not value or _fields(value[0])):
        _require_few(len(value))
        return [found for part in value for found in _unwrapped(_inner(item, part))]
    return [item]

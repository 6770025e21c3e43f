"""Installed message types: their classes, and their descriptions for the bridge."""

import importlib
from dataclasses import replace

from rclpy.serialization import deserialize_message

from pose_bridge.bridge import MessageType, describe


def message_class(name: str) -> type:
    """The class for a name such as geometry_msgs/msg/Pose. Raises ImportError if it is absent."""
    package, *middle, short = name.split("/")
    found: type | None = None
    if middle in ([], ["msg"]):
        found = getattr(importlib.import_module(f"{package}.msg"), short, None)
    if found is None:
        raise ImportError(name)
    return found


def message_type(name: str) -> MessageType:
    kind = message_class(name)
    described = describe(name.replace("/msg/", "/"), declarations)
    return replace(described, deserialize=lambda raw: deserialize_message(raw, kind))


def declarations(name: str) -> dict[str, str]:
    fields: dict[str, str] = message_class(name).get_fields_and_field_types()  # type: ignore[attr-defined]
    return fields

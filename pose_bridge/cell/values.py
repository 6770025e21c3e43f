"""The small values of a cell file: names, durations and limits."""

import math
import os
import re
from pathlib import Path

from pose_bridge.errors import quoted
from pose_bridge.files.document import Entry
from pose_bridge.files.package_url import resolve_path
from pose_bridge.geometry.tree import checked_frame_name

_TOKEN = r"[A-Za-z_][A-Za-z0-9_]*"
_TOPIC = re.compile(rf"(?:~?/)?{_TOKEN}(?:/{_TOKEN})*")
_TYPE = re.compile(r"([a-z][a-z0-9_]*)/(?:msg/)?([A-Z][A-Za-z0-9]*)")
_MAX_SECONDS = 86_400.0


def frame_name(entry: Entry, name: str | None = None) -> str:
    """The entry's value, or the `name` that it stands under, as a frame."""
    name = entry.text() if name is None else name
    with entry.blame():
        return checked_frame_name(name)


def stream_name(entry: Entry, name: str) -> str:
    if not re.fullmatch(_TOKEN, name) or "__" in name or len(name) > 100:
        entry.fail(
            f"{quoted(name)} cannot be part of a topic name: use up to 100 letters, digits and "
            "single underscores, with no digit first"
        )
    return name


def topic_name(entry: Entry) -> str:
    topic = entry.text()
    if len(topic) > 200 or not _TOPIC.fullmatch(topic):
        entry.fail(f"{quoted(topic)} is not a topic name; write it like /robot/pose")
    return topic


def type_name(entry: Entry) -> str:
    match = _TYPE.fullmatch(entry.text())
    if not match:
        entry.fail(f"{quoted(entry.value)} is not a message type; write it like pkg/msg/Name")
    return f"{match[1]}/msg/{match[2]}"


def path_in(folder: Path, entry: Entry) -> Path:
    """A path that is relative to the cell file, with either kind of slash, or a URL."""
    text = os.path.expanduser(entry.text().replace("\\", "/").replace("\0", "?"))
    with entry.blame():
        return resolve_path(text, folder)


def positive(entry: Entry, unit: str) -> float:
    if not 0.0 < (value := entry.number()) < math.inf:
        entry.fail(f"expected {unit} above 0, got {value:g}")
    return value


def limit(holder: Entry, key: str, unit: str, default: float) -> float:
    """A positive number, or infinity for `off`, which YAML libraries write as `false`."""
    if key not in holder:
        return default
    if str(holder[key].value).lower() in ("off", "false"):
        return math.inf
    return positive(holder[key], f"'off' or {unit}")


def seconds(entry: Entry, *, zero: bool = False) -> float:
    value = entry.number()
    if not 0.0 <= value <= _MAX_SECONDS or not (value or zero):
        least = "from 0" if zero else "above 0"
        entry.fail(f"expected seconds {least} and up to {_MAX_SECONDS:g}, got {value:g}")
    return value

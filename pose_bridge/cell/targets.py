"""The `targets` of a cell file."""

from collections.abc import Sequence
from pathlib import Path

from pose_bridge.cell.feeds import FEED_KEYS, field_path, is_from_tf, read_feed
from pose_bridge.cell.model import TOLERANCE_MM, Columns, Source, Target
from pose_bridge.cell.reach import REACH_KEYS, read_reach
from pose_bridge.cell.values import frame_name, limit, seconds, stream_name
from pose_bridge.conversion import Format
from pose_bridge.conversion.doubts import Role, doubts
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.pose_entry import read_format, read_pose_value
from pose_bridge.conversion.text.taught import TaughtPoint, read_taught_point
from pose_bridge.files.document import Entry
from pose_bridge.geometry import Pose

_COLUMN_KEYS = ("id_field", "label_field", "score_field", "frame_field")
_TOPIC_KEYS = ("topic", "type", "fields", "stamp", "input_format", *_COLUMN_KEYS)
_KEYS = (
    "frame",
    "format",
    "wait",
    "timeout",
    "labels",
    "ids",
    "min_score",
    "orientation",
    "offset",
    "like",
    "tolerance_mm",
)


def read_target(name: str, entry: Entry, sources: Sequence[Source], folder: Path) -> Target:
    entry.allow("from", "child", *FEED_KEYS, *_TOPIC_KEYS, *_KEYS, *REACH_KEYS)
    from_tf = is_from_tf(entry, _TOPIC_KEYS)
    if "child" in entry and not from_tf:
        entry["child"].fail("this key needs 'from: tf'")
    stated = read_format(entry["format"]) if "format" in entry else None
    like = _taught_point(entry["like"], stated) if "like" in entry else None
    format = stated or (like.format if like else ROS)
    orientation = offset = None
    found: list[str] = []
    if "orientation" in entry:
        orientation, about = _orientation(entry["orientation"], format)
        found += [f"orientation: {doubt}" for doubt in about]
    if "offset" in entry:
        offset, about = read_pose_value(entry["offset"], format, Role.OFFSET)
        found += [f"offset: {doubt}" for doubt in about]
    return Target(
        name=stream_name(entry, name),
        feed=read_feed(entry, from_tf),
        frame=frame_name(entry["frame"]),
        format=format,
        input_format=read_format(entry["input_format"]) if "input_format" in entry else None,
        wait=seconds(entry["wait"], zero=True) if "wait" in entry else 1.0,
        timeout=seconds(entry["timeout"]) if "timeout" in entry else None,
        child=frame_name(entry["child"]) if from_tf else None,
        columns=Columns(
            *(field_path(entry[key]) if key in entry else None for key in _COLUMN_KEYS)
        ),
        labels=_labels(entry["labels"]) if "labels" in entry else None,
        ids=_labels(entry["ids"]) if "ids" in entry else None,
        min_score=entry["min_score"].number() if "min_score" in entry else None,
        orientation=orientation,
        offset=offset,
        like=like,
        doubts=tuple(found),
        tolerance_mm=limit(entry, "tolerance_mm", "millimetres", TOLERANCE_MM),
        reach=read_reach(entry, format.base_name, sources, folder),
    )


def _taught_point(entry: Entry, format: Format | None) -> TaughtPoint:
    text = entry.source or entry.text()
    with entry.blame():
        return read_taught_point(text, format)


def _labels(entry: Entry) -> frozenset[str]:
    items = entry.one_or_more()
    if not items:
        entry.fail("the list is empty, so nothing would pass; leave the key out to keep them all")
    return frozenset(item.text() for item in items)


def _orientation(entry: Entry, format: Format) -> tuple[tuple[float, ...], list[str]]:
    """Read a format's rotation values, in its own order. Return the quaternion and any doubts."""
    given, places = entry.numbers(), sorted(format.places[3:12])
    if len(given) != len(places):
        labels = " ".join(format.labels[place] for place in places)
        entry.fail(f"expected the {len(places)} values {labels} of {format.name}, got {len(given)}")
    values = format.from_pose(Pose.identity())
    for place, value in zip(places, given, strict=True):
        values[place] = value
    with entry.blame():
        return format.to_pose(values).quaternion_xyzw, doubts(values, format)

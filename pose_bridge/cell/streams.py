"""The `sources` and `targets` of a cell file."""

from pathlib import Path

from pose_bridge.cell.field_path import FieldPath
from pose_bridge.cell.joints import JOINT_KEYS, read_robot
from pose_bridge.cell.model import Feed, Source, Target
from pose_bridge.cell.values import frame_name, seconds, stream_name, topic_name, type_name
from pose_bridge.conversion import Format
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.pose_entry import read_format
from pose_bridge.files.document import Entry

_FEED_KEYS = ("topic", "type", "fields", "stamp", "latency")
_SOURCE_KEYS = ("parent", "child", "timeout", "twist", "output_format", "publish_tf")
_TOPIC_SOURCE_KEYS = (*_FEED_KEYS, "format", "parent_alias", "hold", *JOINT_KEYS)
_TF = Feed("/tf", None, (), None, 0.0)
_SELF_DESCRIBING = (
    "std_msgs/msg/String",
    "pose_bridge/msg/VendorPose",
    "geometry_msgs/msg/Pose",
    "geometry_msgs/msg/PoseStamped",
)


def read_source(name: str, entry: Entry, folder: Path) -> Source:
    entry.allow("from", *_TOPIC_SOURCE_KEYS, *_SOURCE_KEYS)
    from_tf = _is_from_tf(entry, _TOPIC_SOURCE_KEYS)
    feed = _TF if from_tf else _feed(entry)
    robot, description = read_robot(entry, folder)
    # Whoever publishes a URDF is robot_state_publisher, which owns all of its links.
    publish_tf = (
        entry["publish_tf"].truth() if "publish_tf" in entry else not (from_tf or description)
    )
    if from_tf and publish_tf:
        entry["publish_tf"].fail("a source 'from: tf' never publishes TF")
    if from_tf and entry["parent"].text() == entry["child"].text():
        entry["child"].fail("the child must be another frame than the parent")
    return Source(
        name=stream_name(entry, name),
        feed=feed,
        format=None if robot or description or from_tf else _source_format(entry, feed),
        parent=frame_name(entry["parent"]),
        child=frame_name(entry["child"]),
        timeout=seconds(entry["timeout"]) if "timeout" in entry else 1.0,
        hold="hold" in entry and entry["hold"].truth(),
        twist="twist" in entry and entry["twist"].truth(),
        robot=robot,
        parent_alias=_aliases(entry),
        from_tf=from_tf,
        output_format=read_format(entry["output_format"]) if "output_format" in entry else None,
        publish_tf=publish_tf,
        description=description,
    )


def read_target(name: str, entry: Entry) -> Target:
    entry.allow(*_FEED_KEYS, "frame", "format", "input_format", "wait", "timeout")
    return Target(
        name=stream_name(entry, name),
        feed=_feed(entry),
        frame=frame_name(entry["frame"]),
        format=read_format(entry["format"]) if "format" in entry else ROS,
        input_format=read_format(entry["input_format"]) if "input_format" in entry else None,
        wait=seconds(entry["wait"], zero=True) if "wait" in entry else 1.0,
        timeout=seconds(entry["timeout"]) if "timeout" in entry else None,
    )


def _is_from_tf(entry: Entry, topic_keys: tuple[str, ...]) -> bool:
    if "from" not in entry:
        return False
    entry["from"].choice(("tf",))
    for key in topic_keys:
        if key in entry:
            hint = "; 'output_format' gives the pendant's numbers" * (key == "format")
            entry[key].fail(f"this key is for a topic, and does not go with 'from: tf'{hint}")
    return True


def _aliases(source: Entry) -> tuple[str, ...]:
    """Any text, since drivers write what they like in a frame_id."""
    entry = source.get("parent_alias", Entry([]))
    items = entry.elements() if isinstance(entry.value, list) else [entry]
    return tuple(item.text().lstrip("/") for item in items)


def _source_format(entry: Entry, feed: Feed) -> Format | None:
    if "format" not in entry and feed.type in _SELF_DESCRIBING:
        return None
    if entry["format"].text().lower() == "auto":
        return None
    format = read_format(entry["format"])
    if len(feed.fields) > len(format.labels):
        with entry["fields"].blame():
            format.require_count(len(feed.fields))
    return format


def _feed(entry: Entry) -> Feed:
    return Feed(
        topic=topic_name(entry["topic"]),
        type=type_name(entry["type"]) if "type" in entry else None,
        fields=_paths(entry["fields"]) if "fields" in entry else (),
        stamp=entry["stamp"].choice(("header", "receive")) if "stamp" in entry else None,
        latency=seconds(entry["latency"], zero=True) if "latency" in entry else 0.0,
    )


def _paths(entry: Entry) -> tuple[FieldPath, ...]:
    paths: list[FieldPath] = []
    for item in entry.elements() if isinstance(entry.value, list) and entry.value else [entry]:
        text = item.text()
        if any(path.text == text for path in paths) or len(paths) == 64:
            item.fail(f"{text} is listed twice" if len(paths) < 64 else "the limit is 64 paths")
        with item.blame():
            paths.append(FieldPath.parse(text))
    return tuple(paths)

"""The `sources` of a cell file."""

from pathlib import Path

from pose_bridge.cell.feeds import FEED_KEYS, is_from_tf, read_feed
from pose_bridge.cell.joints import JOINT_KEYS, read_robot
from pose_bridge.cell.model import MAX_SPEED, TOLERANCE_MM, Feed, Source
from pose_bridge.cell.values import frame_name, limit, seconds, stream_name
from pose_bridge.conversion import Format
from pose_bridge.conversion.pose_entry import read_format
from pose_bridge.files.document import Entry

_SOURCE_KEYS = ("parent", "child", "timeout", "twist", "output_format", "publish_tf", "max_speed")
_TOPIC_SOURCE_KEYS = (*FEED_KEYS, "format", "parent_alias", "hold", "tolerance_mm", *JOINT_KEYS)
_SELF_DESCRIBING = (
    "std_msgs/msg/String",
    "pose_bridge/msg/VendorPose",
    "geometry_msgs/msg/Pose",
    "geometry_msgs/msg/PoseStamped",
)


def read_source(name: str, entry: Entry, folder: Path) -> Source:
    entry.allow("from", *_TOPIC_SOURCE_KEYS, *_SOURCE_KEYS)
    from_tf = is_from_tf(entry, _TOPIC_SOURCE_KEYS)
    feed = read_feed(entry, from_tf)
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
        max_speed=limit(entry, "max_speed", "metres a second", MAX_SPEED),
        tolerance_mm=limit(entry, "tolerance_mm", "millimetres", TOLERANCE_MM),
    )


def _aliases(source: Entry) -> tuple[str, ...]:
    """Any text, since drivers write what they like in a frame_id."""
    items = source.get("parent_alias", Entry([])).one_or_more()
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

"""The `sources` of a cell file."""

from pathlib import Path

from pose_bridge.cell.feeds import FEED_KEYS, is_from_tf, read_feed
from pose_bridge.cell.model import (
    MAX_SPEED,
    TOLERANCE_MM,
    DescriptionTopic,
    Feed,
    JointNaming,
    Robot,
    Source,
)
from pose_bridge.cell.values import frame_name, limit, path_in, seconds, stream_name, topic_name
from pose_bridge.conversion import Format
from pose_bridge.conversion.pose_entry import read_format
from pose_bridge.conversion.units import PER_METRE, PER_RADIAN
from pose_bridge.files.document import Entry
from pose_bridge.kinematics import Chain, is_urdf_file, load_chain

_JOINT_KEYS = ("robot", "urdf_topic", "joints", "joint_prefix", "joint_units")
_SOURCE_KEYS = ("parent", "child", "timeout", "twist", "output_format", "publish_tf", "max_speed")
_TOPIC_SOURCE_KEYS = (*FEED_KEYS, "format", "parent_alias", "hold", "tolerance_mm", *_JOINT_KEYS)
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
    """The names in `parent_alias`. Any text passes, since drivers write anything in a frame_id."""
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


def read_robot(source: Entry, folder: Path) -> tuple[Robot | None, DescriptionTopic | None]:
    """The robot, or else where its URDF will come from; neither for a source of poses."""
    if "robot" not in source and "urdf_topic" not in source:
        for key in _JOINT_KEYS:
            if key in source:
                source[key].fail("this key needs 'robot' or 'urdf_topic'")
        return None, None
    if "format" in source:
        source["format"].fail(
            "a source of joint values has no format; 'output_format' gives the pendant's numbers"
        )
    naming = JointNaming(
        tuple(item.text() for item in source["joints"].elements()) if "joints" in source else None,
        source["joint_prefix"].text() if "joint_prefix" in source else "",
        *_units(source.get("joint_units", Entry("rad"))),
    )
    if "urdf_topic" in source:
        if "robot" in source:
            source["urdf_topic"].fail("give 'robot' or 'urdf_topic', not both")
        return None, DescriptionTopic(topic_name(source["urdf_topic"]), naming)
    entry = source["robot"]
    chain = read_chain(entry, folder, frame_name(source["parent"]), frame_name(source["child"]))
    with source.get("joints", entry).blame():
        return naming.robot(chain), None


def read_chain(entry: Entry, folder: Path, base: str, tip: str) -> Chain:
    """An arm by its name or its file. `base` and `tip` name the links, if that is a URDF."""
    robot = entry.text() if entry.text().isidentifier() else path_in(folder.absolute(), entry)
    with entry.blame():
        links = {"base": base, "tip": tip} if is_urdf_file(robot, folder) else {}
        return load_chain(robot, folder, **links)


def _units(entry: Entry) -> tuple[float, float]:
    units = [unit.strip() for unit in entry.text().lower().split(",")]
    lengths = [PER_METRE[unit] for unit in units if unit in PER_METRE]
    angles = [PER_RADIAN[unit] for unit in units if unit in PER_RADIAN]
    if len(lengths) > 1 or len(angles) > 1 or len(lengths + angles) < len(units):
        entry.fail("expected a unit of angle, of length, or one of each, such as deg or mm,deg")
    return (*lengths, 1.0)[0], (*angles, 1.0)[0]

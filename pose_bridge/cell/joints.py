"""The keys of a source that reports joint values."""

from pathlib import Path

from pose_bridge.cell.model import Description, JointNaming, Robot
from pose_bridge.cell.values import frame_name, path_in, topic_name
from pose_bridge.conversion.units import PER_METRE, PER_RADIAN
from pose_bridge.files.document import Entry
from pose_bridge.kinematics import is_urdf_file, load_chain

JOINT_KEYS = ("robot", "urdf_topic", "joints", "joint_prefix", "joint_units")


def read_robot(source: Entry, folder: Path) -> tuple[Robot | None, Description | None]:
    """The robot, or else where its URDF will come from; neither for a source of poses."""
    if "robot" not in source and "urdf_topic" not in source:
        for key in JOINT_KEYS:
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
        return None, Description(topic_name(source["urdf_topic"]), naming)
    entry = source["robot"]
    robot = entry.text() if entry.text().isidentifier() else path_in(folder.absolute(), entry)
    base, tip = frame_name(source["parent"]), frame_name(source["child"])
    with entry.blame():
        links = {"base": base, "tip": tip} if is_urdf_file(robot, folder) else {}
        chain = load_chain(robot, folder, **links)
    with source.get("joints", entry).blame():
        return naming.robot(chain), None


def _units(entry: Entry) -> tuple[float, float]:
    units = [unit.strip() for unit in entry.text().lower().split(",")]
    lengths = [PER_METRE[unit] for unit in units if unit in PER_METRE]
    angles = [PER_RADIAN[unit] for unit in units if unit in PER_RADIAN]
    if len(lengths) > 1 or len(angles) > 1 or len(lengths + angles) < len(units):
        entry.fail("expected a unit of angle, of length, or one of each, such as deg or mm,deg")
    return (*lengths, 1.0)[0], (*angles, 1.0)[0]

"""The keys of a source that reports joint values."""

from pathlib import Path

from pose_bridge.cell.model import Robot
from pose_bridge.cell.values import path_in
from pose_bridge.conversion.units import PER_METRE, PER_RADIAN
from pose_bridge.files.document import Entry
from pose_bridge.kinematics import load_chain

JOINT_KEYS = ("joints", "joint_prefix", "joint_units")


def read_robot(source: Entry, folder: Path) -> Robot | None:
    if "robot" not in source:
        for key in JOINT_KEYS:
            if key in source:
                source[key].fail("this key needs 'robot'")
        return None
    if "format" in source:
        source["format"].fail("a source with 'robot' reads joint values, and has no format")
    entry = source["robot"]
    robot = entry.text() if entry.text().isidentifier() else path_in(folder.absolute(), entry)
    with entry.blame():
        chain = load_chain(robot, folder)
    names = chain.joint_names
    if "joints" in source:
        names = tuple(item.text() for item in source["joints"].elements())
        if not len(names) == len(set(names)) == len(chain.joints):
            source["joints"].fail(f"expected {len(chain.joints)} different names for {chain.name}")
    prefix = source["joint_prefix"].text() if "joint_prefix" in source else ""
    per_metre, per_radian = _units(source.get("joint_units", Entry("rad")))
    scales = tuple(per_metre if joint.prismatic else per_radian for joint in chain.joints)
    return Robot(chain, tuple(prefix + name for name in names), scales)


def _units(entry: Entry) -> tuple[float, float]:
    units = [unit.strip() for unit in entry.text().lower().split(",")]
    lengths = [PER_METRE[unit] for unit in units if unit in PER_METRE]
    angles = [PER_RADIAN[unit] for unit in units if unit in PER_RADIAN]
    if len(lengths) > 1 or len(angles) > 1 or len(lengths + angles) < len(units):
        entry.fail("expected a unit of angle, of length, or one of each, such as deg or mm,deg")
    return (*lengths, 1.0)[0], (*angles, 1.0)[0]

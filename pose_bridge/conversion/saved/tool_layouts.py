"""The YAML and JSON results of hand-eye tools, and our own."""

from pose_bridge.conversion import get_format
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.pose_entry import read_pose_entry
from pose_bridge.conversion.saved.stored import (
    EYE_IN_HAND,
    EYE_TO_HAND,
    MOUNTS,
    StoredCalibration,
    easy_handeye_mount,
    named_values,
    read_transform,
)
from pose_bridge.files.document import Entry
from pose_bridge.geometry import Pose

VERSION_KEY, VERSION = "pose_bridge_calibration", 1


def read_layout(root: Entry) -> StoredCalibration | None:
    """Read a known tool's result. None unless the keys identify it, as `transform` does not."""
    if VERSION_KEY in root:
        return _own(root)
    if _has(root, "transform", "translation", "x") and _has(root, "transform", "rotation", "x"):
        return _easy_handeye2(root)
    if _has(root, "transformation", "qx"):
        return _easy_handeye(root)
    if "FloatMatrix" in root:
        return _zivid(root)
    answered = _has(root, "response", "robot_mounted") or _has(root, "response", "success")
    return _roboception(root) if answered or "robot_mounted" in root else None


def _has(entry: Entry, key: str, *below: str) -> bool:
    return key in entry and (not below or _has(entry[key], *below))


def _own(root: Entry) -> StoredCalibration:
    if root[VERSION_KEY].text() != str(VERSION):
        root[VERSION_KEY].fail(f"this release reads version {VERSION}; upgrade pose_bridge")
    root.allow(VERSION_KEY, "mount", "parent", "child", "format", "pose", "fit")
    mount = root["mount"].choice(MOUNTS)
    parent, child = _name(root, "parent"), _name(root, "child")
    pose = read_pose_entry(root)
    return StoredCalibration("pose_bridge", pose, "m", mount, parent, child, _verdict(root))


def _verdict(root: Entry) -> str | None:
    """`fit` is a report, which may hold anything and never keeps a file from opening."""
    verdict = root["fit"]["verdict"].value if _has(root, "fit", "verdict") else None
    return verdict.strip().lower() if isinstance(verdict, str) else None


def _easy_handeye2(root: Entry) -> StoredCalibration:
    pose = read_transform(root["transform"], "translation", "rotation")
    return _easy("easy_handeye2", pose, root.get("parameters", root))


def _easy_handeye(root: Entry) -> StoredCalibration:
    entry = root["transformation"]
    values = named_values(entry, ROS.labels)
    with entry.blame():
        pose = ROS.to_pose(values)
    return _easy("easy_handeye", pose, root.get("parameters", root))


def _easy(tool: str, pose: Pose, settings: Entry) -> StoredCalibration:
    mount = easy_handeye_mount(settings)
    effector, base = _name(settings, "robot_effector_frame"), _name(settings, "robot_base_frame")
    if mount is None and (effector or base):
        settings.fail("the file does not say whether the camera is on the hand or fixed")
    parent = effector if mount == EYE_IN_HAND else base
    return StoredCalibration(tool, pose, "m", mount, parent, _name(settings, "tracking_base_frame"))


def _zivid(root: Entry) -> StoredCalibration:
    data = root["FloatMatrix"]["Data"]
    rows = [row.numbers() for row in data.elements()]
    if list(map(len, rows)) != [4] * 4:
        data.fail("expected 4 rows of 4 numbers")
    with data.blame():
        pose = get_format("zivid").to_pose([value for row in rows for value in row])
    return StoredCalibration("Zivid", pose, "mm")


def _roboception(root: Entry) -> StoredCalibration:
    answer = root.get("response", root)
    # A failed call still holds a pose: the identity.
    if "success" in answer and not answer["success"].truth():
        answer["success"].fail("the calibration did not succeed")
    mount = EYE_IN_HAND if answer["robot_mounted"].truth() else EYE_TO_HAND
    pose = read_transform(answer["pose"], "position", "orientation")
    return StoredCalibration("Roboception", pose, "m", mount)


def _name(holder: Entry, key: str) -> str | None:
    """ROS 1 frames may start with a slash, which means nothing."""
    return holder[key].text().lstrip("/") if key in holder and holder[key].value else None

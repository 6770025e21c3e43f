"""Read the result file of a hand-eye tool, or our own."""

from pathlib import Path

from pose_bridge.calibration.readers import launch_file, opencv_file
from pose_bridge.calibration.stored import (
    EYE_IN_HAND,
    EYE_TO_HAND,
    MOUNTS,
    StoredCalibration,
    easy_handeye_mount,
    named_values,
    read_transform,
)
from pose_bridge.conversion import get_format
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.pose_entry import read_pose_entry
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.document import Entry
from pose_bridge.files.encoding import read_text
from pose_bridge.files.xml_reader import parse_xml
from pose_bridge.files.yaml_reader import parse_yaml
from pose_bridge.geometry import Pose

VERSION_KEY, VERSION = "pose_bridge_calibration", 1


def read_calibration(
    path: str | Path, *, unit: str | None = None, key: str | None = None
) -> StoredCalibration:
    """The layout is told from the content. `unit` and `key` are for OpenCV's files."""
    with located(str(path)):
        stored = _read(read_text(Path(path)), unit, key)
        if unit and unit != stored.unit:
            raise PoseBridgeError(
                f"{stored.tool} writes {stored.unit}, but the unit given is {unit}"
            )
        if key and stored.tool != opencv_file.TOOL:
            raise PoseBridgeError(f"a key is for OpenCV's files, and this is {stored.tool}'s")
        return stored


def _read(text: str, unit: str | None, key: str | None) -> StoredCalibration:
    if text.lstrip().startswith("<"):
        element = parse_xml(text)
        if element.tag == "opencv_storage":
            return opencv_file.read(opencv_file.from_xml(element), unit, key)
        return launch_file.from_xml(element)
    if launch_file.is_python(text):
        return launch_file.from_python(text)
    root = parse_yaml(opencv_file.as_yaml(text))
    layouts = {
        VERSION_KEY: _own,
        "transform": _easy_handeye2,
        "transformation": _easy_handeye,
        "FloatMatrix": _zivid,
        "response": _roboception,
        "robot_mounted": _roboception,
        "launch": launch_file.from_yaml,
    }
    if not opencv_file.matrices(root):
        for mark, read in layouts.items():
            if mark in root:
                return read(root)
        raise PoseBridgeError(
            "this is no hand-eye result of pose_bridge, easy_handeye, easy_handeye2, MoveIt, "
            "Zivid, Roboception or OpenCV"
        )
    return opencv_file.read(root, unit, key)


def _own(root: Entry) -> StoredCalibration:
    if root[VERSION_KEY].text() != str(VERSION):
        root[VERSION_KEY].fail(f"this release reads version {VERSION}; upgrade pose_bridge")
    root.allow(VERSION_KEY, "mount", "parent", "child", "format", "pose", "fit")
    mount = root["mount"].choice(MOUNTS)
    parent, child = _name(root, "parent"), _name(root, "child")
    return StoredCalibration("pose_bridge", read_pose_entry(root), "m", mount, parent, child)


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

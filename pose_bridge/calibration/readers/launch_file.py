"""The launch files for static_transform_publisher that MoveIt Calibration writes. Never run."""

import ast
import re
import warnings
from xml.etree.ElementTree import Element

from pose_bridge.calibration.stored import StoredCalibration
from pose_bridge.conversion import get_format
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.text.syntax import labelled
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.files.document import Entry

_PUBLISHER = "static_transform_publisher"
_PYTHON = re.compile(r"^(?:from launch|import launch|def generate_launch_description)", re.M)
_FRAMES = ("frame-id", "child-frame-id")
_POSITIONAL = {9: (*ROS.labels, *_FRAMES), 8: ("x", "y", "z", "yaw", "pitch", "roll", *_FRAMES)}


def is_python(text: str) -> bool:
    return _PYTHON.search(text) is not None


def from_xml(root: Element) -> StoredCalibration:
    nodes = [
        node for node in root.iter("node") if _PUBLISHER in (node.get("exec"), node.get("type"))
    ]
    # ROS 1's older `tf` package takes a period last, which would shift the count.
    return _from_words(
        [n.get("args", "").split()[: -1 if n.get("pkg") == "tf" else None] for n in nodes]
    )


def from_yaml(root: Entry) -> StoredCalibration:
    nodes = [item["node"] for item in root["launch"].elements() if "node" in item]
    return _from_words([n["args"].text().split() for n in nodes if n["exec"].text() == _PUBLISHER])


def from_python(text: str) -> StoredCalibration:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(text)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise PoseBridgeError(f"not valid Python: {error}") from None
    found = []
    for call in ast.walk(tree):
        given = (
            {word.arg: word.value for word in call.keywords} if isinstance(call, ast.Call) else {}
        )
        executable = given.get("executable") or given.get("node_executable")
        if isinstance(executable, ast.Constant) and executable.value == _PUBLISHER:
            items = getattr(given.get("arguments"), "elts", [None])
            words = [item.value for item in items if isinstance(item, ast.Constant)]
            if len(words) < len(items) or not all(isinstance(word, str) for word in words):
                raise PoseBridgeError(
                    f"line {executable.lineno}: the arguments must be a list of plain strings, "
                    "because the file is read and never run"
                )
            found.append([str(word) for word in words])
    return _from_words(found)


def _from_words(nodes: list[list[str]]) -> StoredCalibration:
    if len(nodes) != 1:
        raise PoseBridgeError(f"expected one {_PUBLISHER} in the launch file, found {len(nodes)}")
    words = nodes[0]
    if words and words[0].startswith("--"):
        names, words = [word.removeprefix("--") for word in words[::2]], words[1::2]
    else:
        names = list(_POSITIONAL.get(len(words), ()))
    format = get_format("ros" if "qw" in names else "rpy")
    if sorted(names) != sorted((*format.labels, *_FRAMES)) or len(words) != len(names):
        raise PoseBridgeError(
            f"the arguments {quoted(' '.join(nodes[0]))} are not a whole position, a whole "
            "rotation and two frames"
        )
    given = dict(zip(names, words, strict=True))
    pose = format.to_pose(labelled(given, format.labels))
    parent, child = (given[name].lstrip("/") for name in _FRAMES)
    return StoredCalibration("MoveIt", pose, "m", None, parent, child)

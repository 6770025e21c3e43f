"""Launch files for static_transform_publisher, as MoveIt Calibration writes them. Never run."""

import ast
import re
import warnings
from xml.etree.ElementTree import Element

from pose_bridge.conversion import get_format
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.saved.stored import StoredCalibration
from pose_bridge.conversion.text.syntax import labelled
from pose_bridge.errors import PoseBridgeError, quoted, suggestion
from pose_bridge.files.document import Entry

TOOL = "a launch file"
_PUBLISHER = "static_transform_publisher"
_PYTHON = re.compile(r"^(?:from launch|import launch|def generate_launch_description)", re.M)
_WORD = re.compile(r"(?:\$\([^()]{0,200}\)|\S)+")
_VARIABLE = "$(variable)"
_FRAMES = ("frame-id", "child-frame-id")
_POSITIONAL = {9: (*ROS.labels, *_FRAMES), 8: ("x", "y", "z", "yaw", "pitch", "roll", *_FRAMES)}


def is_python(text: str) -> bool:
    return _PYTHON.search(text) is not None


def is_xml(text: str) -> bool:
    return text.lstrip().startswith("<") and ("<launch" in text or _PUBLISHER in text)


def from_xml(root: Element, key: str | None) -> StoredCalibration:
    nodes = [
        node for node in root.iter("node") if _PUBLISHER in (node.get("exec"), node.get("type"))
    ]
    # ROS 1's older `tf` package takes a period last, which would shift the count.
    words = [
        _WORD.findall(n.get("args", ""))[: -1 if n.get("pkg") == "tf" else None] for n in nodes
    ]
    return _chosen(words, key)


def from_yaml(root: Entry, key: str | None) -> StoredCalibration:
    nodes = [item["node"] for item in root["launch"].elements() if "node" in item]
    ours = [node for node in nodes if node["exec"].text() == _PUBLISHER]
    return _chosen([_WORD.findall(node["args"].text()) for node in ours], key)


def from_python(text: str, key: str | None) -> StoredCalibration:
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
            found.append([word for item in items for word in _python_words(item)])
    return _chosen(found, key)


def _python_words(item: ast.expr | None) -> list[str]:
    if isinstance(item, ast.Constant) and isinstance(item.value, str):
        return [item.value]
    # A list that is unpacked has any length, so it must not pass for the name of a frame.
    return [_VARIABLE] * (10 if isinstance(item, ast.Starred) else 1)


def _chosen(nodes: list[list[str]], key: str | None) -> StoredCalibration:
    """`key` names the child frame of one publisher among several."""
    nodes = [
        words[: words.index("--ros-args")] if "--ros-args" in words else words for words in nodes
    ]
    children = [_named(words).get(_FRAMES[1], "").lstrip("/") for words in nodes]
    if key:
        nodes = [words for words, child in zip(nodes, children, strict=True) if child == key]
    if len(nodes) != 1:
        which = f" of {quoted(key)}" if key else ""
        advice = "; name the child frame of one with `key`" * (len(nodes) > 1 and not key)
        if known := [child for child in children if child and "$(" not in child]:
            advice += f"; {suggestion(key or '', known)}"
        raise PoseBridgeError(
            f"expected one {_PUBLISHER}{which} in the launch file, found {len(nodes)}{advice}"
        )
    return _from_words(nodes[0])


def _named(words: list[str]) -> dict[str, str]:
    if words and words[0].startswith("--"):
        return dict(
            zip((word.removeprefix("--") for word in words[::2]), words[1::2], strict=False)
        )
    return dict(zip(_POSITIONAL.get(len(words), ()), words, strict=False))


def _from_words(words: list[str]) -> StoredCalibration:
    given = _named(words)
    format = get_format("ros" if "qw" in given else "rpy")
    count = len(given)
    # The publisher takes 0 for a flag that is left out. Half a quaternion is rather a slip.
    given = dict.fromkeys(format.labels[: 3 if "qw" in given else 6], "0") | given
    whole = sorted(given) == sorted((*format.labels, *_FRAMES))
    if _VARIABLE in ([given[label] for label in format.labels] if whole else words):
        raise PoseBridgeError(
            "the pose's arguments must be plain strings in a list, because the file is read and "
            "never run"
        )
    if not whole or len(words) not in (count, 2 * count):
        raise PoseBridgeError(
            f"the arguments {quoted(' '.join(words))} are not a whole position, a whole "
            "rotation and two frames"
        )
    pose = format.to_pose(labelled(given, format.labels))
    parent, child = (None if "$(" in given[name] else given[name].lstrip("/") for name in _FRAMES)
    return StoredCalibration(TOOL, pose, "m", None, parent, child)

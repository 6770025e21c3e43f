"""One robot pose in a file or a text, as numbers whose convention may still have to be found."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from pose_bridge.calibration.readers import opencv_file
from pose_bridge.calibration.readers.sample_files import read_pose_table
from pose_bridge.calibration.survey import formats_of
from pose_bridge.conversion import FORMATS, Format, parse_text
from pose_bridge.conversion.pose_entry import read_format, read_pose_entry
from pose_bridge.conversion.text.literals import is_plain
from pose_bridge.conversion.text.syntax import numbers
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.document import Entry
from pose_bridge.files.encoding import read_text
from pose_bridge.files.yaml_reader import parse_yaml

_POSITIONS = ("position", "translation", "pos")
_ROTATIONS = ("orientation", "rotation", "quaternion", "quat")
_QUATERNION = ("qx", "qy", "qz", "qw")
_ANGLES = ("rx ry rz", "roll pitch yaw", "a b c", "w p r", "o a t")
_COMMENT = re.compile(r"^\s*#.*$", re.MULTILINE)


class Written(NamedTuple):
    values: list[float]
    format: Format | None = None
    """If the text itself shows it."""

    @property
    def kind(self) -> str:
        return f"a pose of {self.format.name}" if self.format else f"{len(self.values)} numbers"


def read_pose_text(text: str, stated: Format | None) -> Written:
    """A controller's literal, or bare numbers."""
    bare = is_plain(text) and not re.search(r"\)\s*\(|^\(\+|^\[\s*\[[^,]*,[^,]*,[^,]*\]\s*,", text)
    if bare and not stated:  # The pattern is for Mitsubishi's and ABB's, which have no letters.
        return _checked(numbers(re.findall(r"[^\s,;\[\]()]+", text)), None)
    parsed = parse_text(text, stated)
    return Written(parsed.format.from_pose(parsed.pose), parsed.format)


def read_pose_file(
    path: Path, stated: Format | None, columns: Sequence[str] | None, decimal: str | None
) -> Written:
    if columns or decimal:
        return _row(path, stated, columns, decimal)
    with located(str(path)):
        text = read_text(path)
        if path.suffix.lower() in (".yaml", ".yml", ".json") or re.match(r'\s*\{\s*"', text):
            return _document(text, stated)
        try:
            return read_pose_text(_COMMENT.sub("", text).strip(), stated)
        except PoseBridgeError:
            if not re.match(r"[#\s]*[A-Za-z][^\n(\[{=]*\n\s*[-+.0-9]", text):  # A header.
                raise
    return _row(path, stated, None, None)


def _row(
    path: Path, stated: Format | None, columns: Sequence[str] | None, decimal: str | None
) -> Written:
    values = read_pose_table(path, stated, columns, decimal).values
    if len(values) != 1:
        raise PoseBridgeError(f"{path}: expected one pose in each file, got {len(values)}")
    return Written(values[0].tolist())


def _document(text: str, stated: Format | None) -> Written:
    # `ros2 topic echo` ends a message with the mark that starts another document.
    root = parse_yaml(opencv_file.as_yaml(text).rstrip().removesuffix("---"))
    if "pose" in root and "format" in root:
        own = read_format(root["format"])
        if stated and not stated.same_meaning(own):
            root["format"].fail(f"the file says {own.name}, not {stated.name}")
        return Written(own.from_pose(read_pose_entry(root)), own)
    found = list(_poses(root, stated))
    if not found:
        raise PoseBridgeError(
            "found no pose: expected x, y, z and qx, qy, qz, qw or three angles, a position and "
            "an orientation, or a list of a pose's numbers"
        )
    if len(found) > 1:
        keys = " and ".join(entry.key for entry, _ in found[:4])
        raise PoseBridgeError(f"expected one pose in each file, got {keys}")
    entry, values = found[0]
    with entry.blame():
        return _checked(values, stated)


def _poses(entry: Entry, stated: Format | None) -> Iterator[tuple[Entry, list[float]]]:
    """Every pose at or below this entry."""
    if isinstance(entry.value, list):
        cells = [c for row in entry.elements() for c in _cells(row)]
        if formats_of(len(cells)) and all(isinstance(cell.value, str) for cell in cells):
            yield entry, [cell.number() for cell in cells]
    elif isinstance(entry.value, dict):
        keys = {key.lower(): value for key, value in entry.items()}
        position = next((keys[key] for key in _POSITIONS if key in keys), None)
        rotation = next((keys[key] for key in _ROTATIONS if key in keys), None)
        if position and rotation:
            yield entry, _position(position) + _rotation(rotation, stated)
        elif keys.keys() >= set("xyz") and len(keys) >= 6:
            yield entry, _position(entry) + _rotation(entry, stated)
        else:
            for key, value in keys.items():
                if "joint" not in key:
                    yield from _poses(value, stated)


def _cells(row: Entry) -> list[Entry]:
    return row.elements() if isinstance(row.value, list) else [row]


def _position(entry: Entry) -> list[float]:
    if isinstance(entry.value, list):
        values = entry.numbers()
    else:
        keys = {key.lower(): value for key, value in entry.items()}
        values = [keys[axis].number() for axis in "xyz" if axis in keys]
    if len(values) != 3:
        entry.fail("expected x, y and z")
    return values


def _rotation(entry: Entry, stated: Format | None) -> list[float]:
    """A list stays as it is. Named values are put in the stated format's order."""
    if isinstance(entry.value, list):
        return entry.numbers()
    keys = {key.lower(): value for key, value in entry.items()}
    for names in _QUATERNION, "xyzw":
        if keys.keys() >= set(names) and (names == _QUATERNION or "p" not in keys):
            x, y, z, w = (keys[name].number() for name in names)
            w_first = stated and stated.same_layout(FORMATS["abb"])
            return [w, x, y, z] if w_first else [x, y, z, w]
    own = [label.lower() for label in stated.labels[3:]] if stated else []
    for labels in (own, *map(str.split, _ANGLES)):
        if labels and keys.keys() >= set(labels):
            return [keys[label].number() for label in labels]
    entry.fail(f"expected a quaternion, or the angles {' or '.join(_ANGLES)}")


def _checked(values: list[float], stated: Format | None) -> Written:
    if stated:
        stated.to_pose(values)
    elif not formats_of(len(values)):
        raise PoseBridgeError(f"no format has {len(values)} values")
    return Written(values)

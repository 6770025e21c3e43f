"""OpenCV's FileStorage, in YAML, JSON or XML."""

import re
from collections.abc import Iterator
from contextlib import suppress
from xml.etree.ElementTree import Element

from pose_bridge.conversion import get_format
from pose_bridge.conversion.saved.stored import StoredCalibration
from pose_bridge.errors import PoseBridgeError, quoted, suggestion
from pose_bridge.files.document import Entry, entry_of
from pose_bridge.files.yaml_reader import MAX_DEPTH

TOOL = "OpenCV"
_STRING_OR_COMMENT = re.compile(r'("(?:[^"\\\n]|\\.)*"?)|//.*')


def from_xml(root: Element) -> Entry:
    return entry_of(_from_element(root, 0) or {})


def _from_element(element: Element, depth: int) -> object:
    if depth > MAX_DEPTH:
        return None
    if not len(element):
        return (element.text or "").split() if element.tag == "data" else element.text
    if depth and all(node.tag == "_" for node in element):  # The items of a sequence.
        return [_from_element(node, depth + 1) for node in element]
    found: dict[str, object] = {}
    for node in element:
        if node.tag in found and not depth:
            raise PoseBridgeError(f"{quoted(node.tag)} is repeated")
        found[node.tag] = _from_element(node, depth + 1)
    return found


def as_yaml(text: str) -> str:
    """The text without OpenCV's escaped apostrophes and // comments, which are not YAML."""
    if "opencv-matrix" not in text:
        return text
    text = text.replace("\\'", "'")
    is_json = text.lstrip().startswith("{")
    return _STRING_OR_COMMENT.sub(r"\1", text) if is_json else text


def matrices(root: Entry) -> dict[str, Entry]:
    """The matrices at the top level."""
    items = root.items() if isinstance(root.value, dict) else ()
    return {key: entry for key, entry in items if is_matrix(entry)}


def is_matrix(entry: Entry) -> bool:
    return all(key in entry for key in ("rows", "cols", "data"))


def nested_matrices(entry: Entry) -> Iterator[Entry]:
    """The matrices at any level. Each one's key is its path, such as cameras[0].pose."""
    if is_matrix(entry):
        yield entry
    elif isinstance(entry.value, (dict, list)):
        parts = entry.elements() if isinstance(entry.value, list) else dict(entry.items()).values()
        for part in parts:
            yield from nested_matrices(part)


def _shape(entry: Entry) -> str:
    rows, columns = entry["rows"].number(), entry["cols"].number()
    return "3" if rows * columns == 3 else f"{rows:g}x{columns:g}"


def read(root: Entry, unit: str, key: str | None) -> StoredCalibration:
    """`key` names a 4x4 or 3x4, or a rotation and a translation as `R,t`."""
    known = {entry.key: entry for entry in nested_matrices(root)}
    keys = [_path(name.strip(), known) for name in key.split(",")] if key else _only(root, known)
    values: list[float] = []
    for entry in map(known.__getitem__, keys):
        data, rows, columns = (
            entry["data"].numbers(),
            entry["rows"].number(),
            entry["cols"].number(),
        )
        if len(data) != rows * columns:
            entry.fail(f"expected {rows:g} x {columns:g} values, got {len(data)}")
        values += data
    shapes = [_shape(known[name]) for name in keys]
    layout = {"4x4": "matrix", "3x4": "matrix", "3x3,3": "rt"}.get(",".join(shapes))
    if shapes == ["3", "3"] and "rvec" in keys[0].lower():  # Any other three may be angles.
        layout, values = "rotvec", values[3:] + values[:3]
    if layout is None:
        raise PoseBridgeError(f"expected a 4x4, or a 3x3 and 3 values; got {' and '.join(shapes)}")
    with known[keys[0]].blame():
        return StoredCalibration(TOOL, get_format(f"{layout}:{unit}").to_pose(values), unit)


def pose_rows(root: Entry, key: str | None) -> tuple[Entry, list[list[float]]] | None:
    """The named or only matrix and its rows, if each has the 6 or 7 numbers of a pose."""
    known = {entry.key: entry for entry in nested_matrices(root)}
    if ("," in key) if key else (len(known) != 1):
        return None
    entry = known[_path(key.strip(), known)] if key else next(iter(known.values()))
    rows, columns = entry["rows"].number(), entry["cols"].number()
    if columns == 1:
        rows, columns = columns, rows
    if columns not in (6, 7) or rows == columns:  # A square one is rather a covariance.
        return None
    data, width = entry["data"].numbers(), int(columns)
    if not data or len(data) != rows * width or len(data) % width:
        entry.fail(f"expected {rows:g} x {width} values, got {len(data)}")
    return entry, [data[start : start + width] for start in range(0, len(data), width)]


def _path(name: str, known: dict[str, Entry]) -> str:
    """The full path of the matrix whose path ends in this name."""
    paths = [name] if name in known else [path for path in known if path.endswith(f".{name}")]
    if len(paths) != 1:
        count = f"{len(paths)} matrices are" if paths else "no matrix is"
        raise PoseBridgeError(f"{count} named {quoted(name)}; {suggestion(name, paths or known)}")
    return paths[0]


def _only(root: Entry, known: dict[str, Entry]) -> list[str]:
    """The file's one pose. A 4x4 at the top level goes before any that is nested."""
    whole = [name for name, entry in matrices(root).items() if _shape(entry) in ("4x4", "3x4")]
    whole = whole or [name for name, entry in known.items() if _shape(entry) in ("4x4", "3x4")]
    if len(whole) == 1:
        return whole
    turns = [name for name, entry in known.items() if _is_rotation(entry)]
    shifts = [name for name, entry in known.items() if _shape(entry) == "3"]
    if not whole and len(turns) == len(shifts) == 1 and shifts[0].split(".")[-1][:1] in ("t", "T"):
        return turns + shifts
    raise PoseBridgeError(
        f"{len(whole) or 'no'} matrices are 4x4; name one with `key`, or a rotation and a "
        f"translation as R,t; {suggestion('', known)}"
    )


def _is_rotation(entry: Entry) -> bool:
    with suppress(PoseBridgeError):
        get_format("rt").to_pose([*entry["data"].numbers(), 0.0, 0.0, 0.0])
        return True
    return False

"""OpenCV's FileStorage, in YAML, JSON or XML."""

import re
from xml.etree.ElementTree import Element

from pose_bridge.calibration.stored import StoredCalibration
from pose_bridge.conversion import get_format
from pose_bridge.errors import PoseBridgeError, quoted, suggestion
from pose_bridge.files.document import Entry, entry_of

TOOL = "OpenCV"
_STRING_OR_COMMENT = re.compile(r'("(?:[^"\\\n]|\\.)*"?)|//.*')


def from_xml(root: Element) -> Entry:
    found: dict[str, object] = {}
    for node in root:
        if node.tag in found:
            raise PoseBridgeError(f"{quoted(node.tag)} is repeated")
        found[node.tag] = {
            part.tag: (part.text or "").split() if part.tag == "data" else part.text
            for part in node
        }
    return entry_of(found)


def as_yaml(text: str) -> str:
    """OpenCV escapes apostrophes, and writes // comments in JSON. Neither is YAML."""
    if "opencv-matrix" not in text:
        return text
    text = text.replace("\\'", "'")
    is_json = text.lstrip().startswith("{")
    return _STRING_OR_COMMENT.sub(r"\1", text) if is_json else text


def matrices(root: Entry) -> dict[str, Entry]:
    items = root.items() if isinstance(root.value, dict) else ()
    return {key: entry for key, entry in items if all(k in entry for k in ("rows", "cols", "data"))}


def _shape(entry: Entry) -> tuple[float, float]:
    return entry["rows"].number(), entry["cols"].number()


def read(root: Entry, unit: str | None, key: str | None) -> StoredCalibration:
    """`key` names a 4x4 or 3x4, or a rotation and a translation as `R,t`."""
    known = matrices(root)
    keys = [name.strip() for name in key.split(",")] if key else []
    keys = keys or [name for name, entry in known.items() if _shape(entry) in ((4, 4), (3, 4))]
    if not key and len(keys) != 1:
        raise PoseBridgeError(
            f"{len(keys) or 'no'} matrices are 4x4; name one with 'key', or a rotation and a "
            f"translation as 'key: R,t'; {suggestion('', known)}"
        )
    values: list[float] = []
    shapes = []
    for name in keys:
        if name not in known:
            raise PoseBridgeError(f"no matrix is named {quoted(name)}; {suggestion(name, known)}")
        data, (rows, columns) = known[name]["data"].numbers(), _shape(known[name])
        if len(data) != rows * columns:
            known[name].fail(f"expected {rows:g} x {columns:g} values, got {len(data)}")
        values += data
        shapes.append("3" if len(data) == 3 else f"{rows:g}x{columns:g}")
    layout = {"4x4": "matrix", "3x4": "matrix", "3x3,3": "rt"}.get(",".join(shapes))
    if layout is None:
        raise PoseBridgeError(f"expected a 4x4, or a 3x3 and 3 values; got {' and '.join(shapes)}")
    if unit is None:
        raise PoseBridgeError("OpenCV's files state no unit; give 'unit', such as m or mm")
    with known[keys[0]].blame():
        return StoredCalibration(TOOL, get_format(f"{layout}:{unit}").to_pose(values), unit)

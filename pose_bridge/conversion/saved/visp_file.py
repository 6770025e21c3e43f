"""ViSP's YAML: a pose vector, which is a translation and a rotation vector, or a 4x4."""

from pose_bridge.conversion import get_format
from pose_bridge.conversion.saved.stored import StoredCalibration
from pose_bridge.files.document import Entry

TOOL = "ViSP"
_LAYOUTS = {(6, 1): "rotvec", (1, 6): "rotvec", (4, 4): "matrix", (3, 4): "matrix"}


def is_visp(root: Entry) -> bool:
    """Whether ViSP wrote this. OpenCV has the same keys, but under a name, with flat data."""
    if not all(key in root for key in ("rows", "cols", "data")):
        return False
    rows = root["data"].value
    return isinstance(rows, list) and bool(rows) and isinstance(rows[0].value, list)


def read(root: Entry, unit: str | None) -> StoredCalibration:
    rows = [row.numbers() for row in root["data"].elements()]
    shape = len(rows), len(rows[0])
    stated = root["rows"].number(), root["cols"].number()
    if shape != stated or any(len(row) != shape[1] for row in rows):
        root["data"].fail(f"expected {stated[0]:g} rows of {stated[1]:g} numbers")
    if shape not in _LAYOUTS:
        root["data"].fail(f"expected 6 values or a 4x4, got {shape[0]}x{shape[1]}")
    format = get_format(f"{_LAYOUTS[shape]}:{unit or 'm'}")
    with root["data"].blame():
        pose = format.to_pose([value for row in rows for value in row])
    return StoredCalibration(TOOL, pose, format.length_unit)

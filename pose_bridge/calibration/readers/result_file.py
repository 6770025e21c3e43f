"""Read the result file of a hand-eye tool, or our own."""

from pathlib import Path

from pose_bridge.calibration.readers import halcon_file, launch_file, opencv_file, visp_file
from pose_bridge.calibration.readers.tool_layouts import VERSION, VERSION_KEY, read_layout
from pose_bridge.calibration.stored import (
    StoredCalibration,
)
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.encoding import read_text
from pose_bridge.files.xml_reader import parse_xml
from pose_bridge.files.yaml_reader import parse_yaml

__all__ = ["VERSION", "VERSION_KEY", "read_calibration"]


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
        if key and stored.tool not in (opencv_file.TOOL, launch_file.TOOL):
            raise PoseBridgeError(f"a key is for OpenCV's files, and this is {stored.tool}'s")
        return stored


def _read(text: str, unit: str | None, key: str | None) -> StoredCalibration:
    if launch_file.is_xml(text):
        return launch_file.from_xml(parse_xml(text), key)
    if launch_file.is_python(text):
        return launch_file.from_python(text, key)
    if stored := halcon_file.read(text, unit):
        return stored
    if text.lstrip().startswith("<"):
        root = opencv_file.from_xml(parse_xml(text))
    else:
        root = parse_yaml(opencv_file.as_yaml(text))
    if visp_file.is_visp(root):
        return visp_file.read(root, unit)
    if not opencv_file.matrices(root):
        if stored := read_layout(root):
            return stored
        if "launch" in root:
            return launch_file.from_yaml(root, key)
    if not any(opencv_file.nested_matrices(root)):
        raise PoseBridgeError("this is no hand-eye result of a known tool")
    if unit is None:
        raise PoseBridgeError("OpenCV's files state no unit; give 'unit', such as m or mm")
    return opencv_file.read(root, unit, key)

"""The pose files of HALCON's write_pose: a type `f`, angles `r` and a translation `t`."""

import re

from pose_bridge.conversion import get_format
from pose_bridge.conversion.saved.stored import StoredCalibration
from pose_bridge.conversion.text.syntax import numbers
from pose_bridge.errors import PoseBridgeError, located

TOOL = "HALCON"
_START = re.compile(r"f\s+[0-9]+")
_COUNTS = {"f": 1, "r": 3, "t": 3}
# 'gba' is Rx Ry Rz and 'abg' is Rz Ry Rx. In both the angle about x comes first.
_ANGLES = {0: "intrinsic_xyz", 2: "extrinsic_xyz"}


def read(text: str, unit: str | None) -> StoredCalibration | None:
    """None if the text is no such file."""
    stripped = (line.partition("#")[0].strip() for line in text.split("\n"))
    lines = [(number, line) for number, line in enumerate(stripped, start=1) if line]
    if not lines or not _START.fullmatch(lines[0][1]):
        return None
    found: dict[str, list[float]] = {}
    for number, line in lines:
        tag, *words = line.split()
        with located(f"line {number}"):
            if tag not in _COUNTS or tag in found:
                raise PoseBridgeError("expected one line each of f, r and t")
            commas = "." not in line
            found[tag] = numbers(
                [w.replace(",", ".") if commas else w for w in words], _COUNTS[tag]
            )
    if missing := _COUNTS.keys() - found.keys():
        raise PoseBridgeError(f"HALCON's pose has no line {min(missing)}; it may be cut short")
    code = int(found["f"][0])
    if code not in _ANGLES:
        raise PoseBridgeError(
            f"HALCON's pose type {code} is not read; save it as type 0 or 2, after "
            "convert_pose_type with 'Rp+T', 'gba' or 'abg', and 'point'"
        )
    format = get_format(f"{_ANGLES[code]}:{unit or 'm'},deg")
    return StoredCalibration(TOOL, format.to_pose(found["t"] + found["r"]), format.length_unit)

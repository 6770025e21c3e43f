"""Read the one pose of a file: the result of a hand-eye tool, our own, or any other."""

from pathlib import Path

from pose_bridge.conversion import Format, get_format
from pose_bridge.conversion.doubts import Role
from pose_bridge.conversion.saved.any_file import Hints
from pose_bridge.conversion.saved.stored import StoredCalibration
from pose_bridge.conversion.saved.whole_file import read_whole
from pose_bridge.conversion.warning import called_by_user, warn
from pose_bridge.errors import PoseBridgeError, located, without_options


def read_calibration(
    path: str | Path,
    *,
    unit: str | None = None,
    key: str | None = None,
    format: str | Format | None = None,
) -> StoredCalibration:
    """Read a calibration, whose layout is told from its content.

    `unit`, `key` and `format` state what the file leaves open.
    """
    stated = get_format(format) if format else None
    stored, doubts = read_doubted_calibration(Path(path), Hints(stated, unit, key))
    if called_by_user():
        warn(*(f"{path}: {doubt}" for doubt in doubts))
    return stored


def read_doubted_calibration(path: Path, hints: Hints) -> tuple[StoredCalibration, list[str]]:
    """The calibration, and the doubts about its units and its quality."""
    with without_options("columns", "decimal", advice="first rewrite it with pose-bridge convert"):
        saved = read_whole(path, hints)
    with located(str(path)):
        if len(saved.values) != 1:
            advice = "; name one with 'key'" if saved.program else ""
            raise PoseBridgeError(f"expected one pose, got {len(saved.values)}{advice}")
        format = saved.require_format("give 'unit', such as m or mm", "give 'format'")
        values = saved.values[0].tolist()
        stored = saved.stored or StoredCalibration("", format.to_pose(values), format.length_unit)
    return stored, saved.doubts(Role.MOUNT)

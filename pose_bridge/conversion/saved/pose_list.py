"""Read any file of poses into a list of Poses."""

from collections.abc import Sequence
from pathlib import Path

from pose_bridge.conversion import Format, get_format, to_poses
from pose_bridge.conversion.doubts import Role
from pose_bridge.conversion.saved.any_file import Hints
from pose_bridge.conversion.saved.whole_file import read_whole
from pose_bridge.conversion.warning import called_by_user, warn
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.geometry import Pose


def read_poses(
    path: str | Path,
    format: str | Format | None = None,
    *,
    key: str | None = None,
    columns: Sequence[str] | None = None,
    decimal: str | None = None,
) -> list[Pose]:
    """Read a table, a program, a calibration, or a folder with a file for each pose.

    `format` is needed unless the file shows its own. A program gives its points; its tools and
    bases are read only by name, with `key`.
    """
    hints = Hints(get_format(format) if format else None, None, key, columns, decimal)
    saved = read_whole(Path(path), hints)
    with located(str(path)):
        advice = "give `format`: {layout} for metres, or {layout}:mm"
        poses = to_poses(saved.values, saved.require_format(advice, "give `format`"))
        if saved.program and not key:
            poses = [row.pose for row in saved.program.poses if row.kind == "point"]
            if not poses:
                raise PoseBridgeError("the program has no points; name a tool or base with `key`")
    if called_by_user():
        warn(*(f"{path}: {doubt}" for doubt in saved.doubts(Role.ANY)))
    return poses

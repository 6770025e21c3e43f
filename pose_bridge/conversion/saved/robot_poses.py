"""The robot's poses, or the camera's, from any file of poses or from a folder with one for each."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pose_bridge.conversion import Format, get_format
from pose_bridge.conversion.saved.any_file import Hints
from pose_bridge.conversion.saved.pose_table import table_of
from pose_bridge.conversion.saved.poses import SavedPoses
from pose_bridge.conversion.saved.whole_file import read_unless_table, read_whole
from pose_bridge.conversion.tables.layout import Layout
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.geometry.ops import Array


@dataclass(frozen=True, eq=False)
class RobotPoses:
    values: Array
    format: Format | None
    """The stated format, or that which the file shows. None if it is still to be found."""
    files: tuple[Path, ...] = ()
    """For a folder: the file of each row."""
    times: Array | None = None
    layout: Layout | None = None
    """Where the pose stands among the columns, if the file is a table."""
    notes: tuple[str, ...] = ()
    """The reader's doubts, such as a row of totals that it left out."""

    def __repr__(self) -> str:
        return f"<RobotPoses: {len(self.values)} poses, format {self.format and self.format.name}>"


def read_robot_poses(
    path: str | Path,
    format: str | Format | None = None,
    columns: Sequence[str] | None = None,
    decimal: str | None = None,
    key: str | None = None,
) -> RobotPoses:
    """A folder's files are taken in natural order, and those of other kinds are passed over."""
    path, stated = Path(path), get_format(format) if format else None
    hints = Hints(stated, None, key, columns, decimal)
    if path.is_dir():
        saved = read_whole(path, hints)
        files = tuple(map(Path, saved.places))
        return RobotPoses(saved.values, saved.format, files, notes=saved.notes)
    with located(str(path)):
        found = read_unless_table(path, hints)
        if not isinstance(found, SavedPoses):
            table = table_of(found, stated, columns, decimal)
            return RobotPoses(table.values, stated, (), table.times, table.layout, table.notes)
        if not found.program:
            return RobotPoses(found.values, found.format, notes=found.notes)
        if found.program.notes:  # Without that pose, every later one would get another's partner.
            raise PoseBridgeError(found.program.notes[0])
        points = [row.kind == "point" for row in found.program.poses]
        return RobotPoses(found.values[points], found.format)

"""A table whose columns are no pose, but points or joint values."""

from collections.abc import Iterable, Iterator, Sequence

from pose_bridge.cli.inputs.input_file import InputFile
from pose_bridge.conversion import Format
from pose_bridge.conversion.rotations import RotationForm
from pose_bridge.conversion.tables.table import Block, Table
from pose_bridge.errors import PoseBridgeError, quoted

_NO_ROTATION = RotationForm("none", (), lambda *_: (0.0, 0.0, 0.0, 1.0), lambda *_: ())
_EPOCH = 1e8
"""A time since 1970 is larger than this, and no joint value or coordinate is."""


def plain_columns(name: str, labels: Sequence[str], length_unit: str = "m") -> Format:
    """Describes columns that are no pose to the table reader. It writes a pose's position."""
    return Format(name, tuple(labels), length_unit, "rad", _NO_ROTATION, (0, 1, 2))


class PlainTable(Table):
    def __init__(self, lines: Iterable[str], columns: Format, file: InputFile) -> None:
        """`columns` comes from `plain_columns`."""
        super().__init__(lines, columns, file.columns, file.decimal, loose=True)
        # A rising first joint or x looks just like a time, and would shift all the others.
        guessed = not (self.layout.headed or file.columns)
        self._needs_epoch = guessed and bool(self.layout.kept)

    def require_units(self, units: Sequence[str], advice: str) -> None:
        for line, stated in self.layout.units:
            for place, found, unit in zip(self.layout.pose, stated, units, strict=True):
                if found and found != unit:
                    raise PoseBridgeError(
                        f"line {line}: column {quoted(self.layout.titles[place])} is in "
                        f"{quoted(found)}, but would be read in {unit}; {advice}"
                    )

    def blocks(self) -> Iterator[Block]:
        for block in super().blocks():
            if self._needs_epoch and float(block.rows[0][0].replace(",", ".")) <= _EPOCH:
                raise PoseBridgeError(
                    f"line {block.lines[0]}: no header, and one column too many; give the column "
                    "numbers, from 1, with --columns"
                )
            self._needs_epoch = False
            yield block

"""Write a table again, with some of its columns mapped to a pose or a point."""

import argparse
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from pose_bridge.cli.table_options import file_or_stream, table_lines
from pose_bridge.conversion import Format
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.rotations import RotationForm
from pose_bridge.conversion.tables.table import Block, Table
from pose_bridge.conversion.tables.writer import write_converted
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.files.output import refuse_overwrite, whole_output
from pose_bridge.geometry.ops import Array

_NO_ROTATION = RotationForm("none", (), lambda *_: (0.0, 0.0, 0.0, 1.0), lambda *_: ())
_EPOCH = 1e8
"""A time since 1970 is larger than this, and no joint value or coordinate is."""


def plain_columns(name: str, labels: Sequence[str], length_unit: str = "m") -> Format:
    """Describes columns that are no pose to the table reader. It writes a pose's position."""
    return Format(name, tuple(labels), length_unit, "rad", _NO_ROTATION, (0, 1, 2))


class MappedTable(Table):
    """Its blocks hold what `to_poses` makes of the columns: rows of x y z qx qy qz qw."""

    def __init__(
        self,
        lines: Iterable[str],
        format: Format,
        arguments: argparse.Namespace,
        to_poses: Callable[[Array], Array],
    ) -> None:
        plain = format.rotation is _NO_ROTATION
        super().__init__(lines, format, arguments.columns, arguments.decimal, loose=plain)
        self._to_poses = to_poses
        # A rising first joint or x looks just like a time, and would shift all the others.
        guessed = plain and not (self.layout.headed or arguments.columns)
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
            with block.blame():
                poses = self._to_poses(block.values)
            yield replace(block, values=poses)


def add_output_option(group: argparse._ActionsContainer) -> None:
    group.add_argument("--output", type=Path, metavar="FILE", help="CSV, or tabs for a .tsv")


@contextmanager
def rewriting(
    arguments: argparse.Namespace, target: Format
) -> Iterator[tuple[Iterable[str], Callable[[MappedTable], None]]]:
    """The lines of --input, and what writes their table to --output, whole or not at all."""
    output = file_or_stream(arguments.output)
    refuse_overwrite(output, file_or_stream(arguments.input))
    delimiter = "\t" if output and output.suffix.lower() == ".tsv" else ","
    with whole_output(output) as result, table_lines(arguments.input, arguments.encoding) as lines:
        yield lines, lambda table: write_converted(table, ROS, target, result, delimiter)

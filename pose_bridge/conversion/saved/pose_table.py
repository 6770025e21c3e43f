"""A whole table of poses with their times, whose format may be still to be found."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby, islice
from pathlib import Path
from typing import TypeVar

import numpy as np

from pose_bridge.conversion import FORMATS, Format, convert, get_format
from pose_bridge.conversion.formats import formats_of
from pose_bridge.conversion.tables.columns import read_header
from pose_bridge.conversion.tables.layout import Layout
from pose_bridge.conversion.tables.lines import Lines
from pose_bridge.conversion.tables.rows import with_point
from pose_bridge.conversion.tables.table import Block, Table
from pose_bridge.errors import PoseBridgeError, located, without_options
from pose_bridge.files.encoding import open_bytes
from pose_bridge.files.numerals import parse_number
from pose_bridge.geometry.ops import Array

MAX_LINES = 200_000
_T = TypeVar("_T")
_R = TypeVar("_R")
_PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}


@dataclass(frozen=True, eq=False)
class PoseTable:
    values: Array
    times: Array | None
    """Each row's time in seconds, if the table has a column of times."""
    layout: Layout
    notes: tuple[str, ...] = ()
    """The reader's doubts, such as a row of totals that it left out."""
    format: Format | None = None
    """The format that was stated, if any."""

    def __repr__(self) -> str:
        return f"<PoseTable: {len(self.values)} poses, format {self.format and self.format.name}>"


def read_pose_table(
    path: str | Path,
    format: str | Format | None = None,
    columns: Sequence[str] | None = None,
    decimal: str | None = None,
) -> PoseTable:
    """Read a table whose headers may be any format's: calibration tests the convention itself."""
    stated = get_format(format) if format else None
    with located(str(path)), open_bytes(Path(path)) as file:
        with without_options("key", advice="name one with the `key` of read_robot_poses"):
            lines = list(islice(Lines(file), MAX_LINES + 1))
        if len(lines) > MAX_LINES:
            raise PoseBridgeError(f"too long for a calibration: the limit is {MAX_LINES} lines")
        return table_of(lines, stated, columns, decimal)


def table_of(
    lines: list[str], stated: Format | None, columns: Sequence[str] | None, decimal: str | None
) -> PoseTable:
    return _first(_tables(lines, stated, columns, decimal), lambda table: _read(table, stated))


def _first(choices: Sequence[_T], attempt: Callable[[_T], _R]) -> _R:
    """The result of the first choice that works, or else the first one's error."""
    failures = []
    for choice in choices:
        try:
            return attempt(choice)
        except PoseBridgeError as error:
            failures.append(error)
    raise failures[0]


def _tables(
    lines: list[str], stated: Format | None, columns: Sequence[str] | None, decimal: str | None
) -> list[Table]:
    """The ways in which the columns could hold a pose, likeliest first. At least one."""
    formats = [stated] if stated else []
    for format in {format.labels: format for format in FORMATS.values()}.values():
        same_size = not stated or format.counts[-1] in stated.counts
        if same_size and not format.four_axis and (not columns or len(columns) in format.counts):
            formats.append(format)
    found, failures = [], []
    for format in formats or [FORMATS["ros"]]:
        try:
            found.append(Table(lines, format, columns, decimal, loose=True))
        except PoseBridgeError as error:
            failures.append(error)
        if stated and found and not failures:
            break
    if not found:
        raise failures[0]
    # More columns first, since those can be checked; then the order in which they stand.
    found.sort(key=lambda t: (-len(t.layout.pose), t.layout.pose[3:] != sorted(t.layout.pose[3:])))
    return [next(same) for _, same in groupby(found, lambda table: len(table.layout.pose))]


def _read(table: Table, stated: Format | None) -> PoseTable:
    if stated:
        table.layout.require_units(stated)
    blocks = list(table.blocks())
    whole = Block(
        [line for block in blocks for line in block.lines],
        [row for block in blocks for row in block.rows],
        np.vstack([block.values for block in blocks]),
    )
    formats = [stated] if stated else formats_of(whole.values.shape[1])
    with whole.blame():
        _first(formats, lambda format: convert(whole.values, format, "ros"))
    notes = tuple(table.doubts())
    return PoseTable(whole.values, _times(table, whole), table.layout, notes, stated)


def _times(table: Table, whole: Block) -> Array | None:
    place = table.layout.time
    if place is None:
        return None
    try:
        times = np.array([parse_number(with_point(row[place])) for row in whole.rows])
    except PoseBridgeError:  # Dates, say. They are no use for pairing, and no harm.
        return None
    unit = read_header(table.layout.titles[place]).unit
    # Since 1970 it has been about 1e9 seconds, so a larger count is of a smaller unit.
    by_size = next((scale for scale in (1e9, 1e6, 1e3) if times[0] > 1e8 * scale), 1.0)
    return times / _PER_SECOND.get(unit or "", by_size)

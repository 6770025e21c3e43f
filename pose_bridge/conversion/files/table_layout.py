"""Work out from a table's first lines how it is separated, and where its pose stands."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile
from typing import Any

from pose_bridge.conversion.files import table_columns as columns
from pose_bridge.conversion.format import Format
from pose_bridge.conversion.units import is_number
from pose_bridge.errors import PoseBridgeError, located, quoted

HEAD_LINES = 200
"""The header, or the first row, must be among these."""
_DELIMITERS = "\t;,| "
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_UNIT_GAP = re.compile(r"\s+(?=[\[(])")
_TIME_WORDS = ("time", "timestamp", "stamp", "t", "secs", "sec", "seconds")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    skip: int
    """Lines before the first row."""
    titles: list[str]
    """One for each column; made up where there is no header."""
    pose: list[int]
    units: list[tuple[int, list[str | None]]]
    """For the header and a row of units: its line, and what it says of each pose column."""

    @property
    def headed(self) -> bool:
        return bool(self.units)

    def require_units(self, format: Format) -> None:
        for line, found in self.units:
            with located(f"line {line}"):
                for value, (place, unit) in enumerate(zip(self.pose, found, strict=True)):
                    columns.require_unit(self.titles[place], unit, format, value)

    @property
    def kept(self) -> list[int]:
        return [place for place in range(len(self.titles)) if place not in self.pose]

    @property
    def time(self) -> int | None:
        """The column of times, if one is headed so."""
        names = {columns.read_header(self.titles[place]).name: place for place in self.kept}
        return next((names[word] for word in _TIME_WORDS if word in names), None)


def split(lines: Iterable[str], delimiter: str) -> Any:
    """A csv reader. With a space for `delimiter`, any run of blanks separates."""
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=True)


def is_numeric(cell: str) -> bool:
    return is_number(cell.strip().replace(",", ".").replace("\N{MINUS SIGN}", "-"))


def is_blank(cells: Sequence[str]) -> bool:
    return not "".join(cells).strip()


@dataclass(frozen=True)
class _Row:
    line: int
    cells: list[str]

    @property
    def numeric(self) -> int:
        return sum(map(is_numeric, self.cells))

    @property
    def filled(self) -> int:
        return sum(bool(cell.strip()) for cell in self.cells)

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith("#") and self.numeric < 6


def find_layout(
    head: list[str], format: Format, names: Sequence[str] | None, *, loose: bool = False
) -> Layout:
    """`loose` is for a caller that tests the numbers itself: any rising first column is a time."""
    if names:
        format.require_count(len(names))
    declared = _DECLARED.fullmatch(head[0]) if head else None
    readings = {d: list(_rows(head, d)) for d in (declared[1] if declared else _DELIMITERS)}
    if not any(readings.values()):
        raise PoseBridgeError("the table is empty")
    need = min(format.counts)
    # The separator that gives most numbers. Decimal commas give more still, so a comma is second.
    scores = {d: max((row.numeric for row in rows), default=0) for d, rows in readings.items()}
    delimiter = max(scores, key=lambda d: (scores[d] >= need and d != ",", scores[d] >= need))
    if scores[delimiter] < need:
        delimiter = max(readings, key=lambda d: (scores[d], _widest(readings[d]) * (d != " ")))
    elif delimiter == " " and scores.get(",", 0) >= need and _commas_separate(head):
        delimiter = ","
    rows = readings[delimiter]
    above = list(takewhile(lambda row: row.numeric < need or row.is_comment, rows))
    for row in above:
        titles = _titles(row, head, delimiter)
        with located(f"line {row.line}"):
            pose = _find(titles, format, names)
        if pose:
            below = next((r for r in above if r.line > row.line), None)
            used = max(_filled_width(r.cells) for r in rows if r.line >= row.line)
            titles = titles[:used]  # A separator at the end of each line starts no column.
            return _headed(delimiter, row, titles, pose, below)
    # A row that is garbled or short must still count as a row, to be reported and not skipped.
    above = list(takewhile(lambda row: row.numeric < min(3, row.filled) or row.is_comment, rows))
    data = [row for row in rows[len(above) :] if not row.is_comment]
    if not data:
        raise PoseBridgeError(
            f"found no header with {' '.join(names or format.labels)}, and no row of {need} "
            f"numbers, in the first {HEAD_LINES} lines"
        )
    return _unlabelled(delimiter, head, above, data, format, names, loose)


def _rows(head: list[str], delimiter: str) -> Iterator[_Row]:
    for number, line in enumerate(head, start=1):
        try:
            cells = next(split([line], delimiter))
        except csv.Error:  # A title with a stray quote, or a row with a cell of several lines.
            cells = line.strip().split(delimiter)
        if not is_blank(cells):
            yield _Row(number, cells)


def _widest(rows: list[_Row]) -> int:
    return max((len(row.cells) for row in rows), default=0)


def _filled_width(cells: list[str]) -> int:
    return max(place + 1 for place, cell in enumerate(cells) if cell.strip())


def _commas_separate(head: list[str]) -> bool:
    """In `1, 2, 3` they do; in `1,5 2,5` they are decimal marks."""
    return any(re.search(r"\d ?, ", line) for line in head if not line.startswith("#"))


def _titles(row: _Row, head: list[str], delimiter: str) -> list[str]:
    line = head[row.line - 1].lstrip("# ")
    if delimiter == " ":
        line = _UNIT_GAP.sub("", " ".join(line.split()))
    return next((found.cells for found in _rows([line], delimiter)), [])


def _find(titles: list[str], format: Format, names: Sequence[str] | None) -> list[int] | None:
    if not names:
        return columns.by_label(titles, format)
    known = {columns.read_header(title).name for title in titles}
    hits = sum(columns.read_header(name).name in known for name in names)
    return columns.by_name(titles, names) if 2 * hits > len(names) else None


def _headed(
    delimiter: str,
    row: _Row,
    titles: list[str],
    pose: list[int],
    below: _Row | None,
) -> Layout:
    skip = row.line
    stated = [(row.line, [columns.read_header(titles[place]).unit for place in pose])]
    if below:
        cells = [*below.cells, *[""] * len(titles)]
        if units := columns.read_units([cells[place] for place in pose]):
            skip = below.line
            stated.append((below.line, list(units)))
    return Layout(delimiter, skip, [title.strip() for title in titles], pose, stated)


def _unlabelled(
    delimiter: str,
    head: list[str],
    above: list[_Row],
    data: list[_Row],
    format: Format,
    names: Sequence[str] | None,
    loose: bool,
) -> Layout:
    """No header has the pose's labels. Either there is none, or it has other names."""
    width = _filled_width(data[0].cells)
    wide = [r for r in above if r.filled >= 3 and abs(len(_titles(r, head, delimiter)) - width) < 2]
    header = next((row for row in wide if row.filled >= width - 1), None)
    if header:
        titles = _titles(header, head, delimiter)
        if not names:
            raise PoseBridgeError(
                f"line {header.line}: the header {quoted(' '.join(titles))} has not all of "
                f"{format.name}'s columns, {' '.join(format.labels)}; name them with --columns"
            )
        with located(f"line {header.line}"):
            pose = columns.by_name(titles, names)
        below = next((row for row in above if row.line > header.line), None)
        return _headed(delimiter, header, titles, pose, below)
    titles = [f"column{place + 1}" for place in range(width)]
    # Any three numbers are angles, so there a rising X could pass for a time, and shift the pose.
    timed = _is_time([row.cells[0] for row in data], epoch=not loose and len(format.labels) == 6)
    if names:
        with located("the table has no header, so give column numbers, from 1"):
            pose = columns.by_name(titles, names)
    elif width in format.counts:
        pose = list(range(width))
    elif width - 1 in format.counts and timed:
        pose = list(range(1, width))
    else:
        raise PoseBridgeError(
            f"line {data[0].line}: no header, and {width} columns where format {format.name} has "
            f"{len(format.labels)}; give the pose's column numbers, from 1, with --columns"
        )
    if 0 not in pose and timed:
        titles[0] = "time"
    return Layout(delimiter, data[0].line - 1, titles, pose, [])


def _is_time(cells: list[str], *, epoch: bool) -> bool:
    """Whether a first column counts upwards, as a clock or a row number does."""
    if not all(map(is_numeric, cells)):
        return False
    times = [float(c.replace(",", ".").replace("\N{MINUS SIGN}", "-")) for c in cells]
    rising = all(a <= b for a, b in pairwise(times)) and times[0] >= 0
    return rising and (times[0] > 1e8 or (times[0] < times[-1] and not epoch))

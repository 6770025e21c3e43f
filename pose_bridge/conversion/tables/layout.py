"""Work out from a table's first lines how it is separated, and where its pose stands."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.tables import columns
from pose_bridge.conversion.tables.rows import (
    Row,
    is_comment,
    is_numeric,
    read_rows,
    with_point,
)
from pose_bridge.errors import PoseBridgeError, located, quoted

HEAD_LINES = 200
"""The header, or the first row, must be within this many lines."""
_DELIMITERS = "\t;,| "
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_RULE = re.compile(r"[-=:+| ]+")
_TIME_WORDS = ("time", "timestamp", "time stamp", "stamp", "header stamp", "t", "sec", "seconds")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    skip: int
    """Lines before the first row."""
    titles: list[str]
    """A title for each column; made up where there is no header."""
    pose: list[int]
    spare: int
    """How many empty cells may follow the last column, from separators that end the lines."""
    units: list[tuple[int, list[str | None]]]
    """For the header and the rows beside it: the line, and what it says of each pose column."""

    @property
    def headed(self) -> bool:
        return bool(self.units)

    @property
    def kept(self) -> list[int]:
        return [place for place in range(len(self.titles)) if place not in self.pose]

    @property
    def time(self) -> int | None:
        """The column of times, if one is headed so."""
        names = {columns.read_header(self.titles[place]).name: place for place in self.kept}
        return next((names[word] for word in _TIME_WORDS if word in names), None)

    def require_units(self, format: Format) -> None:
        for line, found in self.units:
            with located(f"line {line}"):
                for value, place in enumerate(self.pose):
                    columns.require_unit(self.titles[place], found, format, value)


def find_layout(
    head: list[str], format: Format, names: Sequence[str] | None, *, loose: bool = False
) -> Layout:
    """The layout of a table that starts with `head`.

    `loose` is for a caller that tests the numbers itself: any rising first column is a time.
    """
    if names:
        format.require_count(len(names))
    declared = _DECLARED.fullmatch(head[0]) if head else None
    readings = {d: read_rows(head, d) for d in (declared[1] if declared else _DELIMITERS)}
    if not any(readings.values()):
        raise PoseBridgeError("the table is empty")
    delimiter = _by_numbers(readings, min(format.counts))
    for own, rows in readings.items():
        if not (found := _labelled(rows, own, format, names)):
            continue
        header, titles, pose = found
        body = [row for row in readings[delimiter] if row.line > header.last_line and row.numeric]
        if not body or any(2 * row.numbers_at(pose) > len(pose) for row in rows):
            return _headed(own, rows, header, titles, pose)
        if body[0].width == len(titles):  # The header has another separator than the rows.
            return _headed(delimiter, readings[delimiter], header, titles, pose)
        # Rows that are separated by spaces have no cell under an empty title.
        filled = [place for place, title in enumerate(titles) if title]
        if delimiter == " " and body[0].width == len(filled) and set(pose) <= set(filled):
            titles, pose = [titles[place] for place in filled], list(map(filled.index, pose))
            return _headed(delimiter, readings[delimiter], header, titles, pose)
        raise PoseBridgeError(f"line {body[0].line}: the row does not match the header above it")
    return _unlabelled(delimiter, readings[delimiter], format, names, loose)


def _by_numbers(readings: dict[str, list[Row]], need: int) -> str:
    """The separator that gives most numbers. Spaces yield to any other, since notes hold them."""
    full = {d: sum(row.numeric >= need for row in rows) for d, rows in readings.items()}
    likely = [d for d in readings if d != " " and full[d] and 2 * full[d] >= max(full.values())]
    return max(likely or readings, key=lambda d: sum(row.numeric for row in readings[d]))


def _labelled(
    rows: list[Row], delimiter: str, format: Format, names: Sequence[str] | None
) -> tuple[Row, list[str], list[int]] | None:
    """The header that has the pose's labels, unless rows of the table come before it."""
    need = min(format.counts)
    for row in rows:
        if row.numeric >= need or len(row.cells) < need:
            continue
        titles = row.titles(delimiter)
        with located(f"line {row.line}"):
            pose = _by_names(titles, names) if names else columns.by_label(titles, format)
        if pose:
            above = (r for r in rows if r.line < row.line and len(r.cells) == len(titles))
            return (
                None if any(r.numbers_at(pose) == len(pose) for r in above) else (row, titles, pose)
            )
    return None


def _by_names(titles: list[str], names: Sequence[str]) -> list[int] | None:
    known = {columns.read_header(title).name for title in titles}
    hits = sum(
        columns.read_header(name).name in known and not columns.is_column_number(name)
        for name in names
    )
    return columns.by_name(titles, names) if 2 * hits > len(names) else None


def _headed(
    delimiter: str, rows: list[Row], header: Row, titles: list[str], pose: list[int]
) -> Layout:
    def at_pose(cells: list[str]) -> list[str]:
        return [cells[place] if place < len(cells) else "" for place in pose]

    skip = header.last_line
    units = [(header.line, [columns.read_header(title).unit for title in at_pose(titles)])]
    body = [row for row in rows if row.line > skip and not is_comment(row.cells)]
    # Markdown and printed tables draw a line below the header.
    if delimiter in " |" and body and _RULE.fullmatch(body[0].text.strip()):
        skip = body.pop(0).last_line
    if body and (stated := columns.read_units(at_pose(body[0].cells))):
        skip = body[0].last_line
        units.append((body.pop(0).line, list(stated)))
    for row in rows:  # Such as "Position [mm]" in a merged cell over X, Y and Z.
        if row.last_line == header.line - 1 and len(row.cells) == len(titles) and row.filled > 1:
            units.append((row.line, [columns.known_unit(cell) for cell in at_pose(row.cells)]))
    width = max(place + 1 for place, title in enumerate(titles) if title or place in pose)
    width = min(len(titles), max([width, *(row.width for row in body)]))
    spare = max(len(titles) - width, _spare(body, width, pose))
    return Layout(delimiter, skip, titles[:width], pose, spare, units)


def _spare(body: list[Row], width: int, pose: list[int]) -> int:
    """`Layout.spare`. A stray separator also adds an empty last cell, so every row must agree."""
    extra = [len(row.cells) - width for row in body]
    if width - 1 in pose:
        return 1 << 20
    return max(min(extra), 0) if len(extra) > 1 else 0


def _unlabelled(
    delimiter: str, rows: list[Row], format: Format, names: Sequence[str] | None, loose: bool
) -> Layout:
    """The layout of a table with no header, or with a header that lacks the pose's labels."""
    above = list(takewhile(_is_title, rows))
    data = [row for row in rows[len(above) :] if not is_comment(row.cells)]
    if not data:
        raise PoseBridgeError(
            f"found no header with {' '.join(names or format.labels)}, and no row of "
            f"{min(format.counts)} numbers, in the first {HEAD_LINES} lines"
        )
    first, width = data[0], data[0].width
    for row in above:
        titles = row.titles(delimiter)
        if row.filled >= max(3, width - 1) and abs(sum(map(bool, titles)) - width) < 2:
            with located(f"line {row.line}"):
                if not names:
                    raise PoseBridgeError(
                        f"the header {quoted(' '.join(titles))} has not all of the columns "
                        f"{' '.join(format.labels)}; name the pose's with `columns`"
                    )
                return _headed(delimiter, rows, row, titles, columns.by_name(titles, names))
    counted = [cell for cell in first.cells if cell] == list(map(str, range(first.filled)))
    if counted and any("." in row.text for row in data):
        raise PoseBridgeError(
            f"line {first.line}: 0, 1, 2 ... may be a header or a pose; remove it"
        )
    titles = [f"column{place + 1}" for place in range(width)]
    # Any three numbers are angles, so there a rising X could pass for a time, and shift the pose.
    timed = _is_time([row.cells[0] for row in data], epoch=not loose and len(format.labels) <= 6)
    if names:
        with located("the table has no header, so give column numbers, from 1"):
            pose = columns.by_name(titles, names)
    elif width in format.counts:
        pose = list(range(width))
    elif width - 1 in format.counts and timed:
        pose = list(range(1, width))
    else:
        raise PoseBridgeError(
            f"line {first.line}: no header, and {width} columns where format {format.name} has "
            f"{len(format.labels)}; give the pose's column numbers, from 1, with `columns`"
        )
    if 0 not in pose and timed:
        titles[0] = "time"
    return Layout(delimiter, first.line - 1, titles, pose, _spare(data, width, pose), [])


def _is_title(row: Row) -> bool:
    """Whether the row is a title. A garbled or short row of data is none, so it gets reported."""
    failed = row.cells[0].startswith("#") and not is_comment(row.cells)
    return row.numeric < min(3, row.filled) and not failed


def _is_time(cells: list[str], *, epoch: bool) -> bool:
    """Whether a first column counts upwards, as a clock or a row number does."""
    if not all(map(is_numeric, cells)):
        return False
    times = [float(with_point(cell)) for cell in cells]
    rising = all(a <= b for a, b in pairwise(times)) and times[0] >= 0
    return rising and (times[0] > 1e8 or (times[0] < times[-1] and not epoch))

"""Read a table of poses, a block of rows at a time."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice, product
from operator import itemgetter
from typing import NoReturn

import numpy as np

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.tables.layout import HEAD_LINES, find_layout
from pose_bridge.conversion.tables.rows import is_blank, is_comment, is_numeric, read_grouped, split
from pose_bridge.conversion.tables.totals import Totals
from pose_bridge.errors import PoseBridgeError, RowError, quoted
from pose_bridge.files.numerals import parse_number
from pose_bridge.geometry.ops import Array

_BLOCK_ROWS = 4096
_BLOCK_CHARACTERS = 1 << 21
_PLAIN = b"0123456789eE+-.,\t "
_GROUPED = re.compile(r"\s*[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}\s*$")
_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Block:
    lines: list[int]
    rows: list[list[str]]
    values: Array
    """The pose columns, in the format's order. They are finite, but not yet checked as poses."""

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Turn the row of a RowError into the file's line."""
        try:
            yield
        except RowError as error:
            raise PoseBridgeError(f"line {self.lines[error.row]}: {error.cause}") from None


class Table:
    def __init__(
        self,
        lines: Iterable[str],
        format: Format,
        columns: Sequence[str] | None = None,
        decimal: str | None = None,
        *,
        loose: bool = False,
    ) -> None:
        """`decimal` is `point` or `comma`, for a table whose numbers do not show which.

        `loose` is for a caller that finds the convention and the units from the numbers.
        """
        rest, head, size = iter(lines), [], 0
        for line in islice(rest, HEAD_LINES):
            head.append(line)
            if (size := size + len(line)) > _BLOCK_CHARACTERS:
                break
        self.layout = find_layout(head, format, columns, loose=loose)
        if not loose:
            self.layout.require_units(format)
        self._body = chain(head[self.layout.skip :], rest)
        self._size = 0
        self._mark = {name: mark for mark, name in _MARK_NAMES.items()}.get(decimal or "", "")
        self._positions = {at for n, at in enumerate(self.layout.pose) if n in format.places[:3]}
        self._mark_stated = bool(self._mark)
        self._bare_group: str | None = None
        self._totals = Totals(self.layout.kept, of_poses=format.is_pose)

    def doubts(self) -> list[str]:
        """What the reader had to decide, once every block is read."""
        lines = sorted(self._totals.lines)
        found = [f"line {line} looks like a row of totals, and is left out" for line in lines[:10]]
        return [*found, self._bare_group] if self._bare_group else found

    @property
    def decimal_comma(self) -> bool:
        return self._mark == ","

    def blocks(self) -> Iterator[Block]:
        reader = split(self._counted(), self.layout.delimiter)
        width, first = len(self.layout.titles), self.layout.pose[0]
        lines: list[int] = []
        rows: list[list[str]] = []
        line, empty = self.layout.skip + 1, True
        try:
            for cells in reader:
                usual = len(cells) == width and cells[first] and not cells[0].startswith("#")
                if usual or self._fit(cells, line):
                    if len(rows) == _BLOCK_ROWS or self._size > _BLOCK_CHARACTERS:
                        if block := self._poses(lines, rows, last=False):
                            empty = False
                            yield block
                        lines, rows, self._size = [], [], 0
                    lines.append(line)
                    rows.append(cells)
                line = self.layout.skip + reader.line_num + 1
        except csv.Error as error:
            raise PoseBridgeError(
                f"line {line}: broken quotes or too long a cell: {error}"
            ) from None
        if block := self._poses(lines, rows, last=True):
            yield block
        elif empty:
            raise PoseBridgeError("the table has a header, but no rows")

    def _poses(self, lines: list[int], rows: list[list[str]], *, last: bool) -> Block | None:
        """The rows as a block, less those of totals."""
        totals = self._totals
        if totals.lines or totals.may_hold_label(rows):
            kept = [n for n, row in enumerate(rows) if not totals.is_labelled(row, lines[n])]
            lines, rows = [lines[n] for n in kept], [rows[n] for n in kept]
        if not rows:
            return None
        block = self._block(lines, rows)
        if not last:
            totals.add(block.values)
        elif totals.is_last_row(block.values, rows, lines[-1]):
            return Block(lines[:-1], rows[:-1], block.values[:-1]) if len(rows) > 1 else None
        return block

    def _counted(self) -> Iterator[str]:
        for line in self._body:
            self._size += len(line)
            yield line

    def _fit(self, cells: list[str], line: int) -> bool:
        """Bring an unusual row to the table's width; False if it is empty or a comment."""
        titles = self.layout.titles
        if is_blank(cells) or is_comment(cells):
            return False
        # Cells that are missing or extra would shift the pose, unless they are empty and last.
        extra = cells[len(titles) :]
        if is_blank(extra + titles[len(cells) :]) and len(extra) <= self.layout.spare:
            cells[:] = [*cells, *[""] * len(titles)][: len(titles)]
            return True
        if self._totals.is_labelled(cells, line):
            return False
        place = min(len(cells), len(titles)) + 1
        raise PoseBridgeError(
            f"line {line}, column {place}: the row has {len(cells)} cells; expected {len(titles)}"
        )

    def _block(self, lines: list[int], rows: list[list[str]]) -> Block:
        cells = list(chain.from_iterable(map(itemgetter(*self.layout.pose), rows)))
        text = "".join(cells)
        marks = {mark for mark in ".," if mark in text}
        if not self._mark and len(marks) == 1:
            self._settle_mark(min(marks), cells, lines)
        elif not self._mark and marks:
            self._mark = next(filter(None, map(_decimal_mark, cells)), "")
            if not self._mark:
                self._refuse_open_mark(
                    next(n for n, c in enumerate(cells) if "," in c), cells, lines
                )
        values = None
        if marks <= {self._mark} and text.isascii() and not text.encode().translate(None, _PLAIN):
            values = _plain_numbers([c.replace(",", ".") for c in cells] if "," in marks else cells)
        if values is None:
            pairs = product(zip(lines, rows, strict=True), self.layout.pose)
            values = np.array([self._number(n, place, row[place]) for (n, row), place in pairs])
        return Block(lines, rows, values.reshape(len(rows), -1))

    def _settle_mark(self, mark: str, cells: list[str], lines: list[int]) -> None:
        """Take the first mark for the decimal one, unless it could as well group thousands."""
        marked = [n for n, cell in enumerate(cells) if mark in cell]
        unusual = (mark == ".") == (self.layout.delimiter == ";")
        if unusual and len(marked) < len(cells) and all(_GROUPED.match(cells[n]) for n in marked):
            self._refuse_open_mark(marked[0], cells, lines)
        self._mark = mark

    def _refuse_open_mark(self, index: int, cells: list[str], lines: list[int]) -> NoReturn:
        row, value = divmod(index, len(self.layout.pose))
        mark, other = ("comma", "point") if "," in cells[index] else ("point", "comma")
        self._fail(
            lines[row],
            self.layout.pose[value],
            f"in {quoted(cells[index])} the mark may be decimal or group thousands; "
            f"if it is decimal, say `decimal` {mark}, and if not, `decimal` {other}",
        )

    def _ungrouped(self, line: int, place: int, cell: str) -> str | None:
        """A position without its thousands marks, or None. No other value runs to thousands."""
        grouped = read_grouped(cell) if place in self._positions else None
        if not grouped or grouped.group_mark == self._mark:
            return None
        if grouped.decimal_mark not in ("", self._mark):
            return None
        if is_numeric(cell) and not self._mark_stated and not self._bare_group:
            self._bare_group = (
                f"line {line}: {quoted(cell)} is read as {grouped.plain[:-1]}, since the other "
                f"numbers have a decimal {_MARK_NAMES[self._mark]}"
            )
        return grouped.plain

    def _number(self, line: int, place: int, cell: str) -> float:
        if plain := self._ungrouped(line, place, cell):
            return float(plain)
        if is_numeric(cell):
            mark = next((mark for mark in ".," if mark in cell), self._mark)
            self._mark = self._mark or mark
            if mark != self._mark:
                kind = _MARK_NAMES[self._mark]
                self._fail(
                    line, place, f"{quoted(cell)} stands among numbers with a decimal {kind}"
                )
            cell = cell.replace(",", ".")
        try:
            return parse_number(cell)
        except PoseBridgeError as error:
            self._fail(line, place, str(error))

    def _fail(self, line: int, place: int, cause: str) -> NoReturn:
        title = f" ({quoted(self.layout.titles[place])})" if self.layout.headed else ""
        raise PoseBridgeError(f"line {line}, column {place + 1}{title}: {cause}") from None


def _decimal_mark(cell: str) -> str:
    """The decimal mark that this cell proves, if any."""
    if grouped := read_grouped(cell):
        return grouped.decimal_mark
    return next((mark for mark in ".," if mark in cell), "")


def _plain_numbers(cells: list[str]) -> Array | None:
    """The cells as numbers, or None. On plain characters float() is as strict as parse_number."""
    try:
        values = np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None

"""Lines into cells, and what kind of row they make."""

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from pose_bridge.files.numerals import is_number

_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]?|#{3,}")
_GROUPED = re.compile(
    r"([+-]?[1-9][0-9]{0,2})([.,' \u2019\u00a0\u2009\u202f])([0-9]{3}(?:\2[0-9]{3}){0,3})"
    r"(?:(?!\2)([.,])([0-9]*))?"
)
_UNIT_GAP = re.compile(r" (?=[\[(])")


def split(lines: Iterable[str], delimiter: str) -> Any:
    """A csv reader. With a space for `delimiter`, any run of blanks separates."""
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=True)


def with_point(cell: str) -> str:
    return cell.strip().replace(",", ".").replace("\N{MINUS SIGN}", "-")


def is_numeric(cell: str) -> bool:
    return is_number(with_point(cell))


class Grouped(NamedTuple):
    """A number with marks between its thousands."""

    plain: str
    group_mark: str
    decimal_mark: str


def read_grouped(cell: str) -> Grouped | None:
    match = _GROUPED.fullmatch(cell.strip().replace("\N{MINUS SIGN}", "-"))
    if not match:
        return None
    first, mark, rest, decimal_mark, decimals = match.groups("")
    return Grouped(f"{first}{rest.replace(mark, '')}.{decimals}", mark, decimal_mark)


def _may_be_number(cell: str) -> bool:
    """Whether the cell is a number. 1,234,567 is none: it may be a row with another separator."""
    if is_numeric(cell):
        return True
    grouped = read_grouped(cell)
    return bool(grouped and grouped.plain.index(".") <= 7)


def is_blank(cells: Sequence[str]) -> bool:
    return not "".join(cells).strip()


def is_comment(cells: Sequence[str]) -> bool:
    """Whether the row is a comment. Data may start with # too, as the name #3 and #N/A do."""
    first = cells[0]
    if first == "#" or first.startswith("# "):
        return True
    failed = len(cells) >= 6 and _SPREADSHEET_ERROR.fullmatch(first)
    return first.startswith("#") and not failed and sum(map(is_numeric, cells)) < 3


@dataclass(frozen=True)
class Row:
    """One of a table's first rows."""

    line: int
    last_line: int
    text: str
    cells: list[str]

    @cached_property
    def numeric(self) -> int:
        return 0 if is_comment(self.cells) else sum(map(_may_be_number, self.cells))

    @property
    def filled(self) -> int:
        return sum(bool(cell.strip()) for cell in self.cells)

    @property
    def width(self) -> int:
        """The number of cells, up to the last one that is filled."""
        return max(place + 1 for place, cell in enumerate(self.cells) if cell.strip())

    def numbers_at(self, places: Sequence[int]) -> int:
        cells = self.cells if self.numeric else []
        return sum(place < len(cells) and _may_be_number(cells[place]) for place in places)

    def titles(self, delimiter: str) -> list[str]:
        """The row as a header, which may stand in a comment."""
        text = self.text.lstrip("# ")
        if delimiter == " ":
            text = _UNIT_GAP.sub("", " ".join(text.split()))
        cells = next((row.cells for row in read_rows([text], delimiter)), [])
        return [" ".join(cell.split()) for cell in cells]


def read_rows(head: list[str], delimiter: str) -> list[Row]:
    rows, start = [], 0
    while start < len(head):
        reader = split(head[start:], delimiter)
        try:
            cells, end = next(reader), start + reader.line_num
        except csv.Error:  # A title with a stray quote.
            cells, end = head[start].strip().split(delimiter), start + 1
        if not is_blank(cells):
            rows.append(Row(start + 1, end, "".join(head[start:end]), cells))
        start = end
    return rows

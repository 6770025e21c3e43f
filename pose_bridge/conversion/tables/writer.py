"""Write rows as CSV, JSON or a workbook: the other columns first, and the pose last."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from typing import IO

import numpy as np

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.tables.columns import read_header
from pose_bridge.conversion.tables.pose_rows import PoseRows
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files import workbook
from pose_bridge.files.numerals import is_number
from pose_bridge.geometry.ops import Array

_SPECIAL = re.compile(r'[",;\t\n]')
_UNUSUAL = re.compile(r'[",;\t\n]|\0\s*(?:[=@+]|-(?![0-9.]+\0))')
_EXACT_NUMBER = re.compile(r"-?(?=[0-9.]{1,15}$)(?:0|[1-9][0-9]*)(?:\.[0-9]+)?")
"""A number of which a spreadsheet loses no digit."""
_MAX_SHEET_ROWS = 1 << 20


def write_table(rows: PoseRows, output: IO[bytes], delimiter: str = ",") -> None:
    """Write UTF-8 with a header and decimal points."""
    header = [*map(text_cell, _titles(rows, rows.format.labels)), *rows.format.labels]
    output.write((delimiter.join(header) + "\n").encode(errors="replace"))
    for columns, values, _ in rows.batches:
        cells = *map(_text_cells, columns), pose_cells(values, rows.format, delimiter)
        lines = map(delimiter.join, zip(*cells, strict=True))
        output.write(("\n".join(lines) + "\n").encode(errors="replace"))


def write_json(rows: PoseRows, output: IO[bytes]) -> None:
    """Write a list with an object for each row. The other columns stay text."""
    format = rows.format
    usual = (
        ("format", format.name, "pose") if format.is_pose else ("unit", format.length_unit, "point")
    )
    meaning_key, meaning, values_key = rows.json_keys or usual
    keys = meaning_key, values_key
    titles = _titles(rows, keys)
    if len(set(titles)) < len(titles):
        raise PoseBridgeError("two columns have one header, which JSON cannot hold; rename one")
    output.write(b"[")
    for number, (cells, values) in enumerate(each_row(rows)):
        row = dict(zip([*titles, *keys], [*cells, meaning, values or None], strict=True))
        output.write(f"{',' * (number > 0)}\n{json.dumps(row)}".encode())
    output.write(b"\n]\n")


def write_workbook(rows: PoseRows, output: IO[bytes]) -> None:
    """Write one sheet, in which no cell is a formula."""
    try:
        from openpyxl import Workbook
        from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    except ImportError as error:
        raise PoseBridgeError(f"a workbook needs openpyxl ({error}); {workbook.INSTALL}") from None
    book = Workbook(write_only=True)
    sheet = book.create_sheet("poses")

    def cell_of(text: str) -> object:
        if _EXACT_NUMBER.fullmatch(text):
            return float(text)
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", text))
        cell.data_type = "s"
        return cell

    try:
        sheet.append([*map(cell_of, _titles(rows, rows.format.labels)), *rows.format.labels])
        for number, (cells, values) in enumerate(each_row(rows), start=2):
            if number > _MAX_SHEET_ROWS:
                raise PoseBridgeError(f"a sheet holds only {_MAX_SHEET_ROWS} rows; write CSV")
            sheet.append([*map(cell_of, cells), *values])
    finally:
        book.save(output)  # Even after an error: only saving removes openpyxl's temporary file.


def each_row(rows: PoseRows) -> Iterator[tuple[list[str], list[float]]]:
    """The other cells, and the pose's rounded values. A row of NaN has no values."""
    for columns, values, _ in rows.batches:
        for row, numbers in enumerate(rounded(values, rows.format).tolist()):
            yield [cells[row] for cells in columns], [] if math.isnan(numbers[0]) else numbers


def rounded(values: Array, format: Format) -> Array:
    """To the decimals that hide rounding noise, and with no negative zero."""
    columns: Array = np.column_stack(list(map(np.round, values.T, format.decimals)))
    columns += 0.0
    return columns


def pose_cells(values: Array, target: Format, delimiter: str) -> list[str]:
    row = delimiter.join(["%.14g"] * len(target.labels))
    numbers = tuple(rounded(values, target).ravel().tolist())
    return ("\n".join([row] * len(values)) % numbers).replace("nan", "").split("\n")


def _titles(rows: PoseRows, labels: Sequence[str]) -> list[str]:
    """A kept column must not pass for one of the pose's."""
    taken = {read_header(label).name for label in labels}
    return [f"input {each}" if read_header(each).name in taken else each for each in rows.titles]


def _text_cells(cells: Sequence[str]) -> Sequence[str]:
    return list(map(text_cell, cells)) if _UNUSUAL.search("\0".join(["", *cells, ""])) else cells


def text_cell(text: str) -> str:
    """Quote a cell for CSV, after marking as text what a spreadsheet would run as a formula."""
    if text.lstrip().startswith(("=", "@", "+", "-")) and not is_number(text.strip()):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _SPECIAL.search(text) else text

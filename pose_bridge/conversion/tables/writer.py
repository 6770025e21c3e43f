"""Write a table again, with its pose converted and last."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO

import numpy as np

from pose_bridge.conversion.doubts import TableDoubts
from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import FORMATS, ROS
from pose_bridge.conversion.numbers import convert
from pose_bridge.conversion.tables.columns import read_header
from pose_bridge.conversion.tables.lines import MAX_LINE
from pose_bridge.conversion.tables.rows import is_numeric
from pose_bridge.conversion.tables.table import Block, Table
from pose_bridge.files.numerals import is_number
from pose_bridge.geometry.ops import Array

_SPECIAL = re.compile(r'[",;\t\n]')
_UNUSUAL = re.compile(r'[",;\t\n]|\0\s*(?:[=@+]|-(?![0-9.]+\0))')


def write_converted(
    table: Table,
    source: Format,
    target: Format,
    output: IO[bytes],
    delimiter: str = ",",
    to_poses: Callable[[Array], Array] | None = None,
) -> list[str]:
    """Write UTF-8 with a header and decimal points. Returns the doubts about the input.

    `to_poses` makes rows in format `ros` of the table's, which then need not be poses.
    """
    layout, doubts = table.layout, TableDoubts(source)
    kept = layout.kept
    # A kept column must not pass for one of the new pose's.
    taken = {read_header(label).name for label in target.labels}
    titles = [layout.titles[place] for place in kept]
    titles = [f"input {title}" if read_header(title).name in taken else title for title in titles]
    header = [text_cell(title) for title in titles] + list(target.labels)
    output.write((delimiter.join(header) + "\n").encode(errors="replace"))
    for block in table.blocks():
        with block.blame():
            if to_poses:
                values = convert(to_poses(block.values), ROS, target)
            else:
                values = convert(block.values, source, target)
        if source.is_pose:
            doubts.add(block.values)
        columns = [_column(block, place, table.decimal_comma) for place in kept]
        rows = zip(*columns, pose_cells(values, target, delimiter), strict=True)
        output.write(("\n".join(map(delimiter.join, rows)) + "\n").encode(errors="replace"))
    return table.doubts() + doubts.found()


def write_values(
    values: Array, format: Format, output: IO[bytes], delimiter: str, places: Sequence[str] = ()
) -> None:
    """Write poses that came from no table, each after the place where it stood, if given."""
    rows = [delimiter.join(format.labels), *pose_cells(values, format, delimiter)]
    if places:
        rows = [
            text_cell(at) + delimiter + row
            for at, row in zip(["place", *places], rows, strict=True)
        ]
    output.write(("\n".join(rows) + "\n").encode(errors="replace"))


def pose_cells(values: Array, target: Format, delimiter: str) -> list[str]:
    rounded = np.column_stack(
        [np.round(column, places) for column, places in zip(values.T, target.decimals, strict=True)]
    )
    row = delimiter.join(["%.14g"] * len(target.labels))
    return ("\n".join([row] * len(values)) % tuple((rounded + 0.0).ravel().tolist())).split("\n")


def _column(block: Block, place: int, decimal_comma: bool) -> list[str]:
    cells = [row[place] for row in block.rows]
    if decimal_comma:
        cells = [c.replace(",", ".") if "," in c and is_numeric(c) else c for c in cells]
    return list(map(text_cell, cells)) if _UNUSUAL.search("\0".join(["", *cells, ""])) else cells


def is_written_table(path: Path) -> bool:
    """Whether the file starts as ours do: with a header that ends in a pose's labels, or x y z."""
    with path.open("rb") as file:
        header = b"," + file.readline(MAX_LINE).replace(b"\t", b",")
    labels = {("x", "y", "z"), *(format.labels for format in FORMATS.values())}
    return header.endswith(tuple(f",{','.join(each)}\n".encode() for each in labels))


def text_cell(text: str) -> str:
    """Quote a cell for CSV, after marking as text what a spreadsheet would run as a formula."""
    if text.lstrip().startswith(("=", "@", "+", "-")) and not is_number(text.strip()):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _SPECIAL.search(text) else text

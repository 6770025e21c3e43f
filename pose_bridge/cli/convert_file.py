"""convert --input."""

import argparse
import os
import sys
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import IO

from pose_bridge.calibration.readers.any_file import Hints, read_saved
from pose_bridge.calibration.readers.saved import SavedPoses
from pose_bridge.calibration.readers.whole_file import read_whole
from pose_bridge.cli.common import note, report_doubts
from pose_bridge.conversion import Format, convert, get_format
from pose_bridge.conversion.doubts import Role
from pose_bridge.conversion.programs import write_program
from pose_bridge.conversion.tables.lines import Lines
from pose_bridge.conversion.tables.table import Table
from pose_bridge.conversion.tables.writer import write_converted, write_values
from pose_bridge.errors import PoseBridgeError, RowError, located
from pose_bridge.files.encoding import open_bytes
from pose_bridge.files.output import refuse_overwrite, whole_output


def convert_file(arguments: argparse.Namespace) -> None:
    if arguments.text:
        raise PoseBridgeError("--text is for one pose; a file's poses are written as numbers")
    source = get_format(arguments.source) if arguments.source else None
    hints = Hints(source, None, arguments.key, arguments.columns, arguments.decimal)
    target = get_format(arguments.to)
    path, output = (None if str(p) == "-" else p for p in (arguments.input, arguments.output))
    refuse_overwrite(output, path)
    delimiter = "\t" if output and output.suffix.lower() == ".tsv" else ","
    remarks: list[str] = []
    with whole_output(output) as result:
        if path and path.is_dir():
            saved = read_whole(path, hints)
            refuse_overwrite(output, *map(Path, saved.places))
            doubts = _write(saved, target, result, delimiter)
        else:
            with located(str(path or "standard input")):
                doubts, remarks = _convert(
                    path, arguments.encoding, hints, target, result, delimiter
                )
        report_doubts(doubts, arguments)
    for remark in remarks:
        note(remark)


def _convert(
    path: Path | None,
    encoding: str | None,
    hints: Hints,
    target: Format,
    result: IO[bytes],
    delimiter: str,
) -> tuple[list[str], list[str]]:
    """Returns the doubts, and the remarks that are none."""
    from tqdm import tqdm

    remarks = []
    with ExitStack() as stack:
        file = stack.enter_context(open_bytes(path)) if path else sys.stdin.buffer
        size = (path and os.fstat(file.fileno()).st_size) or None
        bar = stack.enter_context(
            tqdm(total=size, unit="B", unit_scale=True, leave=False, disable=None)
        )
        lines = Lines(file, encoding, bar.update, hints.key)
        rest = iter(lines)
        found = read_saved(rest, replace(hints, key=None) if lines.is_workbook else hints)
        if isinstance(found, SavedPoses):
            doubts = _write(found, target, result, delimiter)
            rows = found.program.poses if found.program else ()
            passed_on = not all((row.name + row.tool + row.frame).isascii() for row in rows)
            if found.program:
                remarks.append(replace(found.program, notes=()).summary())
        elif hints.format:
            table = Table(found, hints.format, hints.columns, hints.decimal)
            doubts = write_converted(table, hints.format, target, result, delimiter)
            passed_on = bool(table.layout.kept)
        else:
            raise PoseBridgeError(
                "this is no program or calibration file, and a table needs --from"
            )
    if passed_on and lines.code_page:
        lines.require_sure()
        page = "Windows-1252" if lines.code_page_assumed else lines.code_page
        remarks.append(f"The file is not UTF-8, and was read as {page}; --encoding names another.")
    return doubts, remarks


def _write(saved: SavedPoses, target: Format, result: IO[bytes], delimiter: str) -> list[str]:
    source = saved.require_format("say --from {layout} for metres, or {layout}:mm", "give --from")
    try:
        values = convert(saved.values, source, target)
    except RowError as error:
        raise PoseBridgeError(": ".join([*saved.places[error.row :][:1], error.cause])) from None
    if saved.program:
        write_program(saved.program, target, result, delimiter)
    else:
        write_values(values, target, result, delimiter, saved.places if len(values) > 1 else ())
    return saved.doubts(Role.ANY)

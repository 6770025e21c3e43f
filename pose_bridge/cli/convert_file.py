"""convert --input. The readers of other files take 0.1 s to load, so a plain table does without."""

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import IO, NamedTuple

from pose_bridge.cli.common import note, report_doubts
from pose_bridge.conversion import Format, get_format
from pose_bridge.conversion.tables.glance import glance
from pose_bridge.conversion.tables.lines import Lines
from pose_bridge.conversion.tables.table import Table
from pose_bridge.conversion.tables.writer import write_converted
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.encoding import open_bytes
from pose_bridge.files.output import refuse_overwrite, whole_output


class _Sink(NamedTuple):
    target: Format
    result: IO[bytes]
    delimiter: str


class _Outcome(NamedTuple):
    doubts: list[str]
    remarks: list[str]
    has_names: bool = False
    """Whether text that is not ASCII may have gone from the file to the result."""


def convert_file(arguments: argparse.Namespace) -> None:
    if arguments.text:
        raise PoseBridgeError("--text is for one pose; a file's poses are written as numbers")
    source, target = (
        get_format(arguments.source) if arguments.source else None,
        get_format(arguments.to),
    )
    path, output = (None if str(p) == "-" else p for p in (arguments.input, arguments.output))
    refuse_overwrite(output, path)
    with whole_output(output) as result:
        sink = _Sink(target, result, "\t" if output and output.suffix.lower() == ".tsv" else ",")
        if path and path.is_dir():
            outcome = _folder(path, output, arguments, sink)
        else:
            with located(str(path or "standard input")):
                outcome = _file(path, source, arguments, sink)
        report_doubts(outcome.doubts, arguments)
    for remark in outcome.remarks:
        note(remark)


def _folder(
    path: Path, output: Path | None, arguments: argparse.Namespace, sink: _Sink
) -> _Outcome:
    from pose_bridge.calibration.readers.whole_file import read_whole
    from pose_bridge.cli.convert_saved import hints_of, write_saved

    saved = read_whole(path, hints_of(arguments, arguments.key))
    refuse_overwrite(output, *map(Path, saved.places))
    return _Outcome(write_saved(saved, *sink), [])


def _file(
    path: Path | None, source: Format | None, arguments: argparse.Namespace, sink: _Sink
) -> _Outcome:
    from tqdm import tqdm

    with ExitStack() as stack:
        file = stack.enter_context(open_bytes(path)) if path else sys.stdin.buffer
        size = (path and os.fstat(file.fileno()).st_size) or None
        bar = stack.enter_context(
            tqdm(total=size, unit="B", unit_scale=True, leave=False, disable=None)
        )
        lines = Lines(file, arguments.encoding, bar.update, arguments.key)
        rest, plain = glance(iter(lines))
        key = None if lines.is_workbook else arguments.key
        found = rest if plain and not key else _unless_table(rest, key, arguments, sink)
        outcome = found if isinstance(found, _Outcome) else _table(found, source, arguments, sink)
    if outcome.has_names and lines.code_page:
        lines.require_sure()
        page = "Windows-1252" if lines.code_page_assumed else lines.code_page
        outcome.remarks.append(
            f"The file is not UTF-8, and was read as {page}; --encoding names another."
        )
    return outcome


def _unless_table(
    lines: Iterator[str], key: str | None, arguments: argparse.Namespace, sink: _Sink
) -> _Outcome | Iterator[str]:
    from pose_bridge.calibration.readers.any_file import read_saved
    from pose_bridge.cli.convert_saved import hints_of, write_saved

    found = read_saved(lines, hints_of(arguments, key))
    if isinstance(found, Iterator):
        return found
    doubts = write_saved(found, *sink)
    if not (program := found.program):
        return _Outcome(doubts, [])
    names = "".join(row.name + row.tool + row.frame for row in program.poses)
    return _Outcome(doubts, [replace(program, notes=()).summary()], not names.isascii())


def _table(
    lines: Iterator[str], source: Format | None, arguments: argparse.Namespace, sink: _Sink
) -> _Outcome:
    if not source:
        raise PoseBridgeError("this is no program or calibration file, and a table needs --from")
    table = Table(lines, source, arguments.columns, arguments.decimal)
    return _Outcome(write_converted(table, source, *sink), [], bool(table.layout.kept))

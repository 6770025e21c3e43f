"""convert --input. The readers of other files take 0.1 s to load, so a plain table does without."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from pose_bridge.cli.inputs.table_files import Outcome, Sink, file_or_stream, rewrite, write_output
from pose_bridge.conversion import Format, get_format
from pose_bridge.conversion.tables.glance import glance
from pose_bridge.conversion.tables.lines import Lines
from pose_bridge.conversion.tables.table import Table
from pose_bridge.conversion.tables.writer import write_converted
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.output import require_writable


def convert_file(arguments: argparse.Namespace) -> None:
    if arguments.text:
        raise PoseBridgeError("--text is for one pose; a file's poses are written as numbers")
    source, target = (
        get_format(arguments.source) if arguments.source else None,
        get_format(arguments.to),
    )
    path = file_or_stream(arguments.input)
    if path and path.is_dir():
        write_output(arguments, target, lambda sink: _folder(path, arguments, sink))
    else:
        rewrite(arguments, target, lambda lines, sink: _file(lines, source, arguments, sink))


def _folder(path: Path, arguments: argparse.Namespace, sink: Sink) -> Outcome:
    from pose_bridge.cli.inputs.convert_saved import hints_of, write_saved
    from pose_bridge.conversion.saved.whole_file import read_whole

    saved = read_whole(path, hints_of(arguments, arguments.key))
    require_writable(file_or_stream(arguments.output), *map(Path, saved.places))
    return Outcome(write_saved(saved, *sink), [])


def _file(
    lines: Lines, source: Format | None, arguments: argparse.Namespace, sink: Sink
) -> Outcome:
    rest, plain = glance(iter(lines))
    key = None if lines.is_workbook else arguments.key
    found = rest if plain and not key else _unless_table(rest, key, arguments, sink)
    return found if isinstance(found, Outcome) else _table(found, source, arguments, sink)


def _unless_table(
    lines: Iterator[str], key: str | None, arguments: argparse.Namespace, sink: Sink
) -> Outcome | Iterator[str]:
    from pose_bridge.cli.inputs.convert_saved import hints_of, write_saved
    from pose_bridge.conversion.saved.any_file import read_saved

    found = read_saved(lines, hints_of(arguments, key))
    if isinstance(found, Iterator):
        return found
    doubts = write_saved(found, *sink)
    if not (program := found.program):
        return Outcome(doubts, [])
    names = "".join(row.name + row.tool + row.frame for row in program.poses)
    return Outcome(doubts, [replace(program, notes=()).summary()], not names.isascii())


def _table(
    lines: Iterator[str], source: Format | None, arguments: argparse.Namespace, sink: Sink
) -> Outcome:
    if not source:
        raise PoseBridgeError("this is no program or calibration file, and a table needs --from")
    table = Table(lines, source, arguments.columns, arguments.decimal)
    return Outcome(write_converted(table, source, *sink), [], bool(table.layout.kept))

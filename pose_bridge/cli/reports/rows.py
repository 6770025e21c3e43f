"""Write the rows that a verb makes of its --input, in the kind that --output's name says."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import IO

from pose_bridge.cli.inputs.input_file import InputFile, file_or_stream
from pose_bridge.cli.options.common import note, report_doubts
from pose_bridge.cli.options.formats import FLAGS_DROPPED, taught_point
from pose_bridge.conversion.tables import declarations, writer
from pose_bridge.conversion.tables.pose_rows import PoseRows
from pose_bridge.conversion.text.taught import has_flags
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.output import output_kind, require_writable, whole_output

_WRITERS: dict[str, Callable[[PoseRows, IO[bytes]], None]] = {
    ".csv": writer.write_table,
    ".tsv": partial(writer.write_table, delimiter="\t"),
    ".xlsx": writer.write_workbook,
    ".json": writer.write_json,
}


def rewrite(arguments: argparse.Namespace, rows_of: Callable[[InputFile], PoseRows]) -> None:
    """Write --output whole, or not at all if a row is bad or --strict refuses a doubt."""
    file, output = InputFile(arguments), file_or_stream(arguments.output)
    require_writable(output, file.path)
    if arguments.text and arguments.json:
        raise PoseBridgeError("with --input, give either --text or --json")
    write: Callable[[PoseRows, IO[bytes]], None] = partial(_write_literals, arguments, file)
    if not arguments.text:
        endings = [".json"] if arguments.json else list(_WRITERS)
        write = _WRITERS[output_kind(output, "these rows", *endings)]
    with whole_output(output) as result:
        with file.opened():
            rows = rows_of(file)
            write(rows, result)
        require_writable(output, *file.files)
        report_doubts(rows.doubts(), arguments)
    for remark in file.remarks:
        note(remark)


def _write_literals(
    arguments: argparse.Namespace, file: InputFile, rows: PoseRows, result: IO[bytes]
) -> None:
    ending = declarations.language(rows.format).ending
    output_kind(arguments.output, f"{rows.format.name}'s literals", ending, ".txt")
    like = taught_point(arguments, rows.format)
    file.remarks += declarations.write_declarations(rows, result, like)
    if not rows.flagged and any(map(has_flags, file.texts)):
        file.remarks.append(FLAGS_DROPPED)

import argparse
import os
import sys
from contextlib import ExitStack
from pathlib import Path

from pose_bridge.cli.common import (
    add_decimal_option,
    add_strict_option,
    add_text_option,
    column_names,
    note,
    report_doubts,
)
from pose_bridge.conversion import format_numbers, format_text, get_format, parse_text
from pose_bridge.conversion.doubts import text_doubts
from pose_bridge.conversion.tables.lines import Lines
from pose_bridge.conversion.tables.table import Table
from pose_bridge.conversion.tables.writer import write_converted
from pose_bridge.conversion.text.taught import read_taught_point
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.encoding import open_bytes
from pose_bridge.files.output import refuse_overwrite, whole_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--from", dest="source", metavar="FORMAT", help="see pose-bridge formats")
    parser.add_argument("--to", required=True, metavar="FORMAT")
    add_text_option(parser)
    add_strict_option(parser)
    parser.add_argument(
        "--like", metavar="POINT", help="with --text: a taught point, whose flags and axes are kept"
    )
    parser.add_argument("pose", nargs="*", help="numbers, or a controller's text in quotes")
    table = parser.add_argument_group("for a table of poses")
    table.add_argument("--input", type=Path, metavar="FILE", help="- is standard input")
    table.add_argument(
        "--columns",
        type=column_names,
        metavar="NAME,...",
        help="the pose's headers, or column numbers from 1, in the format's order",
    )
    add_decimal_option(table)
    table.add_argument("--encoding", help="the file's code page, if it cannot be told")
    table.add_argument(
        "--output", type=Path, metavar="FILE", help="CSV, or tabs if it ends in .tsv"
    )


def run(arguments: argparse.Namespace) -> None:
    if bool(arguments.pose) == bool(arguments.input):
        raise PoseBridgeError("give either one pose, or a table with --input")
    if arguments.like and not arguments.text:
        raise PoseBridgeError("--like goes with --text")
    if arguments.input:
        _convert_table(arguments)
    elif arguments.columns or arguments.decimal or arguments.encoding or arguments.output:
        raise PoseBridgeError("--columns, --decimal, --encoding and --output go with --input")
    else:
        _convert_pose(" ".join(arguments.pose), arguments)


def _convert_pose(text: str, arguments: argparse.Namespace) -> None:
    if text.lower().endswith((".csv", ".tsv", ".txt")) and os.path.isfile(text):
        raise PoseBridgeError(f"{text} is a file; say --input {text}")
    parsed = parse_text(text, arguments.source)
    pose = parsed.pose
    if arguments.like:
        with located("--like"):
            point = read_taught_point(arguments.like, get_format(arguments.to))
        result = point.write(point.format.from_pose(pose))
    else:
        result = (format_text if arguments.text else format_numbers)(pose, arguments.to)
    report_doubts(text_doubts(parsed), arguments)
    print(result)


def _convert_table(arguments: argparse.Namespace) -> None:
    from tqdm import tqdm

    if not arguments.source:
        raise PoseBridgeError("a table needs --from")
    if arguments.text:
        raise PoseBridgeError("--text is for one pose; a table is written as numbers")
    source, target = get_format(arguments.source), get_format(arguments.to)
    path, output = (None if str(p) == "-" else p for p in (arguments.input, arguments.output))
    refuse_overwrite(output, path)
    delimiter = "\t" if output and output.suffix.lower() == ".tsv" else ","
    with (
        whole_output(output) as result,
        located(str(path or "standard input")),
        ExitStack() as stack,
    ):
        file = stack.enter_context(open_bytes(path)) if path else sys.stdin.buffer
        size = (path and os.fstat(file.fileno()).st_size) or None
        bar = stack.enter_context(
            tqdm(total=size, unit="B", unit_scale=True, leave=False, disable=None)
        )
        lines = Lines(file, arguments.encoding, bar.update)
        table = Table(lines, source, arguments.columns, arguments.decimal)
        report_doubts(write_converted(table, source, target, result, delimiter), arguments)
        lines.require_sure()
    if lines.code_page:
        page = "Windows-1252" if lines.code_page == "cp1252" else lines.code_page
        note(f"The file is not UTF-8, and was read as {page}; --encoding names another.")

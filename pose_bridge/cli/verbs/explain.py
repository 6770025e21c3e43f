import argparse
import math
import os
from pathlib import Path

from pose_bridge.cli.inputs.input_file import InputFile
from pose_bridge.cli.options.common import (
    add_json_option,
    add_strict_option,
    note,
    print_result,
    report_doubts,
)
from pose_bridge.cli.options.formats import (
    add_format_option,
    add_from_option,
)
from pose_bridge.cli.options.tables import (
    add_input_options,
    add_layout_options,
    refuse_without_input,
)
from pose_bridge.conversion import Format, get_format
from pose_bridge.conversion.tables.table import Table
from pose_bridge.errors import PoseBridgeError
from pose_bridge.explanation import explain
from pose_bridge.explanation.mistakes import SIDES
from pose_bridge.explanation.reading import Reading, read_both, read_table, read_values


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_from_option(parser, "--format", of="the first reading, unless it shows its own")
    spellings = "--second-from", "--second-format"
    add_format_option(parser, "second_format", *spellings, help="of the second reading, if another")
    slack = "allowed on top of what the digits leave open, as for noise"
    add("--tolerance-mm", type=float, default=0.0, metavar="MM", help=slack)
    add("--tolerance-deg", type=float, default=0.0, metavar="DEG", help=slack)
    add_json_option(parser)
    add_strict_option(parser)
    add("poses", nargs="*", metavar="POSE", help="the two readings, each in one pair of quotes")
    files = parser.add_argument_group("for two files of the same poses, row by row")
    add_input_options(files, "the first table's pose")
    files.add_argument("--second-input", type=Path, metavar="FILE")
    add_layout_options(files, "second", "the second table's pose")


def run(arguments: argparse.Namespace) -> None:
    first, second = _files(arguments) if arguments.input else _poses(arguments)
    # The units get no note: finding a wrong one is this verb's own work.
    for side, reading in zip(SIDES, (first, second), strict=True):
        report_doubts((f"the {side} reading: {note}" for note in reading.notes), arguments)
    found = explain(
        first,
        second,
        tolerance_m=arguments.tolerance_mm / 1000.0,
        tolerance_rad=math.radians(arguments.tolerance_deg),
    )
    print_result(str(found), found.as_dict(), arguments)


def _poses(arguments: argparse.Namespace) -> tuple[Reading, Reading]:
    refuse_without_input(
        arguments, "second_input", "second_columns", "second_key", "second_decimal"
    )
    if len(arguments.poses) != 2:
        raise PoseBridgeError(
            "give two readings, each in one pair of quotes, or --input and --second-input"
        )
    for text in filter(os.path.isfile, arguments.poses):
        raise PoseBridgeError(f"{text} is a file; give two tables by --input and --second-input")
    first, second = arguments.poses
    return read_both(first, second, arguments.format, arguments.second_format)


def _files(arguments: argparse.Namespace) -> tuple[Reading, Reading]:
    if arguments.poses or not arguments.second_input:
        raise PoseBridgeError("--input goes with --second-input, and with no single pose")
    if str(arguments.input) == str(arguments.second_input) == "-":
        raise PoseBridgeError("only one table can come from standard input")
    first, second = (
        name and get_format(name) for name in (arguments.format, arguments.second_format)
    )
    files = InputFile(arguments), InputFile(arguments, "second")
    readings = _read(files[0], first), _read(files[1], second, first)
    a, b = (file.names for file in files)
    if a != b and sorted(a) == sorted(b):
        report_doubts(
            ["the programs name their points in another order; rows are compared"], arguments
        )
    for file in files:
        for remark in file.remarks:
            note(f"{file.path}: {remark}")
    return readings


def _read(file: InputFile, stated: Format | None, default: Format | None = None) -> Reading:
    with file.opened():
        found, format = file.poses(stated, default=default, points_only=True)
        if isinstance(found, Table):
            return read_table(found, format)
        return read_values(found.values, format, found.notes)

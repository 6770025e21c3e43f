import argparse
import math
import os
from pathlib import Path

from pose_bridge.cli.inputs.table_files import opened, table_lines
from pose_bridge.cli.options.common import add_strict_option, column_names, report_doubts
from pose_bridge.cli.options.flag_names import naming_flags
from pose_bridge.cli.options.tables import add_table_options, refuse_without_input
from pose_bridge.conversion import get_format
from pose_bridge.conversion.tables.table import Table
from pose_bridge.errors import PoseBridgeError
from pose_bridge.explanation import explain
from pose_bridge.explanation.mistakes import SIDES
from pose_bridge.explanation.reading import Reading, read_both, read_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--format", help="of the first reading, unless it is a controller's text")
    add("--second-format", metavar="FORMAT", help="of the second reading, if another")
    slack = "allowed on top of what the digits leave open, as for noise"
    add("--tolerance-mm", type=float, default=0.0, metavar="MM", help=slack)
    add("--tolerance-deg", type=float, default=0.0, metavar="DEG", help=slack)
    add_strict_option(parser)
    add("poses", nargs="*", metavar="POSE", help="the two readings, each in one pair of quotes")
    tables = parser.add_argument_group("for two tables of the same poses, row by row")
    add_table_options(tables, "the first table's pose")
    tables.add_argument("--second-input", type=Path, metavar="FILE")
    tables.add_argument("--second-columns", type=column_names, metavar="NAME,...")
    tables.add_argument("--second-key", metavar="KEY")


def run(arguments: argparse.Namespace) -> None:
    first, second = _tables(arguments) if arguments.input else _poses(arguments)
    # The units get no note: finding a wrong one is this verb's own work.
    for side, reading in zip(SIDES, (first, second), strict=True):
        report_doubts((f"the {side} reading: {note}" for note in reading.notes), arguments)
    print(
        explain(
            first,
            second,
            tolerance_m=arguments.tolerance_mm / 1000.0,
            tolerance_rad=math.radians(arguments.tolerance_deg),
        )
    )


def _poses(arguments: argparse.Namespace) -> tuple[Reading, Reading]:
    refuse_without_input(arguments, "second_input", "second_columns", "second_key")
    if len(arguments.poses) != 2:
        raise PoseBridgeError(
            "give two readings, each in one pair of quotes, or --input and --second-input"
        )
    for text in filter(os.path.isfile, arguments.poses):
        raise PoseBridgeError(f"{text} is a file; give two tables by --input and --second-input")
    first, second = arguments.poses
    return read_both(first, second, arguments.format, arguments.second_format)


def _tables(arguments: argparse.Namespace) -> tuple[Reading, Reading]:
    if arguments.poses or not arguments.second_input:
        raise PoseBridgeError("--input goes with --second-input, and with no single pose")
    if not arguments.format:
        raise PoseBridgeError("tables need --format")
    if str(arguments.input) == str(arguments.second_input) == "-":
        raise PoseBridgeError("only one table can come from standard input")

    def read(path: Path, name: str, columns: list[str] | None, sheet: str | None) -> Reading:
        format = get_format(name)
        with opened(path, arguments.encoding, sheet) as lines:
            table = Table(table_lines(lines, sheet), format, columns, arguments.decimal)
            return read_table(table, format)

    second_format = arguments.second_format or arguments.format
    first = read(arguments.input, arguments.format, arguments.columns, arguments.key)
    with naming_flags(arguments, "second"):
        return first, read(
            arguments.second_input, second_format, arguments.second_columns, arguments.second_key
        )

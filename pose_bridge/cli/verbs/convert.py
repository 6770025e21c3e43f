import argparse
import os
import shlex

from pose_bridge.cli.options.common import (
    add_strict_option,
    add_text_option,
    report_doubts,
)
from pose_bridge.cli.options.tables import (
    add_output_option,
    add_table_options,
    refuse_without_input,
)
from pose_bridge.conversion import format_numbers, format_text, get_format, parse_text
from pose_bridge.conversion.doubts import text_doubts
from pose_bridge.conversion.text.taught import read_taught_point
from pose_bridge.errors import PoseBridgeError, located


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--from", dest="source", metavar="FORMAT", help="see pose-bridge formats")
    parser.add_argument("--to", required=True, metavar="FORMAT")
    add_text_option(parser)
    add_strict_option(parser)
    parser.add_argument(
        "--like", metavar="POINT", help="with --text: a taught point, whose flags and axes are kept"
    )
    parser.add_argument("pose", nargs="*", help="numbers, or a controller's text in quotes")
    table = parser.add_argument_group(
        "for a table, a program, a calibration or another file of poses"
    )
    add_table_options(
        table,
        "the pose, in the format's order",
        key="which of several: a sheet, a matrix, a key, a frame or a point",
    )
    add_output_option(table)


def run(arguments: argparse.Namespace) -> None:
    if bool(arguments.pose) == bool(arguments.input):
        raise PoseBridgeError("give either one pose, or a file with --input")
    if arguments.like and not arguments.text:
        raise PoseBridgeError("--like goes with --text")
    if arguments.input:
        from pose_bridge.cli.inputs.convert_file import convert_file

        convert_file(arguments)
    else:
        refuse_without_input(arguments, "output")
        _convert_pose(" ".join(arguments.pose), arguments)


def _convert_pose(text: str, arguments: argparse.Namespace) -> None:
    if os.path.splitext(text)[1][1:].isalpha() and os.path.isfile(text):
        raise PoseBridgeError(f"{text} is a file; say --input {shlex.quote(text)}")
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

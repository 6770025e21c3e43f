import argparse
import os
import shlex

from pose_bridge.cli.inputs.input_file import InputFile
from pose_bridge.cli.options.common import (
    add_strict_option,
)
from pose_bridge.cli.options.formats import (
    add_from_option,
    add_pose_output_options,
    add_to_option,
    print_pose,
)
from pose_bridge.cli.options.tables import (
    add_input_options,
    add_output_option,
    refuse_without_input,
)
from pose_bridge.cli.reports.rows import rewrite
from pose_bridge.conversion import get_format, parse_text
from pose_bridge.conversion.doubts import text_doubts
from pose_bridge.conversion.tables.pose_rows import PoseRows
from pose_bridge.errors import PoseBridgeError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_from_option(parser, of="the input, unless that shows its own; see pose-bridge formats")
    add_to_option(parser, of="the result", required=True)
    add_pose_output_options(parser)
    add_strict_option(parser)
    parser.add_argument("pose", nargs="*", help="numbers, or a controller's text in quotes")
    file = parser.add_argument_group(
        "for a table, a program, a calibration or another file of poses"
    )
    add_input_options(file, "the pose, in the format's order")
    add_output_option(file)


def run(arguments: argparse.Namespace) -> None:
    if bool(arguments.pose) == bool(arguments.input):
        raise PoseBridgeError("give either one pose, or a file with --input")
    if arguments.input:
        _convert_file(arguments)
    else:
        refuse_without_input(arguments, "output")
        _convert_pose(" ".join(arguments.pose), arguments)


def _convert_file(arguments: argparse.Namespace) -> None:
    source, target = arguments.format and get_format(arguments.format), get_format(arguments.to)

    def rows_of(file: InputFile) -> PoseRows:
        # A tool or a base has no flags to take from a taught point.
        rows = file.rows(*file.poses(source, points_only=bool(arguments.like)))
        return (rows.in_one_frame() if arguments.like else rows).converted(target)

    rewrite(arguments, rows_of)


def _convert_pose(text: str, arguments: argparse.Namespace) -> None:
    if os.path.splitext(text)[1][1:].isalpha() and os.path.isfile(text):
        raise PoseBridgeError(f"{text} is a file; say --input {shlex.quote(text)}")
    parsed = parse_text(text, arguments.format)
    print_pose(parsed.pose, arguments.to, [text], text_doubts(parsed), arguments)

import argparse

from pose_bridge.cli.options.common import (
    add_strict_option,
)
from pose_bridge.cli.options.formats import (
    add_from_option,
    add_pose_output_options,
    add_to_option,
    print_pose,
)
from pose_bridge.conversion import parse_text
from pose_bridge.conversion.doubts import text_doubts


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_from_option(parser, "--format", of="the pose, unless it is a controller's text")
    add_to_option(parser, of="the result, if another")
    add_pose_output_options(parser)
    add_strict_option(parser)
    parser.add_argument("pose", nargs="+", help="numbers, or a controller's text in quotes")


def run(arguments: argparse.Namespace) -> None:
    parsed = parse_text(text := " ".join(arguments.pose), arguments.format)
    print_pose(
        parsed.pose.inverse(),
        arguments.format or parsed.format,
        [text],
        text_doubts(parsed),
        arguments,
    )

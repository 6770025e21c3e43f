import argparse

from pose_bridge.cli.options.common import (
    add_strict_option,
    add_text_option,
    print_pose,
    report_doubts,
)
from pose_bridge.conversion import parse_text
from pose_bridge.conversion.doubts import text_doubts


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", help="of the pose and the result")
    parser.add_argument("--to", metavar="FORMAT", help="of the result, if another")
    add_text_option(parser)
    add_strict_option(parser)
    parser.add_argument("pose", nargs="+", help="numbers, or a controller's text in quotes")


def run(arguments: argparse.Namespace) -> None:
    parsed = parse_text(" ".join(arguments.pose), arguments.format)
    report_doubts(text_doubts(parsed), arguments)
    print_pose(parsed.pose.inverse(), arguments.to or arguments.format or parsed.format, arguments)

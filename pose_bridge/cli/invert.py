import argparse

from pose_bridge.cli.common import add_text_option, print_pose
from pose_bridge.conversion import parse_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", help="of the pose and the result")
    parser.add_argument("--to", metavar="FORMAT", help="of the result, if another")
    add_text_option(parser)
    parser.add_argument("pose", nargs="+", help="numbers, or a controller's text in quotes")


def run(arguments: argparse.Namespace) -> None:
    parsed = parse_text(" ".join(arguments.pose), arguments.format)
    print_pose(parsed.pose.inverse(), arguments.to or arguments.format or parsed.format, arguments)

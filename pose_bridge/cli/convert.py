import argparse

from pose_bridge.cli.common import print_pose
from pose_bridge.conversion import parse_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--from", dest="source", metavar="FORMAT", help="see pose-bridge formats")
    parser.add_argument("--to", required=True, metavar="FORMAT")
    parser.add_argument("pose", nargs="+", help="the pose's numbers")


def run(arguments: argparse.Namespace) -> None:
    print_pose(parse_text(" ".join(arguments.pose), arguments.source).pose, arguments.to, arguments)

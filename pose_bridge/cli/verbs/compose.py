import argparse
from functools import reduce
from operator import matmul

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
from pose_bridge.conversion.doubts import Role, text_doubts
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.numerals import is_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_from_option(parser, "--format", of="the poses, unless they are a controller's text")
    add_to_option(parser, of="the result, if another")
    add_pose_output_options(parser)
    add_strict_option(parser)
    parser.add_argument("poses", nargs="+", metavar="POSE", help="each pose in one pair of quotes")


def run(arguments: argparse.Namespace) -> None:
    if any(map(is_number, map(str.strip, arguments.poses))):
        raise PoseBridgeError("put each pose in one pair of quotes")
    parsed, doubts = [], []
    for number, text in enumerate(arguments.poses, start=1):
        with located(f"pose {number}"):
            parsed.append(parse_text(text, arguments.format))
        found = text_doubts(parsed[-1], Role.ANY if number == 1 else Role.OFFSET)
        doubts += [f"pose {number}: {doubt}" for doubt in found]
    result = reduce(matmul, (item.pose for item in parsed))
    print_pose(result, arguments.format or parsed[0].format, arguments.poses, doubts, arguments)

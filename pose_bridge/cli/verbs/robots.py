import argparse

from pose_bridge.cli.options.common import add_json_option, print_result
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.kinematics.loading import robots_holding, suggest_robots


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", nargs="*", help="a part of the name, such as kuka or kr210")
    add_json_option(parser)


def run(arguments: argparse.Namespace) -> None:
    text = " ".join(arguments.words)
    names = robots_holding(text)
    if not names:
        raise PoseBridgeError(f"no shipped arm's name holds {quoted(text)}; {suggest_robots(text)}")
    print_result("\n".join(names), names, arguments)

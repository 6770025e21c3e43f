"""What the verbs that read a bag share."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pose_bridge.bags.bag import Bag, open_bag
from pose_bridge.cli.options.common import note
from pose_bridge.errors import PoseBridgeError


def add_types_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--types",
        type=Path,
        metavar="DIR",
        help=".msg files, for types that the bag does not define",
    )


def add_bag_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--bag", type=Path, help="read this recording, and not the running graph")
    add_types_option(parser)


def require_one_input(arguments: argparse.Namespace) -> None:
    if arguments.ros_arguments if arguments.bag else arguments.types:
        raise PoseBridgeError("--types goes with --bag, and --ros-args without it")


@contextmanager
def given_bag(arguments: argparse.Namespace) -> Iterator[Bag]:
    with open_bag(arguments.bag, arguments.types, note) as bag:
        yield bag

"""The options of a verb that reads a file of poses, and of one that writes it again."""

import argparse
from pathlib import Path
from typing import Any

from pose_bridge.errors import PoseBridgeError


def add_input_options(parser: argparse._ActionsContainer, columns: str = "the pose") -> None:
    parser.add_argument(
        "--input", type=Path, metavar="FILE", help="a file or a folder; - is standard input"
    )
    add_layout_options(parser, "", columns)
    parser.add_argument("--encoding", help="the file's code page, if it cannot be told")


def add_layout_options(
    parser: argparse._ActionsContainer, side: str, columns: str = "the pose"
) -> None:
    """Where one file's poses stand. A verb that reads two files gives each a `side`."""
    add, flag = parser.add_argument, f"--{side}-" if side else "--"
    add(
        f"{flag}columns",
        type=lambda text: [name.strip() for name in text.split(",")],
        metavar="NAME,...",
        help=f"the headers, or column numbers from 1, of {columns}",
    )
    add(f"{flag}key", metavar="KEY", help="which sheet, matrix, key, frame or point")
    add_decimal_option(parser, flag)


def add_decimal_option(parser: argparse._ActionsContainer, flag: str = "--") -> None:
    parser.add_argument(
        f"{flag}decimal", choices=("point", "comma"), help="the mark, if the numbers leave it open"
    )


def side_option(arguments: argparse.Namespace, side: str, name: str) -> Any:
    return getattr(arguments, f"{side}_{name}" if side else name)


def refuse_without_input(arguments: argparse.Namespace, *more: str) -> None:
    for name in ("columns", "decimal", "encoding", "key", *more):
        if getattr(arguments, name):
            raise PoseBridgeError(f"{arguments.flags[name]} goes with --input")


def add_output_option(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="CSV, or as its name says: .tsv, .xlsx or .json"
    )

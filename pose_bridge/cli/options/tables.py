"""The options of a verb that reads a table."""

import argparse
from pathlib import Path

from pose_bridge.cli.options.common import add_decimal_option, column_names
from pose_bridge.errors import PoseBridgeError


def add_table_options(
    group: argparse._ActionsContainer, columns: str, key: str = "which sheet of a workbook"
) -> None:
    group.add_argument("--input", type=Path, metavar="FILE", help="- is standard input")
    group.add_argument(
        "--columns",
        type=column_names,
        metavar="NAME,...",
        help=f"the headers, or column numbers from 1, of {columns}",
    )
    group.add_argument("--key", help=key)
    add_decimal_option(group)
    group.add_argument("--encoding", help="the file's code page, if it cannot be told")


def refuse_without_input(arguments: argparse.Namespace, *more: str) -> None:
    for name in ("columns", "decimal", "encoding", "key", *more):
        if getattr(arguments, name):
            raise PoseBridgeError(f"--{name.replace('_', '-')} goes with --input")


def add_output_option(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--output", type=Path, metavar="FILE", help="CSV, or tabs if it ends in .tsv"
    )

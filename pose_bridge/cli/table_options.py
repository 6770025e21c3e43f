"""The options and the files of a verb that reads a table."""

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from pose_bridge.cli.common import add_decimal_option, column_names, note
from pose_bridge.conversion.tables.lines import Lines
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.encoding import open_bytes


def add_table_options(group: argparse._ActionsContainer, columns: str) -> None:
    group.add_argument("--input", type=Path, metavar="FILE", help="- is standard input")
    group.add_argument(
        "--columns",
        type=column_names,
        metavar="NAME,...",
        help=f"the headers, or column numbers from 1, of {columns}",
    )
    add_decimal_option(group)
    group.add_argument("--encoding", help="of a file that is not UTF-8")


def refuse_without_input(arguments: argparse.Namespace, *more: str) -> None:
    for name in ("columns", "decimal", "encoding", *more):
        if getattr(arguments, name):
            raise PoseBridgeError(f"--{name.replace('_', '-')} goes with --input")


def file_or_stream(path: Path | None) -> Path | None:
    return None if str(path) == "-" else path


@contextmanager
def table_lines(name: Path, encoding: str | None) -> Iterator[Lines]:
    """Show the progress of reading, and put the file's name before any message."""
    from tqdm import tqdm

    path = file_or_stream(name)
    with located(str(path or "standard input")), ExitStack() as stack:
        file = stack.enter_context(open_bytes(path)) if path else sys.stdin.buffer
        size = (path and os.fstat(file.fileno()).st_size) or None
        bar = tqdm(total=size, unit="B", unit_scale=True, leave=False, disable=None)
        lines = Lines(file, encoding, stack.enter_context(bar).update)
        yield lines
    if lines.code_page_assumed:
        note("The table is not UTF-8, and was read as Windows-1252; --encoding names another.")

"""The files of a verb that reads a table, and of one that writes it again."""

import argparse
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from pose_bridge.cli.options.common import note, report_doubts
from pose_bridge.conversion import Format
from pose_bridge.conversion.tables.lines import Lines
from pose_bridge.conversion.tables.writer import is_written_table
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.encoding import open_bytes
from pose_bridge.files.output import require_writable, whole_output


class Sink(NamedTuple):
    target: Format
    result: IO[bytes]
    delimiter: str


class Outcome(NamedTuple):
    doubts: list[str]
    remarks: list[str]
    has_names: bool = False
    """Whether text that is not ASCII may have gone from the file to the result."""


def file_or_stream(path: Path | None) -> Path | None:
    return None if str(path) == "-" else path


@contextmanager
def opened(name: Path, encoding: str | None, sheet: str | None) -> Iterator[Lines]:
    """Show the progress of reading, and put the file's name before any message."""
    from tqdm import tqdm

    path = file_or_stream(name)
    with located(str(path or "standard input")), ExitStack() as stack:
        file = stack.enter_context(open_bytes(path)) if path else sys.stdin.buffer
        size = (path and os.fstat(file.fileno()).st_size) or None
        bar = tqdm(total=size, unit="B", unit_scale=True, leave=False, disable=None)
        yield Lines(file, encoding, stack.enter_context(bar).update, sheet)


def table_lines(lines: Lines, sheet: str | None) -> Iterator[str]:
    """For a verb that reads only tables, where a key can name nothing but a sheet."""
    rest = iter(lines)
    if sheet and not lines.is_workbook:
        raise PoseBridgeError("a key names a workbook's sheet, and this is no workbook")
    return rest


def write_output(
    arguments: argparse.Namespace, target: Format, write: Callable[[Sink], Outcome]
) -> None:
    """Write --output whole, or not at all if --strict refuses a doubt."""
    output = file_or_stream(arguments.output)
    require_writable(output, file_or_stream(arguments.input))
    delimiter = "\t" if output and output.suffix.lower() == ".tsv" else ","
    with whole_output(output, is_written_table) as result:
        outcome = write(Sink(target, result, delimiter))
        report_doubts(outcome.doubts, arguments)
    for remark in outcome.remarks:
        note(remark)


def rewrite(
    arguments: argparse.Namespace, target: Format, write: Callable[[Lines, Sink], Outcome]
) -> None:
    """From --input to --output. Names pass only if their code page is sure."""

    def from_input(sink: Sink) -> Outcome:
        with opened(arguments.input, arguments.encoding, arguments.key) as lines:
            outcome = write(lines, sink)
            if outcome.has_names and lines.code_page:
                lines.require_sure()
                page = "Windows-1252" if lines.code_page_assumed else lines.code_page
                outcome.remarks.append(
                    f"The file is not UTF-8, and was read as {page}; --encoding names another."
                )
        return outcome

    write_output(arguments, target, from_input)

"""The one reader behind every --input."""

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

from pose_bridge.cli.options.flag_names import naming_flags
from pose_bridge.cli.options.tables import side_option
from pose_bridge.conversion import Format
from pose_bridge.conversion.tables.glance import glance
from pose_bridge.conversion.tables.layout import HEAD_LINES
from pose_bridge.conversion.tables.lines import Lines
from pose_bridge.conversion.tables.pose_rows import PoseRows, table_rows
from pose_bridge.conversion.tables.table import Table
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.encoding import open_bytes

if TYPE_CHECKING:
    from pose_bridge.conversion.saved.poses import SavedPoses


class InputFile:
    """A file, a folder or standard input, with the options of one `side`, such as `second`."""

    def __init__(self, arguments: argparse.Namespace, side: str = "") -> None:
        self._arguments, self._side = arguments, side
        self.path = file_or_stream(side_option(arguments, side, "input"))
        self.columns: list[str] | None = side_option(arguments, side, "columns")
        self.decimal: str | None = side_option(arguments, side, "decimal") or arguments.decimal
        self._key: str | None = side_option(arguments, side, "key")
        self._lines: Lines | None = None
        self._peeked: Iterator[str] | None = None
        self._copies_text = False
        self.files = [self.path]
        """The files that were read, which no output may replace."""
        self.texts: tuple[str, ...] = ()
        """The text of each file that is no table."""
        self.names: list[str] = []
        """The names of a program's poses."""
        self.remarks: list[str] = []
        """Notes that are no doubts."""

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Show the progress of reading, and put the file's name before any message."""
        from tqdm import tqdm

        path = self.path
        with naming_flags(self._arguments, self._side), ExitStack() as stack:
            if not (path and path.is_dir()):
                stack.enter_context(located(str(path or "standard input")))
                file = stack.enter_context(open_bytes(path)) if path else sys.stdin.buffer
                size = (path and os.fstat(file.fileno()).st_size) or None
                bar = tqdm(total=size, unit="B", unit_scale=True, leave=False, disable=None)
                progress = stack.enter_context(bar).update
                self._lines = Lines(file, self._arguments.encoding, progress, self._key)
            yield
            # Names pass to the output only if their code page is sure.
            if self._copies_text and (lines := self._lines) and lines.code_page:
                lines.require_sure()
                page = "Windows-1252" if lines.code_page_assumed else lines.code_page
                self.remarks.append(
                    f"The file is not UTF-8, and was read as {page}; --encoding names another."
                )

    def poses(
        self,
        stated: Format | None,
        *,
        default: Format | None = None,
        points_only: bool = False,
        pulses: bool = False,
        table_advice: str = "this is no program or calibration file, and a table needs `format`",
    ) -> "tuple[Table | SavedPoses, Format]":
        """The poses and their format. The file must agree with `stated`, but not with `default`.

        With `pulses`, a job's pulse counts are kept, and it need hold no pose.
        """
        found = self._read(stated, pulses)
        if isinstance(found, Iterator):
            if not (format := stated or default):
                raise PoseBridgeError(table_advice)
            return Table(found, format, self.columns, self.decimal), format
        if default and not (found.format or found.layout):
            found = replace(found, format=default)
        saved = found.points() if points_only else found
        self.texts = saved.texts
        if saved.program:
            self.remarks.append(replace(saved.program, notes=()).summary())
            self.names = [row.name.lower() for row in saved.program.poses]
        advice = "say `format` {layout} for metres, or {layout}:mm"
        return saved, saved.require_format(advice, "give `format`")

    def rows(self, found: "Table | SavedPoses", format: Format) -> PoseRows:
        """What was found, as rows to be written again."""
        if isinstance(found, Table):
            self._copies_text = bool(found.layout.kept)
            return table_rows(found, format)
        rows = found.rows(format)
        cells = (cell for batch in rows.batches for column in batch.columns for cell in column)
        self._copies_text = not all(map(str.isascii, cells))
        return rows

    def peek(self) -> str:
        """The first lines, which are still to be read. A folder has none."""
        rest = self._unread()
        head = list(islice(rest, HEAD_LINES))
        self._peeked = chain(head, rest)
        return "".join(head)

    def _unread(self) -> Iterator[str]:
        return self._peeked or iter(self._lines or ())

    def table_lines(self, of: str) -> Iterator[str]:
        """The lines of a table that holds no poses, but points or joint values."""
        from pose_bridge.conversion.programs import looks_like_program

        if not self._lines:
            raise PoseBridgeError(f"{self.path} is a folder; expected a table of {of}")
        head = self.peek()
        if self._key and not self._lines.is_workbook:
            raise PoseBridgeError("a key names a workbook's sheet, and this is no workbook")
        if looks_like_program(head):
            raise PoseBridgeError(f"this is a program, which gives poses; expected a table of {of}")
        return self._unread()

    def _read(self, stated: Format | None, pulses: bool) -> "SavedPoses | Iterator[str]":
        key = self._key
        if self._lines:
            rest, plain = glance(self._unread())
            key = None if self._lines.is_workbook else key
            if plain and not key:
                return rest
        # These take 0.1 s to load, so a plain table does without them.
        from pose_bridge.conversion.saved.any_file import Hints, read_saved
        from pose_bridge.conversion.saved.whole_file import read_whole

        hints = Hints(stated, None, key, self.columns, self.decimal, pulses)
        if self._lines or not self.path:
            return read_saved(rest, hints)
        saved = read_whole(self.path, hints)
        self.files += map(Path, saved.places)
        return saved


def file_or_stream(path: Path | None) -> Path | None:
    return None if str(path) == "-" else path

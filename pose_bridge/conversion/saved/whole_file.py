"""Every pose of a file or a folder, in memory."""

import io
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from pose_bridge.conversion.saved.any_file import Hints, read_saved, read_table
from pose_bridge.conversion.saved.folder import pose_files
from pose_bridge.conversion.saved.pose_table import MAX_LINES, table_of
from pose_bridge.conversion.saved.poses import SavedPoses, joined
from pose_bridge.conversion.tables.lines import Lines
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.encoding import MAX_FILE_BYTES, open_bytes, read_text


def read_whole(path: Path, hints: Hints) -> SavedPoses:
    """A folder's files are taken in natural order, and those of other kinds are passed over."""
    if not path.is_dir():
        return _read_file(path, hints)
    files = pose_files(path)
    return joined([_read_file(file, hints) for file in files], list(map(str, files)))


def read_unless_table(path: Path, hints: Hints) -> SavedPoses | list[str]:
    """The poses, or a table's lines."""
    with open_bytes(path) as file:
        lines = Lines(file, sheet=hints.key)
        rest: Iterator[str] | None = None
        if path.is_file() and path.stat().st_size <= MAX_FILE_BYTES:
            with suppress(PoseBridgeError):  # Unlike a table, it may mix encodings in its comments.
                rest = _short_text(path)
        rest = rest or iter(lines)
        saved = read_saved(rest, replace(hints, key=None) if lines.is_workbook else hints)
        if isinstance(saved, SavedPoses):
            return saved
        table = list(islice(saved, MAX_LINES + 1))
    if len(table) > MAX_LINES:
        raise PoseBridgeError(f"too long: the limit is {MAX_LINES} lines")
    return table


def _short_text(path: Path) -> Iterator[str] | None:
    text = read_text(path)
    return None if "\0" in text else io.StringIO(text.removesuffix("\n") + "\n")


def _read_file(path: Path, hints: Hints) -> SavedPoses:
    with located(str(path)):
        found = read_unless_table(path, hints)
        if isinstance(found, SavedPoses):
            return found
        if hints.format:
            return read_table(found, hints.format, hints)
        table = table_of(found, None, hints.columns, hints.decimal)
        return SavedPoses(table.values, None, notes=table.notes)

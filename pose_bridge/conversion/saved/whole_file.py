"""Every pose of a file or a folder, in memory."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from pose_bridge.conversion.saved.any_file import Hints, read_saved, read_table
from pose_bridge.conversion.saved.pose_table import MAX_LINES, table_of
from pose_bridge.conversion.saved.poses import SavedPoses, joined
from pose_bridge.conversion.tables.lines import Lines
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.encoding import MAX_FILE_BYTES, open_bytes, read_text

POSE_SUFFIXES = (
    ".yaml",
    ".yml",
    ".json",
    ".xml",
    ".txt",
    ".csv",
    ".tsv",
    ".dat",
    ".npy",
    ".pose",
    "",
)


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


def natural_key(path: Path) -> list[str | int]:
    """Sorts pose2 before pose10."""
    parts = re.split(r"([0-9]+)", path.name.lower())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def pose_files(folder: Path) -> tuple[Path, ...]:
    """A folder's files of poses. Where most names hold a number, the others are left out."""
    try:
        files = [
            file
            for file in folder.iterdir()
            if file.suffix.lower() in POSE_SUFFIXES and file.name[0] != "." and file.is_file()
        ]
    except OSError as error:
        raise PoseBridgeError(f"{folder}: cannot read it: {error.strerror}") from None
    if not files:
        raise PoseBridgeError(
            f"{folder}: no file of a pose is here; expected {', '.join(POSE_SUFFIXES[:-1])}"
        )
    numbered = [file for file in files if re.search("[0-9]", file.stem)]
    return tuple(sorted(numbered if 2 * len(numbered) > len(files) else files, key=natural_key))

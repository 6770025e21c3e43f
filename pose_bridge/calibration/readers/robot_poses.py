"""The robot's poses, from a table, from controller text, or from a folder with a file for each."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pose_bridge.calibration.readers.one_pose import Written, read_pose_file, read_pose_text
from pose_bridge.calibration.readers.sample_files import read_pose_table
from pose_bridge.conversion import Format, get_format
from pose_bridge.conversion.tables.layout import Layout
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.encoding import read_text
from pose_bridge.geometry.ops import Array

POSE_SUFFIXES = (".yaml", ".yml", ".json", ".txt", ".csv", ".tsv", ".dat", ".pose", "")
_COMMENT_MARKS = ("#", ";", "!", "//")


@dataclass(frozen=True, eq=False)
class RobotPoses:
    values: Array
    format: Format | None
    """The one that was stated, or that controller text shows. None if it is still to be found."""
    files: tuple[Path, ...] = ()
    """For a folder: the file of each row."""
    times: Array | None = None
    layout: Layout | None = None
    """For a table."""


def read_robot_poses(
    path: str | Path,
    format: str | Format | None = None,
    columns: Sequence[str] | None = None,
    decimal: str | None = None,
) -> RobotPoses:
    """A folder's files are taken in natural order, and those of other kinds are passed over."""
    path, stated = Path(path), get_format(format) if format else None
    if path.is_dir():
        files = _pose_files(path)
        found = [(str(file), read_pose_file(file, stated, columns, decimal)) for file in files]
        return _together(found, stated, files)
    try:
        table = read_pose_table(path, stated, columns, decimal)
    except PoseBridgeError:
        if columns or not (texts := _pose_texts(path)):
            raise
    else:
        return RobotPoses(table.values, stated, (), table.times, table.layout)
    found = []
    for line, text in texts:
        with located(place := f"{path}: line {line}"):
            found.append((place, read_pose_text(text, stated)))
    return _together(found, stated, ())


def natural_key(path: Path) -> list[str | int]:
    """Sorts pose2 before pose10."""
    parts = re.split(r"([0-9]+)", path.name.lower())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def _pose_files(folder: Path) -> tuple[Path, ...]:
    """Where some names hold a number, the others, such as camera_info.yaml, are no samples."""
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


def _pose_texts(path: Path) -> list[tuple[int, str]]:
    """Each pose's line and text; nothing unless the file looks like controller text."""
    with suppress(PoseBridgeError):
        texts = list(_statements(read_text(path)))
        for _, text in texts[:20]:
            with suppress(PoseBridgeError):
                if read_pose_text(text, None).format or text[0] in "[(":
                    return texts
    return []


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """The lines, but joined while a brace or a bracket is open, as in FANUC's positions."""
    held: list[str] = []
    first = depth = 0
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if not line or line.startswith(_COMMENT_MARKS):
            continue
        first = first if held else number
        held.append(line)
        depth += sum(map(line.count, "{[")) - sum(map(line.count, "}]"))
        if depth <= 0:
            yield first, "\n".join(held)
            held, depth = [], 0
    if held:
        yield first, "\n".join(held)


def _together(
    found: list[tuple[str, Written]], stated: Format | None, files: tuple[Path, ...]
) -> RobotPoses:
    first_place, first = found[0]
    for place, pose in found:
        if pose.kind != first.kind:
            raise PoseBridgeError(f"{place} holds {pose.kind}, but {first_place} {first.kind}")
    return RobotPoses(np.array([pose.values for _, pose in found]), stated or first.format, files)

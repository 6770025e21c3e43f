"""A folder with a file for each pose."""

import re
from pathlib import Path

from pose_bridge.errors import PoseBridgeError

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


def natural_key(path: Path) -> list[str | int]:
    """Sorts pose2 before pose10."""
    parts = re.split(r"([0-9]+)", path.name.lower())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def pose_files(folder: Path) -> tuple[Path, ...]:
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

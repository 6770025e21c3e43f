"""Find a bag's files, and unpack those that are compressed."""

import re
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, Protocol

from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.yaml_reader import read_yaml

_SUFFIXES = (".mcap", ".db3", ".bag")


class Zstd(Protocol):
    ZstdDecompressor: Callable[[], Any]

    def open(self, file: Path) -> IO[bytes]: ...

    def decompress(self, data: bytes) -> bytes: ...


def zstd() -> Zstd:
    """The zstd module that rosbags uses, which differs from one Python to another."""
    from rosbags.rosbag2.reader import zstd as module

    found: Zstd = module
    return found


def bag_files(path: Path, note: Callable[[str], None]) -> list[Path]:
    """The bag's files, in order. A folder needs no metadata.yaml, which a killed recorder lacks."""
    if not path.exists():
        raise PoseBridgeError(f"{path}: there is no such file or folder")
    folder = path.parent if path.name == "metadata.yaml" else path
    found = sorted(folder.iterdir(), key=_natural) if folder.is_dir() else [path]
    files = [file for file in found if file.name.removesuffix(".zstd").endswith(_SUFFIXES)]
    # A player leaves the unpacked file beside the packed one.
    files = [f for f in files if f.suffix != ".zstd" or f.with_suffix("") not in files]
    if not files:
        raise PoseBridgeError(
            f"{path}: expected a bag's folder, or a file of {', '.join(_SUFFIXES)}"
        )
    if (metadata := folder / "metadata.yaml").is_file():
        try:
            with located(str(metadata)):
                listed = read_yaml(metadata)["rosbag2_bagfile_information"]["relative_file_paths"]
                names = [
                    Path(entry.text()).name.removesuffix(".zstd") for entry in listed.elements()
                ]
        except PoseBridgeError as error:
            note(f"{error}; the folder's files are read without it")
            return files
        present = {file.name.removesuffix(".zstd"): file for file in files}
        for name in names:
            if name not in present:
                note(f"{folder / name} is missing, though metadata.yaml lists it")
        kept = [present[name] for name in names if name in present] or files
        for file in (file for file in files if file not in kept):
            note(f"{file} is left out, since metadata.yaml does not list it; name it to read it")
        return kept
    return files


def unpacked(file: Path, scratch: Path, note: Callable[[str], None]) -> Path:
    """The file itself, or a copy in `scratch` that is not compressed."""
    if file.suffix != ".zstd":
        return file
    with zstd().open(file) as packed, (scratch / file.stem).open("wb") as copy:
        try:
            shutil.copyfileobj(packed, copy)
        except EOFError:
            note(f"{file} was cut short")
    return scratch / file.stem


def _natural(path: Path) -> list[str]:
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", path.name)]

"""Find a bag's files, and make each one ready for the rosbags library."""

import re
import shutil
import struct
from collections.abc import Callable
from pathlib import Path
from typing import IO, Protocol

from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.yaml_reader import read_yaml

_SUFFIXES = (".mcap", ".db3", ".bag")
_MCAP = b"\x89MCAP0\r\n"
_RECORD = struct.Struct("<BQ")
_MCAP_END = _RECORD.pack(0x0F, 4) + bytes(4) + _RECORD.pack(0x02, 20) + bytes(20) + _MCAP


class Zstd(Protocol):
    def open(self, file: Path) -> IO[bytes]: ...

    def decompress(self, data: bytes) -> bytes: ...


def zstd() -> Zstd:
    """The module that rosbags itself uses, which differs from one Python to another."""
    from rosbags.rosbag2.reader import zstd as module

    found: Zstd = module
    return found


def bag_files(path: Path, note: Callable[[str], None]) -> list[Path]:
    """In the order of recording. A folder needs no metadata.yaml, which a killed recorder lacks."""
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
        return [present[name] for name in names if name in present] or files
    return files


def readable(file: Path, scratch: Path, note: Callable[[str], None]) -> Path:
    """The file itself, or a copy in `scratch` that is unpacked, or closed where it was cut."""
    plain = file
    if file.suffix == ".zstd":
        plain = scratch / file.stem
        with zstd().open(file) as packed, plain.open("wb") as copy:
            try:
                shutil.copyfileobj(packed, copy)
            except EOFError:
                note(f"{file} was cut short")
    if plain.suffix == ".mcap" and (length := _whole_records(plain)):
        note(f"{file} was cut short; what it holds up to the cut is read")
        if plain == file:
            plain = Path(shutil.copyfile(file, scratch / file.name))
        with plain.open("r+b") as copy:
            copy.truncate(length)
            copy.seek(length)
            copy.write(_MCAP_END)
    return plain


def _whole_records(path: Path) -> int:
    """Where the last whole record of an MCAP file with no footer ends; 0 for any other file."""
    size = path.stat().st_size
    with path.open("rb") as file:
        start = file.read(len(_MCAP))
        file.seek(max(size - len(_MCAP), len(_MCAP)))
        if start != _MCAP or file.read() == _MCAP:
            return 0
        end = len(_MCAP)
        while end + _RECORD.size <= size:
            file.seek(end)
            kind, length = _RECORD.unpack(file.read(_RECORD.size))
            if kind in (0x00, 0x02, 0x0F) or end + _RECORD.size + length > size:
                break
            end += _RECORD.size + length
    return end if end > len(_MCAP) else 0


def _natural(path: Path) -> list[str]:
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", path.name)]

"""Write a result whole or not at all, in the kind that its name says, and destroy nothing."""

import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO

from pose_bridge.errors import PoseBridgeError

SIGNATURE = "Written by pose_bridge"
"""Stands in the metadata of each picture, PDF and workbook that we write."""

_KINDS = (
    ".csv .tsv .json .yaml .yml .xml .xlsx .xlsm .xls .ods .npy .npz .mat .h5 .parquet .pkl .html "
    ".pdf .png .svg .jpg .zip .gz .urdf .launch .py .mod .src .ls .jbi .as .prg .script .drl .js"
)
"""The endings that say what a file holds. Others, such as .txt and .dat, may hold any text."""
_METADATA_BYTES = 4096


@contextmanager
def whole_output(
    path: Path | None, is_earlier_output: Callable[[Path], bool] = lambda _: False
) -> Iterator[IO[bytes]]:
    """Collect bytes, and hand them to `path` (None: standard output) only if all goes well.

    A file that is in the way is first kept under a second name, unless it `is_earlier_output`.
    """
    require_writable(path)
    try:
        if path is None or (path.exists() and not path.is_file()):
            with tempfile.TemporaryFile() as spool:
                yield spool
                spool.seek(0)
                if path is None:
                    shutil.copyfileobj(spool, sys.stdout.buffer)
                else:
                    with path.open("wb") as device:
                        shutil.copyfileobj(spool, device)
            return
        target = path.resolve()
        draft = target.with_name(f".pose_bridge-{secrets.token_hex(6)}.part")
        try:
            with draft.open("xb") as file:
                yield file
            if target.exists():
                shutil.copymode(target, draft)
                if target.stat().st_size and not is_earlier_output(target):
                    print(f"The earlier {path} is kept as {_keep(path)}.", file=sys.stderr)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise PoseBridgeError(f"cannot write {path or 'the output'}: {error.strerror}") from None


def _keep(path: Path) -> Path:
    """Copy the file to NAME.bak, or else to the first free one of NAME.2.bak and so on."""
    for number in count(1):
        copy = path.with_name(f"{path.name}{f'.{number}' * (number > 1)}.bak")
        with suppress(FileExistsError):
            copy.touch(0o600, exist_ok=False)
            break
    shutil.copy2(path, copy)
    return copy


def is_signed(path: Path) -> bool:
    """Whether SIGNATURE stands near the file's start or its end."""
    with path.open("rb") as file:
        start = file.read(_METADATA_BYTES)
        file.seek(max(path.stat().st_size - _METADATA_BYTES, 0))
        return SIGNATURE.encode() in start + file.read()


def require_writable(output: Path | None, *inputs: Path | None) -> None:
    """Refuse an output that is one of the inputs, or is read-only."""
    if not (output and output.is_file()):
        return
    if any(source and source.exists() and output.samefile(source) for source in inputs):
        raise PoseBridgeError(f"{output} is an input too; name another file to write")
    # os.access alone lets root through.
    if not (output.stat().st_mode & 0o222 and os.access(output, os.W_OK)):
        raise PoseBridgeError(f"{output} is read-only; name another file to write")


def output_kind(path: Path | None, what: str, *endings: str) -> str:
    """The one of `endings` that the name asks for, or the first if it asks for no kind at all."""
    ending = path.suffix.lower() if path else ""
    if ending in _KINDS.split() and ending not in endings:
        raise PoseBridgeError(
            f"{path}: {what} cannot be written as {ending}; end the name in {' or '.join(endings)}"
        )
    return ending if ending in endings else endings[0]

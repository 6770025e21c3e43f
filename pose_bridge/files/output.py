"""Write a result whole or not at all, in the kind that its name says, and destroy nothing."""

import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO

from pose_bridge.errors import PoseBridgeError

_KINDS = (
    ".csv .tsv .json .jsonl .yaml .yml .toml .xml .html .xlsx .xlsm .xlsb .xls .ods .docx .npy "
    ".npz .mat .h5 .parquet .pkl .mcap .db3 .bag .pdf .png .svg .jpg .jpeg .zip .gz .urdf "
    ".xacro .launch .py .mod .src .ls .va .jbi .as .prg .script .drl .dtx .js"
)
"""The endings that say what a file holds. Others, such as .txt and .dat, may hold any text."""
_MARK = "user.pose_bridge"
"""The extended attribute that holds an output's size and time, as they were when we wrote it."""


@contextmanager
def whole_output(path: Path | None, *, keep: bool | None = None) -> Iterator[IO[bytes]]:
    """Collect bytes, and hand them to `path` (None: standard output) only if all goes well.

    A file that is in the way is first kept under a second name, unless we wrote it and nobody
    has changed it since. `keep` decides that instead. What is written so never counts as ours.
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
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".pose_bridge-{secrets.token_hex(6)}.part")
        try:
            with draft.open("xb") as file:
                yield file
            if target.exists():
                shutil.copymode(target, draft)
                if target.stat().st_size and (not _is_ours(target) if keep is None else keep):
                    print(f"The earlier {path} is kept as {_keep(path)}.", file=sys.stderr)
            if keep is None:
                with suppress(OSError, AttributeError):  # Not every system has such attributes.
                    os.setxattr(draft, _MARK, _state(draft))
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


def _is_ours(path: Path) -> bool:
    """No content can show this: a user's own table looks just like one of ours."""
    with suppress(OSError, AttributeError):
        return os.getxattr(path, _MARK) == _state(path)
    return False


def _state(path: Path) -> bytes:
    status = path.stat()
    return f"{status.st_size} {status.st_mtime_ns}".encode()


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

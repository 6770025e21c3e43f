"""Write a result whole or not at all."""

import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from pose_bridge.errors import PoseBridgeError


@contextmanager
def whole_output(path: Path | None) -> Iterator[IO[bytes]]:
    """Collect bytes, and hand them to `path` (None: standard output) only if all goes well."""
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
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise PoseBridgeError(f"cannot write {path or 'the output'}: {error.strerror}") from None


def refuse_overwrite(output: Path | None, *inputs: Path | None) -> None:
    """Refuse an output that is one of the inputs."""
    if output and output.is_file():
        for source in inputs:
            if source and source.exists() and output.samefile(source):
                raise PoseBridgeError(f"{output} is an input too; name another file to write")

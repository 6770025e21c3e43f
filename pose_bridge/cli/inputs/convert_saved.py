"""convert --input, for a file that is not plainly a table."""

import argparse
from typing import IO

from pose_bridge.conversion import Format, convert, get_format
from pose_bridge.conversion.doubts import Role
from pose_bridge.conversion.programs import write_program
from pose_bridge.conversion.saved.any_file import Hints
from pose_bridge.conversion.saved.poses import SavedPoses
from pose_bridge.conversion.tables.writer import write_values
from pose_bridge.errors import PoseBridgeError, RowError


def hints_of(arguments: argparse.Namespace, key: str | None) -> Hints:
    source = get_format(arguments.source) if arguments.source else None
    return Hints(source, None, key, arguments.columns, arguments.decimal)


def write_saved(saved: SavedPoses, target: Format, result: IO[bytes], delimiter: str) -> list[str]:
    source = saved.require_format("say --from {layout} for metres, or {layout}:mm", "give --from")
    try:
        values = convert(saved.values, source, target)
    except RowError as error:
        raise PoseBridgeError(": ".join([*saved.places[error.row :][:1], error.cause])) from None
    if saved.program:
        write_program(saved.program, target, result, delimiter)
    else:
        write_values(values, target, result, delimiter, saved.places if len(values) > 1 else ())
    return saved.doubts(Role.ANY)

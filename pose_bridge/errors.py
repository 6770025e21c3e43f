"""The one error a user can cause, and helpers that word it."""

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

OPTION = re.compile(r"`(\w+)`")
"""How a message names an option: by its Python keyword. The command shows its flag instead."""
_MOST_COMPARED = 200


class PoseBridgeError(ValueError):
    """Bad input. The message names the cause and the place."""


class RowError(PoseBridgeError):
    """One pose of an array is bad; `row` counts from 0."""

    def __init__(self, row: int, cause: str) -> None:
        super().__init__(row, cause)
        self.row = row
        self.cause = cause

    def __str__(self) -> str:
        return f"row {self.row}: {self.cause}"


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of the message of any PoseBridgeError raised inside."""
    try:
        yield
    except PoseBridgeError as error:
        raise PoseBridgeError(f"{place}: {error}") from None


@contextmanager
def without_options(*names: str, advice: str) -> Iterator[None]:
    """For a caller that lacks these options: `advice` replaces the clause that names one."""
    try:
        yield
    except PoseBridgeError as error:
        clause = rf"; [^;]*`(?:{'|'.join(names)})`.*"
        raise PoseBridgeError(re.sub(clause, f"; {advice}", str(error))) from None


def quoted(text: object) -> str:
    """Quote a user's text for a message: on one line, and short."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(map(quoted, names[:most])) + (", ..." if len(names) > most else "")


def suggestion(name: str, known: Iterable[str]) -> str:
    """Name the known words nearest to a misspelt one, or list them if none is near."""
    names = list(known)
    near = difflib.get_close_matches(name[:100], _likely(name, names), n=3)
    if near:
        return f"did you mean {' or '.join(near)}?"
    return f"known: {', '.join(names[:60]) or 'none'}{', ...' if len(names) > 60 else ''}"


def _likely(name: str, names: list[str]) -> list[str]:
    """difflib takes 40 us a name, so of many it gets only those that begin or end most alike."""
    if len(names) <= _MOST_COMPARED:
        return names
    half = len(name) // 2
    alike = (
        other for other in names if other.startswith(name[:half]) or other.endswith(name[half:])
    )
    return list(islice(alike, _MOST_COMPARED))

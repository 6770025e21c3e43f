"""A controller's configuration flags, in the columns of a table."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from pose_bridge.conversion.tables.columns import read_header
from pose_bridge.conversion.text.flags import Flags, read_flags
from pose_bridge.errors import PoseBridgeError, quoted


class _Spelling(NamedTuple):
    literal: str
    """A point, with a place for the flags."""
    titles: tuple[str, ...]
    """The sets of headers that the flags may have, where each has a column."""
    joined: str
    """How those cells make the flags."""


_SPELLINGS = {
    "kuka": _Spelling("{{X 0, {}}}", ("s t", "status turn"), "S {}, T {}"),
    "abb": _Spelling("[[0,0,0],[1,0,0,0],{},[0,0,0,0,0,0]]", ("cf1 cf4 cf6 cfx",), "[{},{},{},{}]"),
    "fanuc": _Spelling("CONFIG : '{}'", ("config",), "{}"),
    "mitsubishi": _Spelling("(0,0,0,0,0,0){}", ("fl1 fl2",), "({},{})"),
}
_EXTERNAL_TITLE = re.compile(r"e[1-6]|eax ?[a-f]")
_FLAG_TITLE = re.compile(rf"{_EXTERNAL_TITLE.pattern}|cf ?[146x]|conf\w*|flags?|turns?|fl ?[12]")


def external_axis_columns(titles: Sequence[str]) -> list[int]:
    headers = (read_header(title).name for title in titles)
    return [place for place, header in enumerate(headers) if _EXTERNAL_TITLE.fullmatch(header)]


def has_flag_titles(titles: Sequence[str], vendor: str) -> bool:
    """Whether some headers look like any vendor's flags or external axes."""
    headers = [read_header(title).name for title in titles]
    # A T alone is mostly a time.
    kukas = {"s", "status"} & set(headers) if vendor == "kuka" else {"s", "t"} <= set(headers)
    return bool(kukas) or any(map(_FLAG_TITLE.fullmatch, headers))


def flag_columns(titles: Sequence[str], vendor: str) -> list[int]:
    """The column headed `flags`, or else those of the vendor's own headers, or none."""
    headers = [read_header(title).name for title in titles]
    spellings = ("flags", *_SPELLINGS[vendor].titles) if vendor in _SPELLINGS else ()
    for wanted in map(str.split, spellings):
        if all(headers.count(title) == 1 for title in wanted):
            return list(map(headers.index, wanted))
    return []


def read_flag_cells(cells: Sequence[str], vendor: str) -> Flags | None:
    """The flags in a row's `flag_columns`. None if those are empty."""
    if not "".join(cells).strip():
        return None
    spelling = _SPELLINGS[vendor]
    text = cells[0].strip(" '") if len(cells) == 1 else spelling.joined.format(*cells)
    if not (flags := read_flags(spelling.literal.format(text), vendor)):
        raise PoseBridgeError(f"cannot read {quoted(text)} as {vendor}'s flags")
    return flags

"""Files that hold a 4x4, one pose's text, or one pose's text after another."""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from pose_bridge.conversion import FORMATS, Format, parse_text
from pose_bridge.conversion.formats import formats_of
from pose_bridge.conversion.rotations import MATRIX
from pose_bridge.conversion.saved.poses import SavedPoses, joined
from pose_bridge.conversion.tables.rows import is_numeric, with_point
from pose_bridge.conversion.text import kawasaki
from pose_bridge.conversion.text.literals import is_plain
from pose_bridge.conversion.text.syntax import numbers
from pose_bridge.errors import PoseBridgeError, located

_COMMENT_MARKS = ("#", ";", "!", "//")
_BRACKETS = str.maketrans('[]"', "   ")
_MAX_TITLES = 3
# Mitsubishi's and ABB's literals have no letters.
_LITERAL = re.compile(r"\)\s*\(|^\(\+|^\[\s*\[[^,]*,[^,]*,[^,]*\]\s*,")


def read_matrices(text: str, stated: Format | None) -> SavedPoses | None:
    """A 3x4, or one 4x4 below another, with a line for each row. None for any other text."""
    if stated and stated.four_axis:
        return None
    rows: list[tuple[int, list[str]]] = []
    titles = damaged = 0
    for number, line in enumerate(text.split("\n"), start=1):
        line = line.translate(_BRACKETS).strip().strip(",;|").strip()
        if not line or line.startswith(("#", "%")):
            continue
        if cells := _four_numbers(line):
            rows.append((number, cells))
        elif rows or (titles := titles + 1) > _MAX_TITLES:
            return None
        elif sum(map(is_numeric, re.split(r"[,;|\s]+", line))) >= 3:
            damaged = number
    if damaged and len(rows) == 3:
        raise PoseBridgeError(f"line {damaged}: expected the 4 numbers of a matrix's first row")
    if not rows or (len(rows) != 3 and len(rows) % 4):
        return None
    if stated and stated.rotation != MATRIX:
        if titles:  # A table's header, then.
            return None
        raise PoseBridgeError(
            f"the file holds rows of a 4x4, and format {stated.name} has none; say matrix or "
            "matrix:mm"
        )
    size, cells = min(len(rows), 4), [cell for _, row in rows for cell in row]
    if any("," in cell for cell in cells) and any("." in cell for cell in cells):
        raise PoseBridgeError("the matrix has both decimal points and commas")
    values = np.reshape(numbers(list(map(with_point, cells))), (-1, 4 * size))
    places = tuple(f"line {number}" for number, _ in rows[::size])
    for place, row in zip(places, values, strict=True):
        with located(place):
            (stated or FORMATS["matrix"]).to_pose(row.tolist())
    return SavedPoses(values, stated, places, layout="matrix")


def _four_numbers(line: str) -> list[str] | None:
    for cells in re.split("[;|]", line), line.split(","), line.split():
        if len(cells) == 4 and all(map(is_numeric, cells)):
            return cells
    return None


def read_texts(text: str, stated: Format | None) -> SavedPoses | None:
    """The text's poses. None unless the whole text, or one of its first statements, is a pose."""
    statements = list(_statements(text))
    # Names and numbers are a table, unless the user says that they are a .TRANS section's lines.
    is_kawasaki = stated is not None and stated.base_name == "kawasaki"
    if len(statements) == 1:
        only = statements[0][1]
        return None if kawasaki.is_bare(only) and not is_kawasaki else _read_text(only, stated)
    with suppress(PoseBridgeError):
        return _read_text("\n".join(part for _, part in statements), stated)
    first = (part for _, part in statements[:20] if is_kawasaki or not kawasaki.is_row(part))
    if not any(_is_pose(part, stated) for part in first):
        return None
    parts, places = [], [f"line {line}" for line, _ in statements]
    for place, (_, part) in zip(places, statements, strict=True):
        with located(place):
            parts.append(_read_text(part, stated))
    return joined(parts, places)


def _is_pose(text: str, stated: Format | None) -> bool:
    """Whether a statement is a pose's text, and no table's row. Labels may need `stated`."""
    for format in [None, stated] if stated and not is_plain(text) else [None]:
        with suppress(PoseBridgeError):
            return bool(_read_text(text, format).format or text[0] in "[(")
    return False


def _read_text(text: str, stated: Format | None) -> SavedPoses:
    """A controller's literal, or bare numbers."""
    if not stated and is_plain(text) and not _LITERAL.search(text):
        values = numbers(re.findall(r"[^\s,;\[\]()]+", text))
        if len(values) < 6 or not formats_of(len(values)):
            raise PoseBridgeError(f"no format has {len(values)} values")
        return SavedPoses(np.array([values]), None)
    parsed = parse_text(text, stated)
    return SavedPoses(
        np.array([parsed.values]), parsed.format, notes=parsed.notes, literals=(text,)
    )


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

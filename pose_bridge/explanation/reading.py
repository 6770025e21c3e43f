"""A reading: numbers as they were written, which need not be a pose in their stated format."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from typing import TypeAlias, cast

import numpy as np
import numpy.typing as npt

from pose_bridge.conversion import FORMATS, Format, get_format, parse_text
from pose_bridge.conversion.tables.table import Table
from pose_bridge.conversion.text import MAX_TEXT
from pose_bridge.conversion.text.literals import asks_for_format, is_plain
from pose_bridge.conversion.text.plain import read_plain
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.explanation.digits import Numeral, numeral, shortest
from pose_bridge.files.numerals import NUMBER
from pose_bridge.geometry import Pose
from pose_bridge.geometry.kinds import first_item
from pose_bridge.geometry.ops import MAX_MAGNITUDE, as_floats
from pose_bridge.geometry.pose import pose_rows

MAX_ROWS = 10_000
_WORD = re.compile(rf"(?<![\w.]){NUMBER}")
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=[0-9])")


@dataclass(frozen=True)
class Reading:
    format: Format
    rows: Sequence[Sequence[Numeral]]
    """One row for a single pose."""
    notes: tuple[str, ...] = ()
    """The reader's doubts, such as a row of totals that it left out."""

    def __post_init__(self) -> None:
        if not 1 <= len(self.rows) <= MAX_ROWS:
            raise PoseBridgeError(f"expected from 1 to {MAX_ROWS} rows")
        if not any(self.count in format.counts for format in FORMATS.values()):
            self.format.require_count(self.count)
        if any(abs(item.value) > MAX_MAGNITUDE for row in self.rows for item in row):
            raise PoseBridgeError("a value is too large for a pose")

    @property
    def count(self) -> int:
        return len(self.rows[0])

    def fault(self) -> str | None:
        """Why the numbers are no pose in their stated format, if they are none."""
        for number, row in enumerate(self.rows, start=1):
            try:
                self.format.to_pose([item.value for item in row])
            except PoseBridgeError as error:
                return f"row {number}: {error}" if len(self.rows) > 1 else str(error)
        return None


Given: TypeAlias = "str | Pose | Sequence[Pose] | Reading | npt.ArrayLike"


def read_both(
    first: Given, second: Given, format: str | Format | None, second_format: str | Format | None
) -> tuple[Reading, Reading]:
    """`format` also holds for a second reading of bare numbers."""
    with located("the first reading"):
        reading = read(first, format)
    with located("the second reading"):
        bare = not isinstance(second, str) or is_plain(second)
        try:
            return reading, read(second, second_format or (format if bare else None))
        except PoseBridgeError as error:
            option = ", with `second_format`" * asks_for_format(error)
            raise PoseBridgeError(f"{error}{option}") from None


def read(given: Given, format: str | Format | None) -> Reading:
    """Text, a Pose, one pose's numbers, or an (N, k) array of them."""
    if isinstance(given, Reading):
        return given
    if isinstance(given, str):
        return _read_text(given, format)
    if isinstance(first_item(given), Pose):
        poses = pose_rows([given] if isinstance(given, Pose) else cast(Sequence[Pose], given))
        rows = poses[: MAX_ROWS + 1].tolist()
        return Reading(FORMATS["ros"], [[Numeral(value, 12, 20) for value in row] for row in rows])
    values = as_floats(cast(npt.ArrayLike, given), "a pose's values")
    if not format:
        raise PoseBridgeError("plain numbers need a format")
    stated = get_format(format)
    return Reading(stated, [list(map(shortest, row)) for row in _rows(values, stated)])


def read_values(values: npt.ArrayLike, format: Format, notes: Iterable[str] = ()) -> Reading:
    """An (N, k) array whose text is lost, as that of a program's or a saved file's poses.

    Each value is rounded to the format's decimals, so that a conversion's noise counts as no digit.
    """
    rows = []
    for row in _rows(values, format):
        # The count may be wrong for the format, which is for `explain` to find.
        decimals = chain(format.decimals, repeat(max(format.decimals)))
        rows.append([shortest(value) for value in map(round, row, decimals)])
    return Reading(format, rows, tuple(notes))


def read_table(table: Table, format: Format) -> Reading:
    rows: list[list[Numeral]] = []
    for block in table.blocks():
        for cells, values in zip(block.rows, block.values.tolist(), strict=True):
            rows.append(_as_written(values, " ".join(cells[p] for p in table.layout.pose)))
        if len(rows) > MAX_ROWS:
            break
    return Reading(format, rows, tuple(table.doubts()))


def _rows(given: npt.ArrayLike, format: Format) -> list[list[float]]:
    """One pose's numbers or an array of them, as finite rows; one too many is kept to refuse."""
    values = as_floats(given, "a pose's values")
    if values.shape[-2:] in ((4, 4), (3, 4)) and format.counts == (16, 12):
        values = values.reshape(*values.shape[:-2], -1)
    if values.ndim not in (1, 2):
        raise PoseBridgeError(f"expected one pose or an (N, k) array, got shape {values.shape}")
    if not np.isfinite(values).all():
        raise PoseBridgeError("a value is NaN or infinite")
    rows: list[list[float]] = np.atleast_2d(values)[: MAX_ROWS + 1].tolist()
    return rows


def _read_text(text: str, format: str | Format | None) -> Reading:
    try:
        parsed = parse_text(text, format)
    except PoseBridgeError:
        if not format or len(text) > MAX_TEXT or not text.strip() or not is_plain(text):
            raise
        stated = get_format(format)
        return Reading(stated, [_as_written(read_plain(text, stated), text)])
    # The pose has lost the digits, and which spelling of its rotation the text had.
    for words in _numerals(text):
        for count in parsed.format.counts:
            for start in range(len(words) - count + 1):
                if _spells(row := words[start : start + count], parsed.format, parsed.pose):
                    return Reading(parsed.format, [row], parsed.notes)
    return Reading(
        parsed.format, [_as_written(parsed.format.from_pose(parsed.pose), text)], parsed.notes
    )


def _numerals(text: str) -> list[list[Numeral]]:
    """The text's numbers with commas taken for separators, and then for decimal marks."""
    text = text.replace("\N{MINUS SIGN}", "-")
    texts = [text, _DECIMAL_COMMA.sub(".", text)] if "," in text else [text]
    return [list(map(numeral, _WORD.findall(each))) for each in texts]


def _spells(row: Sequence[Numeral], format: Format, pose: Pose) -> bool:
    try:
        return max(format.to_pose([item.value for item in row]).distance_to(pose)) < 1e-12
    except PoseBridgeError:
        return False


def _as_written(values: Sequence[float], text: str) -> list[Numeral]:
    """Each value with the digits that it has in the text, where it stands there."""
    words = sorted((w for words in _numerals(text) for w in words), key=lambda w: w.decimals)
    written = {round(abs(word.value), 9): word for word in words}
    return [
        (written.get(round(abs(value), 9)) or shortest(round(value, 9)))._replace(value=value)
        for value in values
    ]

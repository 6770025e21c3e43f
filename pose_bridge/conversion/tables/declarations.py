"""Write rows as a controller's literals, each under its name, to be pasted into a program."""

import re
from itertools import count, islice
from typing import IO, NamedTuple

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.tables.columns import read_header
from pose_bridge.conversion.tables.flag_columns import has_flag_titles, read_flag_cells
from pose_bridge.conversion.tables.pose_rows import PoseRows
from pose_bridge.conversion.tables.rows import is_numeric
from pose_bridge.conversion.tables.writer import each_row
from pose_bridge.conversion.text.flags import flagged_literal
from pose_bridge.conversion.text.literals import literal_writer
from pose_bridge.conversion.text.taught import TaughtPoint
from pose_bridge.errors import PoseBridgeError, listed

MAX_LITERALS = 99_999


class Language(NamedTuple):
    ending: str
    """How the name of a program's file ends."""
    comment: str
    """What starts a comment."""
    longest_name: int
    declaration: str
    with_flags: str = ""
    """The declaration of a literal that has flags, if that is another."""


_LANGUAGES = {
    "kuka": Language(".src", ";", 24, "DECL FRAME {name}={pose}", "DECL E6POS {name}={pose}"),
    "abb": Language(
        ".mod", "!", 32, "CONST pose {name}:={pose};", "CONST robtarget {name}:={pose};"
    ),
    "fanuc": Language(".ls", "!", 16, 'P[{number}:"{name}"]{{ {pose} }};'),
    "yaskawa": Language(".jbi", "'", 32, "P{number:05d}={pose}"),
    "mitsubishi": Language(".prg", "'", 16, "DEF POS {name}={pose}"),
    "kawasaki": Language(".as", ";", 15, "POINT {name} = {pose}"),
    "ur": Language(".script", "#", 64, "{name} = {pose}"),
    "doosan": Language(".drl", "#", 64, "{name} = {pose}"),
    "horst": Language(".js", "//", 64, "{pose};"),
}
_NAME_TITLES = ("name", "point", "label", "id")
_NUMBERED = re.compile(r"(?:[Pp][_ \[]?)?(?P<number>[0-9]{1,5})(?::(?P<remark>[^]]*)\]|\]?)")
_FANUC_FRAME = re.compile(r"\b(U[FT]) *: *([0-9]+)")
_NOT_IN_A_NAME = re.compile(r"[^A-Za-z0-9_]+")
_OWN_HEAD = re.compile(r"^P0+=|^\{\w+: |^[^{]+\{\s*|\s*\}\s*;$|^PR? ?\[[^]]*\] ?=? ?")
"""What a literal has of a name or a type of its own."""


def language(format: Format) -> Language:
    literal_writer(format)  # Refuses a format that has no literal.
    return _LANGUAGES[format.base_name]


def write_declarations(
    rows: PoseRows, output: IO[bytes], like: TaughtPoint | None = None
) -> list[str]:
    """The other columns go into a comment. Returns notes for the user."""
    form = language(rows.format)
    literal = like.write if like else literal_writer(rows.format)
    declaration = ((like or rows.flagged) and form.with_flags) or form.declaration
    found = list(islice(each_row(rows), MAX_LITERALS + 1))
    if len(found) > MAX_LITERALS:
        raise PoseBridgeError(f"too many poses for a program: the limit is {MAX_LITERALS}")
    titles = rows.titles[:-1] if rows.flagged else rows.titles
    vendor = rows.format.base_name
    flags = [read_flag_cells([cells.pop()], vendor) if rows.flagged else None for cells, _ in found]
    headers = [read_header(title).name for title in titles]
    column = _name_column(headers, found[0][0]) if found else None
    given = ["" if column is None else cells[column].strip() for cells, _ in found]
    numbered = "{number" in declaration
    numbers, remarks = _numbers(given, first=int(vendor == "fanuc"))
    stems = [remarks.get(row, name) if numbered else name for row, name in enumerate(given)]
    names = _names(stems, numbers, form.longest_name)
    renamed = []
    for row, (cells, values) in enumerate(found):
        old, name, number = given[row], names[row], numbers[row]
        pose = flagged_literal(values, own, like) if (own := flags[row]) else literal(values)
        pose = _OWN_HEAD.sub(lambda head: "{" * head[0].startswith("{"), pose)
        _require_same_frames(pose, cells)
        line = declaration.format(name=name, number=number, pose=pose)
        if column is not None and "{name}" in declaration and name == old:
            cells[column] = ""
        if old and numbered and row not in remarks:
            renamed.append(f"{old} is number {number}")
        elif old and not numbered and "{name}" in declaration and name != old:
            renamed.append(f"{old} is {name}")
        others = zip(titles, cells, strict=True)
        if comment := ", ".join(f"{title} {cell}" for title, cell in others if cell):
            line += f" {form.comment} " + "".join(c if c.isprintable() else " " for c in comment)
        output.write(f"{line}\n".encode(errors="replace"))
    notes = []
    if renamed:
        notes.append(f"Some names were changed to suit the controller: {listed(renamed)}.")
    if has_flag_titles(titles, vendor):
        notes.append("The table's flags and external axes are dropped, and stand only in comments.")
    return notes


def _name_column(headers: list[str], first_row: list[str]) -> int | None:
    """The column that is headed as names, or else the first one that holds words."""
    headed = (headers.index(title) for title in _NAME_TITLES if title in headers)
    worded = (column for column, cell in enumerate(first_row) if not is_numeric(cell))
    return next(headed, next(worded, None))


def _require_same_frames(literal: str, cells: list[str]) -> None:
    """A FANUC's taught point names a user frame and a tool, and so may the row."""
    for kind, number in _FANUC_FRAME.findall(literal):
        for cell in cells:
            if re.fullmatch(rf"{kind} [0-9]+", cell) and cell != f"{kind} {number}":
                raise PoseBridgeError(f"a point has {cell}, but the taught point {kind} {number}")


def _numbers(names: list[str], first: int) -> tuple[list[int], dict[int, str]]:
    """A point such as P[7:pick] keeps its number, and the others get those that are left.

    Also gives the remark, such as `pick`, of each row that kept its number.
    """
    own: dict[int, int] = {}
    remarks, taken = {}, set()
    for row, name in enumerate(names):
        match = _NUMBERED.fullmatch(name)
        if match and (number := int(match["number"])) >= first and number not in taken:
            own[row], remarks[row] = number, match["remark"] or ""
            taken.add(number)
    free = (number for number in count(1) if number not in taken)
    return [own[row] if row in own else next(free) for row in range(len(names))], remarks


def _names(given: list[str], numbers: list[int], longest: int) -> list[str]:
    """Names that a controller accepts. Where two would be one, one of them gets a suffix."""
    stems = [
        _NOT_IN_A_NAME.sub("_", a).strip("_") or str(b) for a, b in zip(given, numbers, strict=True)
    ]
    names = [(stem if stem[0].isalpha() else f"p{stem}")[:longest] for stem in stems]
    wanted, taken = {name.lower() for name in names}, set[str]()
    # A name that needs no change is served first, so that no other pose can take it.
    for row in sorted(range(len(names)), key=lambda row: names[row] != given[row]):
        if (stem := names[row]).lower() in taken:
            others = (stem[: longest - len(f"_{n}")] + f"_{n}" for n in count(numbers[row]))
            names[row] = next(name for name in others if name.lower() not in wanted)
            wanted.add(names[row].lower())
        taken.add(names[row].lower())
    return names

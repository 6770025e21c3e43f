"""Write rows as a controller's literals, each under its name, to be pasted into a program."""

import re
from itertools import count, islice
from typing import IO, NamedTuple

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.tables.columns import read_header
from pose_bridge.conversion.tables.pose_rows import PoseRows
from pose_bridge.conversion.tables.rows import is_numeric
from pose_bridge.conversion.tables.writer import each_row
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
_FLAG_TITLE = re.compile(r"e[1-6]|cf ?[146x]|conf\w*|flags?|fl ?[12]|turn|status|eax ?[a-f]")
_OWN_NUMBER = re.compile(r"[PC]\[?([0-9]{1,5})\b", re.IGNORECASE)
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
    declaration = (like and form.with_flags) or form.declaration
    found = list(islice(each_row(rows), MAX_LITERALS + 1))
    if len(found) > MAX_LITERALS:
        raise PoseBridgeError(f"too many poses for a program: the limit is {MAX_LITERALS}")
    headers = [read_header(title).name for title in rows.titles]
    column = _name_column(headers, found[0][0]) if found else None
    given = ["" if column is None else cells[column].strip() for cells, _ in found]
    numbers = _numbers(given)
    names = _names(given, numbers, form.longest_name)
    renamed = []
    for (cells, values), old, name, number in zip(found, given, names, numbers, strict=True):
        pose = _OWN_HEAD.sub(lambda head: "{" * head[0].startswith("{"), literal(values))
        line = declaration.format(name=name, number=number, pose=pose)
        if "{name}" in declaration and column is not None:
            if name == old:
                cells[column] = ""
            elif old:
                renamed.append(f"{old} is {name}")
        others = zip(rows.titles, cells, strict=True)
        if comment := ", ".join(f"{title} {cell}" for title, cell in others if cell):
            line += f" {form.comment} " + "".join(c if c.isprintable() else " " for c in comment)
        output.write(f"{line}\n".encode(errors="replace"))
    notes = []
    if renamed:
        notes.append(f"Some names were changed to suit the controller: {listed(renamed)}.")
    if {"s", "t"} <= set(headers) or any(map(_FLAG_TITLE.fullmatch, headers)):
        notes.append("The table's flags and external axes are dropped, and stand only in comments.")
    return notes


def _name_column(headers: list[str], first_row: list[str]) -> int | None:
    """The column that is headed as names, or else the first one that holds words."""
    headed = (headers.index(title) for title in _NAME_TITLES if title in headers)
    worded = (column for column, cell in enumerate(first_row) if not is_numeric(cell))
    return next(headed, next(worded, None))


def _numbers(names: list[str]) -> list[int]:
    """A point such as P[7] keeps its number, and the others get those that are left."""
    owners: dict[int, int] = {}
    for row, name in enumerate(names):
        if match := _OWN_NUMBER.match(name):
            owners.setdefault(int(match[1]), row)
    own = {row: number for number, row in owners.items()}
    free = (number for number in count(1) if number not in owners)
    return [own[row] if row in own else next(free) for row in range(len(names))]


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

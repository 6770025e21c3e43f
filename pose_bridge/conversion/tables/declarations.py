"""Write rows as a controller's literals, each under its name, to be pasted into a program."""

import re
from itertools import count
from typing import IO, NamedTuple

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.tables.columns import read_header
from pose_bridge.conversion.tables.pose_rows import PoseRows
from pose_bridge.conversion.tables.rows import is_numeric
from pose_bridge.conversion.tables.writer import each_row
from pose_bridge.conversion.text.literals import literal_writer
from pose_bridge.conversion.text.taught import TaughtPoint
from pose_bridge.errors import listed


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
_FLAG_TITLE = re.compile(r"s|e[1-6]|cf ?[146x]|conf\w*|flags?|fl ?[12]|turn|status|eax ?[a-f]")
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
    headers = [read_header(title).name for title in rows.titles]
    names, name_column = _Names(form), None
    for row, (cells, values) in enumerate(each_row(rows)):
        name_column = name_column if row else _name_column(headers, cells)
        given = "" if name_column is None else cells[name_column].strip()
        name, number = names.take(given)
        pose = _OWN_HEAD.sub(lambda head: "{" * head[0].startswith("{"), literal(values))
        line = declaration.format(name=name, number=number, pose=pose)
        is_shown = name == given and "{name}" in declaration
        others = (
            f"{title} {cell}"
            for column, (title, cell) in enumerate(zip(rows.titles, cells, strict=True))
            if cell and not (column == name_column and is_shown)
        )
        if comment := "".join(c if c.isprintable() else " " for c in ", ".join(others)):
            line += f" {form.comment} {comment}"
        output.write(f"{line}\n".encode(errors="replace"))
    notes = []
    if names.changed and "{name}" in declaration:
        notes.append(f"Some names were changed to suit the controller: {listed(names.changed)}.")
    if flags := [
        title
        for title, name in zip(rows.titles, headers, strict=True)
        if _FLAG_TITLE.fullmatch(name)
    ]:
        notes.append(f"The flags in {listed(flags)} are dropped, and stand only in the comments.")
    return notes


def _name_column(headers: list[str], first_row: list[str]) -> int | None:
    """The column that is headed as names, or else the first one that holds words."""
    headed = (headers.index(title) for title in _NAME_TITLES if title in headers)
    worded = (column for column, cell in enumerate(first_row) if not is_numeric(cell))
    return next(headed, next(worded, None))


class _Names:
    """Gives each row a name that the controller accepts, and a number; both are its own."""

    def __init__(self, language: Language) -> None:
        self._longest = language.longest_name
        self._names: set[str] = set()
        self._numbers: set[int] = set()
        self._free = (number for number in count(1) if number not in self._numbers)
        self.changed: list[str] = []

    def take(self, given: str) -> tuple[str, int]:
        own = _OWN_NUMBER.match(given)
        number = int(own[1]) if own and int(own[1]) not in self._numbers else next(self._free)
        self._numbers.add(number)
        stem = _NOT_IN_A_NAME.sub("_", given).strip("_") or str(number)
        stem = stem if stem[0].isalpha() else f"p{stem}"
        name, suffixes = stem[: self._longest], (f"_{n}" for n in count(number))
        while name.lower() in self._names:
            suffix = next(suffixes)
            name = stem[: self._longest - len(suffix)] + suffix
        self._names.add(name.lower())
        if given and name != given:
            self.changed.append(f"{given} is {name}")
        return name, number

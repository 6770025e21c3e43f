"""Recognise a plain table by its first lines, before the readers of other files are loaded."""

import re
from collections.abc import Iterator
from itertools import chain, islice

MARKUP = re.compile(r"[\[{(=<:]")
"""Characters that every kind of pose file holds, except a table, a 4x4 and HALCON's."""
_SEPARATORS = re.compile(r"[,;|\s]+")
_LINES = 8


def glance(lines: Iterator[str]) -> tuple[Iterator[str], bool]:
    """All the lines again, and whether they are surely a table's."""
    head = list(islice(lines, _LINES))
    widths = {len(_SEPARATORS.split(line.strip(), 9)) for line in head}
    # With decimal commas a 4x4's row splits into 8 parts, so it is told by its other marks.
    narrow = any(len(line.split()) == 4 or line.count(";") in (3, 4) for line in head)
    plain = not narrow and not any(MARKUP.search(line) or '"' in line for line in head)
    return chain(head, lines), plain and min(widths, default=0) > 5 and "#" not in head[0]

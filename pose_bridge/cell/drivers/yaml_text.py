"""Write YAML by lines, such that text from the graph stays text."""

import re
import textwrap
from collections.abc import Mapping, Sequence

import yaml

Value = str | bool | float | Sequence[str] | Sequence[float]
Entries = dict[str, dict[str, Value]]

_PLAIN = re.compile(r"[A-Za-z_/][A-Za-z0-9_./]*")
_WIDTH = 100


def comment(text: str, indent: int = 0) -> list[str]:
    printable = "".join(c if c.isascii() and c.isprintable() else "?" for c in text[:2000])
    start = " " * indent + "# "
    return textwrap.wrap(
        printable, _WIDTH, initial_indent=start, subsequent_indent=start, break_on_hyphens=False
    )


def commented_out(lines: list[str]) -> list[str]:
    return [f"# {line}" for line in lines]


def entry(name: str, keys: Mapping[str, Value]) -> list[str]:
    """One source, frame or target, indented to stand under its section."""
    return [f"  {scalar(name)}:", *(f"    {key}: {scalar(value)}" for key, value in keys.items())]


def scalar(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return f"{round(value, 9) + 0.0:.12g}"
    if not isinstance(value, str):
        return f"[{', '.join(map(scalar, value))}]"
    if _PLAIN.fullmatch(value) and yaml.safe_load(value) == value:
        return value
    return str(yaml.safe_dump(value, default_style='"', width=2**30)).splitlines()[0]

"""Bare numbers, separated by spaces, commas or semicolons."""

import re

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.text.syntax import numbers

_ROW_BREAK = re.compile(r"\]\s*(?:,\s*)?\[")


def read_plain(text: str, format: Format) -> list[float]:
    text = text.strip().removesuffix(";").strip()
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1].strip()
        if len(format.labels) == 16 and text[:1] + text[-1:] == "[]":
            text = _ROW_BREAK.sub("\n", text[1:-1])
    return numbers(_words(text, format))


def _words(text: str, format: Format) -> list[str]:
    separator = ";" if ";" in text else "," if "," in text else None
    if separator is None:
        return text.split()
    # Beside spaces or semicolons a comma is a decimal mark, if it stands between digits only.
    spaced = text.split()
    if separator == "," and len(spaced) in format.counts and not re.search(r",(?!\d)|\.", text):
        return [word.replace(",", ".") for word in spaced]
    lines = (line.strip().removesuffix(separator) for line in text.splitlines() if line.strip())
    words = [word for line in lines for word in line.split(separator)]
    if separator == ";" and len(format.labels) == 16 and len(words) in (3, 4):
        return [cell for row in words for cell in _words(row, format)]
    if separator == ";" and "." not in text:
        return [word.replace(",", ".") for word in words]
    return words

"""What the readers of controller text share.

Their patterns run on text whose white space is single spaces, and no part of a pattern can match
in two ways. That keeps their time linear in the length of the text.
"""

import re
from collections.abc import Mapping, Sequence

from pose_bridge.errors import PoseBridgeError, located, quoted
from pose_bridge.files.numerals import all_fixed, parse_number

NAME = r"[A-Za-z_$][\w$.]*(?: ?\[[\w ,]*\])?"
"""A variable, perhaps indexed."""

UNIT = r"(?:mm|cm|um|m(?:et(?:er|re)s?)?|in(?:ch(?:es)?)?|deg(?:rees?)?|[°º]|rad(?:ians?)?)"
_UNIT_STARTS = {"me": "m", "in": "in", "de": "deg", "°": "deg", "º": "deg", "ra": "rad"}


def unit_named(word: str) -> str:
    """The name in conversion.units of what `UNIT` has matched, perhaps in brackets."""
    word = word.strip("[]()").lower()
    return _UNIT_STARTS.get(word[:2], word)


def pattern(source: str, *, any_case: bool = True) -> re.Pattern[str]:
    return re.compile(source, re.ASCII | (re.IGNORECASE if any_case else 0))


def normalised(text: str) -> str:
    """Pasted text with plain minus signs and line feeds, and no marks of its encoding."""
    text = text.replace("\N{MINUS SIGN}", "-").replace("\r\n", "\n").replace("\r", "\n")
    return text.strip("\ufeff\0")


def code(text: str, comment: re.Pattern[str]) -> str:
    """The text on one line, less its comments. What `comment` captures is a string, and stays."""
    return " ".join(comment.sub(lambda m: m[1] if m.lastindex else " ", text).split())


def enclosed(rest: str, closer: str, tail: re.Pattern[str]) -> str:
    """What stands before the closing bracket. Only `tail` may follow that."""
    body, closed, after = rest.partition(closer)
    if not closed:
        raise PoseBridgeError(f"the closing {closer} is missing; the text may be cut short")
    require_end(after, tail)
    return body


def require_end(after: str, tail: re.Pattern[str]) -> None:
    if not tail.fullmatch(after.strip()):
        raise PoseBridgeError(
            f"{quoted(after.strip())} follows the pose; give one pose, and no expression"
        )


def numbers(words: Sequence[str], *counts: int) -> list[float]:
    if counts and len(words) not in counts:
        raise PoseBridgeError(f"expected {' or '.join(map(str, counts))} values, got {len(words)}")
    values = []
    for place, word in enumerate(words, start=1):
        with located(f"value {place}"):
            values.append(parse_number(word))
    return values


def labelled(words: Mapping[str, str], labels: Sequence[str]) -> list[float]:
    """The values under these labels, all of which must be there."""
    if missing := [label for label in labels if label not in words]:
        raise PoseBridgeError(f"the pose is partial: it has no {', '.join(missing)}")
    values = []
    for label in labels:
        with located(label):
            values.append(parse_number(words[label]))
    return values


def listed(values: Sequence[float], decimals: int) -> str:
    return ",".join(all_fixed(values, decimals))

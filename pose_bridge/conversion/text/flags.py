"""A literal's configuration flags, as text. kinematics/flags.py knows what they mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from pose_bridge.conversion.formats import FORMATS
from pose_bridge.conversion.text import kuka, mitsubishi
from pose_bridge.conversion.text.syntax import pattern
from pose_bridge.conversion.text.taught import UNREAD_FLAGS, TaughtPoint
from pose_bridge.errors import PoseBridgeError, quoted

SPARE_BITS = {"kuka": (16, 0), "mitsubishi": (0, 0xFF000000)}
"""In each value, the bits that say nothing of the six axes. Real KUKA files have S 18 for S 2, and
Mitsubishi counts the turns of two more axes."""

# The first and second of each pair are written for 0 and 1.
_FANUC_LETTERS = ("NF", "DU", "BT")
_NOT_CODE = {
    "kuka": kuka.COMMENT,
    "abb": pattern(r'"[^"\n]*"|!.*'),
    "fanuc": pattern(r'"[^"\n]*"|!.*'),
    "mitsubishi": mitsubishi.COMMENT,
}
_PLACE = {
    "kuka": pattern(r"[{,:]\s*([ST])(?=[\s+-])([^,}]*)"),
    "abb": pattern(r"\]\s*,\s*(\[(?:[^][,]*,){3}[^][,]*\])\s*,\s*\[(?:[^][,]*,){5}[^][,]*\]"),
    "fanuc": pattern(
        r"\b[CK]ONF(?:IG)?\s*:\s*('[^'\n]*'|(?:\s*[NFUDTBLR](?!\s*[=:])){1,4}(?:[\s,]*-?\d){0,3})"
    ),
    "mitsubishi": pattern(r"\)\s*(\([^(),]*,[^(),]*\))"),
}
_BARE = {
    "kuka": "{X 0, Y 0, Z 0, A 0, B 0, C 0, S 0, T 0}",
    "abb": "[[0,0,0],[1,0,0,0],[0,0,0,0],[9E9,9E9,9E9,9E9,9E9,9E9]]",
    "fanuc": "CONFIG : '', X = 0 mm, Y = 0 mm, Z = 0 mm, W = 0 deg, P = 0 deg, R = 0 deg",
    "mitsubishi": "(0,0,0,0,0,0)(0,0)",
}
_WHOLE = pattern(r"([+-]?\d{1,10})(?:\.0*)?|(?:&H|'H)([0-9A-F]{1,8})'?|(?:&B|'B)([01]{1,32})'?")
_UNREAD = pattern(UNREAD_FLAGS)


@dataclass(frozen=True)
class Flags:
    vendor: str
    values: tuple[int | None, ...]
    """In the literal's order, and None where it leaves one out. FANUC's F, U and T are each 1."""

    def __str__(self) -> str:
        words = ["" if value is None else str(value) for value in self.values]
        if self.vendor == "kuka":
            return ", ".join(f"{key} {word}" for key, word in zip("ST", words, strict=True) if word)
        if self.vendor == "fanuc":
            letters = (pair[int(w)] for pair, w in zip(_FANUC_LETTERS, words, strict=False) if w)
            return ", ".join([" ".join(letters), *filter(None, words[3:])])
        return ("[{}]" if self.vendor == "abb" else "({})").format(",".join(words))


def read_flags(text: str, vendor: str) -> Flags | None:
    """The flags in the text of one point. None if it has none, or none is known of this vendor."""
    if vendor not in _PLACE or not (places := _places(text, vendor)):
        return None
    if vendor == "kuka":
        given = {place[1].upper(): place[2] for place in places}
        values = [_whole(given.get(key, "")) for key in "ST"]
    elif vendor == "fanuc":
        values = _fanuc_values(places[0][1].strip("'").upper())
    else:
        values = [_whole(word) for word in places[0][1][1:-1].split(",")]
    return Flags(vendor, tuple(values)) if values.count(None) < len(values) else None


def has_unread_flags(text: str) -> bool:
    """Whether the text holds Yaskawa's or Stäubli's flags, for which no rule is confirmed."""
    return _UNREAD.search(text) is not None


def flagged_literal(values: Sequence[float], flags: Flags, like: TaughtPoint | None = None) -> str:
    """A literal with these flags. All else that `like` holds, such as external axes, is kept."""
    return _with_flags(like.text if like else _BARE[flags.vendor], flags).write(values)


@lru_cache(maxsize=1024)
def _with_flags(text: str, flags: Flags) -> TaughtPoint:
    vendor, format = flags.vendor, FORMATS[flags.vendor]
    text = TaughtPoint(text, format).write([0.0] * (7 if vendor == "abb" else 6))
    if vendor in SPARE_BITS and (own := read_flags(text, vendor)):
        bits = zip(flags.values, own.values, SPARE_BITS[vendor], strict=True)
        flags = Flags(vendor, tuple((new or 0) | (old or 0) & spare for new, old, spare in bits))
    if vendor == "kuka":
        text = _PLACE[vendor].sub("", text).replace("C 0", f"C 0, {flags}")
    elif places := _places(text, vendor):
        quote = "'" * places[0][1].startswith("'")
        text = f"{text[: places[0].start(1)]}{quote}{flags}{quote}{text[places[0].end(1) :]}"
    elif vendor == "mitsubishi":
        text += str(flags)
    else:
        raise PoseBridgeError("the taught point has no CONFIG, in whose place the flags would go")
    return TaughtPoint(text, format)


def _places(text: str, vendor: str) -> list[re.Match[str]]:
    code = _NOT_CODE[vendor].sub(lambda match: "#" * len(match[0]) * (vendor == "fanuc"), text)
    return list(_PLACE[vendor].finditer(code))


def _whole(word: str) -> int | None:
    if not (word := word.strip()):
        return None
    if not (match := _WHOLE.fullmatch(word)):
        raise PoseBridgeError(f"the flag {quoted(word)} is not a whole number")
    return int(match[1]) if match[1] else int(match[2], 16) if match[2] else int(match[3], 2)


def _fanuc_values(config: str) -> list[int | None]:
    letters, turns = "".join(re.findall("[A-Z]", config)), re.findall(r"-?\d", config)
    if not (match := re.fullmatch("([NF])?([DU])?([BT])?", letters)) or len(turns) not in (0, 3):
        raise PoseBridgeError(f"expected a CONFIG such as 'N U T, 0, 0, 0', got {quoted(config)}")
    given = zip(_FANUC_LETTERS, match.groups(), strict=True)
    sides = [pair.index(letter) if letter else None for pair, letter in given]
    return [*sides, *(map(int, turns) if turns else [None] * 3)]

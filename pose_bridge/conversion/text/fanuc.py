"""The position blocks of LS programs, and position registers."""

from collections import Counter
from collections.abc import Callable, Sequence

from pose_bridge.conversion.text.syntax import code, labelled, pattern
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.files.numerals import NUMBER, fixed

_UNITS = dict(zip("XYZWPR", ("mm", "mm", "mm", "deg", "deg", "deg"), strict=True))
COMMENT = pattern(r"""("[^"\n]*"|'[^'\n]*')|!.*""")
_SIGN = pattern(r"\b(?:GP1|UF|UT) ?:|Uninitialized|^(?:PR? ?\[ ?\d+ ?[:\]]|\[[\d, ]+\] ?=)")
_OWN_LABELS = pattern(r"(?=.*\bW ?[=:]).*\b[PR] ?[=:]")
_TOKEN = pattern(
    r" ?(?:"
    rf"(?P<label>[XYZWPR]|(?:J|E|EXT)\d) ?[=:] ?(?P<value>{NUMBER}|\*+)(?: ?(?P<unit>mm|deg))?"
    r"""|(?P<head>(?:PR? ?)?\[ ?\d+ ?(?:, ?\d+ ?)?(?:: ?"[^"]*" ?|:[^\]"]*)?\](?: ?=)?)"""
    r"|GP(?P<gp>\d) ?:|Group ?: ?(?P<group>\d)"
    r"|U[FT] ?: ?\w+"
    r"|[CK]ONF(?:IG)? ?:(?:(?: ?[NFUDTBLR]){1,4}(?: ?,? ?-?\d){0,3})?"
    r"""|'[^']*'|"[^"]*"|/POS|/END|(?P<untaught>Uninitialized)|(?P<brace>[{}])|[,;])"""
)
_LOOSE_TOKEN = pattern(
    rf"""'[^']*'|"[^"]*"|\[[^\]]*\]|\b(?P<flags>U[FT]|[CK]ONF(?:IG)?)\s*:"""
    rf"|\b(?P<label>[XYZWPR])\s*[=:]\s*(?P<value>{NUMBER})"
)


def read(text: str) -> list[float] | None:
    text = code(text, COMMENT)
    if not (_SIGN.search(text) or _OWN_LABELS.match(text)) or not _TOKEN.match(text):
        return None
    words: dict[str, str] = {}
    seen: Counter[str] = Counter()
    place, group = 0, "1"
    while place < len(text):
        if not (token := _TOKEN.match(text, place)):
            raise PoseBridgeError(f"cannot read {quoted(text[place:].strip())} as part of a pose")
        place, group = token.end(), token["gp"] or token["group"] or group
        label = (token["label"] or "").upper()
        seen["head" if token["head"] else token["brace"] or label] += 1
        if token["untaught"] or (label in _UNITS and "*" in token["value"]):
            raise PoseBridgeError("the position was never taught")
        if label.startswith("J") and group == "1":
            raise PoseBridgeError("these are joint angles, not a pose")
        if seen["head"] > 1 or label in words:
            raise PoseBridgeError("the text holds more than one position; give one")
        if label in _UNITS:
            if (token["unit"] or _UNITS[label]).lower() != _UNITS[label]:
                raise PoseBridgeError(f"{label} is in {token['unit']}; expected {_UNITS[label]}")
            words[label] = token["value"]
    if seen["{"] != seen["}"]:
        raise PoseBridgeError("the braces do not match; the text may be cut short")
    return labelled(words, "XYZWPR")


def write(values: Sequence[float]) -> str:
    return ", ".join(
        f"{label} = {fixed(value, 4, trim=False)} {unit}"
        for (label, unit), value in zip(_UNITS.items(), values, strict=True)
    )


def like(text: str) -> Callable[[Sequence[float]], str]:
    """Make a writer that changes only the six values of `text`, which `read` has accepted."""
    text = COMMENT.sub(lambda match: match[1] or "", text).strip()
    pieces, order, place, rest = [], [], 0, set()
    for token in _LOOSE_TOKEN.finditer(text):
        label = (token["label"] or "").upper()
        rest.add(token["flags"])
        if label:
            pieces.append(text[place : token.start("value")])
            order.append("XYZWPR".index(label))
            place = token.end("value")
    if not any(rest) or len(order) != 6:
        raise PoseBridgeError("expected a position with its UF, UT and CONFIG")

    def write_like(values: Sequence[float]) -> str:
        words = (fixed(values[index], 3, trim=False) for index in order)
        return "".join(map(str.__add__, pieces, words)) + text[place:]

    return write_like

"""KRL's FRAME, POS and E6POS, and RSI's packets."""

from collections.abc import Callable, Sequence

from pose_bridge.conversion.text.syntax import NAME, code, enclosed, labelled, pattern
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.files.numerals import all_fixed, is_number
from pose_bridge.files.xml_reader import parse_xml

COMMENT = pattern(r";.*")
_START = pattern(
    rf"(?:(?:(?:DECL|GLOBAL|CONST) ){{0,3}}(?:(\w+) )?{NAME} ?= ?|S?(?:PTP|LIN) ?)?"
    r"\{ ?(?:(\w\w+) ?: ?)?(?=[A-Z]\w*(?: (?![=:])|[+-]))"
)
_RSI = pattern(r"<(?:Rob|Sen|RIst|RSol|RKorr|AIPos)\b", any_case=False)
TAIL = pattern(r"(?:C_[A-Z]+ ?)*")
_ITEM = pattern(r"([A-Z]\w*)(?: |(?=[+-]))(.+)")
_EXTRA = pattern(r"[ST]|E[1-6]")
_BITS = pattern(r"'[BH][0-9A-F]+'")
_JOINT = pattern(r"A[1-6]")
_NOT_ACTUAL = {
    "RSol": "RSol is the commanded pose",
    "RKorr": "RKorr is a correction",
    "AIPos": "AIPos holds joint angles",
}


def read(text: str) -> list[float] | None:
    if text.startswith("<"):
        return _read_rsi(text) if _RSI.search(text) else None
    text = code(text, COMMENT)
    if not (start := _START.match(text)):
        return None
    words: dict[str, str] = {}
    for item in enclosed(text[start.end() :], "}", TAIL).split(","):
        if not (match := _ITEM.fullmatch(item.strip())):
            raise PoseBridgeError(f"expected a name and a value, got {quoted(item.strip())}")
        key, word = match[1].upper(), match[2]
        if _JOINT.fullmatch(key):
            raise PoseBridgeError("these are joint angles, not a pose")
        extra = _EXTRA.fullmatch(key) and (is_number(word) or _BITS.fullmatch(word))
        if key in words or not (extra or key in tuple("XYZABC")):
            raise PoseBridgeError(f"{quoted(item.strip())} is repeated, or no part of a pose")
        words[key] = word
    for kind in filter(None, start.groups()):
        if kind.upper() not in ("FRAME", "POS", "E6POS"):
            raise PoseBridgeError(f"{quoted(kind)} is not FRAME, POS or E6POS")
    return labelled(words, "XYZABC")


def _read_rsi(text: str) -> list[float]:
    root = parse_xml(text)
    elements = [root, *root]
    actual = [element for element in elements if element.tag == "RIst"]
    if len(actual) != 1:
        others = "".join(f"; {_NOT_ACTUAL[e.tag]}" for e in elements[:9] if e.tag in _NOT_ACTUAL)
        raise PoseBridgeError(f"expected one RIst, the actual pose, found {len(actual)}{others}")
    return labelled(actual[0].attrib, "XYZABC")


def write(values: Sequence[float]) -> str:
    x, y, z, a, b, c = all_fixed(values, 4)
    return f"{{X {x}, Y {y}, Z {z}, A {a}, B {b}, C {c}}}"


def like(text: str) -> Callable[[Sequence[float]], str]:
    """Make a writer that keeps this taught point's flags and axes. `read` has accepted `text`."""
    text = code(text, COMMENT)
    start = _START.match(text)
    items = (
        [item.strip() for item in text[start.end() :].partition("}")[0].split(",")] if start else []
    )
    extras = [item for item in items if item[0].upper() in "STE"]
    if not start or not extras:
        raise PoseBridgeError("expected a POS or E6POS, with S and T or external axes")
    head, rest = "{" + (f"{start[2]}: " if start[2] else ""), ", " + ", ".join(extras) + "}"
    return lambda values: head + write(values)[1:-1] + rest

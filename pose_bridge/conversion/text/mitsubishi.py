"""MELFA BASIC's position constants."""

from collections.abc import Callable, Sequence

from pose_bridge.conversion.text.syntax import NAME, code, enclosed, numbers, pattern
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.numerals import fixed

COMMENT = pattern(r"'.*")
_START = pattern(rf"(?:(?:DEF (?P<type>POS|JNT) )?(?P<name>{NAME}) ?= ?)?\(")
_FLAGS = pattern(r"(?:\( ?(?:(?:&H)?[0-9A-F]+ ?)?, ?(?:(?:&H)?[0-9A-F]+ ?)?\))?")
_POSITION = pattern(r"P\d+")
_JOINT = pattern(r"J\d+")
_SIGNED = pattern(r"(?=[^+]*\+)(?: ?[+-][0-9.]+ ?[,)])+|(?:-\d+\.\d{4}[,)])+")


def read(text: str) -> list[float] | None:
    text = code(text, COMMENT)
    if not (start := _START.match(text)):
        return None
    rest = text[start.end() :]
    kind = (start["type"] or start["name"] or "").upper()
    if kind == "JNT" or _JOINT.fullmatch(kind):
        raise PoseBridgeError("a J variable holds joint angles, not a pose")
    if kind.startswith("J"):
        return None
    # A bare tuple could be anyone's numbers, unless it has the controller's flags or spelling.
    named = start["type"] or _POSITION.fullmatch(kind)
    if not (named or ")(" in rest.replace(" ", "") or _SIGNED.fullmatch(rest)):
        return None
    return numbers(enclosed(rest, ")", _FLAGS).split(","), 6, 8)[:6]


def is_bare(text: str) -> bool:
    """Whether text that `read` has accepted has neither a name nor flags."""
    text = code(text, COMMENT)
    return text.startswith("(") and text.count("(") == 1


def write(values: Sequence[float]) -> str:
    words = (fixed(value, 4, trim=False) for value in values)
    return "(" + ",".join(word if word.startswith("-") else f"+{word}" for word in words) + ")"


def like(text: str) -> Callable[[Sequence[float]], str]:
    """Make a writer that keeps this taught point's flags and axes. `read` has accepted `text`."""
    body, _, flags = code(text, COMMENT).partition("(")[2].replace(" ", "").partition(")")
    rest = "".join(f",{axis}" for axis in body.split(",")[6:]) + ")" + flags
    if rest == ")":
        raise PoseBridgeError("expected a position with its flags, such as (7,0), after it")
    return lambda values: write(values)[:-1] + rest

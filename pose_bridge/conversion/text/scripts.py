"""Literals of the script languages: URScript, Doosan's DRL and horstFX's JavaScript."""

from collections.abc import Sequence

from pose_bridge.conversion.text.syntax import NAME, code, enclosed, listed, numbers, pattern
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.numerals import NUMBER

_HASH_COMMENT = pattern(r"#.*")
_SLASH_COMMENT = pattern(r"//.*|/\*[\s\S]*?(?:\*/|\Z)")
_ASSIGNED = rf"(?:(?:global |local )?{NAME} ?= ?)"
_UR_CALL = r"(?:move[ljp]|servo[jc]|set_tcp|get_inverse_kin) ?\( ?(?:(?:pose|q|x) ?= ?)?"
_UR = pattern(rf"{_ASSIGNED}?(?P<calls>(?:{_UR_CALL}){{0,2}})(?P<p>p ?)?\[", any_case=False)
# The arguments that may follow the pose, up to the bracket that closes their call.
_UR_ARGUMENTS = r"(?:,(?:(?!\bp ?\[|tcp)[^()]|\([^()]*\))*)?\) ?"
_UR_ENDS = [pattern(rf"(?:{_UR_ARGUMENTS}){{{calls}}};?") for calls in range(3)]
# get_inverse_kin's second argument, by its keyword or by its place.
_QNEAR = pattern(
    r"(?:\bqnear ?= ?|get_inverse_kin ?\([^,\[()]*(?:\[[^\[\]]*\] ?)?, ?(?! ?\w+ ?=))"
    rf"(?:\[((?: ?{NUMBER} ?,){{5}} ?{NUMBER} ?)\])?"
)
_DOOSAN = pattern(rf"{_ASSIGNED}?pos([xj]) ?\(")
_HORST = pattern(r"move(?:Linear|Joint) ?\(")
_SPEED = pattern(rf"{NUMBER}|{NAME}")
_END = pattern(";?")


def read_ur(text: str) -> list[float] | None:
    text = code(text, _HASH_COMMENT)
    start = _UR.match(text)
    if not start or not (start["p"] or start["calls"]):
        return None
    if not start["p"]:
        raise PoseBridgeError("a list without p holds joints, not a pose")
    body = enclosed(text[start.end() :], "]", _UR_ENDS[start["calls"].count("(")])
    return numbers(body.split(","), 6)


def read_qnear(text: str) -> list[float] | None:
    """The joints of URScript's first qnear. None without one; empty unless it is six numbers."""
    if not (found := _QNEAR.search(code(text, _HASH_COMMENT))):
        return None
    return numbers(found[1].split(",")) if found[1] else []


def write_ur(values: Sequence[float]) -> str:
    return f"p[{listed(values, 9)}]"


def read_doosan(text: str) -> list[float] | None:
    text = code(text, _HASH_COMMENT)
    if not (start := _DOOSAN.match(text)):
        return None
    if start[1].lower() == "j":
        raise PoseBridgeError("posj holds joint angles, not a pose")
    body = enclosed(text[start.end() :], ")", _END).strip()
    return numbers((body[1:-1] if body[:1] + body[-1:] == "[]" else body).split(","), 6)


def write_doosan(values: Sequence[float]) -> str:
    return f"posx({listed(values, 4)})"


def read_horst(text: str) -> list[float] | None:
    text = code(text, _SLASH_COMMENT)
    if not (start := _HORST.match(text)):
        return None
    *words, speed = enclosed(text[start.end() :], ")", _END).split(",")
    if len(words) != 7 or not _SPEED.fullmatch(speed.strip()):
        raise PoseBridgeError("expected x, y, z, q0, q1, q2, q3 and a speed")
    return numbers(words)


def write_horst(values: Sequence[float]) -> str:
    """Write a HORST move. Its speed is left as a variable, for the user to choose."""
    return f"moveLinear({listed(values, 9)},speed)"

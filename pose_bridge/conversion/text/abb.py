"""RAPID's pose, robtarget, tooldata and wobjdata."""

import re
from collections.abc import Callable, Sequence

from pose_bridge.conversion.formats import FORMATS
from pose_bridge.conversion.text.syntax import NAME, code, listed, pattern, require_end
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.files.numerals import NUMBER, is_number, parse_number

_COMMENT = pattern(r'("[^"\n]*")|!.*')
_START = pattern(
    rf"(?P<lead>(?:(?:LOCAL|TASK|CONST|PERS|VAR) ){{0,2}}(?:(?P<type>\w+) )?{NAME} ?:= ?"
    rf"|(?P<move>Move[LJ]) ?)?(?=\[ ?(?:\[|TRUE|FALSE|{NUMBER} ?, ?\[))"
)
# With no declaration, a nested list is RAPID's only if it starts as one of its types does.
_OWN_START = pattern(
    rf"\[ ?(?:TRUE|FALSE|{NUMBER} ?, ?\["
    r"|\[(?:[^,\]]*,){2}[^,\]]*\] ?, ?\[(?:[^,\]]*,){3}[^,\]]*\]"
    r"|.*9E\+?0?9)"
)
_TOKEN = pattern(r' ?("[^"]*"|[\[\],]|[^\[\], ]+)')
_END, _MOVE_END = pattern(";?"), pattern(r"(?:,[\w ,\\:=.]*)?;?")
_INNER_POSE = pattern(r"\[(?:[^\[\],]*,){2}[^\[\],]*\] ?, ?\[(?:[^\[\],]*,){3}[^\[\],]*\]")
UNSET = 9e9

# Layouts, with n for a number, b for a truth value and s for a string.
_POSE = "[n,n,n],[n,n,n,n]"
_SIX = "[n,n,n,n,n,n]"
_TYPES = {
    f"[{_POSE}]": "pose",
    f"[{_POSE},[n,n,n,n],{_SIX}]": "robtarget",
    f"[b,[{_POSE}],[n,{_POSE},n,n,n]]": "tooldata",
    f"[b,b,s,[{_POSE}],[{_POSE}]]": "wobjdata",
    f"[{_SIX},{_SIX}]": "jointtarget",
    f"[n,{_POSE},n,n,n]": "loaddata",
}


def read(text: str) -> list[float] | None:
    text = code(text, _COMMENT)
    start = _START.match(text)
    if not start or (not start["lead"] and not _OWN_START.match(text)):
        return None
    tokens = _aggregate(text, start)
    kind = _TYPES.get("".join(map(_kind, tokens)))
    if kind is None:
        raise PoseBridgeError("this has not the layout of a pose, robtarget, tooldata or wobjdata")
    if start["type"] and start["type"].lower() != kind:
        raise PoseBridgeError(f"it is declared as {quoted(start['type'])}, but holds a {kind}")
    if kind in ("jointtarget", "loaddata"):
        raise PoseBridgeError(f"a {kind} is not a pose")
    values = [parse_number(token) for token in tokens if is_number(token)]
    if max(map(abs, values[:3] + (values[7:10] if kind == "wobjdata" else []))) >= UNSET:
        raise PoseBridgeError("the position holds 9E9, which means that it was never taught")
    if kind != "wobjdata":
        return values[:7]
    if tokens[3].upper() == "FALSE":
        raise PoseBridgeError("ufprog is FALSE: a mechanical unit moves this work object")
    abb = FORMATS["abb"]
    return abb.from_pose(abb.to_pose(values[:7]) @ abb.to_pose(values[7:]))


def holds_pose(text: str) -> bool:
    """Whether a list of three is followed by a list of four anywhere in this line."""
    return _INNER_POSE.search(text) is not None


def _aggregate(text: str, start: re.Match[str]) -> list[str]:
    tokens, depth = [], 0
    for match in _TOKEN.finditer(text, start.end()):
        tokens.append(match[1])
        depth += (match[1] == "[") - (match[1] == "]")
        if not depth:
            require_end(text[match.end() :], _MOVE_END if start["move"] else _END)
            return tokens
    raise PoseBridgeError("the closing ] is missing; the text may be cut short")


def _kind(token: str) -> str:
    if token in ("[", "]", ","):
        return token
    if token.upper() in ("TRUE", "FALSE"):
        return "b"
    if token.startswith('"'):
        return "s"
    parse_number(token)
    return "n"


def write(values: Sequence[float]) -> str:
    return f"[[{listed(values[:3], 4)}],[{listed(values[3:], 9)}]]"


def like(text: str) -> Callable[[Sequence[float]], str]:
    """Make a writer that keeps this taught point's flags and axes. `read` has accepted `text`."""
    text = code(text, _COMMENT)
    start = _START.match(text)
    tokens = _aggregate(text, start) if start else []
    if _TYPES.get("".join(map(_kind, tokens))) != "robtarget":
        raise PoseBridgeError("expected a robtarget, with its configuration and external axes")
    rest = "".join(tokens[len(_POSE) + 1 :])
    return lambda values: write(values)[:-1] + rest

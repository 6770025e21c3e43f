"""AS's TRANS(), and the lines of a .TRANS section."""

from collections.abc import Sequence

from pose_bridge.conversion.text.syntax import NAME, code, enclosed, listed, numbers, pattern
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.numerals import NUMBER

_COMMENT = pattern(r";.*")
_CALL = pattern(rf"(?:(?:POINT )?{NAME} ?= ?|(?:[JL]MOVE|BASE|TOOL) )?(TRANS|#PPOINT) ?\(")
_LINE = pattern(rf"(#?){NAME}((?: {NUMBER})+)")
_NO_POINT = pattern(r"(?:nan|inf(?:inity)?|none|null|err(?:or)?|fault|fail(?:ed)?|j|q|joints?) ")
_SECTION = pattern(r"\.(TRANS|JOINTS)\b")
_NOTHING = pattern("")
_JOINTS = "a precision point (#) holds joint angles, not a pose"
_MAX_VALUES = 18  # Those after the sixth are external axes.


def read(text: str, *, stated: bool = False) -> list[float] | None:
    """Read a Kawasaki pose's values. `stated` means that the user has named this format."""
    line = code(text, _COMMENT)
    if call := _CALL.match(line):
        if call[1].startswith("#"):
            raise PoseBridgeError(_JOINTS)
        return _padded(enclosed(line[call.end() :], ")", _NOTHING).rstrip(", ").split(","))
    if section := _SECTION.match(line):
        if section[1].upper() == "JOINTS":
            raise PoseBridgeError(_JOINTS)
        rows = filter(None, (code(row, _COMMENT) for row in text.split("\n")))
        body = [row for row in rows if row.upper() not in (".TRANS", ".END")]
        if len(body) != 1 or not (named := _LINE.fullmatch(body[0])) or named[1]:
            raise PoseBridgeError("expected one line under .TRANS: a name and its values")
        return _padded(named[2].split())
    if not (named := _LINE.fullmatch(line)):
        return None
    # Outside a section much else is a word and numbers: a gateway's "ERROR 0 0 0 0 0 0", say, or
    # six numbers with the first one garbled.
    words = named[2].split()
    whole = len(words) == 6 or (len(words) >= 3 and ("[" in line or (stated and len(words) != 5)))
    if not whole or set(words) == {"0"} or _NO_POINT.match(line):
        return None
    if "\n" in _COMMENT.sub("", text).strip():
        return None
    if named[1]:
        raise PoseBridgeError(_JOINTS)
    return _padded(words)


def is_row(text: str) -> bool:
    """Whether the text is a name and numbers, as a row of anybody's table may be."""
    return _LINE.fullmatch(code(text, _COMMENT)) is not None


def is_bare(text: str) -> bool:
    """Whether text that `read` has accepted is no more than a word and numbers."""
    line = code(text, _COMMENT)
    return "[" not in line and _LINE.fullmatch(line) is not None


def _padded(words: list[str]) -> list[float]:
    if len(words) > _MAX_VALUES:
        raise PoseBridgeError(f"expected up to {_MAX_VALUES} values, got {len(words)}")
    return (numbers(words) + [0.0] * 5)[:6]


def write(values: Sequence[float]) -> str:
    return f"TRANS({listed(values, 4)})"

"""Tell a program's vendor from its content, and read it."""

import re
from collections import Counter
from collections.abc import Callable

from pose_bridge.conversion.formats import FORMATS
from pose_bridge.conversion.programs import (
    abb,
    fanuc,
    kawasaki,
    kuka,
    mitsubishi,
    staubli,
    ur,
    yaskawa,
)
from pose_bridge.conversion.programs.program import Program, ProgramBuilder
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.numerals import is_number

MAX_PROGRAM_BYTES = 16 * 2**20

_HEAD = 65_536
_DELIMITER = re.compile("[,;| ]")
_BRANCH = re.compile(
    r"(?im)^[ \t\d]{0,80}(?:IF|SWITCH|SELECT|CASE|GOTO|GOSUB|CALL|WHILE|FOR|LOOP|REPEAT|DO)\b"
)
_ROUTINE = re.compile(r"(?im)^[ \t]{0,80}(?:GLOBAL +)?(?:DEF|DEFFCT +\S+|thread) +(\w+) *\(")
_BEFORE_BRACKET = re.compile(r"\b(\w+) *\(")
_LINE = 400  # A signature stands at the start of its line.

# A signature is a line that only this vendor writes.
_VENDORS: dict[str, tuple[re.Pattern[str], Callable[[str, ProgramBuilder], None]]] = {
    "staubli": (staubli.SIGNATURE, staubli.read),
    "yaskawa": (yaskawa.SIGNATURE, yaskawa.read),
    "kawasaki": (kawasaki.SIGNATURE, kawasaki.read),
    "fanuc": (fanuc.SIGNATURE, fanuc.read),
    "abb": (abb.SIGNATURE, abb.read),
    "kuka": (kuka.SIGNATURE, kuka.read),
    "ur": (ur.SIGNATURE, ur.read),
    "mitsubishi": (mitsubishi.SIGNATURE, mitsubishi.read),
}


def looks_like_program(head: str) -> bool:
    """Whether a file that starts with this text is a controller's program."""
    return bool(_vendors(_normalised(head[:_HEAD])))


def read_program(text: str, keep_pulses: bool = False) -> Program:
    """With `keep_pulses`, a Yaskawa's pulse counts are listed, and not passed over."""
    if len(text) > MAX_PROGRAM_BYTES:
        raise PoseBridgeError(f"the program is too long: the limit is {MAX_PROGRAM_BYTES} bytes")
    text = _normalised(text)
    names = _vendors(text[:_HEAD])
    if not names:
        raise PoseBridgeError(f"this is not a program of {', '.join(sorted(_VENDORS))}")
    if len(names) > 1:
        raise PoseBridgeError(f"the text has lines of {' and of '.join(names)}; give one program")
    builder = ProgramBuilder(FORMATS[names[0]], keep_pulses)
    _VENDORS[names[0]][1](text, builder)
    return builder.program(branches=bool(_BRANCH.search(text)) or _calls_own_routine(text))


def _calls_own_routine(text: str) -> bool:
    """Whether one of several routines of KRL or URScript is named again beside its heading."""
    routines = _ROUTINE.findall(text)
    named = Counter(_BEFORE_BRACKET.findall(text.upper()) if len(routines) > 1 else ())
    return any(named[routine.upper()] > 1 for routine in routines)


def _normalised(text: str) -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{MINUS SIGN}", "-")
    return text.lstrip("\ufeff").rstrip("\0\x1a")


def _vendors(head: str) -> list[str]:
    starts = [" ".join(words)[:_LINE] for line in head.split("\n") if (words := line.split())]
    tidy = "\n".join(starts)
    if tidy.startswith("<"):
        return ["staubli"] if staubli.SIGNATURE.search(tidy) else []
    names = [name for name, (signature, _) in _VENDORS.items() if signature.search(tidy)]
    # A table's title or a row's name may match a signature. Only Kawasaki's .TRANS has such rows.
    if names and names != ["kawasaki"] and 2 * sum(map(_is_row, starts[:200])) >= len(starts[:200]):
        return []
    return names


def _is_row(line: str) -> bool:
    cells = _DELIMITER.split(line)
    return "=" not in line and "[" not in line and sum(map(is_number, cells)) >= 6

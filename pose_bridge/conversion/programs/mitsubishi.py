"""MELFA BASIC programs, with the positions that follow them."""

from typing import NamedTuple

from pose_bridge.conversion.programs import program
from pose_bridge.conversion.programs.program import Kind, ProgramBuilder
from pose_bridge.conversion.programs.source import Uses, is_computed, lines
from pose_bridge.conversion.text import mitsubishi
from pose_bridge.conversion.text.syntax import numbers, pattern

SIGNATURE = pattern(
    r"(?m)^(?:\d+ )?(?:(?:DEF POS )?\w+(?:\([\d,]+\))? ?= ?\([-+\d., ]+\) ?\("
    r"|(?:DEF POS \w+|P\d+|J\d+) ?= ?\( ?[-+]?\d+\.\d+ ?,|M(?:OV|VS) [PJ]\w* ?(?:'.*)?$"
    r"|(?:SERVO ON|OVRD \w+|DEF (?:INTE|POS|JNT|FLOAT) [\w, ]+|GOSUB \*\w+) ?(?:'.*)?$)"
)
_COMMENT = pattern(r"""("[^"\n]*")|'.*|\bREM\b.*""")
_NAME = r"[A-Z]\w*(?:\([\w, ]+\))?"
_ASSIGNMENT = pattern(rf"(?:DEF (POS|JNT) )?({_NAME})(\.\w+)? ?= ?(.*)")
_DECLARATION = pattern(r"DEF (POS|JNT) ([^=]*)")
_FLAGGED = pattern(r"\([^()]*\) ?\(")
_COMMAND = pattern(r"(TOOL|BASE|MOV|MVS|MVR[23]?|MVC|MVA)\b ?(.*)")
_STEP_NUMBER = pattern(r"\d* ?")
_SEPARATOR = pattern(r":|\bTHEN\b|\bELSE\b")
_TUPLE = pattern(r"\(([^()]*)\)?(?: ?\([^()]*\))?")
_VARIABLE = pattern(r"(?<![\w.])([A-Z]\w*)")
_KINDS: dict[str, Kind] = {"TOOL": "tool", "BASE": "base"}
_FIVE_AXES = "five-axis poses"


class _Constant(NamedTuple):
    name: str
    line: int
    values: list[float]
    kind: Kind
    tool: str = ""
    frame: str = ""
    text: str = ""


def read(text: str, builder: ProgramBuilder) -> None:
    uses = Uses()
    declared: dict[str, str] = {}
    active = dict.fromkeys(_KINDS, "")
    named: list[tuple[str, int, list[float], str]] = []
    constants: list[_Constant] = []
    for number, line in lines(text, _COMMENT):
        for statement in _SEPARATOR.split(_STEP_NUMBER.sub("", line, count=1)):
            with builder.reading(number):
                if match := _COMMAND.fullmatch(statement.strip()):
                    word = match[1].upper()
                    if constant := _command(number, word, match[2], active, uses, builder):
                        constants.append(constant)
                elif match := _DECLARATION.fullmatch(statement.strip()):
                    declared.update(dict.fromkeys(_VARIABLE.findall(match[2].upper()), match[1]))
                elif match := _ASSIGNMENT.fullmatch(statement.strip()):
                    # A name's first letter gives its type, unless a declaration or flags do.
                    type = match[1] or declared.get(match[2].upper().partition("(")[0], match[2])
                    letter = "P" if _FLAGGED.match(match[4]) else type[0].upper()
                    builder.assigns(match[2], number)
                    if match[2].upper() == "M_TOOL":
                        active["TOOL"] = f"M_Tool {match[4]}"
                        builder.selects("tool", active["TOOL"])
                    elif letter == "J":
                        builder.pass_over(program.JOINTS)
                    elif letter == "P" and match[3]:
                        builder.pass_over(program.COMPUTED)
                    elif letter == "P" and (values := _values(match[4], builder)):
                        named.append((match[2], number, values, match[4]))
    for name, number, values, literal in named:
        use = uses.of(name.upper().partition("(")[0])
        constants.append(_Constant(name, number, values, *use, literal))
    _add(constants, builder)


def _add(constants: list[_Constant], builder: ProgramBuilder) -> None:
    """Add the poses, unless they are a five-axis arm's: some B is over 90, and every C is 0."""
    steep = [constant.line for constant in constants if abs(constant.values[4]) > 90]
    five_axes = bool(steep) and not any(constant.values[5] for constant in constants)
    if five_axes:
        builder.note(
            min(steep),
            "B is over 90 degrees and every C is 0, as on a five-axis arm, whose A and B are not "
            "fixed xyz angles",
        )
    for constant in constants:
        if five_axes and any(constant.values if constant.kind == "point" else constant.values[3:]):
            builder.pass_over(_FIVE_AXES)
        else:
            with builder.reading(constant.line):
                builder.add(*constant)


def _command(
    number: int, word: str, rest: str, active: dict[str, str], uses: Uses, builder: ProgramBuilder
) -> _Constant | None:
    tool, frame = active.values()
    literal = rest.startswith("(")
    if word in _KINDS:
        active[word] = f"line {number}" if literal else rest
        builder.selects(_KINDS[word], active[word])
    if literal and word in _KINDS and rest.count(",") == 2 and rest.endswith(")"):
        position = numbers(rest[1:-1].split(","))
        return _Constant(word, number, [*position, 0, 0, 0], _KINDS[word])
    if literal:
        if values := _values(rest, builder):
            if word in _KINDS:
                return _Constant(word, number, values, _KINDS[word])
            return _Constant("", number, values, "point", tool, frame, rest)
    elif word in _KINDS:
        uses.kinds[rest.upper()] = _KINDS[word]
    else:
        if any(sign in rest.partition(",")[0] for sign in "+*"):
            builder.pass_over(program.COMPUTED)
        for name in _VARIABLE.findall(rest):
            uses.record(name.upper(), tool, frame)
    return None


def _values(value: str, builder: ProgramBuilder) -> list[float] | None:
    if not (match := _TUPLE.fullmatch(value)) or is_computed(match[1].split(",")):
        builder.pass_over(program.COMPUTED)
        return None
    words = match[1].replace(" ", "").split(",")
    if len(words) >= 6 and all(words[:5]) and not words[5]:
        builder.pass_over(_FIVE_AXES)  # With no C, A and B are not fixed xyz angles.
        return None
    return mitsubishi.read(f"P1={value}")

"""KRL's .dat and .src files."""

from pose_bridge.conversion.programs import program
from pose_bridge.conversion.programs.program import Kind, ProgramBuilder
from pose_bridge.conversion.programs.source import Uses, arguments, statements
from pose_bridge.conversion.text import kuka
from pose_bridge.conversion.text.syntax import NAME, pattern
from pose_bridge.errors import PoseBridgeError, quoted

SIGNATURE = pattern(
    r"(?m)^(?:DEFDAT [\w$]+|(?:GLOBAL )?DEF(?:FCT \w+)? \w+ ?\([^)\n]*\) ?(?:;.*)?$(?<!:)"
    r"|&ACCESS R|(?:DECL )?(?:GLOBAL )?(?:E6POS|POS|FRAME) [\w$]+ ?= ?\{"
    r"|S?(?:PTP|LIN) ?\{|(?:TOOL|BASE)_DATA ?\[\d+\] ?= ?\{)"
)
_COMMENT = pattern(r'("[^"\n]*")|;.*')
_LEAD = r"(?:(?:DECL|GLOBAL|CONST) ){0,3}"
_ASSIGNMENT = pattern(rf"{_LEAD}(?:(\w+) )?({NAME})(\.\w+)? ?= ?(.*)")
_DECLARATION = pattern(rf"{_LEAD}(?:E6POS|POS|FRAME) ([^=]+)")
_MOVE = pattern(r"(?:S?(?:PTP|LIN|CIRC)|SPL)(_REL)?\b ?(.*)")
_OPTIONS = pattern(r"(?: |(?<=\}))(?:C_[A-Z]+|WITH)\b.*")
_SELECTION = pattern(r"BAS ?\( ?#(TOOL|BASE) ?, ?(\w+) ?\)")
_NUMBERED = pattern(r"\b(TOOL|BASE)_NO (\d+)")
_CARTESIAN = pattern(r"\{ ?(?:(?:E6POS|POS|FRAME) ?: ?)?[XYZABC][ +-]")
_JOINTS = pattern(r"\{ ?(?:\w+ ?: ?)?[AE][1-6]\b")
_LABEL = pattern(r"[{,:] ?([XYZABC])(?=[ +-])")
_NAME = pattern(NAME)
_TYPES = ("E6POS", "POS", "FRAME")
_NESTED = "nested frames"
_ACTIVE: dict[str, Kind] = {"$TOOL": "tool", "$BASE": "base"}
_STORED: dict[str, Kind] = {"TOOL_DATA": "tool", "BASE_DATA": "base"}


def read(text: str, builder: ProgramBuilder) -> None:
    reader = _Reader(builder)
    for line, statement in statements(text, _COMMENT):
        reader.take(line, statement)
    reader.finish()


class _Reader:
    def __init__(self, builder: ProgramBuilder) -> None:
        self._builder = builder
        self._uses = Uses()
        self._active = dict.fromkeys(_ACTIVE, "")
        self._declared: set[str] = set()
        self._assigned: set[str] = set()
        self._named: list[tuple[str, int, list[float], str]] = []

    def take(self, line: int, statement: str) -> None:
        with self._builder.reading(line):
            if match := _ASSIGNMENT.fullmatch(statement):
                self._assign(line, (match[1] or "").upper(), match[2], match[3], match[4])
            elif match := _DECLARATION.fullmatch(statement):
                if _CARTESIAN.search(statement):
                    raise PoseBridgeError("the = before the pose is missing")
                self._declared.update(map(_variable, arguments(match[1])))
            elif match := _MOVE.fullmatch(statement):
                self._move(line, bool(match[1]), match[2])
            elif match := _SELECTION.match(statement):
                self._select(f"${match[1].upper()}", _stored(match[1], match[2]))
            elif statement.upper() in ("END", "ENDFCT"):
                self._active = dict.fromkeys(_ACTIVE, "")
            elif _CARTESIAN.search(statement):
                self._builder.pass_over(program.COMPUTED)

    def finish(self) -> None:
        for name, line, values, text in self._named:
            kind, tool, frame = self._uses.of(name.upper())
            with self._builder.reading(line):
                kind = _STORED.get(_variable(name)) or _ACTIVE.get(name.upper(), kind)
                if _variable(name) in _STORED and not any(values):
                    self._builder.add_zeros(name, line, kind)
                else:
                    self._builder.add(name, line, values, kind, tool, frame, text)
        for _ in self._declared - self._assigned:
            self._builder.pass_over(program.UNTAUGHT)

    def _select(self, variable: str, label: str) -> None:
        self._active[variable] = label
        self._builder.selects(_ACTIVE[variable], label)

    def _assign(self, line: int, type: str, name: str, member: str | None, value: str) -> None:
        key, variable = name.upper(), _variable(name)
        self._assigned.add(variable)
        self._builder.assigns(name, line)
        known = type in _TYPES or variable in self._declared or key in _ACTIVE
        if key in _ACTIVE:
            self._select(key, value if _NAME.fullmatch(value) else f"line {line}")
            self._uses.kinds[value.upper()] = _ACTIVE[key]
            if _NAME.fullmatch(value):
                return
        elif variable in _ACTIVE:
            self._select(variable, f"line {line}")
        if type == "FDAT" or key == "FDAT_ACT":
            self._frame_data(key, value)
        elif _JOINTS.match(value):
            self._builder.pass_over(program.JOINTS)
        elif not known and not _CARTESIAN.search(value):
            return
        elif key.startswith("$") and key not in _ACTIVE:
            self._builder.pass_over(program.MACHINE)
        elif member or "." in name or (type and type not in _TYPES):
            self._builder.pass_over(program.COMPUTED if known else _NESTED)
        elif value.startswith("{") and not known and not _CARTESIAN.match(value):
            self._builder.pass_over(_NESTED)
        elif values := self._values(value):
            self._named.append((name, line, values, value))

    def _frame_data(self, key: str, value: str) -> None:
        """Read an FDAT. An inline form keeps the point P1 in XP1, and its tool and base in FP1."""
        chosen = {which.upper(): _stored(which, n) for which, n in _NUMBERED.findall(value)}
        tool, base = chosen.get("TOOL", ""), chosen.get("BASE", "")
        base += " (external TCP)" if "#TCP" in value.upper() else ""
        if key == "FDAT_ACT":
            self._select("$TOOL", tool)
            self._select("$BASE", base)
        else:
            self._uses.record(f"X{key[1:]}", tool, base)

    def _move(self, line: int, relative: bool, rest: str) -> None:
        tool, frame = self._active.values()
        if relative:
            self._builder.pass_over(program.RELATIVE)
            return
        for target in arguments(_OPTIONS.sub("", rest))[:2]:
            with self._builder.reading(line):
                if _JOINTS.match(target):
                    self._builder.pass_over(program.JOINTS)
                elif _NAME.fullmatch(target):
                    if tool or frame:
                        self._uses.record(target.upper(), tool, frame)
                elif not target.upper().startswith("CA ") and (values := self._values(target)):
                    self._builder.add("", line, values, "point", tool, frame, target)

    def _values(self, value: str) -> list[float] | None:
        if not value.startswith("{") or value.partition("}")[2].lstrip().startswith(":"):
            self._builder.pass_over(program.COMPUTED)
        elif value.endswith("}") and len(_LABEL.findall(value)) < 6 and _is_partial(value):
            self._builder.pass_over(program.PARTIAL)
        elif values := kuka.read(value):
            return values
        else:
            raise PoseBridgeError(f"cannot read {quoted(value)} as a pose")
        return None


def _is_partial(value: str) -> bool:
    try:
        kuka.read(value)
    except PoseBridgeError as error:
        return "is partial" in str(error)
    return False


def _variable(name: str) -> str:
    return name.partition("[")[0].partition(".")[0].strip().upper()


def _stored(which: str, number: str) -> str:
    return "$NULLFRAME" if number == "0" else f"{which.upper()}_DATA[{number}]"

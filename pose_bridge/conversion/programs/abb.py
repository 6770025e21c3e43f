"""RAPID modules."""

from collections.abc import Iterator

from pose_bridge.conversion.programs import program
from pose_bridge.conversion.programs.program import Kind, ProgramBuilder
from pose_bridge.conversion.programs.source import Uses, arguments, is_computed, lines
from pose_bridge.conversion.text import abb
from pose_bridge.conversion.text.syntax import pattern
from pose_bridge.errors import PoseBridgeError, quoted

_STORAGE = r"(?:(?:LOCAL|TASK) )?(?:CONST|PERS|VAR) "
_TYPE = r"(robtarget|tooldata|wobjdata|pose|jointtarget)"
SIGNATURE = pattern(
    rf"(?m)^(?:MODULE \w+ ?(?:\([\w, ]*\) ?)?(?:!.*)?$(?=[\s\S]{{0,2000}}?(?:;|ENDMODULE|!))"
    rf"|{_STORAGE}{_TYPE} \w|Move[LJC] ?\[ ?\[)"
)
_COMMENT = pattern(r'("[^"\n]*")|!.*')
_PIECE = pattern(r'(?:"[^"]*"|[^;])+;?')
_HEADING = pattern(
    r"(?:LOCAL )?(?:MODULE|PROC|FUNC|TRAP|RECORD|END[A-Z]+|ELSE|ELSEIF|TEST|ERROR)\b(?! ?:=)"
    r"[^;]*$|%%%|(?:IF|FOR|WHILE)\b.*\b(?:THEN|DO)$|[^;]*:$"
)
_OPENING = pattern(rf"{_STORAGE}|Move\w+ ")
_ROUTINE = pattern(r"(?:LOCAL )?(?:PROC|FUNC|TRAP) |(END)(?:PROC|FUNC|TRAP)\b")
_DECLARATION = pattern(rf"{_STORAGE}{_TYPE} ([^ {{:]+) ?(\{{[^}}]*\}})? ?(?::= ?(.*))?")
_ASSIGNMENT = pattern(r"(\w+) ?(\{[^}]*\})?(\.[\w.]+)? ?:= ?(.*)")
_MOVE = pattern(r"\b(Move(?:Abs|Ext)?|Search|Trigg|Arc|Spot|Disp|Paint|Cap)([LJC])\w*(?=[ \[\\])")
_BASE_NAME = pattern(r"(?:(Offs|RelTool) ?\( ?)?(\w*)")
_WORK_OBJECT = pattern(r"\\ ?WObj ?:= ?(\w+)")
_LITERAL = pattern(r"\[ ?\[[^\[\]]*\] ?, ?\[")
_BRACKETS = pattern(r'"[^"]*"|[\[\]]|\bTRUE\b|\bFALSE\b')
_KINDS: dict[str, Kind] = {"tooldata": "tool", "wobjdata": "base"}


def read(text: str, builder: ProgramBuilder) -> None:
    reader = _Reader(builder)
    for line, statement in _statements(text):
        reader.take(line, statement)
    reader.finish()


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """A statement ends at its semicolon or, if that is lost, where the next one plainly starts."""
    first = 0
    held: list[str] = []
    in_parameters = False
    for number, line in lines(text, _COMMENT):
        # A routine's parameters may run over several lines, and look like declarations.
        if in_parameters and ";" not in line and ":=" not in line:
            in_parameters = ")" not in line
            continue
        in_parameters = bool(_ROUTINE.match(line)) and line.count("(") > line.count(")")
        for piece in map(str.strip, _PIECE.findall(line)):
            heading = _HEADING.match(piece)
            if held and (heading or _OPENING.match(piece)):
                yield first, " ".join(held)
                held = []
            first = first if held else number
            held.append(piece.removesuffix(";").strip())
            if heading or piece.endswith(";"):
                yield first, " ".join(held)
                held = []
    if held:
        yield first, " ".join(held)


class _Reader:
    def __init__(self, builder: ProgramBuilder) -> None:
        self._builder = builder
        self._uses = Uses()
        self._scope = 0
        """The line on which the routine starts, or 0 in the module itself."""
        self._types: dict[tuple[int, str], str] = {}
        self._empty: set[tuple[int, str]] = set()
        self._named: list[tuple[tuple[int, str], str, int, str, str]] = []

    def take(self, line: int, statement: str) -> None:
        if match := _ROUTINE.match(statement):
            self._scope = 0 if match[1] else line
        elif match := _DECLARATION.fullmatch(statement):
            self._declare(line, match[1].lower(), match[2], match[3], match[4])
        elif match := _ASSIGNMENT.fullmatch(statement):
            key = self._key(match[1])
            self._empty.discard(key)
            self._builder.assigns(match[1], line)
            if key in self._types and match[3]:
                self._builder.pass_over(program.COMPUTED)
            elif key in self._types or _LITERAL.match(match[4]):
                name = match[1] + (match[2] or "") + (match[3] or "")
                self._assign(key, name, line, match[4])
        elif match := _MOVE.search(statement):
            self._move(line, match[1].lower(), match[2].upper(), statement[match.end() :])
        elif _DECLARATION.match(statement):
            self._builder.damaged(line, f"cannot read the declaration {quoted(statement)}")
        elif abb.holds_pose(statement) and "loaddata " not in statement.lower():
            self._builder.pass_over("nested frames")

    def finish(self) -> None:
        for key, name, line, type, value in self._named:
            self._add(name, line, type, value, *self._uses.of(key)[1:])
        for _ in self._empty:
            self._builder.pass_over(program.UNTAUGHT)

    def _key(self, name: str) -> tuple[int, str]:
        local = self._scope, name.lower()
        return local if local in self._types else (0, name.lower())

    def _assign(self, key: tuple[int, str], name: str, line: int, value: str) -> None:
        if key in self._types:
            self._named.append((key, name, line, self._types[key], value))
        elif abb.holds_pose(value):
            self._named.append((key, name, line, "", value))

    def _declare(
        self, line: int, type: str, name: str, size: str | None, value: str | None
    ) -> None:
        key = self._scope, name.lower()
        self._types[key] = type
        if not value:
            self._empty.add(key)
            return
        items = [("", value)]
        for _ in range(min(size.count(",") + 1, 3) if size else 0):
            items = [
                (f"{index},{place}", item)
                for index, row in items
                for place, item in enumerate(arguments(row[1:-1]), start=1)
            ]
        for index, item in items:
            self._assign(key, f"{name[:80]}{{{index[1:]}}}" if index else name, line, item)

    def _move(self, line: int, family: str, path: str, rest: str) -> None:
        given = [word.partition("\\")[0].strip() for word in arguments(rest)]
        given = [word for word in given if word] or [""]
        count = 2 if path == "C" else 1
        targets = given[2 if family == "search" else 0 :][:count]
        tool = "".join(given[count + 2 : count + 3]) if family == "move" else given[-1]
        frame = match[1] if (match := _WORK_OBJECT.search(rest)) else "wobj0"
        for target in targets:
            if target.startswith("["):
                type = "robtarget" if family not in ("moveabs", "moveext") else "jointtarget"
                self._add("", line, type, target, tool, frame)
            elif match := _BASE_NAME.match(target):
                self._uses.record(self._key(match[2]), tool, frame)
                if "(" in target:
                    self._builder.pass_over(program.COMPUTED)

    def _add(self, name: str, line: int, type: str, value: str, tool: str, frame: str) -> None:
        words = [word for word in _BRACKETS.sub("", value).split(",") if word.strip()]
        flags = [flag.strip("[ ").upper() for flag in value.split(",", 2)[:2]]
        if type == "jointtarget":
            return self._builder.pass_over(program.JOINTS)
        if not value.startswith("[") or is_computed(words):
            return self._builder.pass_over(program.COMPUTED)
        if type == "wobjdata" and flags[1:] == ["FALSE"]:
            return self._builder.pass_over("moving work objects")
        if type == "tooldata":
            tool, frame = "", "world (stationary tool)" if flags[0] == "FALSE" else ""
        elif type == "wobjdata":
            tool, frame = "", "flange (held by the robot)" if flags[0] == "TRUE" else ""
        with self._builder.reading(line):
            if words and not "".join(words[:7]).strip("0.+- "):
                return self._builder.pass_over(program.UNTAUGHT)
            try:
                values = abb.read(f"{type} x:={value}".strip())
            except PoseBridgeError as error:
                if "never taught" in str(error):
                    return self._builder.pass_over(program.UNTAUGHT)
                raise
            if values is None:
                raise PoseBridgeError(f"cannot read {quoted(value)} as a {type or 'pose'}")
            if type == "robtarget" and not any(values[:3]) and values[3] == 1 and not tool:
                return self._builder.pass_over(program.UNTAUGHT)
            self._builder.add(name, line, values, _KINDS.get(type, "point"), tool, frame, value)
        return None

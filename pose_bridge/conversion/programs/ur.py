"""URScript, as written by hand or by PolyScope."""

from dataclasses import dataclass

from pose_bridge.conversion.programs import program
from pose_bridge.conversion.programs.program import ProgramBuilder
from pose_bridge.conversion.programs.source import Uses, arguments, is_computed, statements
from pose_bridge.conversion.text.syntax import numbers, pattern
from pose_bridge.errors import PoseBridgeError

SIGNATURE = pattern(
    r"(?m)^(?:(?:move[jlpc]|servo[jc]|set_(?:tcp|gravity|payload)) ?\("
    r"|(?:global |local )?\w+ ?= ?p ?\[[^\]\n]*,"
    r"|def \w+ ?\( ?\) ?:$(?=[\s\S]{0,2000}?^end$))",
    any_case=False,
)
_COMMENT = pattern(r'("[^"\n]*")|#.*|(?m:^[ \t]*\$.*)')
_STRING = pattern(r'"[^"]*"')
_ASSIGNMENT = pattern(r"(?:global |local )?(\w+) ?= ?(.*)")
_ASSIGNED = pattern(r"(?:global |local )?(\w+) ?(?:\[[^=]*)?=")
_CALL = pattern(r"(\w+) ?\((.*)\)")
_KEYWORD = pattern(r"(\w+) ?= ?")
_POSE = pattern(r"\bp ?\[", any_case=False)
_NAME = pattern(r"[A-Z_]\w*")
_IN_FEATURE = pattern(r"pose_trans ?\( ?(\w+) ?, ?(\w+) ?\)")
_SIX = pattern(r"\[(?:[-+.\deE ]+,){5}[-+.\deE ]+\]")
_MOVES = {"movej": 1, "movel": 1, "movep": 1, "movec": 2, "servoc": 1, "servoj": 1}


@dataclass
class _Reader:
    builder: ProgramBuilder
    uses: Uses
    named: list[tuple[str, int, list[float]]]
    tool: str = ""

    def take(self, line: int, statement: str) -> None:
        for feature, name in _IN_FEATURE.findall(statement):
            self.uses.record(name, self.tool, feature)
        call = _CALL.fullmatch(statement)
        if match := _ASSIGNED.match(statement):
            self.builder.assigns(match[1], line)
        if match := _ASSIGNMENT.fullmatch(statement):
            self._assign(line, match[1], match[2])
        elif call and call[1] == "set_tcp":
            target = _first(call[2])
            self.tool = target if _NAME.fullmatch(target) else f"line {line}"
            self.uses.kinds[target] = "tool"
            self.builder.selects("tool", self.tool)
            if not _NAME.fullmatch(target) and (values := self._values(target)):
                self.builder.add("set_tcp", line, values, "tool")
        elif call and call[1] in _MOVES:
            for target in arguments(call[2])[: _MOVES[call[1]]]:
                with self.builder.reading(line):
                    self._move(line, _first(target))
        elif _POSE.search(statement):
            if statement.count("(") + statement.count("[") > sum(map(statement.count, ")]")):
                raise PoseBridgeError("a closing bracket is missing; the text may be cut short")
            self.builder.pass_over("other arguments")

    def _assign(self, line: int, name: str, value: str) -> None:
        if _SIX.fullmatch(value):
            self.builder.pass_over(program.JOINTS)
        elif value.startswith("[") and value.endswith("]") and _POSE.search(value):
            for place, item in enumerate(arguments(value[1:-1])):
                with self.builder.reading(line):
                    if values := self._values(item):
                        self.named.append((f"{name[:80]}[{place}]", line, values))
        elif (_POSE.search(value) or value.startswith(("pose_", "get_actual_tcp_pose"))) and (
            values := self._values(_pose_argument(value))
        ):
            self.named.append((name, line, values))

    def _move(self, line: int, target: str) -> None:
        target = _pose_argument(target)
        if target.startswith("["):
            self.builder.pass_over(program.JOINTS)
        elif _NAME.fullmatch(name := target.partition("[")[0].strip()) and name != "p":
            self.uses.record(name, self.tool, "")
        elif values := self._values(target):
            self.builder.add("", line, values, "point", self.tool)

    def _values(self, value: str) -> list[float] | None:
        start = _POSE.match(value)
        if start and "]" not in value:
            raise PoseBridgeError("the closing ] is missing; the text may be cut short")
        words = arguments(value[start.end() : -1]) if start and value.endswith("]") else []
        if not words or is_computed(words):
            self.builder.pass_over(program.COMPUTED)
            return None
        return numbers(words, 6)


def read(text: str, builder: ProgramBuilder) -> None:
    reader = _Reader(builder, Uses(), [])
    for line, statement in statements(text, _COMMENT):
        with builder.reading(line):
            reader.take(line, _STRING.sub('""', statement).rstrip("; "))
    for name, line, values in reader.named:
        with builder.reading(line):
            builder.add(name, line, values, *reader.uses.of(name.partition("[")[0]))


def _first(text: str) -> str:
    """The first argument, without its keyword."""
    word = arguments(text)[0]
    return word[match.end() :] if (match := _KEYWORD.match(word)) else word


def _pose_argument(target: str) -> str:
    """The pose for which get_inverse_kin finds joints, unless it is given a tool of its own."""
    call = _CALL.fullmatch(target)
    if not call or call[1] != "get_inverse_kin":
        return target
    given = arguments(call[2])
    own_tool = len(given) > 4 or any(word.startswith("tcp") for word in given[1:])
    return target if own_tool else _first(call[2])

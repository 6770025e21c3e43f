"""AS files, as SAVE writes them."""

from pose_bridge.conversion.programs import program
from pose_bridge.conversion.programs.program import Kind, ProgramBuilder
from pose_bridge.conversion.programs.source import Uses, arguments, is_computed, lines
from pose_bridge.conversion.text import kawasaki
from pose_bridge.conversion.text.syntax import numbers, pattern
from pose_bridge.errors import PoseBridgeError, quoted

SIGNATURE = pattern(
    r"(?m)^\.(?:PROGRAM \S|(?:TRANS|JOINTS|SYSDATA|AUXDATA|ROBOTDATA1)$|\*=== AS GROUP)"
)
_COMMENT = pattern(r'("[^"\n]*")|;.*')
_SECTION = pattern(r"\.([A-Z]\w*)(?= |$)")
_SECTIONS = ("PROGRAM", "TRANS", "JOINTS", "SYSDATA", "AUXDATA", "END")
_ROW = pattern(r"([^ \[]+(?:\[[^\]]*\])?) (.*)")
_SETTING = pattern(r"(TOOL|BASE)(\d*) ([-+.\d].*)")
_VARIABLE = r"\.?[A-Z_$][\w$.]*(?: ?\[[^\]=]*\])?"  # A local one's name starts with a dot.
_LOCAL = pattern(r"(?<![\w.])\.(?=[A-Z])")
_STEP = pattern(
    rf"(?:\d+ )?(?:POINT(/\w+)? ((?:\.?#)?{_VARIABLE}) ?= ?|(TOOL|BASE) "
    r"|((?:[JLHX]|C[12]|FL|FJ)MOVE|[JL]APPRO) )(.*)"
)
_LITERAL = pattern(r"TRANS ?\(([^()]*)\)?")
_NAME = pattern(_VARIABLE)
_PRECISION = ("#", ".#")
_KINDS: dict[str, Kind] = {"TOOL": "tool", "BASE": "base"}


def read(text: str, builder: ProgramBuilder) -> None:
    section, uses = "", Uses()
    active = dict.fromkeys(_KINDS, "")
    named: list[tuple[str, int, list[float]]] = []
    for number, line in lines(text, _COMMENT):
        # A local variable's name starts with a dot too.
        if (match := _SECTION.match(line)) and (match[1].upper() in _SECTIONS or not section):
            section = match[1].upper() if match[1].upper() in _SECTIONS[:-1] else ""
            active = dict.fromkeys(_KINDS, "")
            continue
        with builder.reading(number):
            if line.startswith(".*"):
                continue
            if section == "JOINTS" or (section == "TRANS" and line.startswith("#")):
                builder.pass_over(program.JOINTS)
            elif section == "TRANS":
                if not (row := _ROW.fullmatch(line)):
                    raise PoseBridgeError(f"expected a name and values, got {quoted(line)}")
                named.append((row[1], number, _row(row[2])))
            elif section in ("SYSDATA", "AUXDATA") and (row := _SETTING.fullmatch(line)):
                if any(values := _row(row[3])):
                    builder.add(row[1] + row[2], number, values, _KINDS[row[1].upper()])
                else:
                    builder.pass_over(program.UNTAUGHT)
            elif section == "PROGRAM" and (found := _step(number, line, active, uses, builder)):
                named.append(found)
    if section == "TRANS" and named and named[-1][1] == number and len(line.split()) < 7:
        builder.damaged(named.pop()[1], "the file ends inside this pose")
    for name, number, values in named:
        with builder.reading(number):
            builder.add(name, number, values, *uses.of(name.lower().partition("[")[0]))


def _row(text: str) -> list[float]:
    """A row's six values. Any more are external axes, and zeros at the end may be left out."""
    words = text.replace(", ", " ").split()
    if not 3 <= len(words) <= 18:
        raise PoseBridgeError(f"expected 3 to 18 values, got {len(words)}")
    return (numbers(words) + [0.0] * 3)[:6]


def _step(
    number: int, line: str, active: dict[str, str], uses: Uses, builder: ProgramBuilder
) -> tuple[str, int, list[float]] | None:
    """Take one step of a program. A pose that it gives a name is returned, and not yet added."""
    if not (step := _STEP.fullmatch(line)):
        if "#[" in line:
            builder.pass_over(program.JOINTS)
        return None
    part, name, setting, target = step[1], step[2], (step[3] or "").upper(), arguments(step[5])[0]
    variable = _NAME.fullmatch(target)
    tool, frame = active.values()
    if setting:
        active[setting] = target if variable else f"line {number}"
        builder.selects(_KINDS[setting], active[setting])
    elif name:
        builder.assigns(name, number)
    if target.startswith(_PRECISION) or (name or "").startswith(_PRECISION):
        if name or not _NAME.fullmatch(target.replace("#", "", 1)):
            builder.pass_over(program.JOINTS)
    elif variable and not name:
        key = target.lower().partition("[")[0]
        if setting:
            uses.kinds[key] = _KINDS[setting]
        else:
            uses.record(key, tool, frame)
    elif part or not _is_constant(target):
        builder.pass_over(program.COMPUTED)
        # In a compound, each name is given in the frame of those before it.
        parent, plus, child = target.rpartition("+")
        if plus and _NAME.fullmatch(child.strip()) and _NAME.fullmatch(parent.strip()):
            uses.record(child.strip().lower().partition("[")[0], tool, parent.strip())
    elif values := kawasaki.read(target):
        if name:
            return name, number, values
        if setting:
            builder.add(setting, number, values, _KINDS[setting])
        else:
            builder.add("", number, values, "point", tool, frame)
    return None


def _is_constant(target: str) -> bool:
    literal = _LITERAL.fullmatch(target)
    return literal is not None and not is_computed(_LOCAL.sub("", literal[1]).split(","))

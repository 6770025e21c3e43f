"""LS programs, and the listings of position registers and frames."""

from pose_bridge.conversion.programs import program
from pose_bridge.conversion.programs.program import Kind, ProgramBuilder
from pose_bridge.conversion.programs.source import lines
from pose_bridge.conversion.text import fanuc
from pose_bridge.conversion.text.syntax import pattern
from pose_bridge.errors import PoseBridgeError

SIGNATURE = pattern(
    r"""(?m)^(?:/PROG \S|P ?\[ ?\d+ ?(?::[^\n{]*)?\] ?\{"""
    r"|\[\*(?:POSREG|SYSTEM)\*\]\$|(?:PR ?)?\[ ?\d+ ?(?:, ?\d+ ?|:[^\]\n]*)?\] ?="
    r"(?: ?'[^'\n]*')?\s*(?:Group ?:|Uninitialized|(?:X|J1) ?[:=]))"
)
_COMMENT = pattern(r"""("[^"\n]*"|'[^'\n]*')|!.*|//.*""")
_HEAD = pattern(
    r"""(PR? ?)?\[ ?(\d+(?: ?, ?\d+)?) ?(?:: ?"([^"]*)" ?|:([^\]"]*))?\] ?=? ?(?:'([^']*)')?"""
)
_VARIABLE = pattern(r"\[\*?\w+\*?\](\$?\w+)")
_INSTRUCTION = pattern(r"\d* ?:")
_COMPUTED = pattern(r"\d* ?: ?PR ?\[[^=]*=")
_REDEFINED = pattern(r"\b(U[TF])(?:OOL|RAME) ?\[[^=]*=")
_GROUP = pattern(r"GP(\d) ?:")
_SETTING = pattern(r"\b(U[FT]) ?: ?(\w+)")
_JOINTS = pattern(r"\bJ\d ?[=:]")
_CARTESIAN = pattern(r"\b[XYZWPR] ?[=:]")
_PREFIXED = pattern(r"\bR[WPR] ?=")
_FIRST_VALUE = pattern(r"X ?[=:]")
_UNTAUGHT = pattern(r"Uninitialized|\b[XYZWPR] ?[=:] ?\*")
_ARRAYS: dict[str, Kind] = {"$MNUTOOL": "tool", "$MNUFRAME": "base", "$POSREG": "point"}


def read(text: str, builder: ProgramBuilder) -> None:
    variable = "$POSREG"
    blocks: list[tuple[int, str, Kind | None, list[str]]] = []
    body: list[str] | None = None
    for number, line in lines(text, _COMMENT):
        if head := _HEAD.match(line):
            array = (head[1] or "").strip().upper() or variable.replace("$POSREG", "PR")
            remark = (head[3] or head[4] or head[5] or "").strip()
            name = f"{array}[{head[2].replace(' ', '')}{':' if remark else ''}{remark}]"
            body = [line[head.end() :]]
            blocks.append((number, name, "point" if head[1] else _ARRAYS.get(variable), body))
        elif match := _VARIABLE.match(line):
            variable, body = match[1].upper()[:80], None
        elif line.startswith("/") or _INSTRUCTION.match(line):
            body = None
            if _COMPUTED.match(line):
                builder.pass_over(program.COMPUTED)
            elif redefined := _REDEFINED.search(line):
                builder.assigns(redefined[1], number)
        elif body is not None:
            body.append(line)
        elif _FIRST_VALUE.match(line):
            if variable in _ARRAYS:
                builder.damaged(number, "these values belong to no position")
            else:
                builder.pass_over(program.MACHINE)
        if line.replace(" ", "").endswith("};"):
            body = None
    for number, name, kind, rows in blocks:
        block = " ".join(rows).strip()
        if kind:
            with builder.reading(number):
                _read_block(name, number, kind, block, builder)
        elif _CARTESIAN.search(block):
            builder.pass_over(program.MACHINE)


def _read_block(name: str, line: int, kind: Kind, block: str, builder: ProgramBuilder) -> None:
    if block.count("{") != block.count("}"):
        raise PoseBridgeError("the braces do not match; the text may be cut short")
    before, *parts = _GROUP.split(block.strip("{}; "))
    groups = list(zip(parts[::2], parts[1::2], strict=True)) or [("1", before)]
    for place, (group, text) in enumerate(groups):
        if _UNTAUGHT.search(text) or not text.strip():
            builder.pass_over(program.UNTAUGHT)
        elif _PREFIXED.search(text):
            # No source at hand says which way such a pose points, or from which frame.
            builder.pass_over("RX to RR positions")
        elif _JOINTS.search(text) and not _CARTESIAN.search(text):
            if place == 0:  # A later group of joints is the same point's positioner or rail.
                builder.pass_over(program.JOINTS)
        elif not (values := fanuc.read(f"GP1: {text.strip()}")):
            raise PoseBridgeError("the position has no values")
        elif kind != "point" and not any(values):
            builder.add_zeros(name, line, kind)
        else:
            # F stands for whichever tool or frame is active.
            said = {k.upper(): f"{k.upper()} {v}" for k, v in _SETTING.findall(text) if v.isdigit()}
            label = name if group == "1" else f"{name} GP{group}"
            builder.add(label, line, values, kind, said.get("UT", ""), said.get("UF", ""), text)

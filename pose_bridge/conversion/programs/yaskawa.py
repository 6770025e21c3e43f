"""JBI job files, and the tools of TOOL.CND."""

from itertools import pairwise

from pose_bridge.conversion.programs import program
from pose_bridge.conversion.programs.program import ProgramBuilder, PulsePosition
from pose_bridge.conversion.programs.source import lines
from pose_bridge.conversion.text.syntax import numbers, pattern
from pose_bridge.errors import PoseBridgeError

SIGNATURE = pattern(
    r"(?m)^(?:/JOB$|//TOOL \d+\n///(?:NAME|CRC)|///(?:NPOS \d|POSTYPE [A-Z]|RECTAN$|PULSE$))"
)
_COMMENT = pattern(r"'.*")
_HEADER = pattern(r"/// ?(\w+) ?(.*)")
_TOOL = pattern(r"//TOOL (\d+)")
_GROUP = pattern(r"/// ?GROUP\d (.*)")
_MEMBER = pattern(r"(?:RB|BS)\d+")
_POSITION = pattern(r"(C|P|BC|BP|EC|EX)(\d+) ?= ?(.*)")
_GARBLED = pattern(r"[CP]\d{3}.*,")
_SHIFT = pattern(r"(?:SFTON|IMOV) P0*(\d*)\b")
_COMPUTED = pattern(r"(?:SETE?|ADD|SUB|MULMAT|INVMAT|CNVRT|GETS|MSHIFT) L?PX?[\d\[]")


def read(text: str, builder: ProgramBuilder) -> None:
    rows = list(lines(text, _COMMENT))
    if rows and _TOOL.fullmatch(rows[0][1]):
        _read_tools(rows, builder)
        return
    shifts = {match[1] for _, line in rows if (match := _SHIFT.match(line))}
    groups = " ".join(match[1] for _, line in rows if (match := _GROUP.match(line)))
    members = set(_MEMBER.findall(groups.upper()))
    # The base frame is the robot's own, except on a base axis and for a controller's other robots.
    if members - {"RB1"}:
        builder.unsure.add("BASE")
    several_arms = sum(member.startswith("RB") for member in members) > 1
    tool = user = system = form = ""
    for number, line in rows:
        if header := _HEADER.fullmatch(line):
            word, value = header[1].upper(), header[2].upper()
            if word == "TOOL":
                tool = f"TOOL {value}"
            elif word == "USER":
                user = value
            elif word == "POSTYPE":
                # A controller writes only the headers that change, so ///RECTAN holds on.
                cartesian = form if form == "RECTAN" else ""
                system, form = value, value if value in ("PULSE", "ANGLE") else cartesian
            elif word in ("RECTAN", "PULSE", "ANGLE"):
                form = word
        elif line.upper() == "/JOB":
            tool = user = system = form = ""
        elif _COMPUTED.match(line):
            builder.pass_over(program.COMPUTED)
        elif position := _POSITION.fullmatch(line):
            series = position[1].upper()
            if series not in ("C", "P"):
                builder.pass_over("external axis positions")
            elif form == "ANGLE" or (form == "PULSE" and not builder.keep_pulses):
                builder.pass_over(program.PULSES if form == "PULSE" else program.JOINTS)
            elif series == "P" and position[2].lstrip("0") in shifts:
                builder.pass_over(program.RELATIVE)
            elif form == "PULSE":
                if several_arms:
                    raise PoseBridgeError("the job moves several robots, whose pulses are mixed")
                with builder.reading(number):
                    counts = _counts(position[3])
                    builder.pulses.append(PulsePosition(series + position[2], number, tool, counts))
            else:
                frame = f"USER {user}".strip() if system == "USER" else system
                with builder.reading(number):
                    values = _values(form, position[3].split(","))
                    builder.add(series + position[2], number, values, "point", tool, frame)
        elif _GARBLED.match(line):
            builder.damaged(number, "expected a position's number, = and its values")


def _read_tools(rows: list[tuple[int, str]], builder: ProgramBuilder) -> None:
    """Read TOOL.CND. A tool's first line of numbers is its pose. The others are its load."""
    starts = [place for place, (_, line) in enumerate(rows) if _TOOL.fullmatch(line)]
    for start, end in pairwise([*starts, len(rows)]):
        number, heading = rows[start]
        body = (line for _, line in rows[start + 1 : end] if not line.startswith("/"))
        with builder.reading(number):
            if any(values := numbers(next(body, "").split(","), 6)):
                builder.add(heading[2:], number, values, "tool")
            else:
                builder.add_zeros(heading[2:], number, "tool")


def _counts(text: str) -> tuple[float, ...]:
    if "." in text:
        raise PoseBridgeError("pulse counts are whole numbers")
    return tuple(numbers(text.split(","), 6))


def _values(form: str, words: list[str]) -> list[float]:
    if not form:
        raise PoseBridgeError("no ///RECTAN or ///PULSE says what these numbers are")
    # A seven-axis arm adds its elbow's angle.
    elbow = len(words) == 7 and all("." in word for word in words)
    return numbers(words[:6] if elbow else words, 6)

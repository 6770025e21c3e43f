"""Lists as Python and numpy print them, and as controllers send them in a reply."""

import math

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import FORMATS
from pose_bridge.conversion.rotations import MATRIX, QUATERNION
from pose_bridge.conversion.text.parsed import ParsedText, in_units
from pose_bridge.conversion.text.syntax import UNIT, code, numbers, pattern, unit_named
from pose_bridge.conversion.units import PER_METRE
from pose_bridge.errors import PoseBridgeError, quoted

_COMMENT = pattern(r"#.*")
_SCALAR = pattern(r"\b(?:np|numpy)\.float(?:32|64)\(([^()]*)\)")
_WRAPPER = pattern(r"\b(?:(?:np|numpy|torch)\.)?(?:array|matrix|tensor)(?=\()|, ?dtype ?= ?[\w.]+")
_NAMED = pattern(r"([A-Z_][\w. ]{0,40}?) ?[:=] ?(?=\[|\(\[)")
_POSE_NAME = pattern(r"pose|tcp|posx|cartesian")
_JOINT_NAME = pattern(r"joint|posj|speed|force|vel")
_DOBOT = pattern(r"(-?\d+) ?, ?(\{[^{}]*\}) ?, ?(\w+)\([^()]*\);?")
_ROW = pattern(r"[\[({]([^\[\](){}\d]*\d[^\[\](){}]*)[\])}]")
_NUMBER_FIRST = pattern(r" ?(?:[-+.\d]|nan|inf)")
_SOLUTION = pattern(r"[\[(] ?\[([^\[\]]*)\] ?, ?(\d) ?[\])]")
_ORDER = pattern(r"(?<![A-Z])(?:q?x[, ]*q?y[, ]*q?z[, ]*q?w|q?w[, ]*q?x[, ]*q?y[, ]*q?z)(?![A-Z])")
_WORD = pattern(r"[^ \[\](){},;:=\"'_-]+")
_UNIT = pattern(UNIT)
_POSITION = {"t", "p", "xyz", "pos", "position", "trans", "translation"}
_QUATERNION = {"q", "quat", "quaternion", "rot", "rotation", "orientation", "ori"}
_PUNCTUATION = " [](){},;"

# An arm's first three joints, read as a position, are seldom nearer than this many metres.
_DOUBTFUL_REACH, _JOINTS_REACH = 1.0, 1.5


def read(text: str, stated: Format | None) -> ParsedText | None:
    text = _WRAPPER.sub("", _SCALAR.sub(r"\1", code(text, _COMMENT)))
    if reply := _DOBOT.fullmatch(text):
        return _dobot(reply[1], _cells(reply[2][1:-1]), reply[3], stated)
    if reply := _SOLUTION.fullmatch(text):
        text = f"[{reply[1]}, {reply[2]}]" if stated and stated.base_name == "doosan" else text
    pieces = _ROW.split(text)
    gaps, rows = pieces[::2], pieces[1::2]
    if not rows or not all(map(_NUMBER_FIRST.match, rows)):
        return None
    if len(rows) == 2 and any(gap.strip(_PUNCTUATION) for gap in gaps):
        return _labelled_pair(gaps, rows, stated) if _is_pair(rows) else None
    if named := _NAMED.match(text):
        is_flat = len(rows) == 1 and not (stated and stated.rotation == MATRIX)
        if _JOINT_NAME.search(named[1]) or (is_flat and not _POSE_NAME.search(named[1])):
            raise PoseBridgeError(
                f"the list {quoted(named[1])} may hold joints; if it is a pose, give it without "
                "its name"
            )
        gaps[0] = gaps[0][named.end() :]
    if gaps[0].strip(" [({") or any(gap.strip(_PUNCTUATION) for gap in gaps):
        return None
    if sum(map(text.count, "[({")) != sum(map(text.count, "])}")):
        raise PoseBridgeError("the brackets do not match; the text may be cut short")
    if not stated:
        raise PoseBridgeError("plain numbers need a format")
    values = _flattened([_cells(row) for row in rows], stated)
    if len(rows) > 1:
        by_column = stated.rotation == MATRIX and stated.places[0] == 12
        doubt = f"each inner list was read as a column, as {stated.name} has them"
        return ParsedText.of(values, stated, (doubt,) if by_column else ())
    return from_list(values, stated, bracketed="[" in text)


def from_list(values: list[float], stated: Format, *, bracketed: bool) -> ParsedText:
    if stated.base_name == "doosan" and len(values) == 7 and values[6] in range(8):
        if abs(math.hypot(*values[3:]) - 1) < 0.01:
            raise PoseBridgeError(
                "the last four values may be a quaternion; if the seventh is Doosan's solution "
                "space, leave it out"
            )
        values = values[:6]
    pose = stated.to_pose(values)
    if not (bracketed and stated.base_name == "ur" and stated.length_unit == "m"):
        return ParsedText(pose, stated, (), tuple(values))
    reach = math.hypot(*values[:3])
    doubt = (
        f"in URScript a list without p holds joints, and as a pose this one is {reach:.3g} m away; "
        "write a pose as p[...] or without brackets"
    )
    if reach > _JOINTS_REACH:
        raise PoseBridgeError(doubt)
    return ParsedText(pose, stated, (doubt,) if reach > _DOUBTFUL_REACH else (), tuple(values))


def _cells(row: str) -> list[float]:
    return numbers(row.strip(" ,").split(",") if "," in row else row.replace(";", " ").split())


def _is_pair(rows: list[str]) -> bool:
    return sorted(len(row.replace(",", " ").split()) for row in rows) == [3, 4]


def _flattened(rows: list[list[float]], stated: Format) -> list[float]:
    sizes = [len(row) for row in rows]
    size = len(stated.rotation.angles)
    fits = [[3, size]] if stated.rotation != MATRIX else [[4] * 3, [4] * 4]
    if stated.base_name == "rt":
        fits = [[3] * 4, [9, 3]]
    if len(rows) > 1 and sizes not in fits and sizes != [1] * len(stated.labels):
        shape = ", ".join(map(str, sizes[:8])) + (", ..." if len(sizes) > 8 else "")
        raise PoseBridgeError(f"lists of {shape} values are not one pose in format {stated.name}")
    return [value for row in rows for value in row]


def _labelled_pair(gaps: list[str], rows: list[str], stated: Format | None) -> ParsedText | None:
    """A translation and a quaternion, either of them first, each after its name."""
    around = " ".join(gaps)
    orders = {order.lower().lstrip("q")[0] for order in _ORDER.findall(around)}
    words = {word.lower() for word in _WORD.findall(_ORDER.sub(" ", around))} - set("xyz")
    units = {unit_named(word) for word in words - {"in"} if _UNIT.fullmatch(word)}
    others = {word for word in words - _POSITION - _QUATERNION if not _UNIT.fullmatch(word)}
    if others or len(orders) > 1 or len(units) > 1 or not units <= set(PER_METRE):
        return None
    position, quaternion = sorted(map(_cells, rows), key=len)
    length = min(units, default=None)
    if stated and stated.rotation != QUATERNION:
        raise PoseBridgeError(f"the text has a quaternion, but format {stated.name} has none")
    if not stated and not (orders and length):
        raise PoseBridgeError("the text does not state both its unit and where w is; give a format")
    format = in_units(stated or FORMATS["ros"], length, None)
    if orders:
        said = FORMATS["wxyz" if "w" in orders else "ros"]
        if not said.same_layout(format):
            format = in_units(said, format.length_unit, None)
    return ParsedText.of(position + quaternion, format)


def _dobot(error: str, values: list[float], command: str, stated: Format | None) -> ParsedText:
    if error != "0":
        raise PoseBridgeError(f"the reply reports the error {quoted(error)}")
    if command.lower() not in ("getpose", "positivesolution", "positivekin"):
        raise PoseBridgeError(f"the reply to {quoted(command)} is not a pose")
    if not stated and not any(values[4:]):
        raise PoseBridgeError("this may be a four-axis arm; give the format dobot or dobot_4axis")
    own = stated if stated and stated.name.startswith("dobot") else FORMATS["dobot"]
    if stated and not stated.same_meaning(own):
        raise PoseBridgeError(f"the text is dobot's, but the format is given as {stated.name}")
    return ParsedText.of(values, own)

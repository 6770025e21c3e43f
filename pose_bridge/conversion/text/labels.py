"""Values with labels, in any order: off a pendant, from a dictionary, or under a row of titles."""

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import FORMATS, with_units
from pose_bridge.conversion.rotations import ANGLE_SETS, QUATERNION, ROTVEC
from pose_bridge.conversion.text.parsed import ParsedText, in_units
from pose_bridge.conversion.text.syntax import UNIT, code, labelled, pattern, unit_named
from pose_bridge.conversion.units import PER_METRE
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.files.numerals import NUMBER, is_number

_COMMENT = pattern(r"(?m)^[ \t]*(?:;|//|!).*|#.*")
_QUOTES = str.maketrans("：＝，", ":=,", "\"'")
_DECIMAL_COMMA = pattern(r"(?<=\d),(?=\d)")
_LABEL = r"(?:[A-Z][A-Z_]{0,11}\d?(?=[ \[(:=+-])|[XYZABCWPROT]|R[XYZ])"
_HEADING = (
    r"(?:tcp|tool|pose|position|pos|orientation|rotation|translation|quaternion|current|actual"
    r"|cartesian|world|base|robot|flange|coordinates?|euler|angles|rpy|where)"
)
_TOKEN = pattern(
    rf"[ ,;|{{}}()>]|{_HEADING}\b(?: ?[:=])?"
    rf"|(?P<label>{_LABEL}) ?(?:[\[(](?P<before>{UNIT})[\])] ?)?"
    rf"(?:[:=] ?)?(?P<value>{NUMBER})(?![\d.])(?: ?(?P<after>{UNIT}|[\[(]{UNIT}[\])])(?![A-Z]))?"
)
_FIRST = pattern(rf"(?:^|[ ,;{{(])[XYZ] ?(?:[\[(]{UNIT}[\])] ?)?(?:[:=] ?)?[-+.\d]")
_KRL = pattern(r"\{ ?X [-+.\d]")
_TITLE = pattern(rf"[A-Z][A-Z_]*\d?(?:[\[(]{UNIT}[\])])?")
_UNIT_GAP = pattern(r" (?=[\[(])")
_JOINT = pattern(r"(?:jt?|a|joint_?)\d")
_EXTRA = pattern(r"e\d|ext\d|s|t|re|uf|ut|user|cfg")
_RPY, _RXYZ = ("roll", "pitch", "yaw"), ("rx", "ry", "rz")
# Labels that mean the same whoever writes them.
_OWNERS = {
    frozenset(label.lower() for label in FORMATS[name].labels): FORMATS[name]
    for name in ("fanuc", "kawasaki", "abb", "ros", "rpy")
}


def read(text: str, stated: Format | None) -> ParsedText | None:
    text = code(_untitled(_COMMENT.sub("", text.translate(_QUOTES))), _COMMENT)
    if not _FIRST.search(text) or _KRL.search(text):
        return None
    words, units = _scan(text if "." in text else _DECIMAL_COMMA.sub(".", text))
    if "qx" in words and "w" in words and "qw" not in words:
        words["qw"] = words.pop("w")
    kept = {"t"} if "o" in words else set()
    names = {n for n in words if n in kept or not (_EXTRA.fullmatch(n) or _JOINT.fullmatch(n))}
    length = _unit({n: unit for n, unit in units.items() if n in tuple("xyz")}, lengths=True)
    angle = _unit({n: unit for n, unit in units.items() if n in names - set("xyz")}, lengths=False)
    format, order = _meaning(names, stated, length, angle)
    format = in_units(format, length, angle)
    notes = []
    if format.rotation == ROTVEC and angle == "deg":
        notes.append(
            "RX, RY and RZ were read as a rotation vector in degrees; if the pendant is set to "
            f"RPY, give the format {with_units(FORMATS['rpy'], *format.units).name}"
        )
    return ParsedText.of(labelled(words, order), format, notes)


def _untitled(text: str) -> str:
    """Put each title of a row in front of the number below it, as in Kawasaki's WHERE reply."""
    rows = [_UNIT_GAP.sub("", " ".join(line.split())).split() for line in text.split("\n")]
    rows = [row for row in rows if row]
    for place in range(len(rows) - 1):
        titles, cells = rows[place : place + 2]
        paired = len(titles) == len(cells) > 1 and all(map(is_number, cells))
        if paired and all(map(_TITLE.fullmatch, titles)):
            rows[place : place + 2] = list(map("{}={}".format, titles, cells)), []
    return "\n".join(map(" ".join, rows))


def _scan(text: str) -> tuple[dict[str, str], dict[str, str]]:
    if text.count("{") != text.count("}") or text.count("(") != text.count(")"):
        raise PoseBridgeError("the brackets do not match; the text may be cut short")
    words: dict[str, str] = {}
    units: dict[str, str] = {}
    place = 0
    while place < len(text):
        if not (token := _TOKEN.match(text, place)):
            raise PoseBridgeError(f"expected a label and a number, got {quoted(text[place:])}")
        place = token.end()
        if label := (token["label"] or "").lower():
            if label in words:
                raise PoseBridgeError(f"{token['label']} is repeated; give one pose")
            words[label] = token["value"]
            said = {unit_named(unit) for unit in token.group("before", "after") if unit}
            if len(said) > 1:
                raise PoseBridgeError(f"{token['label']} has two units")
            if said:
                units[label] = said.pop()
    return words, units


def _unit(units: dict[str, str], *, lengths: bool) -> str | None:
    for label, unit in units.items():
        if (unit in PER_METRE) != lengths:
            raise PoseBridgeError(f"{label} is in {unit}, which does not fit it")
    if len(found := sorted(set(units.values()))) > 1:
        raise PoseBridgeError(f"the values mix {' and '.join(found)}; give them in one unit")
    return found[0] if found else None


def _meaning(
    names: set[str], stated: Format | None, length: str | None, angle: str | None
) -> tuple[Format, list[str]]:
    """The format in which to read these labels, and their order in it."""
    if len(names) < 6 and not (stated and names == set(_lower(stated))):
        raise PoseBridgeError(f"the pose is partial: it has only {', '.join(sorted(names))}")
    if stated and (order := _order(names, stated)):
        return stated, order
    own = _OWNERS.get(frozenset(names))
    listed = quoted(" ".join(sorted(names - set("xyz"))))
    if own and stated and own.rotation == stated.rotation == QUATERNION and not own.confirmed_by:
        return in_units(own, length or stated.length_unit, None), _lower(own)
    complete = own and length and (angle or own.rotation == QUATERNION)
    if stated and (not complete or stated.confirmed_by or ":" in stated.name):
        raise PoseBridgeError(
            f"the text has {listed}, but format {stated.name} has {' '.join(stated.labels)}"
        )
    if not own:
        raise PoseBridgeError(f"the labels {listed} do not settle the rotation; give a format")
    if not own.confirmed_by and not complete:
        raise PoseBridgeError("the text does not state its units; give a format")
    return own, _lower(own)


def _order(names: set[str], stated: Format) -> list[str] | None:
    if names == set(_lower(stated)):
        return _lower(stated)
    turns = names ^ set("xyz")
    kind, axes = next((n for n, f in ANGLE_SETS.items() if f == stated.rotation), "_").split("_")
    if turns == set(_RXYZ) and len(set(axes)) == 3:
        return [*"xyz", *(f"r{axis}" for axis in axes)]
    if turns == set(_RPY) and (kind, axes) in (("extrinsic", "xyz"), ("intrinsic", "zyx")):
        return [*"xyz", *(_RPY["xyz".index(axis)] for axis in axes)]
    return None


def _lower(format: Format) -> list[str]:
    return [label.lower() for label in format.labels]

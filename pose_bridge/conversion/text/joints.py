"""Joint values in a controller's own text, and the external axes that stand beside a point."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from pose_bridge.conversion.text import abb, fanuc, kuka, mitsubishi
from pose_bridge.conversion.text.syntax import NAME, code, enclosed, normalised, numbers, pattern
from pose_bridge.errors import PoseBridgeError, located, quoted
from pose_bridge.files.numerals import NUMBER, parse_number

_NOTHING = pattern("")

_KUKA = pattern(
    rf"(?:(?:(?:DECL|GLOBAL|CONST) ){{0,3}}(?:(?:E6)?AXIS )?{NAME} ?= ?|S?PTP ?)?"
    r"\{ ?(?:(?:E6)?AXIS ?: ?)?(?=[AE][1-6][ +-])"
)
_KUKA_ITEM = pattern(r"([AE][1-6])(?: |(?=[+-]))(.+)")

_ABB_COMMENT = pattern(r"!.*")
_ABB = pattern(
    rf"(?:(?:(?:LOCAL|TASK|CONST|PERS|VAR) ){{0,2}}(?:jointtarget )?{NAME} ?:= ?"
    r"|(?P<move>MoveAbsJ) ?)?\[ ?\[(?P<arm>(?:[^\[\],]*,){5}[^\[\],]*)\] ?, ?\[(?P<more>[^\[\]]*)\]"
)
_ABB_END, _ABB_MOVE_END = pattern(";?"), pattern(r"(?:[,\\][\w ,\\:=.]*)?;?")

_REPORT = pattern(r"(?m)^ *(?:F Number:|CURRENT (?:ROBOT|JOINT) POSITION:)", any_case=False)
_REPORT_GROUP = pattern(r"Group #: ?(\d+)")
_REPORT_ITEM = pattern(r"\b(Joint|EXTAXS:) ?(\d) ?: ?([^ <]*)")
_LS_HEAD = pattern(
    r"""(?:(?:PR? ?)?\[ ?\d[\d, ]*(?::[^\]]*)?\] ?(?:= ?)?(?:'[^']*' ?)?(?:\{ ?)?)?"""
    r"(?:(?:GP1 ?:|Group ?: ?1|U[FT] ?: ?\w+)[ ,]*)*(?=J1 ?[=:] ?[-+.\d*])"
)
_LS_ITEM = pattern(rf"(J|E|EXT)(\d) ?[=:] ?({NUMBER})(?![\d.])(?: ?(deg|mm|°))?[ ,]*")
_LS_TAIL = pattern(r"(?:GP[2-9] ?:[^{}]*)?\}? ?;?")

_MITSUBISHI = pattern(r"(?:DEF JNT \w+|J\w*(?:\([\d, ]+\))?) ?= ?\(")
_YASKAWA = pattern(r"(?:/[^=]* )?[PC]\d+ ?= ?(?=[-+\d])([^=]*)")

_EXTERNAL = {
    "kuka": pattern(rf"[{{,] ?E[1-6] ?({NUMBER})"),
    "abb": pattern(r"\] ?, ?\[((?:[^\[\],]*,){5}[^\[\],]*)\] ?\]"),
    "fanuc": pattern(rf"\b(?:E|EXT)\d ?[=:] ?({NUMBER})"),
    "mitsubishi": pattern(r"\((?:[^(),]*,){6}([^()]*)\)"),
}
_NUMBER = pattern(NUMBER)


@dataclass(frozen=True)
class JointText:
    vendor: str | None
    """None for labels that several vendors use."""
    values: tuple[float, ...]
    """The arm's joints in the pendant's degrees, or a Yaskawa's in pulses."""
    external_axes: bool = False
    """Whether an external axis stands away from zero."""


def read_joint_text(text: str) -> JointText | None:
    """One position in a controller's own words. None for any other text, such as plain numbers."""
    text = normalised(text)
    for kind, read in _READERS.items():
        with located(kind):
            if found := read(text):
                return found
    return None


def is_position_report(head: str) -> bool:
    """Whether a file that starts so is one of FANUC's reports, such as CURPOS.DG or SUMMARY.DG."""
    return _REPORT.search(head) is not None


def has_external_axes(literal: str, vendor: str) -> bool:
    """Whether a Cartesian point has an external axis that stands away from zero."""
    axes = _EXTERNAL[vendor].findall(" ".join(literal.split())) if vendor in _EXTERNAL else []
    return any_axis_moved(axes)


def any_axis_moved(texts: Iterable[str]) -> bool:
    """Whether some external axis in these words or cells stands away from zero."""
    return _any_moved(map(float, _NUMBER.findall(" ".join(texts))))


def _any_moved(axes: Iterable[float]) -> bool:
    return any(0.0 < abs(value) < abb.UNSET for value in axes)


def _numbered(vendor: str | None, items: list[tuple[bool, str, str]]) -> JointText:
    """Each item says whether its axis is the arm's own, then gives its number and its value."""
    arm, external = {}, []
    for own, number, word in items:
        if own and number in arm:
            raise PoseBridgeError(f"joint {number} is repeated; give one position")
        with located(f"{'joint' if own else 'external axis'} {number}"):
            value = parse_number(word)
        if own:
            arm[number] = value
        else:
            external.append(value)
    wanted = "123456789"[: max(len(arm), 6)]
    if missing := [number for number in wanted if number not in arm]:
        raise PoseBridgeError(f"the position is partial: it has no joint {', '.join(missing)}")
    return JointText(vendor, tuple(arm[number] for number in wanted), _any_moved(external))


def _kuka(text: str) -> JointText | None:
    text = code(text, kuka.COMMENT)
    if not (start := _KUKA.match(text)):
        return None
    items = []
    for item in map(str.strip, enclosed(text[start.end() :], "}", kuka.TAIL).split(",")):
        if not (match := _KUKA_ITEM.fullmatch(item)):
            raise PoseBridgeError(f"expected an axis and its value, got {quoted(item)}")
        items.append((match[1][0] in "Aa", match[1][1], match[2]))
    return _numbered("kuka", items)


def _abb(text: str) -> JointText | None:
    text = code(text, _ABB_COMMENT)
    if not (start := _ABB.match(text)):
        return None
    if enclosed(text[start.end() :], "]", _ABB_MOVE_END if start["move"] else _ABB_END).strip():
        raise PoseBridgeError("expected two lists of six values")
    arm = numbers(start["arm"].split(","))
    if max(map(abs, arm)) >= abb.UNSET:
        raise PoseBridgeError("a joint holds 9E9, which means that it was never taught")
    return JointText("abb", tuple(arm), _any_moved(numbers(start["more"].split(","), 6)))


def _fanuc_report(text: str) -> JointText | None:
    """A report lists each motion group. The arm is the first."""
    before, *parts = _REPORT_GROUP.split(" ".join(text.split()))
    groups = zip(parts[::2], parts[1::2], strict=True)
    arm = " ".join([before, *(part for number, part in groups if number == "1")])
    if items := [(kind[0] in "Jj", n, word) for kind, n, word in _REPORT_ITEM.findall(arm)]:
        return _numbered("fanuc", items)
    if is_position_report(text):
        raise PoseBridgeError("it holds no CURRENT JOINT POSITION of group 1")
    return None


def _labelled(text: str) -> JointText | None:
    """J1 to J6. They are FANUC's inside an LS point or a register, or spelt as in one."""
    text = code(text, fanuc.COMMENT)
    if not (head := _LS_HEAD.match(text)):
        return None
    if text.count("{") != text.count("}"):
        raise PoseBridgeError("the braces do not match; the text may be cut short")
    place, items = head.end(), []
    while item := _LS_ITEM.match(text, place):
        own = item[1] in "Jj"
        if own and (item[4] or "").lower() == "mm":
            raise PoseBridgeError(f"J{item[2]} is in mm; expected deg")
        items.append((own, item[2], item[3]))
        place = item.end()
    if not _LS_TAIL.fullmatch(text, place):
        raise PoseBridgeError(f"cannot read {quoted(text[place:])} as part of one position")
    is_fanuc = head[0] or ("=" in text and "deg" in text.lower())
    return _numbered("fanuc" if is_fanuc else None, items)


def _mitsubishi(text: str) -> JointText | None:
    text = code(text, mitsubishi.COMMENT)
    if not (start := _MITSUBISHI.match(text)):
        return None
    values = numbers(enclosed(text[start.end() :], ")", _NOTHING).split(","), 6, 7, 8)
    return JointText("mitsubishi", tuple(values[:6]), _any_moved(values[6:]))


def _yaskawa(text: str) -> JointText | None:
    if not (position := _YASKAWA.fullmatch(code(text, mitsubishi.COMMENT))):
        return None
    if "." in position[1] or any(word in text.upper() for word in ("RECTAN", "ANGLE")):
        raise PoseBridgeError("these are no pulse counts, which are whole numbers under ///PULSE")
    return JointText("yaskawa", tuple(numbers(position[1].split(","), 6)))


_READERS: dict[str, Callable[[str], JointText | None]] = {
    "kuka text": _kuka,
    "abb text": _abb,
    "mitsubishi text": _mitsubishi,
    "yaskawa text": _yaskawa,
    "the joints": _labelled,
    "fanuc's current position": _fanuc_report,
}

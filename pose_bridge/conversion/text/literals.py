"""Recognise the vendor of a text, and write a vendor's literal."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from pose_bridge.conversion.doubts import text_doubts
from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import FORMATS, get_format
from pose_bridge.conversion.rotations import QUATERNION
from pose_bridge.conversion.text import (
    abb,
    elements,
    fanuc,
    kawasaki,
    kuka,
    labels,
    lists,
    mitsubishi,
    printouts,
    scripts,
    yaskawa,
)
from pose_bridge.conversion.text.parsed import ParsedText
from pose_bridge.conversion.text.plain import read_plain
from pose_bridge.conversion.text.syntax import normalised, pattern
from pose_bridge.conversion.warning import called_by_user, warn
from pose_bridge.errors import PoseBridgeError, located, quoted
from pose_bridge.geometry import Pose
from pose_bridge.geometry.kinds import described

MAX_TEXT = 65_536
"""The most characters that one pose's text may have."""

Reader = Callable[[str], Sequence[float] | None]
"""Gives the vendor's values, None if the text is not that vendor's, or raises if it is no pose."""

# Each reader matches from the start of the text, with its own comments removed, so a literal in
# a comment is never found. Kawasaki precedes UR, for a point named p[1]; FANUC's is the loosest.
_VENDORS: dict[str, tuple[Reader, Callable[[Sequence[float]], str]]] = {
    "kuka": (kuka.read, kuka.write),
    "abb": (abb.read, abb.write),
    "kawasaki": (kawasaki.read, kawasaki.write),
    "ur": (scripts.read_ur, scripts.write_ur),
    "doosan": (scripts.read_doosan, scripts.write_doosan),
    "horst": (scripts.read_horst, scripts.write_horst),
    "yaskawa": (yaskawa.read, yaskawa.write),
    "mitsubishi": (mitsubishi.read, mitsubishi.write),
    "fanuc": (fanuc.read, fanuc.write),
}
_PASTED = (elements.read, printouts.read, lists.read, labels.read)
_JOINTS = pattern(r"(?:JT?|A|joint[_ ]?)1 ?[=: ]")
_MAX_REACH = 10.0  # Metres. ABB's millimetres, read as metres, are farther.
_BARE_TUPLE = (
    "a tuple with no flags was read as a mitsubishi pose, but joint angles are written the same "
    "way; if it is a pose, state the format"
)
_NUMERIC = frozenset("0123456789+-.,;eE \t\r\n")


def parse_text(text: str, format: str | Format | None = None) -> ParsedText:
    """Read a controller's literal or a printout, which must agree with `format`, or numbers."""
    parsed = _parse(text, format)
    if called_by_user():
        warn(*text_doubts(parsed))
    return parsed


def _parse(text: str, format: str | Format | None) -> ParsedText:
    if not isinstance(text, str):
        raise PoseBridgeError(f"expected text, got {described(text)}")
    if len(text) > MAX_TEXT:
        raise PoseBridgeError(f"the text is too long: the limit is {MAX_TEXT} characters")
    stated = get_format(format) if format else None
    text = normalised(text).strip()
    if not text:
        raise PoseBridgeError("the text is empty")
    # With a format, a tuple of negative numbers is that format's, though it looks Mitsubishi's.
    tuple_of_stated = stated and text.count(",") != 7 and "(+" not in text and ",+" not in text
    bare = text.strip("()") if tuple_of_stated else text
    if not _NUMERIC.issuperset(bare) and (parsed := _read_marked(text, stated)):
        return parsed
    if stated:
        return lists.from_list(read_plain(text, stated), stated, bracketed=text[0] == "[")
    if _JOINTS.match(text):
        raise PoseBridgeError("these are joint angles, not a pose")
    if is_plain(text):
        raise PoseBridgeError("plain numbers need a format")
    raise PoseBridgeError(
        f"{quoted(text)} is not one pose literal of {', '.join(_VENDORS)}; names and expressions "
        "are not evaluated"
    )


def asks_for_format(error: PoseBridgeError) -> bool:
    """Whether `parse_text` refused the text for want of a format."""
    return any(
        words in str(error) for words in ("need a format", "give a format", "give the format")
    )


def is_plain(text: str) -> bool:
    """Whether the text holds nothing but numbers, separators and brackets."""
    return _NUMERIC.issuperset(text.translate(dict.fromkeys(map(ord, "[]()\N{MINUS SIGN}"))))


def _read_marked(text: str, stated: Format | None) -> ParsedText | None:
    """Read text that holds more than numbers, or leave it to the reader of plain ones."""
    try:
        if literal := _read_literal(text, stated):
            return literal
    except PoseBridgeError:
        with suppress(PoseBridgeError):
            if parsed := _read_lookalike(text, stated):
                return parsed
        raise
    if stated and text[0] in "[(":
        with suppress(PoseBridgeError):
            return lists.from_list(read_plain(text, stated), stated, bracketed=text[0] == "[")
    for read in _PASTED:
        if parsed := read(text, stated):
            return parsed
    return None


def _read_lookalike(text: str, stated: Format | None) -> ParsedText | None:
    """Read text that starts like a vendor's literal, but is a whole pose in another form."""
    if not text.startswith("[["):
        is_loose = "{" not in text and (not stated or stated.name == "fanuc")
        return labels.read(text, stated) if is_loose else None
    # Python prints a space after each comma, and an ABB controller prints none.
    if not stated or stated.rotation != QUATERNION or "], [" not in text:
        return None
    parsed = lists.read(text, stated)
    if not parsed or max(map(abs, parsed.pose.position)) > _MAX_REACH:
        return None
    note = f"the two lists were read as {stated.name}; a RAPID pose looks the same, and is abb"
    return ParsedText(parsed.pose, parsed.format, (note,), parsed.values)


def _read_literal(text: str, stated: Format | None) -> ParsedText | None:
    for name, (read, _) in _VENDORS.items():
        own = FORMATS[name]
        if stated and name == _vendor(stated) == "kawasaki":
            read = partial(kawasaki.read, stated=True)
        with located(f"{name} text"):
            values = read(text)
            if values is None:
                continue
            pose = own.to_pose(values)
        general = stated and not stated.confirmed_by and stated.same_meaning(own)
        if stated and not general and _vendor(stated) != name:
            if name == "kawasaki" and kawasaki.is_bare(text):
                raise PoseBridgeError(f"{quoted(text.split()[0])} stands before the numbers")
            raise PoseBridgeError(f"the text is {name}'s, but the format is given as {stated.name}")
        if name == "mitsubishi" and not stated and mitsubishi.is_bare(text):
            return ParsedText(pose, own, (_BARE_TUPLE,), tuple(values))
        return ParsedText(pose, own, (), tuple(values))
    return None


def _vendor(format: Format) -> str | None:
    """The vendor whose literal holds this format's numbers, if any."""
    name = format.base_name
    return name if name in _VENDORS and format.same_meaning(FORMATS[name]) else None


def has_literal(format: str | Format) -> bool:
    return _vendor(get_format(format)) is not None


def format_text(pose: Pose, format: str | Format) -> str:
    """A controller's literal, with no configuration flags, exact to 1 um and 0.001 degree."""
    target = get_format(format)
    return literal_writer(target)(target.from_pose(pose))


def literal_writer(target: Format) -> Callable[[Sequence[float]], str]:
    """The function that turns the format's values into its literal."""
    name = _vendor(target)
    if name is None:
        raise PoseBridgeError(
            f"format {target.name} has no controller text; these have, in their own units: "
            f"{', '.join(_VENDORS)}"
        )
    return _VENDORS[name][1]

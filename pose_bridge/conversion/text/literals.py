"""Recognise the vendor of a text, and write a vendor's literal."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import FORMATS, get_format
from pose_bridge.conversion.text import abb, fanuc, kawasaki, kuka, mitsubishi, scripts, yaskawa
from pose_bridge.conversion.text.plain import read_plain
from pose_bridge.errors import PoseBridgeError, located, quoted
from pose_bridge.geometry import Pose

MAX_TEXT = 65_536
"""Characters in one pose's text."""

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
_NUMERIC = frozenset("0123456789+-.,;eE \t\r\n")


@dataclass(frozen=True)
class ParsedText:
    pose: Pose
    format: Format
    """The one in which the numbers were read, with the units that the text stated."""
    notes: tuple[str, ...] = ()
    """Doubts to show the user."""


def parse_text(text: str, format: str | Format | None = None) -> ParsedText:
    """Read a controller's literal, which must agree with `format`, or plain numbers in `format`."""
    if not isinstance(text, str):
        raise PoseBridgeError(f"expected text, got a {type(text).__name__}")
    if len(text) > MAX_TEXT:
        raise PoseBridgeError(f"the text is too long: the limit is {MAX_TEXT} characters")
    stated = get_format(format) if format else None
    text = text.replace("\N{MINUS SIGN}", "-").replace("\r\n", "\n").replace("\r", "\n")
    text = text.strip("\ufeff\0").strip()
    if not text:
        raise PoseBridgeError("the text is empty")
    # With a format, a tuple of negative numbers is that format's, though it looks Mitsubishi's.
    tuple_of_stated = stated and text.count(",") != 7 and "(+" not in text and ",+" not in text
    bare = text.strip("()") if tuple_of_stated else text
    if not _NUMERIC.issuperset(bare) and (literal := _read_literal(text, stated)):
        return literal
    if stated:
        return ParsedText(stated.to_pose(read_plain(text, stated)), stated)
    if is_plain(text):
        raise PoseBridgeError("plain numbers need a format")
    raise PoseBridgeError(
        f"{quoted(text)} is not one pose literal of {', '.join(_VENDORS)}; names and expressions "
        "are not evaluated"
    )


def is_plain(text: str) -> bool:
    """Whether the text holds nothing but numbers, separators and brackets."""
    return _NUMERIC.issuperset(text.translate(dict.fromkeys(map(ord, "[]()\N{MINUS SIGN}"))))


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
            raise PoseBridgeError(f"the text is {name}'s, but the format is given as {stated.name}")
        return ParsedText(pose, own)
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
    """What turns the format's values into its literal."""
    name = _vendor(target)
    if name is None:
        raise PoseBridgeError(
            f"format {target.name} has no controller text; these have, in their own units: "
            f"{', '.join(_VENDORS)}"
        )
    return _VENDORS[name][1]

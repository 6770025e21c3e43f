"""Write a pose like a taught point: with that point's configuration flags and external axes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.text import abb, fanuc, kuka, mitsubishi
from pose_bridge.conversion.text.literals import asks_for_format, parse_text
from pose_bridge.conversion.text.syntax import normalised
from pose_bridge.errors import PoseBridgeError, located

Writer = Callable[[Sequence[float]], str]

_TEMPLATES: dict[str, Callable[[str], Writer]] = {
    "abb": abb.like,
    "kuka": kuka.like,
    "fanuc": fanuc.like,
    "mitsubishi": mitsubishi.like,
}
UNREAD_FLAGS = r"///RCONF|\bshoulder="
"""Yaskawa's and Stäubli's, which are neither copied nor computed."""
_FLAGS = re.compile(
    r"[{,] *(?:[ST]|E[1-6]) +[-'0-9]"  # KUKA
    r"|\]\s*,\s*\[(?:[^][,]*,){3}[^][,]*\]\s*,\s*\[(?:[^][,]*,){5}[^][,]*\]"  # ABB
    r"|\b[CK]ONF(?:IG)? *:"  # FANUC
    r"|[0-9]\) *\( *(?:&H)?[0-9A-F]+ *,"  # Mitsubishi
    f"|{UNREAD_FLAGS}",
    re.IGNORECASE,
)


def has_flags(text: str) -> bool:
    """Whether a literal or a program holds configuration flags or external axes."""
    return _FLAGS.search(text) is not None


@dataclass(frozen=True)
class TaughtPoint:
    text: str
    format: Format

    def write(self, values: Sequence[float]) -> str:
        """The point's literal, with these values of its format in place of its own."""
        return _writer(self.format.name, self.text)(values)


def read_taught_point(text: str, format: Format | None = None) -> TaughtPoint:
    """`format`, if given, is that of the poses that will be written like it."""
    try:
        own = parse_text(text).format
    except PoseBridgeError as error:
        if asks_for_format(error):
            raise PoseBridgeError("give the point as the controller writes it") from None
        raise
    if own.name not in _TEMPLATES:
        raise PoseBridgeError(
            f"this is {own.name}'s text; flags are copied only for {', '.join(_TEMPLATES)}"
        )
    if format and not (format.base_name == own.name and format.same_meaning(own)):
        raise PoseBridgeError(f"the taught point is {own.name}'s, but the format is {format.name}")
    point = TaughtPoint(normalised(text).strip(), own)
    with located(f"{own.name} text"):
        _writer(own.name, point.text)
    return point


@cache
def _writer(vendor: str, text: str) -> Writer:
    return _TEMPLATES[vendor](text)

"""Poses as XML elements: URDF's origin, and a value of VAL 3."""

from collections.abc import Mapping

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import FORMATS
from pose_bridge.conversion.text.parsed import ParsedText, require_fit
from pose_bridge.conversion.text.syntax import labelled, numbers
from pose_bridge.errors import PoseBridgeError, located, quoted
from pose_bridge.files.xml_reader import Element, parse_outline

_STAUBLI = ("x", "y", "z", "rx", "ry", "rz")


def read(text: str, stated: Format | None) -> ParsedText | None:
    if not text.startswith("<"):
        return None
    if text.endswith(">") and not text.endswith("/>") and text.count("<") == 1:
        text = text[:-1] + "/>"
    root = parse_outline(text, 2)
    inside = root.children if root.tag in ("joint", "Data") else [root]
    found = [element for element in inside if element.tag in ("origin", "Value")]
    if len(found) != 1:
        raise PoseBridgeError(
            f"the XML element {quoted(root.tag)} is not one pose; give one <origin>, <Value> or "
            "<RIst>"
        )
    return (_origin if found[0].tag == "origin" else _value)(found[0], stated)


def _origin(element: Element, stated: Format | None) -> ParsedText:
    if other := set(element.attributes) - {"xyz", "rpy"}:
        raise PoseBridgeError(f"an <origin> has xyz and rpy, not {quoted(min(other))}")
    values = []
    for key in "xyz", "rpy":
        words = element.attributes.get(key, "0 0 0")
        with located(key):
            if "$" in words:
                raise PoseBridgeError("xacro's expressions are not evaluated")
            values += numbers(words.split(), 3)
    own = FORMATS["rpy"]
    require_fit(own, stated, "a URDF origin, in metres and radians")
    return ParsedText.of(values, own)


def _value(element: Element, stated: Format | None) -> ParsedText:
    if {"j1", "j2", "j3", "j4", "j5", "j6"} & set(element.attributes):
        raise PoseBridgeError("these are joint angles, not a pose")
    if not set(_STAUBLI) & set(element.attributes):
        raise PoseBridgeError(f"the <Value> has none of {', '.join(_STAUBLI)}")
    own = FORMATS["staubli"]
    if stated and stated.base_name == own.name:
        own = stated  # A project may be in inches, and its values do not show that.
    elif stated and not stated.same_meaning(own):
        raise PoseBridgeError(f"the text is staubli's, but the format is given as {stated.name}")
    return ParsedText.of(staubli_values(element.attributes), own)


def staubli_values(attributes: Mapping[str, str]) -> list[float]:
    """VAL 3 leaves out the values that are zero."""
    return labelled({label: attributes.get(label, "0") for label in _STAUBLI}, _STAUBLI)

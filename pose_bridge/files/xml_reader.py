"""XML, without the entities that could make a small text huge."""

from xml.etree import ElementTree

from pose_bridge.errors import PoseBridgeError


def parse_xml(text: str) -> ElementTree.Element:
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise PoseBridgeError("XML with a DOCTYPE is not read")
    try:
        return ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise PoseBridgeError(f"not valid XML: {error}") from None

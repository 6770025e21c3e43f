"""XML, without the entities that could make a small text huge."""

from dataclasses import dataclass, field
from typing import NoReturn
from xml.etree import ElementTree
from xml.parsers import expat

from pose_bridge.errors import PoseBridgeError

MAX_ELEMENTS = 500_000


def parse_xml(text: str) -> ElementTree.Element:
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise PoseBridgeError("XML with a DOCTYPE is not read")
    try:
        return ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise PoseBridgeError(f"not valid XML: {error}") from None


@dataclass(frozen=True, slots=True)
class Element:
    """A tag as it is written, prefix included, and the line on which it starts."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)

    def fail(self, cause: str) -> NoReturn:
        raise PoseBridgeError(f"line {self.line}: {cause}")


def parse_outline(text: str, levels: int) -> Element:
    """The top `levels` of a document, without its text.

    Unlike ElementTree this keeps line numbers, and accepts a prefix that was never declared.
    """
    body = text.lstrip("\ufeff \t\r\n")
    skipped = text.count("\n", 0, len(text) - len(body))
    parser = expat.ParserCreate()
    stack = [Element("", {}, 0)]
    depth = count = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if count > MAX_ELEMENTS:
            raise PoseBridgeError(f"too many XML elements: the limit is {MAX_ELEMENTS}")
        if depth <= levels:
            element = Element(tag, attributes, parser.CurrentLineNumber + skipped)
            stack[-1].children.append(element)
            stack.append(element)

    def end(_: str) -> None:
        nonlocal depth
        if depth <= levels:
            stack.pop()
        depth -= 1

    def doctype(*_: object) -> None:
        line = parser.CurrentLineNumber + skipped
        raise PoseBridgeError(f"line {line}: XML with a DOCTYPE is not read")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(body.encode(errors="replace").decode(), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise PoseBridgeError(f"line {error.lineno + skipped}: not valid XML: {cause}") from None
    return stack[0].children[0]

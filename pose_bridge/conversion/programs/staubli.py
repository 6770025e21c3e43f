"""VAL 3's .dtx data files."""

from pose_bridge.conversion.programs import program
from pose_bridge.conversion.programs.program import Findings, Kind
from pose_bridge.conversion.text.elements import staubli_values
from pose_bridge.conversion.text.syntax import pattern
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.xml_reader import Element, parse_outline

SIGN = pattern(r"\A\s*<(?=[\s\S]{0,2000}?(?:staubli\.com/robotics/VAL3/Data|<Datas>))")
_KINDS: dict[str, Kind] = {
    "point": "point",
    "pointrx": "point",
    "pointrs": "point",
    "tool": "tool",
    "frame": "base",
}


def read(text: str, findings: Findings) -> None:
    root = parse_outline(text, 4)
    lists = [child for child in (root, *root.children) if child.tag == "Datas"]
    if not lists:
        raise PoseBridgeError("this .dtx has no <Datas>; only the layout of VAL 3 s7 on is read")
    for data in (data for element in lists for data in element.children):
        type = data.attributes.get("type", "").lower()
        values = [child for child in data.children if child.tag == "Value"]
        if type in _KINDS and not values:
            findings.pass_over(program.UNTAUGHT)
        for value in values:
            if type.startswith("joint"):
                findings.pass_over(program.JOINTS)
            elif type == "trsf":
                findings.pass_over("offsets")
            elif type in _KINDS:
                with findings.reading(value.line):
                    _add(data, value, _KINDS[type], findings)
            elif value.children:
                findings.pass_over("structures")


def _add(data: Element, value: Element, kind: Kind, findings: Findings) -> None:
    name = f"{data.attributes.get('name', '')[:80]}[{value.attributes.get('key', '0')}]"
    father = value.attributes.get("fatherId", "")
    findings.add(name, value.line, staubli_values(value.attributes), kind, frame=father)

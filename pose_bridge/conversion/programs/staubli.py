"""VAL 3's .dtx data files."""

from pose_bridge.conversion.programs import program
from pose_bridge.conversion.programs.program import Kind, ProgramBuilder
from pose_bridge.conversion.text.elements import staubli_values
from pose_bridge.conversion.text.syntax import labelled, pattern
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.files.xml_reader import Element, parse_outline

SIGNATURE = pattern(
    r"\A\s*<(?=[\s\S]{0,2000}?"
    r'(?:staubli\.com/robotics/VAL3/Data|<Datas>|dataList xmlns="DataNameSpace"))'
)
_KINDS: dict[str, Kind] = {
    "point": "point",
    "pointrx": "point",
    "pointrs": "point",
    "tool": "tool",
    "frame": "base",
}


def read(text: str, builder: ProgramBuilder) -> None:
    root = parse_outline(text, 5)
    if root.tag == "dataList":
        for data in (data for section in root.children for data in section.children):
            _read_older(data, builder)
        return
    lists = [child for child in (root, *root.children) if child.tag == "Datas"]
    if not lists:
        raise PoseBridgeError("this .dtx has neither <Datas> nor <dataList>")
    for data in (data for element in lists for data in element.children):
        type = data.attributes.get("type", "").lower()
        values = [child for child in data.children if child.tag == "Value"]
        if type in _KINDS and not values:
            builder.pass_over(program.UNTAUGHT)
        for value in values:
            if type.startswith("joint"):
                builder.pass_over(program.JOINTS)
            elif type == "trsf":
                builder.pass_over("offsets")
            elif type in _KINDS:
                with builder.reading(value.line):
                    _add(data, value, _KINDS[type], builder)
            elif value.children:
                builder.pass_over("structures")


def _add(data: Element, value: Element, kind: Kind, builder: ProgramBuilder) -> None:
    name = f"{data.attributes.get('name', '')[:80]}[{value.attributes.get('key', '0')}]"
    father = value.attributes.get("fatherId", "")
    builder.add(name, value.line, staubli_values(value.attributes), kind, frame=father)


def _read_older(data: Element, builder: ProgramBuilder) -> None:
    """Read a variable of a <dataList>. Its tag is its type, and an array has one parent frame."""
    type, name = data.tag.lower(), data.attributes.get("name", "")[:80]
    father = next((part.attributes for part in data.children if part.tag.endswith("Father")), {})
    frame = ":".join(filter(None, (father.get("alias"), father.get("name"))))[:160]
    frame += f"[{father.get('fatherIndex', '0')[:20]}]" if frame else ""
    for value in (part for part in data.children if part.tag.startswith("value")):
        if type.startswith("joint"):
            builder.pass_over(program.JOINTS)
        elif type == "trsf":
            builder.pass_over("offsets")
        elif type in _KINDS and name not in ("world", "flange"):  # Every file has these two.
            with builder.reading(value.line):
                given = next((p.attributes for p in value.children if "x" in p.attributes), {})
                values = labelled(given, ("x", "y", "z", "rx", "ry", "rz"))
                label = f"{name}[{value.attributes.get('index', '0')}]"
                builder.add(label, value.line, values, _KINDS[type], frame=frame)
        elif type.startswith("point"):
            builder.damaged(value.line, f"a {quoted(data.tag)} is not read")

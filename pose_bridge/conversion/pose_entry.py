"""A pose in a YAML file: numbers with a format, or text."""

from pose_bridge.conversion.doubts import Role, doubts, text_doubts
from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import get_format
from pose_bridge.conversion.text import parse_text
from pose_bridge.files.document import Entry
from pose_bridge.geometry import Pose


def read_format(entry: Entry) -> Format:
    name = entry.text()
    with entry.blame():
        return get_format(name)


def read_pose_entry(holder: Entry) -> Pose:
    """Read the keys `pose` and, where the pose needs it, `format`."""
    return read_doubted_entry(holder, Role.ANY)[0]


def read_doubted_entry(holder: Entry, role: Role) -> tuple[Pose, list[str]]:
    """`read_pose_entry`, and the doubts about the pose's units."""
    format = read_format(holder["format"]) if "format" in holder else None
    return read_pose_value(holder["pose"], format, role, holder)


def read_pose_value(
    entry: Entry, format: Format | None, role: Role, holder: Entry | None = None
) -> tuple[Pose, list[str]]:
    """Numbers or text, and their doubts. A missing format is blamed on the `holder` of both."""
    rows = entry.elements() if isinstance(entry.value, list) else []
    if rows and all(isinstance(row.value, list) and len(row.value) == 4 for row in rows):
        values = [value for row in rows for value in row.numbers()]
    elif rows and not any(isinstance(row.value, list) for row in rows):
        values = entry.numbers()
    elif isinstance(entry.value, dict) and "pose" in entry.value:
        entry.fail("expected the pose itself, as numbers or controller text, and no keys")
    else:
        # Pasted without quotes, KUKA's braces and ABB's brackets are YAML collections.
        text = entry.source or entry.text()
        with entry.blame():
            parsed = parse_text(text, format)
        return parsed.pose, text_doubts(parsed, role)
    if format is None:
        (holder or entry).fail("the key 'format' is missing, and a pose given as numbers needs it")
    with entry.blame():
        return format.to_pose(values), doubts(values, format, role)

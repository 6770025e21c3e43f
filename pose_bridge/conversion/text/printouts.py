"""What ROS prints: tf2_echo, and a message as `topic echo`, JSON or Python shows it."""

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.rotations import QUATERNION
from pose_bridge.conversion.text.parsed import ParsedText, in_units, require_fit
from pose_bridge.conversion.text.syntax import code, labelled, numbers, pattern
from pose_bridge.errors import PoseBridgeError

_COMMENT = pattern(r"#.*")
_TRANSLATION = pattern(r"- ?Translation: ?\[([^\[\]]*)\]")
_QUATERNION = pattern(r"Rotation: in Quaternion ?(?:\((xyzw|wxyz)\) ?)?\[([^\[\]]*)\]")
_FIELD = r"""["']?\b([xyzw])["']? ?[:=] ?([^ ,(){}]+)"""
_PART = pattern(
    r"""\b(?:(position|translation)|orientation|rotation)["']? ?[:=] ?(?:[\w.]{1,40}\(|\{)? ?"""
    rf"((?:{_FIELD}(?: ?, ?| )?)+)"
)
_FIELDS = pattern(_FIELD)


def read(text: str, stated: Format | None) -> ParsedText | None:
    text = code(text, _COMMENT)
    if (values := _echo(text)) is not None:
        require_fit(ROS, stated, "tf2_echo's, in metres and a quaternion")
        return ParsedText.of(values, ROS)
    if (values := _message(text)) is None:
        return None
    # Some drivers fill a message with millimetres, which a suffix can say.
    own = ROS
    if stated and stated.rotation == QUATERNION and ":" in stated.name:
        own = in_units(ROS, stated.length_unit, None)
    elif not (stated and stated.rotation == QUATERNION and stated.length_unit == "m"):
        require_fit(ROS, stated, "a ROS message, in metres and a quaternion")
    return ParsedText.of(values, own)


def _echo(text: str) -> list[float] | None:
    quaternions = []
    for order, words in _QUATERNION.findall(text):
        values = numbers(words.split(","), 4)
        quaternions.append(values[1:] + values[:1] if order.lower() == "wxyz" else values)
    if not quaternions:
        return None
    positions = [numbers(words.split(","), 3) for words in _TRANSLATION.findall(text)]
    return _only(positions, quaternions)


def _message(text: str) -> list[float] | None:
    parts = [(bool(part[1]), _FIELDS.findall(part[2])) for part in _PART.finditer(text)]
    if all(is_position for is_position, _ in parts):
        return None
    positions, quaternions = [], []
    for is_position, fields in parts:
        words = {label.lower(): word for label, word in fields}
        if len(words) != len(fields):
            raise PoseBridgeError("a field of the message is repeated")
        if is_position:
            positions.append(labelled(words, "xyz"))
        else:
            quaternions.append(labelled(words, "xyzw"))
    return _only(positions, quaternions)


def _only(positions: list[list[float]], quaternions: list[list[float]]) -> list[float]:
    """The one pose of a printout, which may repeat it many times."""
    if len(positions) != len(quaternions):
        raise PoseBridgeError(
            f"found {len(positions)} positions and {len(quaternions)} rotations; the text may be "
            "cut short"
        )
    poses = [[*p, *q] for p, q in zip(positions, quaternions, strict=True)]
    if any(pose != poses[0] for pose in poses):
        raise PoseBridgeError(f"the text holds {len(poses)} poses that differ; give one")
    return poses[0]

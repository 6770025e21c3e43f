"""A pose read from text, and how what the text states is weighed against a given format."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import get_format
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose


@dataclass(frozen=True)
class ParsedText:
    pose: Pose
    format: Format
    """The format in which the numbers were read, with the units that the text stated."""
    notes: tuple[str, ...] = ()
    """Doubts to show the user."""
    values: tuple[float, ...] = field(default=(), compare=False)
    """The numbers as they were written, in `format`. The pose forgets an angle's whole turns."""

    @classmethod
    def of(cls, values: Sequence[float], format: Format, notes: Sequence[str] = ()) -> "ParsedText":
        return cls(format.to_pose(values), format, tuple(notes), tuple(values))


def in_units(format: Format, length: str | None, angle: str | None) -> Format:
    """The format in the text's units. A unit suffix that the user chose must agree with them."""
    chosen = format.name.partition(":")[2].split(",")
    units = []
    for said, own in (length, format.length_unit), (angle, format.angle_unit):
        if said and said != own and own in chosen:
            raise PoseBridgeError(f"the text is in {said}, but the format is {format.name}")
        if own in chosen or (said and said != own):
            units.append(said or own)
    return get_format(f"{format.base_name}:{','.join(units)}") if units else format


def require_fit(own: Format, stated: Format | None, what: str) -> None:
    """Refuse a vendor's format, or a suffix, that contradicts the text's own units and order."""
    if stated and stated.confirmed_by and not stated.same_meaning(own):
        raise PoseBridgeError(f"the text is {what}, but the format is given as {stated.name}")
    if stated and ":" in stated.name:
        in_units(stated, own.length_unit, own.angle_unit if any(own.rotation.angles) else None)

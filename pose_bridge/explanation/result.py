"""What `explain` answers."""

from dataclasses import dataclass

from pose_bridge.conversion import Format
from pose_bridge.geometry import Pose

_SHOWN = 5


@dataclass(frozen=True)
class Cause:
    """One mistake, or two together, that would account for the difference."""

    kinds: tuple[str, ...]
    """Of `convention`, `units`, `quaternion_order`, `inverse`, `base`, `flange`, `optical`,
    `tool_offset` and `base_offset`."""
    text: str
    fix: str
    first_format: Format
    second_format: Format
    """The formats in which the two readings are to be read."""
    base_offset: Pose | None = None
    tool_offset: Pose | None = None
    """Solved from tables: the second reading is `base_offset @ first @ tool_offset`."""


@dataclass(frozen=True)
class Explanation:
    same: bool
    """Whether the readings are the same pose as they stand."""
    causes: tuple[Cause, ...]
    """The simplest comes first. There are none if the readings are the same, or if none fits."""
    headline: str
    notes: tuple[str, ...]

    @property
    def cause(self) -> Cause | None:
        return self.causes[0] if self.causes else None

    def __str__(self) -> str:
        lines = [self.headline, *(f"Fix: {cause.fix}" for cause in self.causes[:1])]
        others = self.causes[1:]
        lines += [f"This fits as well: {cause.text}." for cause in others[:_SHOWN]]
        if len(others) > _SHOWN:
            lines.append("Still more causes fit.")
        return "\n".join([*lines, *self.notes])

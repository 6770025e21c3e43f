"""What `explain` answers."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from pose_bridge.conversion import Format
from pose_bridge.geometry import Pose

Frame = Literal["base", "tool"]
_SHOWN = 5


@dataclass(frozen=True)
class Turn:
    """A turn about an axis through a point, with a slide along that axis."""

    frame: Frame
    """The frame of `axis` and `point_m`: the readings' parent, or their child."""
    axis: tuple[float, ...]
    angle_rad: float
    """From 0 to pi, by the right-hand rule."""
    point_m: tuple[float, ...]
    """The point of the axis that is nearest to the frame's origin."""
    slide_m: float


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

    def as_dict(self) -> dict[str, Any]:
        """For JSON. A format is its name, and an offset is x y z qx qy qz qw in metres."""
        return {
            "kinds": list(self.kinds),
            "text": self.text,
            "fix": self.fix,
            "first_format": self.first_format.name,
            "second_format": self.second_format.name,
            "base_offset": list(self.base_offset.values) if self.base_offset else None,
            "tool_offset": list(self.tool_offset.values) if self.tool_offset else None,
        }


@dataclass(frozen=True)
class Explanation:
    same: bool
    """Whether the readings are the same pose as they stand."""
    causes: tuple[Cause, ...]
    """The simplest comes first. There are none if the readings are the same, or if none fits."""
    headline: str
    notes: tuple[str, ...]
    turns: tuple[Turn, ...] = ()
    """The turns that the notes name. They describe the difference, and are not its cause.

    For two poses that no cause fits, one turn from the first to the second, in either frame.
    For tables, the first cause's base offset in the base's frame and tool offset in the tool's.
    """

    @property
    def cause(self) -> Cause | None:
        return self.causes[0] if self.causes else None

    def as_dict(self) -> dict[str, Any]:
        """For JSON."""
        return {
            "same": self.same,
            "headline": self.headline,
            "causes": [cause.as_dict() for cause in self.causes],
            "turns": [asdict(turn) for turn in self.turns],
            "notes": list(self.notes),
        }

    def __str__(self) -> str:
        lines = [self.headline, *(f"Fix: {cause.fix}" for cause in self.causes[:1])]
        others = self.causes[1:]
        lines += [f"This fits as well: {cause.text}." for cause in others[:_SHOWN]]
        if len(others) > _SHOWN:
            lines.append("Still more causes fit.")
        return "\n".join([*lines, *self.notes])

"""The mistakes alone and in pairs, and the poses that each makes of two readings."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

from pose_bridge.conversion import Format
from pose_bridge.conversion.units import PER_METRE
from pose_bridge.errors import PoseBridgeError
from pose_bridge.explanation.digits import Tolerance, tolerance
from pose_bridge.explanation.mistakes import (
    FRAME_CHANGES,
    SIDES,
    FrameChange,
    Misreading,
    Mistake,
    corrected,
    misreadings,
)
from pose_bridge.explanation.reading import Reading
from pose_bridge.explanation.result import Cause
from pose_bridge.geometry import Pose


@dataclass(frozen=True)
class Candidate:
    mistakes: tuple[Mistake, ...]
    formats: tuple[Format, Format]
    cost: float

    def cause(self) -> Cause:
        sides = sorted({m.side for m in self.mistakes if isinstance(m, Misreading)})
        fixes = [f"Read the {SIDES[side]} reading as {self.formats[side].name}." for side in sides]
        fixes += [m.fix for m in self.mistakes if isinstance(m, FrameChange)]
        text = "; and ".join(m.text for m in self.mistakes)
        kinds = tuple(m.kind for m in self.mistakes)
        return Cause(kinds, text, " ".join(dict.fromkeys(fixes)), *self.formats)


@lru_cache(maxsize=16)
def candidates(formats: tuple[Format, Format], counts: tuple[int, int]) -> list[Candidate]:
    """Every candidate for two readings, by rising cost. The first has no mistake."""
    singles: list[Mistake] = [*FRAME_CHANGES]
    for side in (0, 1):
        singles += misreadings(formats[side], counts[side], side)
    groups: list[tuple[Mistake, ...]] = [(), *((m,) for m in singles)]
    for a, b in combinations(singles, 2):
        if _combine(a, b):
            groups.append((a, b))
            if a.kind == "inverse" and isinstance(b, FrameChange):  # These two do not commute.
                groups.append((b, a))
    found = []
    for group in groups:
        own = [[m for m in group if isinstance(m, Misreading) and m.side == s] for s in (0, 1)]
        real = corrected(formats[0], own[0]), corrected(formats[1], own[1])
        a_scale, b_scale = (
            PER_METRE[x.length_unit] / PER_METRE[y.length_unit]
            for x, y in zip(real, formats, strict=True)
        )
        if a_scale != 1.0 and math.isclose(a_scale, b_scale):
            continue  # Shrinking both readings alike would only hide a gap below the tolerance.
        if all(count in format.counts for count, format in zip(counts, real, strict=True)):
            found.append(Candidate(group, real, sum(m.cost for m in group)))
    return sorted(found, key=lambda candidate: candidate.cost)


def _combine(a: Mistake, b: Mistake) -> bool:
    """Whether two mistakes are tried as a pair."""
    if isinstance(a, Misreading) and isinstance(b, Misreading):
        # With both layouts free, any two equal lists of numbers would fit.
        return not (a.layout and b.layout) and not (a.units and b.units and a.side == b.side)
    if isinstance(a, FrameChange) and isinstance(b, FrameChange) and a.right and b.right:
        return False  # The child is a flange or a camera, and not both.
    return a.kind != b.kind or a.kind == "optical"


@dataclass(frozen=True)
class Match:
    """One row of both readings, after a candidate's corrections."""

    first: Pose
    second: Pose
    allowed: Tolerance

    @property
    def fits(self) -> bool:
        metres, radians = self.first.distance_to(self.second)
        return metres <= self.allowed.metres and radians <= self.allowed.radians


class Comparison:
    def __init__(self, first: Reading, second: Reading, slack: Tolerance) -> None:
        self.readings = (first, second)
        self.size = len(first.rows)
        self._slack = slack
        self._poses: dict[tuple[int, str, int], tuple[Pose, Tolerance] | None] = {}

    def match(self, candidate: Candidate, row: int) -> Match | None:
        """A row as the candidate reads it, or None if its numbers are no pose that way."""
        first = self._pose(0, candidate.formats[0], row)
        second = self._pose(1, candidate.formats[1], row)
        if not first or not second:
            return None
        pose, (metres, radians) = first
        for mistake in candidate.mistakes:
            if isinstance(mistake, FrameChange):
                pose = mistake.apply(pose)
                if mistake.kind == "inverse":
                    # Inverting turns the position by the rotation, and so by its error too.
                    metres += (radians + self._slack.radians) * math.hypot(*pose.position)
        allowed = Tolerance(
            metres + second[1].metres + self._slack.metres,
            radians + second[1].radians + self._slack.radians,
        )
        return Match(pose, second[0], allowed)

    def matches(self, candidate: Candidate) -> Iterator[Match | None]:
        return (self.match(candidate, row) for row in range(self.size))

    def fits(self, candidate: Candidate) -> bool:
        return all(match and match.fits for match in self.matches(candidate))

    def _pose(self, side: int, format: Format, row: int) -> tuple[Pose, Tolerance] | None:
        key = (side, format.name, row)
        if key not in self._poses:
            reading = self.readings[side]
            numerals = reading.rows[row]
            # A quaternion that was never filled in would pass for an axis and an angle of 0.
            unfilled = len(numerals) == 7 and not any(item.value for item in numerals[3:])
            if unfilled and not format.same_layout(reading.format):
                return None
            try:
                pose = format.to_pose([item.value for item in numerals])
                self._poses[key] = pose, tolerance(numerals, format)
            except PoseBridgeError:
                self._poses[key] = None
        return self._poses[key]

"""Units of length and angle."""

import math
from collections.abc import Sequence

PER_METRE = {"m": 1.0, "cm": 100.0, "mm": 1000.0, "um": 1e6, "in": 1.0 / 0.0254}
PER_RADIAN = {"rad": 1.0, "deg": 180.0 / math.pi}
FARTHEST = 20.0
"""Metres from the origin beyond which a position looks like the wrong unit."""


def unit_warning(position: Sequence[float], nearest: float = 0.005) -> str | None:
    """A doubt about the unit, if the position is too far from the origin or too near to it."""
    distance = math.hypot(*position)
    if distance == 0.0 or nearest <= distance <= FARTHEST:
        return None
    guess = "metres read as millimetres" if distance < nearest else "millimetres read as metres"
    return (
        f"the position is {distance:.3g} m from the origin; it looks like the wrong unit: {guess}"
    )

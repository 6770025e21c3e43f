"""Units of length and angle, and how numbers are spelt."""

import math
import re
from collections.abc import Sequence

from pose_bridge.errors import PoseBridgeError, quoted

PER_METRE = {"m": 1.0, "cm": 100.0, "mm": 1000.0, "um": 1e6, "in": 1.0 / 0.0254}
PER_RADIAN = {"rad": 1.0, "deg": 180.0 / math.pi}

# Each digit can match in one way only, so patterns built from this one stay linear.
NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_NUMBER = re.compile(NUMBER)


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def parse_number(text: str) -> float:
    """Read one finite decimal number. Stricter than float(), which takes 1_0 and nan."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if not is_number(text) or math.isinf(value := float(text)):
        raise PoseBridgeError(f"expected a finite number, got {quoted(text)}")
    return value


def unit_warning(position: Sequence[float], nearest: float = 0.005) -> str | None:
    """Millimetres read as metres put an arm hundreds of metres away, and the reverse next door."""
    distance = math.hypot(*position)
    if distance == 0.0 or nearest <= distance <= 20.0:
        return None
    guess = "metres read as millimetres" if distance < nearest else "millimetres read as metres"
    return (
        f"the position is {distance:.3g} m from the origin; it looks like the wrong unit: {guess}"
    )


def fixed(value: float, decimals: int, *, trim: bool = True) -> str:
    """Spell a number with no exponent and no negative zero."""
    text = f"{round(value, decimals) + 0.0:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if trim and "." in text else text

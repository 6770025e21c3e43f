"""How numbers are spelt."""

import math
import re
from collections.abc import Sequence

from pose_bridge.errors import PoseBridgeError, quoted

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


def fixed(value: float, decimals: int, *, trim: bool = True) -> str:
    """Spell a number with no exponent and no negative zero."""
    text = f"{value:.{decimals}f}"
    if text[0] == "-" and not text.strip("-0."):
        text = text[1:]
    return text.rstrip("0").rstrip(".") if trim and "." in text else text


def all_fixed(values: Sequence[float], decimals: int) -> list[str]:
    """`fixed` for each value, in 0.6 of the time for six. `decimals` must be at least 1."""
    spelt = (f"%.{decimals}f " * len(values) % tuple(values)).split()
    return [text if (text := word.rstrip("0").rstrip(".")) != "-0" else "0" for word in spelt]

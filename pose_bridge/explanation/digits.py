"""How exact a pose is, judged by the digits in which it is written."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from pose_bridge.conversion import Format
from pose_bridge.conversion.units import PER_METRE, PER_RADIAN

_COARSEST = 0.03
"""The coarsest step, in m, rad or a quaternion's parts. A coarser one shows trimmed zeros."""
_ROUND = 0.001
"""The step that a number with trimmed zeros is taken to have."""
_NOISE = 1e-6
"""The least tolerance, in m and rad. Finer digits show float32 or a controller's arithmetic."""


class Numeral(NamedTuple):
    value: float
    decimals: int
    significant: int


class Tolerance(NamedTuple):
    metres: float
    radians: float


def numeral(word: str) -> Numeral:
    """The value and digits of a word that is known to be a number."""
    word = word.strip().lower().replace(",", ".").replace("\N{MINUS SIGN}", "-")
    mantissa, _, exponent = word.lstrip("+-").partition("e")
    whole, _, fraction = mantissa.partition(".")
    decimals = min(max(len(fraction) - float(exponent or 0), 0), 20)
    return Numeral(float(word), int(decimals), min(len((whole + fraction).lstrip("0")), 20))


def shortest(value: float) -> Numeral:
    """A float, with the fewest digits that spell it."""
    return numeral(repr(float(value)).removesuffix(".0"))


def tolerance(row: Sequence[Numeral], format: Format) -> Tolerance:
    """The most that rounding can have moved and turned the pose.

    It bounds the turn between two rotations and not single angles, so it holds at gimbal lock.
    """
    angles = format.rotation.angles
    position = [row[place] for place in format.places[:3]]
    parts = [row[place] for place in format.places[3 : 3 + len(angles)]]
    pairs = list(zip(parts, angles, strict=True))
    turns = _errors([part for part, angle in pairs if angle], PER_RADIAN[format.angle_unit])
    others = _errors([part for part, angle in pairs if not angle], 1.0)
    metres = math.hypot(*_errors(position, PER_METRE[format.length_unit]))
    # A quaternion or an axis turns the pose by twice its error, and a matrix by less than its own.
    radians = sum(turns) + math.hypot(*others) * (1.0 if len(others) == 9 else 2.0)
    return Tolerance(metres + _NOISE, radians + _NOISE)


def _errors(group: Sequence[Numeral], scale: float) -> list[float]:
    """Half a step for each of several numbers that one program has printed alike.

    It kept either so many decimals or so many significant digits, and may have trimmed zeros. The
    longest number shows how many, and the coarser of the two readings holds.
    """
    decimals = max((item.decimals for item in group), default=0)
    significant = max((item.significant for item in group), default=0)
    errors = []
    for item in group:
        own = significant - 1 - math.floor(math.log10(abs(item.value))) if item.value else decimals
        step = 10.0 ** -max(min(decimals, own), item.decimals) / scale
        errors.append(0.5 * (step if step <= _COARSEST else _ROUND))
    return errors

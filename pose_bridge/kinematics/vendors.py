"""How each vendor's controller counts an arm's joints, and its rule for the flags: one row each.

docs/postures.md has the sources, and says how far real controllers confirm each rule.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pose_bridge.geometry.ops import Array, Component

FRONT, UP = 7, 8
"""A flag is taken from a measure. Measures 1 to 6 are the joints, in the pendant's degrees.

FRONT is how far the wrist centre is ahead of axis 1, in centimetres. UP is about how many degrees
the elbow is bent the way that it bends in an ordinary forward reach.
"""


class Scale(NamedTuple):
    number: Callable[[Array], Component]
    """The whole number for a measure."""
    span: Callable[[int], tuple[float, float]]
    """The measures that have this number."""


NEGATIVE = Scale(lambda x: x < 0, lambda n: (-math.inf, 0) if n else (0, math.inf))
POSITIVE = Scale(lambda x: x > 0, lambda n: (0, math.inf) if n else (-math.inf, 0))
QUADRANT = Scale(lambda x: x // 90, lambda n: (90 * n, 90 * n + 90))
TURNS = Scale(
    lambda x: np.sign(x) * ((abs(x) + 180) // 360), lambda n: (360 * n - 180, 360 * n + 180)
)


class Field(NamedTuple):
    """A part of one of a literal's flags."""

    scale: Scale
    measure: int
    shift: int = 0
    bits: int = 0
    """How many bits it takes from `shift` on, with a sign if more than one. 0: the whole flag."""


def _packed(*parts: tuple[Scale, int], bits: int = 1) -> tuple[Field, ...]:
    """A flag of several parts, the lowest bits first."""
    return tuple(Field(*part, place * bits, bits) for place, part in enumerate(parts))


def _plain(*parts: tuple[Scale, int]) -> tuple[tuple[Field, ...], ...]:
    return tuple((Field(*part),) for part in parts)


@dataclass(frozen=True)
class Vendor:
    """The directions are those in the controller's base frame, while every joint is 0."""

    title: str
    axes: str
    upper_arm: str
    flange: str
    """Its x axis, and its z axis."""
    base_at_shoulder: bool = False
    """Whether the base frame is at the height of axis 2."""
    j3_from_horizontal: bool = False
    """Whether the pendant's J3 is ROS's joint 3 less joint 2."""
    flags: tuple[tuple[Field, ...], ...] = ()
    forward_reach: tuple[float, ...] = (0, 0, 0, 0, 0, 0)
    """Joints, in degrees, that are FRONT and UP."""
    turn_axes: tuple[tuple[int, ...], ...] = ()
    """Known settings of the axes whose turns follow `flags`, where the controller has a choice."""


_SIX = range(1, 7)
VENDORS = {
    "abb": Vendor(
        "ABB", "z y y x y x", "z", "-z x",
        flags=(
            *_plain((QUADRANT, 1), (QUADRANT, 4), (QUADRANT, 6)),
            _packed((NEGATIVE, 5), (NEGATIVE, UP), (NEGATIVE, FRONT)),
        ),
    ),
    "fanuc": Vendor(
        "FANUC", "z y -y -x -y -x", "z", "z x", base_at_shoulder=True, j3_from_horizontal=True,
        flags=_plain((POSITIVE, 5), (POSITIVE, UP), (POSITIVE, FRONT)),
        turn_axes=((1, 4, 6), (4, 5, 6)),
    ),
    "kuka": Vendor(
        "KUKA", "-z y y -x y -x", "x", "-z x", forward_reach=(0, -90, 90, 0, 0, 0),
        flags=(
            _packed((NEGATIVE, FRONT), (POSITIVE, UP), (NEGATIVE, 5)),
            _packed(*((NEGATIVE, axis) for axis in _SIX)),
        ),
    ),
    "mitsubishi": Vendor(
        "Mitsubishi", "z y y z y z", "z", "x z", forward_reach=(0, 0, 90, 0, 0, 0),
        flags=(
            _packed((POSITIVE, 5), (POSITIVE, UP), (POSITIVE, FRONT)),
            _packed(*((TURNS, axis) for axis in _SIX), bits=4),
        ),
    ),
    "ur": Vendor("UR", "z -y -y -y -z -y", "-x", "x -y"),
    "yaskawa": Vendor("Yaskawa", "z y -y -x -y -x", "z", "z x", base_at_shoulder=True),
}  # fmt: skip

_MAKERS = re.compile(
    r"(?<![a-z])(?:(?P<abb>abb|irb)|(?P<fanuc>fanuc)|(?P<kuka>kuka)|(?P<mitsubishi>mitsubishi)"
    r"|(?P<yaskawa>yaskawa|motoman)|(?P<staubli>staubli)|(?P<doosan>doosan)|(?P<ur>ur)"
    r"|(?P<kawasaki>kawasaki|khi))(?![a-z])"
)
PARALLEL_ROD = re.compile(r"irb[ _-]?(?:14[01]0|2400|3400|4400|6400|6660|8700)(?!\d)")
"""ABB's arms whose axis 3 may be coupled to axis 2, and whose controllers seem to ignore cfx."""


def makers_in(name: str) -> set[str]:
    """The vendors that an arm's name mentions. Some vendors' axes follow the same pattern."""
    return {str(word.lastgroup) for word in _MAKERS.finditer(name.lower())}

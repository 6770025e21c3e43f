"""Arithmetic that reads the same for one pose and for many.

The rotation routines take components: floats for one pose, or equally long arrays for many.
transforms3d has no array form, and numpy costs about a microsecond a call on single numbers,
so each routine is written once over `SCALAR` or `ARRAY`. `make bench` measures both.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from pose_bridge.errors import PoseBridgeError, RowError
from pose_bridge.geometry.kinds import described, holds_numbers

Array: TypeAlias = npt.NDArray[np.float64]
Component: TypeAlias = Any
"""A float, or an array with one float for each pose."""
Components: TypeAlias = Sequence[Component]

MANY = 24
"""From about so many poses on, ARRAY is quicker than SCALAR in a loop."""

MAX_MAGNITUDE = 1e15
"""Larger numbers are garbage in any unit, and their products could overflow."""


@dataclass(frozen=True)
class Ops:
    sin: Callable[..., Component]
    cos: Callable[..., Component]
    sqrt: Callable[..., Component]
    atan2: Callable[..., Component]
    where: Callable[..., Component]
    require: Callable[..., None]
    """require(ok, message, *figures): refuse the first pose for which `ok` is false."""


def _require_one(ok: bool, message: str, *figures: float) -> None:
    if not ok:
        raise PoseBridgeError(message.format(*figures))


def _require_all(ok: npt.NDArray[np.bool_], message: str, *figures: Array) -> None:
    if not ok.all():
        row = int(ok.argmin())
        raise RowError(row, message.format(*(figure[row] for figure in figures)))


SCALAR = Ops(math.sin, math.cos, math.sqrt, math.atan2, lambda c, a, b: a if c else b, _require_one)
ARRAY = Ops(np.sin, np.cos, np.sqrt, np.arctan2, np.where, _require_all)


def require_finite(values: Components, labels: Sequence[str], ops: Ops = SCALAR) -> None:
    """Refuse NaN, infinity and absurd magnitudes, naming the value."""
    for value, label in zip(values, labels, strict=False):
        name = label.replace("{", "{{").replace("}", "}}")
        ops.require(value == value, name + " is NaN, not a finite number")
        ops.require(abs(value) != math.inf, name + " is infinite, not a finite number")
        ops.require(abs(value) <= MAX_MAGNITUDE, name + " is {:g}, too large for a pose", value)


def as_floats(values: npt.ArrayLike, what: str) -> Array:
    """Return real numbers as a float array. Text, None, booleans and ragged rows are refused."""
    try:
        array = values
        if not isinstance(array, np.ndarray):
            array = np.array(values, dtype=None if _is_regular(values) else object)
        if array.dtype.kind in "fiu":
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError):
        pass
    fault = "in rows of equal length" if holds_numbers(values) else f"got {described(values)}"
    raise PoseBridgeError(f"{what} must be real numbers, {fault}")


def _is_regular(values: Any) -> bool:
    # numpy 1.21 warns about ragged rows where later versions raise.
    if isinstance(values, (list, tuple)) and values and hasattr(values[0], "__len__"):
        return len(set(map(len, values))) == 1
    return True

"""All 24 sets of three angles, through one routine each way.

Not transforms3d's or scipy's: near gimbal lock their angles are up to 4e-4 and 2e-7 rad wrong.
Half sums and half differences of the outer angles (Bernardes and Viollet, 2022) stay exact.
"""

import math

from pose_bridge.geometry.ops import SCALAR, Component, Components, Ops

AXIS_ORDERS = tuple(a + b + c for a in "xyz" for b in "xyz" for c in "xyz" if a != b != c)

_LOCK = 5e-14  # Nearer to the lock than this, zeroing an angle moves the rotation under 3e-13 rad.
_HALF_TURN = math.pi - 1e-13  # Rounding must not turn 180 degrees into -180.


class AngleSet:
    """Three turns about `axes`: moving axes if `intrinsic`, else fixed ones. Radians."""

    def __init__(self, axes: str, *, intrinsic: bool) -> None:
        # Fixed-axis turns are the same moving-axis turns in reverse order.
        self._reverse = not intrinsic
        first, second, third = ("xyz".index(axis) for axis in (axes if intrinsic else axes[::-1]))
        self._proper = first == third
        self._axes = (first, second, 3 - first - second)
        self._places = tuple(self._axes.index(axis) for axis in range(3))
        self._sign = 1.0 if (second - first) % 3 == 1 else -1.0

    def to_quaternion(self, angles: Components, ops: Ops = SCALAR) -> Components:
        if self._reverse:
            c, b, a = angles
        else:
            a, b, c = angles
        sin, cos, sign = ops.sin, ops.cos, self._sign
        a, b, c = 0.5 * a, 0.5 * b, 0.5 * c
        sa, ca, sb, cb, sc, cc = sin(a), cos(a), sin(b), cos(b), sin(c), cos(c)
        w, i, j, k = ca * cb, sa * cb, ca * sb, sign * sa * sb
        if self._proper:
            parts = (i * cc + w * sc, j * cc + sign * k * sc, k * cc - sign * j * sc)
            w = w * cc - i * sc
        else:
            parts = (i * cc + sign * j * sc, j * cc - sign * i * sc, k * cc + w * sc)
            w = w * cc - k * sc
        x, y, z = self._places
        return parts[x], parts[y], parts[z], w

    def from_quaternion(self, q: Components, ops: Ops = SCALAR) -> Components:
        """Outer angles in (-pi, pi]; the middle one in [-pi/2, pi/2], or [0, pi] for zyz and kin.

        At gimbal lock the outermost turn, the first about moving axes, is 0.
        """
        i, j, k = (q[axis] for axis in self._axes)
        w, k = q[3], self._sign * k
        if not self._proper:
            w, i, j, k = w - j, i - k, w + j, i + k
        low, high = ops.sqrt(w * w + i * i), ops.sqrt(j * j + k * k)
        middle = 2.0 * ops.atan2(high, low)
        half_sum, half_difference = ops.atan2(i, w), ops.atan2(k, j)
        half_difference = ops.where(high < _LOCK, -half_sum, half_difference)
        half_sum = ops.where(low < _LOCK, -half_difference, half_sum)
        outer, inner = half_sum + half_difference, half_sum - half_difference
        if not self._proper:
            middle, inner = middle - 0.5 * math.pi, -self._sign * inner
        outer, inner = _wrapped(outer, ops), _wrapped(inner, ops)
        return (inner, middle, outer) if self._reverse else (outer, middle, inner)


def _wrapped(angle: Component, ops: Ops) -> Component:
    angle = angle - math.tau * (angle > math.pi) + math.tau * (angle < -math.pi)
    return ops.where(abs(angle) > _HALF_TURN, math.pi, angle)

"""The eight solutions of an ideal arm, by the subproblems of Elias and Wen ("IK-Geo", 2025).

EAIK and ik-geo are faster, but have no rosdep key, and refuse or miss on rounded descriptions.

A vector is its x and y as one complex number, and its z. A turn about z is then a product with a
number of length 1. The same lines serve one pose in floats and many in arrays. A pose that is out
of reach gives the nearest miss, so every result must be checked.
"""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from pose_bridge.geometry.ops import ARRAY, SCALAR, Array, Component, Components, Ops
from pose_bridge.kinematics.closed_form.ideal_arm import IdealArm

Integers = npt.NDArray[np.int64]
Mask = npt.NDArray[np.bool_]

POSTURES: Integers = np.arange(8)
"""A posture's bits 4, 2 and 1 are set where the first, second and third of `sides` is negative."""
SINGULAR = 1e-3
"""A solution this near to a singularity, in metres or radians, is said to be at it."""
_ELBOW_LAST = np.array([0, 2, 1, 3, 4, 6, 5, 7])
_BITS = np.array([4, 2, 1])
_NO_HINT = np.zeros(6)
_BOTH = (1.0, -1.0)
_NEAR = SINGULAR**2
_TINY = 1e-150  # Added to a vector that may be zero, so that it has a direction.
_Step = tuple[list[Component], Component, Component]
"""A subproblem's turns for each sign, whether they are singular, and their freedom."""


class Candidates(NamedTuple):
    joints: Array
    singular: Mask
    freedom: Array
    """One over the miss, in metres or radians, that a turn of the least determined angle causes."""


class ClosedForm:
    def __init__(self, arm: IdealArm) -> None:
        self.arm, links = arm, arm.ideal.links
        self._from_base, self._to_wrist = np.linalg.inv([arm.ideal.base, links[5]])
        self._to_joints = np.linalg.inv(arm.ideal.factors)
        self._twists = links[:5, 1:3, 1].tolist()
        self._shoulder, upper, fore, hand = links[:4, :3, 3].tolist()
        self._upper_arm, self._forearm, self._hand = (
            upper[0],
            complex(*fore[:2]),
            complex(*hand[:2]),
        )
        self._sideways = upper[2] + fore[2] + hand[2]

    def sides(self, joints: Array) -> Array:
        """(N, 3): how far from the shoulder's, the elbow's and the wrist's singularity, with sign.

        The first is in metres, and the others are sines.
        """
        _, two, three, four, five, _ = np.exp(1j * self.arm.ideal.angles(joints)).T
        centre = two * (self._upper_arm + three * (self._forearm + four * self._hand))
        bend = three * self._forearm / abs(self._forearm)
        return np.stack([centre.real + self._shoulder[0], bend.imag, five.imag], axis=-1)

    def postures(self, joints: Array) -> Integers:
        return np.asarray((self.sides(joints) < 0.0) @ _BITS)

    def postures_at(self, joints: Array) -> list[int]:
        """The joints' posture. At a singularity, such as a home position, all that meet there."""
        sides = self.sides(joints[None])
        fits = ((POSTURES[:, None] & _BITS > 0) == (sides < 0.0)) | (np.abs(sides) < SINGULAR)
        return np.flatnonzero(fits.all(axis=1)).tolist()

    def solve_one(self, target: Array) -> Candidates:
        """A candidate for each of `POSTURES`, for one 4x4."""
        wrist = (self._from_base @ target @ self._to_wrist).tolist()
        turns = self._turns(wrist, (_BOTH,) * 3, (1.0,) * 3, 0.0, SCALAR)
        table = np.array(turns, complex).reshape(8, 8)
        # Without a spherical wrist, the wrist's side is chosen before the elbow's.
        return self._candidates(table if self.arm.spherical else table[_ELBOW_LAST])

    def solve(
        self, targets: Array, postures: Integers, hint: Array = _NO_HINT, small: float = 0.0
    ) -> Candidates:
        """A candidate for each 4x4, in its posture.

        An angle whose lever is under `small` is taken from `hint`: angles of the ideal chain.
        """
        wrist = (self._from_base @ targets @ self._to_wrist).transpose(1, 2, 0)
        signs = [[np.where(postures & bit, -1.0, 1.0)] for bit in _BITS]
        one, two, three, four, _, _ = np.exp(1j * hint).T
        hints = one, two, four if self.arm.spherical else two * three * four
        turns = self._turns(wrist, signs, hints, small, ARRAY)
        return self._candidates(np.array(turns).T)

    def _candidates(self, table: npt.NDArray[np.complex128]) -> Candidates:
        real = table.real
        angles = np.arctan2(table.imag[:, :6], real[:, :6]) - self.arm.ideal.offsets
        return Candidates(angles @ self._to_joints, real[:, 6] > 0.0, real[:, 7])

    def _turns(
        self, wrist: Component, signs: Components, hints: Components, small: float, ops: Ops
    ) -> list[Component]:
        """For each choice of signs: the six turns, whether they are singular, and their freedom."""
        (xx, _, zx, x), (xy, _, zy, y), (xz, _, zz, z), _ = wrist
        (cos, sin), _, forearm_twist, _, _ = self._twists
        (out, aside, up), centre = self._shoulder, x + 1j * y
        side = aside + (cos * (z - up) - self._sideways) / sin
        flange = xx + 1j * xy, xz, zx + 1j * zy, zz
        table: list[Component] = []
        ones, near1, free1 = _swings(centre, side, signs[0], hints[0], small, ops)
        for one in ones:
            seen = centre * one.conjugate()
            reach = seen.real - out + 1j * (cos * (seen.imag - aside) + sin * (z - up))
            axes = _unwound(flange, one, cos, sin)
            if self.arm.spherical:
                elbows, near2, free2 = self._elbows(reach, signs[1], hints[1], small, ops)
                for two, three in elbows:
                    left = _unwound(axes, two * three, *forearm_twist)
                    wrists, near3, free3 = self._wrists(left, signs[2], hints[2], small, ops)
                    near, free = near1 | near2 | near3, free1 + free2 + free3
                    for four, five, six in wrists:
                        table += [one, two, three, four, five, six, near, free]
                continue
            wrists, near3, free3 = self._wrists(axes, signs[2], hints[2], small, ops)
            for whole, five, six in wrists:
                left = reach - whole * self._hand
                elbows, near2, free2 = self._elbows(left, signs[1], hints[1], small, ops)
                near, free = near1 | near2 | near3, free1 + free2 + free3
                for two, three in elbows:
                    table += [one, two, three, whole / (two * three), five, six, near, free]
        return table

    def _elbows(
        self, reach: Component, signs: Components, hint: Component, small: float, ops: Ops
    ) -> _Step:
        """The turns of axes 2 and 3 that put the forearm's end at `reach`: the law of cosines."""
        upper, fore, far = self._upper_arm, abs(self._forearm), abs(reach)
        cos = (far * far - upper * upper - fore * fore) / (2.0 * upper * fore)
        square = 1.0 - cos * cos
        sin, turns = ops.sqrt(square * (square > 0.0)), []
        for sign in signs:
            bend = cos + 1j * (sign * sin)
            two = ops.where(far < small, hint, reach * (upper + fore * bend).conjugate() + _TINY)
            three = bend / self._forearm
            turns.append((two / abs(two), three / abs(three)))
        return turns, square < _NEAR, 1.0 / (far + _TINY)

    def _wrists(
        self, axes: Components, signs: Components, hint: Component, small: float, ops: Ops
    ) -> _Step:
        """The last three turns, which give the flange these x and z axes."""
        _, _, _, (cos4, sin4), (cos5, sin5) = self._twists
        fours, near, free = _swings(
            axes[2], (cos4 * axes[3] - cos5) / sin4, signs, hint, small, ops
        )
        turns = []
        for four in fours:
            x_flat, x_up, z_flat, _ = _unwound(axes, four, cos4, sin4)
            five = 1j * z_flat + _TINY
            x_flat = x_flat * abs(five) / five
            turns.append((four, five, x_flat.real + 1j * (cos5 * x_flat.imag + sin5 * x_up)))
        return turns, near, free


def _swings(
    point: Component, side: Component, signs: Components, hint: Component, small: float, ops: Ops
) -> _Step:
    """The turns of a frame in which the point's y is `side`, and its x has each of the signs."""
    radius = abs(point)
    square = radius * radius - side * side
    ahead, lever, turns = ops.sqrt(square * (square > 0.0)), radius + abs(side), []
    for sign in signs:
        turn = ops.where(lever < small, hint, point * (sign * ahead - 1j * side) + _TINY)
        turns.append(turn / abs(turn))
    return turns, square < _NEAR, 1.0 / (lever + _TINY)


def _unwound(axes: Components, turn: Component, cos: float, sin: float) -> Components:
    """Two vectors, in the frame that a turn about z and then a twist about x lead to."""
    a, a_up, b, b_up = axes
    a, b = a / turn, b / turn
    return (
        a.real + 1j * (cos * a.imag + sin * a_up), cos * a_up - sin * a.imag,
        b.real + 1j * (cos * b.imag + sin * b_up), cos * b_up - sin * b.imag,
    )  # fmt: skip

"""The eight solutions of an ideal arm, by the subproblems of Elias and Wen ("IK-Geo", 2025).

EAIK and ik-geo are faster, but have no rosdep key, and refuse or miss on rounded descriptions.

A vector is its x and y as one complex number, and its z. A turn about z is then a product with a
number of length 1. The same lines serve one pose in floats and many in arrays. A pose that is out
of reach gives the nearest miss, so every result must be checked.
"""

from collections.abc import Iterable, Iterator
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
_BITS = np.array([4, 2, 1])
_BOTH = (1.0, -1.0)


class Candidates(NamedTuple):
    joints: Array
    singular: Mask
    free: Mask
    """Where the pose leaves an angle open, so that it was taken from the hint."""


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

    def solve_one(self, target: Array, tolerance: float) -> Candidates:
        """A candidate for each of `POSTURES`, for one 4x4."""
        wrist = (self._from_base @ target @ self._to_wrist).tolist()
        turns = self._turns(wrist, (_BOTH,) * 3, (1.0,) * 3, tolerance, SCALAR)
        table = np.array(list(turns))
        # Without a spherical wrist, the wrist's side is chosen before the elbow's.
        return self._candidates(table if self.arm.spherical else table[[0, 2, 1, 3, 4, 6, 5, 7]])

    def solve(
        self, targets: Array, postures: Integers, hint: Array, tolerance: float
    ) -> Candidates:
        """A candidate for each 4x4, in its posture. `hint` holds angles of the ideal chain."""
        wrist = (self._from_base @ targets @ self._to_wrist).transpose(1, 2, 0)
        signs = [[np.where(postures & bit, -1.0, 1.0)] for bit in _BITS]
        one, two, three, four, _, _ = np.exp(1j * hint).T
        hints = one, two, four if self.arm.spherical else two * three * four
        (turns,) = self._turns(wrist, signs, hints, tolerance, ARRAY)
        return self._candidates(np.array(turns).T)

    def _candidates(self, table: npt.NDArray[np.complex128]) -> Candidates:
        real = table.real
        angles = np.arctan2(table.imag[:, :6], real[:, :6]) - self.arm.ideal.offsets
        return Candidates(angles @ self._to_joints, real[:, 6] > 0.0, real[:, 7] > 0.0)

    def _turns(
        self, wrist: Component, signs: Components, hints: Components, tolerance: float, ops: Ops
    ) -> Iterator[Components]:
        """For each choice of signs: the six turns, and whether they are singular, and free."""
        (xx, _, zx, x), (xy, _, zy, y), (xz, _, zz, z), _ = wrist
        (cos, sin), _, forearm_twist, _, _ = self._twists
        (out, aside, up), centre, small = self._shoulder, x + 1j * y, tolerance / 2
        side = aside + (cos * (z - up) - self._sideways) / sin
        for one, near1, free1 in _swings(centre, side, signs[0], hints[0], small, ops):
            seen = centre * one.conjugate()
            reach = seen.real - out + 1j * (cos * (seen.imag - aside) + sin * (z - up))
            x_axis = _unwound((xx + 1j * xy, xz), one, (cos, sin))
            z_axis = _unwound((zx + 1j * zy, zz), one, (cos, sin))
            if self.arm.spherical:
                for two, three, near2, free2 in self._elbows(reach, signs[1], hints[1], small, ops):
                    x_left = _unwound(x_axis, two * three, forearm_twist)
                    z_left = _unwound(z_axis, two * three, forearm_twist)
                    wrists = self._wrists(x_left, z_left, signs[2], hints[2], small, ops)
                    for four, five, six, near3, free3 in wrists:
                        near, free = near1 | near2 | near3, free1 | free2 | free3
                        yield one, two, three, four, five, six, near, free
                continue
            wrists = self._wrists(x_axis, z_axis, signs[2], hints[2], small, ops)
            for whole, five, six, near3, free3 in wrists:
                elbows = self._elbows(reach - whole * self._hand, signs[1], hints[1], small, ops)
                for two, three, near2, free2 in elbows:
                    near, free = near1 | near2 | near3, free1 | free2 | free3
                    yield one, two, three, whole * (two * three).conjugate(), five, six, near, free

    def _elbows(
        self, reach: Component, signs: Iterable[Component], hint: Component, small: float, ops: Ops
    ) -> Iterator[Components]:
        """The turns of axes 2 and 3 that put the forearm's end at `reach`: the law of cosines."""
        upper, fore, far = self._upper_arm, abs(self._forearm), abs(reach)
        cos = (far * far - upper * upper - fore * fore) / (2.0 * upper * fore)
        square = 1.0 - cos * cos
        sin, free = ops.sqrt(square * (square > 0.0)), far < small
        for sign in signs:
            bend = cos + 1j * sign * sin
            two = ops.where(free, hint, reach * (upper + fore * bend).conjugate() + 1e-300)
            three = bend * self._forearm.conjugate()
            yield two / abs(two), three / abs(three), square < SINGULAR**2, free

    def _wrists(
        self,
        x_axis: Components,
        z_axis: Components,
        signs: Iterable[Component],
        hint: Component,
        small: float,
        ops: Ops,
    ) -> Iterator[Components]:
        """The last three turns, which give the flange these axes."""
        _, _, _, first, second = self._twists
        side = (first[0] * z_axis[1] - second[0]) / first[1]
        for four, near, free in _swings(z_axis[0], side, signs, hint, small, ops):
            five = 1j * _unwound(z_axis, four, first)[0] + 1e-300
            five /= abs(five)
            yield four, five, _unwound(_unwound(x_axis, four, first), five, second)[0], near, free


def _swings(
    point: Component,
    side: Component,
    signs: Iterable[Component],
    hint: Component,
    small: float,
    ops: Ops,
) -> Iterator[Components]:
    """The turns of a frame in which the point's y is `side`, and its x has each of the signs."""
    radius = abs(point)
    square = radius * radius - side * side
    ahead, free = ops.sqrt(square * (square > 0.0)), radius + abs(side) < small
    for sign in signs:
        turn = ops.where(free, hint, point * (sign * ahead - 1j * side) + 1e-300)
        yield turn / abs(turn), square < SINGULAR**2, free


def _unwound(vector: Components, turn: Component, twist: Components) -> Components:
    """The vector, in the frame that a turn about z and then a twist about x lead to."""
    flat, z, (cos, sin) = vector[0] * turn.conjugate(), vector[1], twist
    return flat.real + 1j * (cos * flat.imag + sin * z), cos * z - sin * flat.imag

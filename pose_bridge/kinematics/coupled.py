"""A chain whose axes follow the given joint values by linear rules."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import numpy.typing as npt

from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import SCALAR, Array, Component, Components, Ops
from pose_bridge.kinematics.chain import Chain, Joint
from pose_bridge.kinematics.closed_form.branches import ClosedForm


@dataclass(frozen=True)
class Coupling:
    """One axis's value: `offset`, plus multiples of the given values. Radians and metres."""

    terms: tuple[tuple[int, float], ...]
    """The index of a given value, and its factor."""
    offset: float = 0.0


@dataclass(frozen=True, repr=False)
class CoupledChain(Chain):
    """`joints` holds the given values' names, kinds and limits; `serial` holds the geometry."""

    serial: Chain
    couplings: tuple[Coupling, ...]
    """One for each joint of `serial`."""

    @cached_property
    def size(self) -> float:
        return self.serial.size

    @cached_property
    def factors(self) -> Array:
        """(axes, joints): how fast each axis moves with each given value."""
        factors = np.zeros((len(self.couplings), len(self.joints)))
        for row, coupling in zip(factors, self.couplings, strict=True):
            for index, factor in coupling.terms:
                row[index] += factor
        factors.flags.writeable = False
        return factors

    @cached_property
    def closed_form(self) -> ClosedForm | None:
        """That of `serial`, if whole turns of the axes and of the joints are the same thing."""
        form, factors = self.serial.closed_form, self.factors
        if not form or factors.shape != (6, 6) or not all(periodic_joints(self)):
            return None
        if round(abs(np.linalg.det(factors))) != 1:
            return None
        offsets = np.array([coupling.offset for coupling in self.couplings])
        return ClosedForm(form.arm.driven(factors.T, offsets))

    def conditioning(self, values: npt.ArrayLike) -> float:
        # Coupled axes can cancel, so that nothing moves the tool.
        return super().conditioning(values) if self.jacobian(values).any() else 0.0

    def walk(self, values: Components, ops: Ops = SCALAR) -> tuple[Components, list[Components]]:
        moved = []
        for coupling in self.couplings:
            total: Component = coupling.offset
            for index, factor in coupling.terms:
                total = total + factor * values[index]
            moved.append(total)
        return self.serial.walk(moved, ops)

    def jacobian_of(self, pose: Components, axes: list[Components]) -> Array:
        return self.serial.jacobian_of(pose, axes) @ self.factors


def coupled(serial: Chain, given: Sequence[Joint], couplings: Sequence[Coupling]) -> Chain:
    """`serial`, driven by the `given` joints. It stays as it is if each axis is its own joint."""
    own = [Coupling(((index, 1.0),)) for index in range(len(given))]
    if list(couplings) == own and tuple(joint.name for joint in given) == serial.joint_names:
        return serial
    joints = tuple(replace(joint, link=Pose.identity()) for joint in given)
    return CoupledChain(serial.name, serial.base, joints, serial, tuple(couplings))


def periodic_joints(chain: Chain) -> list[bool]:
    """For each joint, whether a whole turn more gives the same pose."""
    periodic = [not joint.prismatic for joint in chain.joints]
    if isinstance(chain, CoupledChain):
        for axis, coupling in zip(chain.serial.joints, chain.couplings, strict=True):
            for index, factor in coupling.terms:
                if factor and (axis.prismatic or factor != round(factor)):
                    periodic[index] = False
    return periodic


def travel(chain: Chain) -> float:
    """The most that the sliding axes can add to the reach, in metres."""
    most = [max(-joint.lower, joint.upper) for joint in chain.joints]
    if not isinstance(chain, CoupledChain):
        return math.fsum(m for m, joint in zip(most, chain.joints, strict=True) if joint.prismatic)
    return math.fsum(
        abs(coupling.offset) + sum(abs(k) * most[index] for index, k in coupling.terms if k)
        for axis, coupling in zip(chain.serial.joints, chain.couplings, strict=True)
        if axis.prismatic
    )

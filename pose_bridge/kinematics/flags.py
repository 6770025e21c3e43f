"""A controller's configuration flags: computed from joints, and obeyed in solving a pose.

Flags name a box in the space of the measures. So to obey them is to solve within narrower limits.
"""

import math
from collections.abc import Sequence

import numpy as np
import numpy.typing as npt

from pose_bridge.conversion.text.flags import SPARE_BITS, Flags
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import Array
from pose_bridge.geometry.pose import require_pose
from pose_bridge.kinematics.chain import Chain, require_chain
from pose_bridge.kinematics.closed_form.branches import Mask
from pose_bridge.kinematics.closed_form.solver import Solver
from pose_bridge.kinematics.inverse import ROUNDED, checked_seed, finished
from pose_bridge.kinematics.pendant import Pendant, why_unknown
from pose_bridge.kinematics.solutions import OUT_OF_REACH, Solutions, solved_by
from pose_bridge.kinematics.vendors import FRONT, TURNS, UP, VENDORS, Field

Rule = tuple[tuple[Field, ...], ...]

NEAR_BOUNDARY = 1.0
"""In degrees, or centimetres for FRONT: so near, a controller may compute another flag."""
# Taught points lie on the boundaries, and their numbers are rounded. So a measure may be outside
# its flag's span by the first of these, or by the second where nothing else fits.
_SLACKS = (0.01, 0.25)
ASK_TURN_AXES = (
    "the turn numbers here depend on which axes the controller counts; give `turn_axes`, "
    "such as 1,4,6 or 4,5,6, from its variable $SCR_GRP[1].$TURN_AXIS"
)


class NoFlags(PoseBridgeError):
    """No rule is confirmed for this vendor or arm. Its joints say all that can be said."""


class NotReached(PoseBridgeError):
    """No joints within the limits have both the pose and the flags."""


class FlagRule:
    """`vendor`'s flags for one arm. `turn_axes` are the three axes of a FANUC's turn numbers."""

    def __init__(self, chain: Chain, vendor: str, turn_axes: Sequence[int] | None = None) -> None:
        form, reason = require_chain(chain).closed_form, why_unknown(chain, vendor)
        if vendor in VENDORS and not VENDORS[vendor].flags:
            reason = f"there is no confirmed rule for {VENDORS[vendor].title}"
        if reason or not form or not form.arm.spherical:
            reason = reason or f"{quoted(chain.name)} has no spherical wrist"
            raise NoFlags(f"no flags are computed: {reason}")
        self.chain, self.vendor, self._form = chain, vendor, form
        self._pendant = Pendant(chain, vendor)
        self.doubts = self._pendant.doubts
        row = self._pendant.vendor
        forward = form.sides(self._pendant.read([row.forward_reach]))[0, :2]
        self._units = np.sign(forward) * [100.0, math.degrees(1.0)]
        settings = row.turn_axes or ((),)
        if turn_axes is not None:
            settings = (checked_turn_axes(turn_axes, vendor),)
        self._rules = [(*row.flags, *((Field(TURNS, a),) for a in axes)) for axes in settings]
        """One for each setting that the controller may have. They must agree."""

    def flags(self, joints: npt.ArrayLike) -> Flags:
        self.chain.outside_limits(values := self.chain.checked(joints))  # Refuses degrees.
        (flags,) = self.flags_array([values])
        if flags is None:
            raise PoseBridgeError(ASK_TURN_AXES)
        return flags

    def flags_array(self, joints: npt.ArrayLike) -> list[Flags | None]:
        """For (N, 6) joints. None stands where the flags depend on `turn_axes`."""
        measures = self._measures(joints)
        first, *others = (_values(rule, measures) for rule in self._rules)
        sure = np.all([first == other for other in (first, *others)], axis=(0, 2)).tolist()
        rows = zip(first.tolist(), sure, strict=True)
        return [Flags(self.vendor, tuple(row)) if is_sure else None for row, is_sure in rows]

    def near_boundary(self, joints: npt.ArrayLike) -> list[str]:
        """A warning if a small difference in the joints would change a flag."""
        near = (np.flatnonzero(self._near([self.chain.checked(joints)])[0]) + 1).tolist()
        names = [{FRONT: "the wrist centre", UP: "the elbow"}.get(n, f"axis {n}") for n in near]
        where = f"near a flag's boundary: {', '.join(names)}"
        return [f"{where}; the controller may count it on the other side"] if names else []

    def near_boundary_array(self, joints: npt.ArrayLike) -> Mask:
        return np.asarray(self._near(joints).any(axis=1))

    def solve(self, pose: Pose, flags: Flags, seed: npt.ArrayLike | None = None) -> Solutions:
        """The one solution that has these flags, or NotReached."""
        near = checked_seed(self.chain, seed)
        require_pose(pose)
        if not isinstance(flags, Flags) or flags.vendor != self.vendor:
            raise PoseBridgeError(f"expected {self.vendor}'s Flags, as read_flags() gives them")
        boxes = [_box(rule, flags) for rule in self._rules]
        found, *others = (self._obeying(pose, box, near, self.chain.limits) for box in boxes)
        for other in others:
            firsts = [solution.joints for solution in found[:1] + other[:1]]
            if len(firsts) == 1 or (firsts and math.dist(*firsts) > 1e-3):
                raise PoseBridgeError(ASK_TURN_AXES)
        if not found:
            raise self._miss(pose, flags, boxes[0], near)
        joints = np.array(found[0].joints)
        low, high = self._limits(boxes[0], 0.0, self.chain.limits)
        if len(found) > 1 or ((joints - math.tau >= low) | (joints + math.tau <= high)).any():
            found.doubts.append("the flags allow other joints too; these are nearest the seed")
        del found[1:]
        found.doubts += self.near_boundary(joints)
        return found

    def _measures(self, joints: npt.ArrayLike) -> Array:
        """(N, 8). They are rounded, so that 90 degrees is 90 again after a trip through radians."""
        degrees = self._pendant.write(joints).reshape(-1, 6)
        sides = self._form.sides(np.reshape(joints, (-1, 6)))[:, :2] * self._units
        return np.hstack([degrees, sides]).round(6)

    def _near(self, joints: npt.ArrayLike) -> Mask:
        measures = self._measures(joints)
        near = np.zeros(measures.shape, bool)
        for scale, measure in {field[:2] for rule in self._rules for f in rule for field in f}:
            values = measures[:, measure - 1]
            changes = scale.number(values - NEAR_BOUNDARY) != scale.number(values + NEAR_BOUNDARY)
            near[:, measure - 1] |= changes
        return near

    def _obeying(self, pose: Pose, box: Array, seed: Array, limits: Array) -> Solutions:
        for slack in _SLACKS:
            if found := self._within(pose, box, slack, seed, limits):
                # Where the joints have a choice, they need none of the slack.
                exact = found[0].singular and self._within(pose, box, 0.0, seed, limits)
                return exact or found
        return found

    @staticmethod
    def _limits(box: Array, slack: float, limits: Array) -> Array:
        """No flag limits FANUC's J3, the only joint that differs from the chain's."""
        low, high = np.radians(box[:, :6] + [[-slack], [slack]])
        return np.array([np.maximum(low, limits[0]), np.minimum(high, limits[1])])

    def _solved(self, pose: Pose, seed: Array, limits: Array) -> Solutions:
        return finished(solved_by(Solver(self.chain, self._form, seed, limits, ROUNDED), pose))

    def _within(
        self, pose: Pose, box: Array, slack: float, seed: Array, limits: Array
    ) -> Solutions:
        narrow = self._limits(box, slack, limits)
        if (narrow[0] > narrow[1]).any():
            return Solutions([], complete=True)
        found = self._solved(pose, seed, narrow)
        sides = self._measures(np.reshape([each.joints for each in found], (-1, 6)))[:, 6:]
        fits = np.asarray(
            ((box[0, 6:] - slack <= sides) & (sides <= box[1, 6:] + slack)).all(axis=1)
        )
        return Solutions((s for s, fit in zip(found, fits, strict=True) if fit), found.complete)

    def _miss(self, pose: Pose, flags: Flags, box: Array, seed: Array) -> NotReached:
        endless = np.array([[-math.inf] * 6, [math.inf] * 6])
        beyond = self._obeying(pose, box, seed, endless)
        joints = beyond[0].joints if beyond else self.chain.middle
        if (excess := np.abs(joints - np.clip(joints, *self.chain.limits))).any():
            axis = int(excess.argmax())
            return NotReached(
                f"the flags {flags} need axis {axis + 1} at {self._pendant.write(joints)[axis]:.1f}"
                " degrees, which is outside the description's limits"
            )
        others = self._solved(pose, seed, self.chain.limits)
        if not others:
            return NotReached("; ".join([OUT_OF_REACH, *others.notes]))
        known = [f for f in self.flags_array([other.joints for other in others]) if f]
        return NotReached(
            f"the arm cannot reach the pose with the flags {flags}, in this tool and frame"
            + f"; it can with {' or '.join(map(str, known[:4]))}" * bool(known)
        )


def checked_turn_axes(axes: Sequence[int], vendor: str) -> tuple[int, ...]:
    if vendor not in VENDORS or not VENDORS[vendor].turn_axes:
        raise PoseBridgeError("`turn_axes` is only for FANUC's turn numbers")
    if len(axes) != 3 or len(set(axes) & {1, 4, 5, 6}) != 3:
        raise PoseBridgeError("`turn_axes` must be three of the axes 1, 4, 5 and 6, such as 1,4,6")
    return tuple(map(int, axes))


def _values(rule: Rule, measures: Array) -> npt.NDArray[np.int64]:
    values = np.zeros((len(measures), len(rule)), np.int64)
    for place, fields in enumerate(rule):
        for scale, measure, shift, bits in fields:
            counts = scale.number(measures[:, measure - 1]).astype(np.int64)
            values[:, place] += counts % (1 << bits) << shift if bits else counts
    return values


def _box(rule: Rule, flags: Flags) -> Array:
    """(2, 8): the least and the greatest measures that the flags allow."""
    box = np.array([[-math.inf] * UP, [math.inf] * UP])
    spare_bits = SPARE_BITS.get(flags.vendor, (0,) * len(rule))
    for fields, value, spare in zip(rule, flags.values, spare_bits, strict=True):
        if value is None:
            continue
        width = sum(field.bits for field in fields)
        if width and (value % (1 << 32) & ~spare) >> width:
            raise PoseBridgeError(f"no rule is known for the {value} in the flags {flags}")
        for scale, measure, shift, bits in fields:
            count = (value >> shift) % (1 << bits) if bits else value
            if bits > 1 and count >> bits - 1:
                count -= 1 << bits
            low, high = scale.span(count)
            box[:, measure - 1] = max(low, box[0, measure - 1]), min(high, box[1, measure - 1])
    return box

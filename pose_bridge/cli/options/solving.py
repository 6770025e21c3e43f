"""How ik solves a pose: by the point's flags where the arm has a rule, and else near the seed."""

import argparse

import numpy as np
import numpy.typing as npt

from pose_bridge.cli.options.flag_names import with_flags
from pose_bridge.cli.options.joints import chosen_unit, given_joints, turn_axes
from pose_bridge.conversion import get_format
from pose_bridge.conversion.text.flags import Flags, has_unread_flags
from pose_bridge.conversion.text.joints import read_joint_text
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.geometry import Pose
from pose_bridge.kinematics import Chain, Solution, Unreachable, all_solutions, inverse_kinematics
from pose_bridge.kinematics.flags import ASK_TURN_AXES, FlagRule, NoFlags
from pose_bridge.kinematics.inverse import ROUNDED
from pose_bridge.kinematics.solutions import Solutions, has_closed_form

QNEAR_UNUSED = "qnear is not used, so the controller may choose another solution; give --seed"


class Solving:
    def __init__(
        self, chain: Chain, vendor: str, arguments: argparse.Namespace, *, of_job: bool = False
    ) -> None:
        self.chain, self._arguments, self.seed = chain, arguments, None
        seed_vendor = None
        if arguments.seed is not None:
            with located("--seed"):
                own = read_joint_text(arguments.seed)
            with located("--seed" if own else "--seed, whose values are separated by commas"):
                self.seed, unit = given_joints(arguments.seed, own, chain, vendor, arguments)
            with located("--seed"):
                unit.outside_limits(self.seed)
            seed_vendor = own and own.vendor
        pendant_of = seed_vendor if seed_vendor and vendor == "ros" else vendor
        self.unit = chosen_unit(chain, pendant_of, arguments, beside_job=of_job)
        axes = turn_axes(vendor, arguments)
        self.rule: FlagRule | None = None
        self.why_no_flags = ""
        self._refusal: PoseBridgeError | None = None
        try:
            self.rule = FlagRule(chain, vendor, axes)
        except NoFlags as error:
            self.why_no_flags = str(error) + "; give the joints as qnear" * (vendor == "ur")
            if not get_format(vendor).confirmed_by:
                self.why_no_flags = "no flags are computed: the pose is in no controller's format"
        except PoseBridgeError as error:
            self.why_no_flags, self._refusal = f"no flags are computed: {error}", error

    def unread_flags(self, text: str) -> list[str]:
        """The doubt about flags of a vendor for which there is no rule."""
        return [self._unused()] if has_unread_flags(text) else []

    def solve(self, flange: Pose, flags: Flags | None) -> tuple[Solution, list[str]]:
        """A solution and the doubts about it, or Unreachable or NotReached."""
        if flags and self.rule:
            found = self.rule.solve(flange, flags, self.seed)
            return found[0], found.notes
        if flags and self._refusal:
            raise self._refusal
        try:
            found = Solutions([inverse_kinematics(self.chain, flange, self.seed)], complete=True)
        except Unreachable:  # The search forgives no rounding, but a closed form does.
            if not (has_closed_form(self.chain) and (found := self.every(flange))):
                raise
        return found[0], [self._unused()] * bool(flags) + found.notes

    def every(self, flange: Pose) -> Solutions:
        return all_solutions(self.chain, flange, self.seed, tolerance=ROUNDED)

    def flags_of(self, joints: npt.ArrayLike) -> list[tuple[str, list[str]]]:
        """For each row of joints: its flags, which may be "", and the doubts about them."""
        rows, rule = np.asarray(joints), self.rule
        if not rule or not len(rows):
            return [("", []) for _ in rows]
        described: list[tuple[str, list[str]]] = []
        near = rule.near_boundary_array(rows)
        for row, flags, is_near in zip(rows, rule.flags_array(rows), near, strict=True):
            if flags:
                described.append((str(flags), rule.near_boundary(row) if is_near else []))
            else:
                described.append(("", [with_flags(ASK_TURN_AXES, self._arguments)]))
        return described

    def _unused(self) -> str:
        cause = self.why_no_flags.removeprefix("no flags are computed: ")
        return f"the flags are not used, so the controller may choose another solution: {cause}"

"""fk's --flags: the controller's configuration flags, computed from the joints."""

import argparse

from pose_bridge.cli.options.formats import output_format, pose_value, taught_point
from pose_bridge.cli.options.joints import JointUnit, PendantUnit, turn_axes
from pose_bridge.cli.options.placement import Placement
from pose_bridge.conversion import Format, format_numbers, format_text, get_format, parse_text
from pose_bridge.conversion.text import has_literal
from pose_bridge.conversion.text.flags import flagged_literal, read_flags
from pose_bridge.conversion.text.taught import TaughtPoint
from pose_bridge.errors import PoseBridgeError, RowError, located
from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import Array
from pose_bridge.kinematics import Chain
from pose_bridge.kinematics.flags import ASK_TURN_AXES, FlagRule, NoFlags, NotReached


def add_flags_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--flags",
        dest="with_flags",
        action="store_true",
        help="print the controller's literal, with the configuration flags of these joints",
    )


def result_formats(arguments: argparse.Namespace, vendor: str | None) -> list[Format]:
    """The result's format, and then that of the joints' `vendor`, where they name one.

    The first is that of --to, or else of the taught point, of the joints, or ROS's.
    """
    like = None if arguments.to else taught_point(arguments, None)
    vendor = vendor or ("yaskawa" if arguments.pulses_per_degree else None)
    format = output_format(arguments, like.format if like else vendor or "ros")
    return [format, get_format(vendor)] if vendor else [format]


class Flagging:
    def __init__(
        self, chain: Chain, format: Format, placement: Placement, arguments: argparse.Namespace
    ) -> None:
        if not format.confirmed_by:
            raise PoseBridgeError(f"--flags needs a controller's format, and not {format.name}")
        self._chain, self._format, self._like = chain, format, taught_point(arguments, format)
        self._why_none, self._near_rows = "", 0
        self._doubts: list[str] = []
        self.rule: FlagRule | None = None
        try:
            self.rule = FlagRule(chain, format.base_name, turn_axes(format.base_name, arguments))
        except NoFlags as error:
            if self._like:
                raise PoseBridgeError(f"{error}; without --flags, --like copies them") from None
            self._why_none = str(error)
            return
        self._doubts += self.rule.doubts
        if self._like:
            with located("--like"):
                self._check(self.rule, self._like, placement)

    @property
    def doubts(self) -> list[str]:
        near = f"rows near a flag's boundary, where the controller may differ: {self._near_rows}"
        return self._doubts + [near] * bool(self._near_rows)

    def result(
        self, pose: Pose, joints: list[float], unit: JointUnit
    ) -> tuple[str, dict[str, object]]:
        """One pose's literal, and its value for --json."""
        format = self._format
        value = pose_value(pose, format)
        if not self.rule:
            words, whose = (
                unit.words(joints),
                "the pendant's" if isinstance(unit, PendantUnit) else "ROS's",
            )
            given = f"{' '.join(words)} ({whose}, in {unit.name})"
            if format.base_name == "ur":
                given = f"qnear=[{', '.join(JointUnit(self._chain, degrees=False).words(joints))}]"
            self._doubts.append(f"{self._why_none}; the joints say which posture is meant: {given}")
            text = (format_text if has_literal(format) else format_numbers)(pose, format)
            value |= {"angle_unit": unit.name, "joints": list(map(float, words))}
            return text, value | {"text": text, "flags": None}
        format_text(pose, format)  # Refuses units that the literal cannot hold.
        flags = self.rule.flags(joints)
        self._doubts += self.rule.near_boundary(joints)
        text = flagged_literal(format.from_pose(pose), flags, self._like)
        return text, value | {"text": text, "flags": str(flags)}

    def cells(self, joints: Array) -> list[str]:
        """The flags of each row of joints."""
        if not self.rule:
            self._doubts[:] = [f"{self._why_none}; the joints say which posture is meant"]
            return [""] * len(joints)
        found = self.rule.flags_array(joints)
        if None in found:
            raise RowError(found.index(None), ASK_TURN_AXES)
        self._near_rows += int(self.rule.near_boundary_array(joints).sum())
        return list(map(str, found))

    def _check(self, rule: FlagRule, like: TaughtPoint, placement: Placement) -> None:
        """The controller wrote the taught point, so the rule must find joints for its flags."""
        flags = read_flags(like.text, rule.vendor)
        causes = placement.left_open(like.text, rule.vendor) + ["it has no flags"] * (not flags)
        if causes:
            self._doubts += [f"--like: {cause}" for cause in causes]
            self._doubts.append("--like: so the rule for the flags is not checked against it")
        elif flags:
            try:
                rule.solve(placement.inverse().pose(parse_text(like.text).pose), flags)
            except NotReached as error:
                raise PoseBridgeError(
                    f"{error}; check --robot, and give the point's --tool and --frame"
                ) from None

"""A target's arm with its vendor's rule for flags. The reader and the bridge both ask here."""

from pose_bridge.cell.model import Robot, Target
from pose_bridge.conversion import parse_text
from pose_bridge.conversion.text.flags import Flags, read_flags
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.geometry import Pose
from pose_bridge.kinematics.flags import FlagRule, NoFlags, NotReached
from pose_bridge.kinematics.solutions import has_closed_form


class ReachingArm:
    """Raises PoseBridgeError for an arm that does not suit the target."""

    def __init__(self, robot: Robot, target: Target) -> None:
        assert target.reach
        self.robot, chain, vendor = robot, robot.chain, target.format.base_name
        if chain.joints[0].prismatic and len(chain.joints) > 6:
            raise PoseBridgeError(
                f"the arm's chain starts with the rail {chain.joints[0].name}; let it start at "
                "the arm's own base, and give the rail a source of its own, or leave it to TF"
            )
        self.rule: FlagRule | None = None
        self.doubts: list[str] = []
        try:
            self.rule = FlagRule(chain, vendor, target.reach.turn_axes)
            self.doubts += self.rule.doubts
        except NoFlags as reason:
            given = {"like": target.like, "turn_axes": target.reach.turn_axes}
            self.doubts += [f"'{key}' is not used: {reason}" for key in given if given[key]]
        self._like = target.like
        self.taught_flags: Flags | None = None
        if self.rule and target.like:
            with located("like"):
                self.taught_flags = flags = read_flags(target.like.text, vendor)
                if vendor == "fanuc" and not flags:
                    raise PoseBridgeError("it has no CONFIG, in whose place the flags would go")
            if flags and vendor == "fanuc" and target.reach.source and not target.reach.turn_axes:
                # Only a seed needs the turns, and the source gives that. The letters are checked.
                self.taught_flags = Flags(vendor, (*flags.values[:3], None, None, None))
        self.summary = ", ".join(
            ["by a search that may miss"] * (not has_closed_form(chain))
            + [f"{vendor} flags are computed" if self.rule else "no flags are computed"]
        )

    def taught_joints(self, base_T_frame: Pose, flange_T_tool: Pose) -> tuple[float, ...] | None:
        """The joints of `like`, if it has flags. Raises if the rule for flags disagrees with it."""
        if not (self.rule and self._like and self.taught_flags):
            return None
        pose = base_T_frame @ parse_text(self._like.text).pose @ flange_T_tool.inverse()
        try:
            return self.rule.solve(pose, self.taught_flags)[0].joints
        except NotReached as error:
            raise PoseBridgeError(
                f"'like' does not fit the arm: {error}; it must be a point that was taught on "
                "this arm, with this 'tool' and in this 'frame'"
            ) from None
        except PoseBridgeError as error:
            raise PoseBridgeError(f"like: {error}") from None

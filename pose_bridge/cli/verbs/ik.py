import argparse

from pose_bridge.cli.options.common import (
    add_json_option,
    add_strict_option,
    note,
    print_result,
    report_doubts,
)
from pose_bridge.cli.options.formats import (
    add_from_option,
)
from pose_bridge.cli.options.joints import (
    add_robot_options,
    chosen_chain,
    joint_scales,
    joint_values,
)
from pose_bridge.conversion import parse_text
from pose_bridge.conversion.doubts import Role, text_doubts
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.text import ParsedText
from pose_bridge.conversion.text.literals import asks_for_format, is_plain
from pose_bridge.conversion.text.taught import has_flags
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.numerals import fixed
from pose_bridge.kinematics import Unreachable, chain_doubts, inverse_kinematics


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_robot_options(parser)
    add_from_option(parser, "--format", of="the pose; default ros, or what the text shows")
    parser.add_argument("--seed", metavar="Q1,Q2,...", help="joint values near the solution wanted")
    add_json_option(parser)
    add_strict_option(parser)
    parser.add_argument("pose", nargs="+", help="numbers, or a controller's text in quotes")


def run(arguments: argparse.Namespace) -> None:
    chain, text, degrees = chosen_chain(arguments), " ".join(arguments.pose), arguments.degrees
    with located("--seed, whose values are separated by commas"):
        seed = None if arguments.seed is None else joint_values(arguments.seed, chain, degrees)
    parsed = _read_pose(text, arguments.format)
    doubts = [*chain_doubts(chain), *text_doubts(parsed, Role.REACH)]
    report_doubts(doubts if arguments.strict else (), arguments)
    try:
        solution = inverse_kinematics(chain, parsed.pose, seed)
    except Unreachable as miss:
        raise PoseBridgeError("; ".join([str(miss), *doubts])) from None
    report_doubts(doubts, arguments)
    scales = joint_scales(chain, degrees)
    words = [
        fixed(a / b, 12 if b == 1 else 10) for a, b in zip(solution.joints, scales, strict=True)
    ]
    value = {
        "names": chain.joint_names,
        "joints": list(map(float, words)),
        "angle_unit": "deg" if degrees else "rad",
    }
    print_result(" ".join(words), value, arguments)
    if has_flags(text):
        note("The literal's flags are not used, so the controller may choose another solution.")
    if seed and not solution.near_seed:
        note("No solution was found near the seed; this one may be far from it.")


def _read_pose(text: str, format: str | None) -> ParsedText:
    """Bare numbers are ROS's. ABB's and Mitsubishi's literals are numbers and brackets too."""
    if format or not is_plain(text):
        return parse_text(text, format)
    try:
        return parse_text(text, ROS)
    except PoseBridgeError as as_ros:
        try:
            return parse_text(text)
        except PoseBridgeError as as_literal:
            raise as_ros if asks_for_format(as_literal) else as_literal from None

import argparse

from pose_bridge.cli.options.common import add_strict_option, note, report_doubts
from pose_bridge.cli.options.joints import add_robot_option, chosen_chain, joint_values
from pose_bridge.conversion import parse_text
from pose_bridge.conversion.doubts import Role, text_doubts
from pose_bridge.conversion.text.literals import is_plain
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.numerals import fixed
from pose_bridge.kinematics import Unreachable, inverse_kinematics


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_robot_option(parser)
    parser.add_argument("--format", help="of the pose; default ros, or what the text shows")
    parser.add_argument("--seed", metavar="Q1,Q2,...", help="joint values near the solution wanted")
    add_strict_option(parser)
    parser.add_argument("pose", nargs="+", help="numbers, or a controller's text in quotes")


def run(arguments: argparse.Namespace) -> None:
    chain, text = chosen_chain(arguments), " ".join(arguments.pose)
    with located("--seed, whose values are separated by commas"):
        seed = None if arguments.seed is None else joint_values(arguments.seed, chain)
    parsed = parse_text(text, arguments.format or ("ros" if is_plain(text) else None))
    doubts = text_doubts(parsed, Role.REACH)
    report_doubts(doubts if arguments.strict else (), arguments)
    try:
        solution = inverse_kinematics(chain, parsed.pose, seed)
    except Unreachable as miss:
        raise PoseBridgeError("; ".join([str(miss), *doubts])) from None
    report_doubts(doubts, arguments)
    print(*(fixed(value, 12) for value in solution.joints))
    if seed and not solution.near_seed:
        note("No solution was found near the seed; this one may be far from it.")

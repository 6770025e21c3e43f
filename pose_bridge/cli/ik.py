import argparse

from pose_bridge.cli.common import note
from pose_bridge.cli.joint_options import add_robot_option, chosen_chain, joint_values
from pose_bridge.conversion import parse_text
from pose_bridge.conversion.text.literals import is_plain
from pose_bridge.errors import located
from pose_bridge.files.numerals import fixed
from pose_bridge.kinematics import inverse_kinematics


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_robot_option(parser)
    parser.add_argument("--format", help="of the pose; default ros, or what the text shows")
    parser.add_argument("--seed", metavar="Q1,Q2,...", help="joint values near the solution wanted")
    parser.add_argument("pose", nargs="+", help="numbers, or a controller's text in quotes")


def run(arguments: argparse.Namespace) -> None:
    chain, text = chosen_chain(arguments), " ".join(arguments.pose)
    with located("--seed, whose values are separated by commas"):
        seed = None if arguments.seed is None else joint_values(arguments.seed, chain)
    target = parse_text(text, arguments.format or ("ros" if is_plain(text) else None)).pose
    solution = inverse_kinematics(chain, target, seed)
    print(*(fixed(value, 12) for value in solution.joints))
    if seed and not solution.near_seed:
        note("No solution was found near the seed; this one may be far from it.")

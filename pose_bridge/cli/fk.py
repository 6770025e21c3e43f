import argparse

from pose_bridge.cli.common import add_text_option, note, print_pose
from pose_bridge.cli.joint_options import add_robot_option, chosen_chain, joint_values
from pose_bridge.files.numerals import fixed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_robot_option(parser)
    parser.add_argument("--format", default="ros", help="of the result; default ros")
    add_text_option(parser)
    parser.add_argument("--jacobian", action="store_true", help="print its six rows too")
    parser.add_argument("joints", nargs="+", metavar="Q", help="radians, and metres")


def run(arguments: argparse.Namespace) -> None:
    chain = chosen_chain(arguments)
    joints = joint_values(" ".join(arguments.joints), chain)
    outside = chain.outside_limits(joints)
    print_pose(chain.forward(joints), arguments.format, arguments)
    if outside:
        note(outside)
    if arguments.jacobian:
        for row in chain.jacobian(joints).tolist():
            print(*(fixed(value, 12) for value in row))
        note(f"conditioning {chain.conditioning(joints):.3g} (0 at a singularity)")

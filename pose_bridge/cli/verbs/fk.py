import argparse

from pose_bridge.cli.inputs.joint_log import write_poses
from pose_bridge.cli.options.common import (
    add_strict_option,
    add_text_option,
    note,
    print_pose,
    report_doubts,
)
from pose_bridge.cli.options.joints import (
    add_robot_option,
    chosen_chain,
    joint_scales,
    joint_values,
)
from pose_bridge.cli.options.tables import (
    add_output_option,
    add_table_options,
    refuse_without_input,
)
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.numerals import fixed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_robot_option(parser)
    parser.add_argument("--format", default="ros", help="of the result; default ros")
    add_text_option(parser)
    add_strict_option(parser)
    parser.add_argument("--jacobian", action="store_true", help="print its six rows too")
    parser.add_argument("--degrees", action="store_true", help="joints that turn are in degrees")
    parser.add_argument("joints", nargs="*", metavar="Q", help="radians, and metres")
    table = parser.add_argument_group("for a log of joint values")
    add_table_options(table, "the joints, from the base to the tip")
    add_output_option(table)


def run(arguments: argparse.Namespace) -> None:
    if bool(arguments.joints) == bool(arguments.input):
        raise PoseBridgeError("give either joint values, or a log of them with --input")
    chain = chosen_chain(arguments)
    if arguments.input:
        if arguments.text or arguments.jacobian:
            raise PoseBridgeError("--text and --jacobian are for one pose, and not for --input")
        write_poses(chain, arguments)
        return
    refuse_without_input(arguments, "output")
    given = joint_values(" ".join(arguments.joints), chain)
    joints = [a * b for a, b in zip(given, joint_scales(chain, arguments.degrees), strict=True)]
    outside = chain.outside_limits(joints)
    if outside and arguments.strict:
        report_doubts([outside], arguments)
    print_pose(chain.forward(joints), arguments.format, arguments)
    if outside:
        note(outside)
    if arguments.jacobian:
        for row in chain.jacobian(joints).tolist():
            print(*(fixed(value, 12) for value in row))
        note(f"conditioning {chain.conditioning(joints):.3g} (0 at a singularity)")

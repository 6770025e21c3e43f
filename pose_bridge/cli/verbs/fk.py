import argparse
from pathlib import Path

from pose_bridge.cli.inputs.joint_log import poses_of_log
from pose_bridge.cli.options.common import (
    add_strict_option,
    note,
    print_result,
    report_doubts,
)
from pose_bridge.cli.options.formats import (
    add_pose_output_options,
    add_to_option,
    output_format,
    pose_result,
)
from pose_bridge.cli.options.joints import (
    add_robot_options,
    chosen_chain,
    joint_values,
)
from pose_bridge.cli.options.tables import (
    add_input_options,
    add_output_option,
    refuse_without_input,
)
from pose_bridge.cli.reports.rows import rewrite
from pose_bridge.conversion.formats import ROS
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.numerals import fixed
from pose_bridge.files.output import require_writable
from pose_bridge.kinematics import chain_doubts


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_robot_options(parser)
    add_to_option(parser, "--format", of="the result; default ros")
    add_pose_output_options(parser)
    add_strict_option(parser)
    parser.add_argument("--jacobian", action="store_true", help="print its six rows too")
    parser.add_argument("joints", nargs="*", metavar="Q", help="radians, and metres")
    log = parser.add_argument_group("for a log of joint values")
    add_input_options(log, "the joints, from the base to the tip")
    add_output_option(log)


def run(arguments: argparse.Namespace) -> None:
    if bool(arguments.joints) == bool(arguments.input):
        raise PoseBridgeError("give either joint values, or a log of them with --input")
    chain, format = chosen_chain(arguments), output_format(arguments, ROS)
    report_doubts(chain_doubts(chain), arguments)
    if arguments.input:
        if arguments.jacobian:
            raise PoseBridgeError("--jacobian is for one pose, and not for --input")
        require_writable(arguments.output, Path(arguments.robot))
        rewrite(arguments, lambda file: poses_of_log(chain, file, arguments.degrees, format))
        return
    refuse_without_input(arguments, "output")
    joints = joint_values(" ".join(arguments.joints), chain, arguments.degrees)
    outside = chain.outside_limits(joints)
    if outside and arguments.strict:
        report_doubts([outside], arguments)
    text, value = pose_result(chain.forward(joints), format, arguments)
    if outside:
        note(outside)
    if arguments.jacobian:
        rows, conditioning = chain.jacobian(joints).tolist(), chain.conditioning(joints)
        text = "\n".join([text, *(" ".join(fixed(each, 12) for each in row) for row in rows)])
        value |= {"jacobian": rows, "conditioning": conditioning}
        note(f"conditioning {conditioning:.3g} (0 at a singularity)")
    print_result(text, value, arguments)

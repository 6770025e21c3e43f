import argparse
from pathlib import Path

from pose_bridge.cli.inputs.joint_log import poses_of_file
from pose_bridge.cli.options.common import add_strict_option, note, print_result, report_doubts
from pose_bridge.cli.options.flagging import Flagging, add_flags_option, result_formats
from pose_bridge.cli.options.formats import add_pose_output_options, add_to_option, pose_result
from pose_bridge.cli.options.joints import add_robot_options, chosen_chain, given_joints
from pose_bridge.cli.options.placement import (
    add_definitions_option,
    add_placement_options,
    chosen_placement,
)
from pose_bridge.cli.options.tables import (
    add_input_options,
    add_output_option,
    refuse_without_input,
)
from pose_bridge.cli.reports.rows import rewrite
from pose_bridge.conversion.text.joints import read_joint_text
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.numerals import fixed
from pose_bridge.files.output import require_writable
from pose_bridge.kinematics import Chain, chain_doubts


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_robot_options(parser)
    add_placement_options(parser)
    add_to_option(parser, "--format", of="the result; default ros, or the joints' vendor")
    add_flags_option(parser)
    add_pose_output_options(parser)
    add_strict_option(parser)
    parser.add_argument("--jacobian", action="store_true", help="print its six rows too")
    parser.add_argument(
        "joints",
        nargs="*",
        metavar="Q",
        help="radians and metres, or a controller's text in quotes",
    )
    log = parser.add_argument_group("for a log of joint values, or a Yaskawa's job")
    add_input_options(log, "the joints, from the base to the tip")
    add_definitions_option(log)
    add_output_option(log)


def run(arguments: argparse.Namespace) -> None:
    if bool(arguments.joints) == bool(arguments.input):
        raise PoseBridgeError("give either joint values, or a log of them with --input")
    if arguments.turn_axes is not None and not arguments.with_flags:
        raise PoseBridgeError("--turn-axes goes with --flags")
    chain = chosen_chain(arguments)
    report_doubts(chain_doubts(chain), arguments)
    if arguments.input:
        if arguments.jacobian:
            raise PoseBridgeError("--jacobian is for one pose, and not for --input")
        if arguments.like and not arguments.text:
            raise PoseBridgeError("with --input, --like goes with --text")
        require_writable(arguments.output, Path(arguments.robot), *arguments.definitions)
        rewrite(arguments, lambda file: poses_of_file(chain, file, arguments))
    else:
        refuse_without_input(arguments, "output")
        _print_pose(chain, " ".join(arguments.joints), arguments)


def _print_pose(chain: Chain, words: str, arguments: argparse.Namespace) -> None:
    own = read_joint_text(words)
    format, *others = result_formats(arguments, own.vendor if own else None)
    joints, unit = given_joints(words, own, chain, format.base_name, arguments)
    if arguments.pulses_per_degree and unit.name != "pulse":
        raise PoseBridgeError("--pulses-per-degree is given, but these joints are degrees")
    placement, flange = chosen_placement(arguments, format, *others), chain.forward(joints)
    doubts = [*unit.doubts, *placement.doubts]
    outside = unit.outside_limits(joints)
    if outside and arguments.strict:
        doubts.append(outside)
    if arguments.with_flags:
        flagging = Flagging(chain, format, placement, arguments)
        text, value = flagging.result(placement.pose(flange), joints, unit)
        doubts += flagging.doubts
    else:
        text, value = pose_result(placement.pose(flange), format, arguments)
    report_doubts(doubts, arguments)
    if outside:
        note(outside)
    if arguments.jacobian:
        rows = placement.jacobian(flange, chain.jacobian(joints)).tolist()
        conditioning = chain.conditioning(joints)
        text = "\n".join([text, *(" ".join(fixed(each, 12) for each in row) for row in rows)])
        value |= {"jacobian": rows, "conditioning": conditioning}
        note(f"conditioning {conditioning:.3g} (0 at a singularity)")
    print_result(text, value, arguments)

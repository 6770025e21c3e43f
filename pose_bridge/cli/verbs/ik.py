import argparse
from pathlib import Path
from typing import NamedTuple

from pose_bridge.cli.inputs.reach import Reach
from pose_bridge.cli.options.common import (
    add_json_option,
    add_strict_option,
    note,
    print_result,
    report_doubts,
)
from pose_bridge.cli.options.formats import add_from_option
from pose_bridge.cli.options.joints import add_robot_options, chosen_chain
from pose_bridge.cli.options.placement import (
    add_definitions_option,
    add_placement_options,
    chosen_placement,
)
from pose_bridge.cli.options.solving import QNEAR_UNUSED, Solving
from pose_bridge.cli.options.tables import (
    add_input_options,
    add_output_option,
    refuse_without_input,
)
from pose_bridge.cli.reports.rows import rewrite
from pose_bridge.conversion import parse_text
from pose_bridge.conversion.doubts import Role, text_doubts
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.text import ParsedText
from pose_bridge.conversion.text.flags import Flags, read_flags
from pose_bridge.conversion.text.literals import asks_for_format, is_plain
from pose_bridge.conversion.text.scripts import read_qnear
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.output import require_writable
from pose_bridge.geometry import Pose
from pose_bridge.kinematics import Chain, Unreachable, chain_doubts
from pose_bridge.kinematics.flags import NotReached


class _Answer(NamedTuple):
    text: str
    value: dict[str, object]
    doubts: list[str]
    remarks: list[str]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_robot_options(parser)
    add_placement_options(parser)
    add_from_option(parser, "--format", of="the pose; default ros, or what the text shows")
    add("--seed", metavar="Q1,Q2,...", help="joint values near the solution wanted")
    add("--all", action="store_true", help="a line for each posture: its joints, then its flags")
    add_json_option(parser)
    add_strict_option(parser)
    add("pose", nargs="*", help="numbers, or a controller's text in quotes")
    file = parser.add_argument_group("for a table or a program: which points are in reach")
    add_input_options(file, "the pose, in the format's order")
    add_definitions_option(file)
    add_output_option(file)
    parser.set_defaults(text=False, like=None)


def run(arguments: argparse.Namespace) -> int | None:
    if bool(arguments.pose) == bool(arguments.input):
        raise PoseBridgeError("give either one pose, or a table or a program with --input")
    chain = chosen_chain(arguments)
    if not arguments.input:
        refuse_without_input(arguments, "output")
        _solve_pose(chain, " ".join(arguments.pose), arguments)
        return None
    if arguments.all:
        raise PoseBridgeError("--all is for one pose, and not for --input")
    report_doubts(chain_doubts(chain), arguments)
    require_writable(arguments.output, Path(arguments.robot), *arguments.definitions)
    reach = Reach(chain, arguments)
    rewrite(arguments, reach.rows)
    note(reach.summary())
    return None if reach.passed else 1


def _solve_pose(chain: Chain, text: str, arguments: argparse.Namespace) -> None:
    parsed = _read_pose(text, arguments.format)
    vendor = parsed.format.base_name
    solving = Solving(chain, vendor, arguments)
    qnear = None if solving.seed else read_qnear(text)
    if qnear and len(qnear) == len(chain.joints):
        solving.seed = qnear
    elif qnear is not None:
        note(f"Note: {QNEAR_UNUSED}.")
    placement = chosen_placement(arguments, parsed.format)
    doubts = [
        *chain_doubts(chain),
        *text_doubts(parsed, Role.ANY if placement.frame else Role.REACH),
        *solving.unit.doubts,
        *placement.doubts,
        *placement.left_open(text, vendor),
        *solving.unread_flags(text),
    ]
    report_doubts(doubts if arguments.strict else (), arguments)
    flange, flags = placement.inverse().pose(parsed.pose), read_flags(text, vendor)
    try:
        answer = (_every if arguments.all else _one)(solving, flange, flags)
    except (Unreachable, NotReached) as miss:
        raise PoseBridgeError("; ".join([str(miss), *doubts])) from None
    report_doubts([*doubts, *answer.doubts], arguments)
    about = {"names": chain.joint_names, "angle_unit": solving.unit.name}
    print_result(answer.text, about | answer.value, arguments)
    for remark in answer.remarks:
        note(remark)


def _one(solving: Solving, flange: Pose, flags: Flags | None) -> _Answer:
    solution, doubts = solving.solve(flange, flags)
    words = solving.unit.words(solution.joints)
    value: dict[str, object] = {"joints": list(map(float, words))}
    remarks = []
    if flags and solving.rule:
        value["flags"] = str(flags)
        doubts += solving.rule.doubts
    elif solving.seed and not solution.near_seed:
        remarks.append("No solution was found near the seed; this one may be far from it.")
    return _Answer(" ".join(words), value, doubts, remarks)


def _every(solving: Solving, flange: Pose, given: Flags | None) -> _Answer:
    solutions = solving.every(flange)
    if not solutions:
        raise NotReached("; ".join(["found no solution within the joint limits", *solutions.notes]))
    doubts, lines, values = solutions.notes, [], []
    described = solving.flags_of([solution.joints for solution in solutions])
    for number, (solution, (flags, found)) in enumerate(zip(solutions, described, strict=True), 1):
        words = solving.unit.words(solution.joints)
        doubts += [f"solution {number}: {doubt}" for doubt in found]
        lines.append(f"{' '.join(words)}  {flags}".rstrip())
        joints = list(map(float, words))
        values.append({"joints": joints, "flags": flags or None, "singular": solution.singular})
    remarks = [f"Every posture is listed, whatever the flags {given} say."] * bool(given)
    if solving.rule:
        doubts += solving.rule.doubts
    else:
        remarks.append(f"Note: {solving.why_no_flags}.")
    value = {"complete": solutions.complete, "solutions": values}
    return _Answer("\n".join(lines), value, doubts, remarks)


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

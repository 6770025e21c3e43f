"""A log of joint values, a Yaskawa's job or a FANUC's report, as a table of the tool's poses."""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain as joined
from itertools import islice
from typing import NamedTuple

import numpy as np

from pose_bridge.cli.inputs.input_file import InputFile
from pose_bridge.cli.inputs.plain_table import PlainTable, plain_columns
from pose_bridge.cli.options.flagging import Flagging, result_formats
from pose_bridge.cli.options.joints import (
    AXES_DROPPED,
    JointUnit,
    PulseUnit,
    chosen_unit,
    given_joints,
)
from pose_bridge.cli.options.placement import Placement, ProgramPlacements, chosen_placement
from pose_bridge.conversion import Format, convert
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.programs import looks_like_program
from pose_bridge.conversion.programs.program import PulsePosition
from pose_bridge.conversion.programs.writer import TITLES
from pose_bridge.conversion.tables.columns import read_header
from pose_bridge.conversion.tables.flag_columns import external_axis_columns
from pose_bridge.conversion.tables.layout import HEAD_LINES, find_layout
from pose_bridge.conversion.tables.pose_rows import Batch, PoseRows
from pose_bridge.conversion.tables.table import Table
from pose_bridge.conversion.text.joints import any_axis_moved, is_position_report, read_joint_text
from pose_bridge.errors import PoseBridgeError, RowError, located
from pose_bridge.geometry.ops import Array
from pose_bridge.kinematics import Chain, other_joint_names

_NUMBERED = (("actual_q_", 0), ("joint_", 1), ("joint", 1), ("j", 1), ("a", 1))
"""Usual headers, and the number of the first joint: RTDE's, drivers', pendants' and KUKA's."""
_MAX_REPORT_LINES = 100_000


class _Joints(NamedTuple):
    rows: PoseRows
    unit: JointUnit
    format: Format
    """The format of the poses that are to be made."""
    placement: Placement
    placements: Sequence[Placement] = ()
    """One for each row, where they differ."""


def poses_of_file(chain: Chain, file: InputFile, arguments: argparse.Namespace) -> PoseRows:
    head = file.peek()
    if looks_like_program(head) and (arguments.pulses_per_degree or "///PULSE" in head.upper()):
        read = _job
    else:
        read = _report if is_position_report(head) else _log
    rows, unit, format, placement, placements = read(chain, file, arguments)
    flagging = Flagging(chain, format, placement, arguments) if arguments.with_flags else None
    outside = _OutsideLimits(unit)
    dropped = external_axis_columns(rows.titles) if arguments.text else []  # A table keeps them.

    def to_poses(batch: Batch) -> Batch:
        with batch.blame():
            joints = unit.read(batch.values)
            outside.add(joints)
            if any(any_axis_moved(batch.columns[column]) for column in dropped):
                unit.doubts.append(AXES_DROPPED)
            poses = placement.poses(chain.forward_array(joints))
            for row, own in enumerate(placements):
                poses[row] = own.poses(poses[row])
            columns = [*batch.columns, flagging.cells(joints)] if flagging else batch.columns
            return Batch(columns, convert(poses, ROS, format), batch.place)

    def doubts() -> list[str]:
        found = [*unit.doubts, *placement.doubts, *rows.doubts(), *outside.doubts]
        return found + (flagging.doubts if flagging else [])

    return replace(
        rows.with_titles(["flags"] if flagging else []),
        format=format,
        batches=map(to_poses, rows.batches),
        doubts=doubts,
        flagged=bool(flagging),
    )


class _OutsideLimits:
    """Counts the rows that are outside the limits, and refuses one that is in the wrong unit."""

    def __init__(self, unit: JointUnit) -> None:
        self._unit, self._count, self._first = unit, 0, ""

    def add(self, joints: Array) -> None:
        lower, upper = self._unit.chain.limits
        for row in np.flatnonzero(((joints < lower) | (joints > upper)).any(axis=1)).tolist():
            try:
                found = self._unit.outside_limits(joints[row].tolist())
            except PoseBridgeError as error:
                raise RowError(row, str(error)) from None
            self._count, self._first = self._count + 1, self._first or str(found)

    @property
    def doubts(self) -> list[str]:
        doubt = f"rows outside the joint limits: {self._count}; in the first, {self._first}"
        return [doubt] * bool(self._count)


def _log(chain: Chain, file: InputFile, arguments: argparse.Namespace) -> _Joints:
    format, *others = result_formats(arguments, None)
    unit = chosen_unit(chain, format.base_name, arguments)
    rest = file.table_lines("joint values")
    head = list(islice(rest, HEAD_LINES))
    columns = plain_columns("joints", chain.joint_names if file.columns else _headers(head, chain))
    table = PlainTable(joined(head, rest), columns, file)
    table.require_units(
        ["m" if joint.prismatic else unit.name for joint in chain.joints],
        "joints are in radians, or with --degrees in degrees, and slides are in metres",
    )
    placement = chosen_placement(arguments, format, *others)
    return _Joints(file.rows(table, columns), unit, format, placement)


def _report(chain: Chain, file: InputFile, arguments: argparse.Namespace) -> _Joints:
    own = read_joint_text("".join(islice(file.table_lines("joint values"), _MAX_REPORT_LINES)))
    if not own or arguments.pulses_per_degree or file.columns:
        raise PoseBridgeError("a FANUC's report holds one position in degrees, and has no columns")
    format, fanuc = result_formats(arguments, "fanuc")
    _, unit = given_joints("", own, chain, "fanuc", arguments)
    rows = PoseRows(format, [], [Batch([], np.array([own.values]), lambda _: "")])
    return _Joints(rows, unit, format, chosen_placement(arguments, format, fanuc))


def _job(chain: Chain, file: InputFile, arguments: argparse.Namespace) -> _Joints:
    """A job's positions in pulses. Each is of its own tool, or all are of the flange."""
    unit = PulseUnit(chain, arguments)
    saved, _ = file.poses(None, pulses=True)
    program = None if isinstance(saved, Table) else saved.program
    if not program or not program.pulses:
        raise PoseBridgeError("the program holds no pulse counts; convert reads its poses")
    positions: Sequence[PulsePosition] = program.pulses
    doubts, tools = list(program.notes), [position.tool for position in positions]
    if not arguments.definitions and arguments.tool in ([], ["flange"]):
        advice = "the poses are the flange's; give the job's --tool, or --definitions TOOL.CND"
        doubts += [advice] * (not arguments.tool)
        tools = ["flange"] * len(tools)
    frame = "given" if arguments.frame else "ROBOT"
    format, _ = result_formats(arguments, "yaskawa")
    known = ProgramPlacements(program, [(tool, frame) for tool in tools], arguments, format)
    placements = []
    for position, tool in zip(positions, tools, strict=True):
        with located(f"line {position.line}"):
            placements.append(known.of(tool, frame))
    if "BASE" in program.unsure and not arguments.frame:
        doubts.append("the poses are in the robot's own frame, which is not this job's BASE")
    if program.poses:
        file.remarks.append("Only the pulse counts are listed; convert reads the job's poses.")
    cells = [
        [position.name for position in positions],
        [str(position.line) for position in positions],
        ["point"] * len(positions),
        tools,
        [frame] * len(positions),
    ]
    counts = np.array([position.counts for position in positions])
    batch = Batch(cells, counts, lambda row: f"line {positions[row].line}")
    rows = PoseRows(format, TITLES, [batch], lambda: doubts + known.doubts)
    return _Joints(rows, unit, format, Placement(), placements)


def _headers(head: list[str], chain: Chain) -> Sequence[str]:
    """The names under which the log has the joints; failing that, the chain's own."""
    for names, neighbours in _spellings(chain):
        try:
            layout = find_layout(head, plain_columns("joints", names), None, loose=True)
        except PoseBridgeError:
            continue
        # With a joint more than the arm has, it is open which ones are the arm's.
        last_words = (read_header(title).name for title in layout.titles)
        if not any(f" {name}".endswith(neighbours) for name in last_words):
            return names
    return chain.joint_names


def _spellings(chain: Chain) -> Iterator[tuple[Sequence[str], tuple[str, ...]]]:
    """Sets of headers, each with the endings that a further joint's header would have."""
    for own in (chain.joint_names, *other_joint_names(chain)):
        yield own, ()
    for stem, start in _NUMBERED:
        names = [f"{stem}{number}" for number in range(start - 1, start + len(chain.joints) + 1)]
        beyond = names[-1:] + names[:1] * start
        yield names[1:-1], tuple(f" {read_header(name).name}" for name in beyond)
    if len(chain.joints) == 6:
        yield tuple("SLURBT"), (" e",)  # Yaskawa's.

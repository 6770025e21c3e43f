"""For each point of a table or a program: whether the arm reaches it, and with which joints."""

import argparse
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pose_bridge.cli.inputs.input_file import InputFile
from pose_bridge.cli.inputs.plain_table import plain_columns
from pose_bridge.cli.options.flag_names import with_flags
from pose_bridge.cli.options.joints import PulseUnit
from pose_bridge.cli.options.placement import Placement, ProgramPlacements, chosen_placement
from pose_bridge.cli.options.solving import QNEAR_UNUSED, Solving
from pose_bridge.conversion import get_format
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.programs import Program, ProgramPose
from pose_bridge.conversion.programs.program import DAMAGED, UNLISTED_TARGETS, PulsePosition
from pose_bridge.conversion.programs.writer import program_rows
from pose_bridge.conversion.tables.flag_columns import (
    flag_columns,
    has_flag_titles,
    read_flag_cells,
)
from pose_bridge.conversion.tables.pose_rows import Batch, PoseRows
from pose_bridge.conversion.tables.table import Table
from pose_bridge.conversion.text.flags import Flags, read_flags
from pose_bridge.conversion.text.scripts import read_qnear
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose
from pose_bridge.kinematics import Chain, Unreachable, all_solutions_array
from pose_bridge.kinematics.flags import NotReached
from pose_bridge.kinematics.inverse import ROUNDED
from pose_bridge.kinematics.solutions import (
    OUT_OF_REACH,
    Solutions,
    has_closed_form,
    solution_notes,
)

_TITLES = ("reach", "flags", "note")
_NOT_FOUND = "a numerical search found no solution within the joint limits"


@dataclass
class _Point:
    flange: Sequence[float] | None = None
    """The pose that is still to be solved."""
    flags: Flags | None = None
    notes: list[str] = field(default_factory=list)
    reach: str = "unknown"
    joints: Sequence[float] | None = None

    def settle(self, joints: Sequence[float] | None, *notes: str) -> None:
        self.reach, self.joints = "no" if joints is None else "yes", joints
        self.notes += notes


class Reach:
    _solving: Solving

    def __init__(self, chain: Chain, arguments: argparse.Namespace) -> None:
        self._chain, self._arguments = chain, arguments
        self._counts: Counter[str] = Counter()
        self._doubts: list[str] = []
        self._doubted, self._first_doubt, self._unchecked = 0, "", ""

    @property
    def passed(self) -> bool:
        return self._counts.total() == self._counts["yes"]

    def summary(self) -> str:
        counts = self._counts
        parts = [f"the arm reaches {counts['yes']} of {counts.total()} points"]
        parts += [f"{counts['no']} out of reach"] * bool(counts["no"])
        parts += [f"{counts['unknown']} not solved, see the notes"] * bool(counts["unknown"])
        parts += [f"not checked: {self._unchecked}"] * bool(self._unchecked)
        return "; ".join(parts)

    def rows(self, file: InputFile) -> PoseRows:
        arguments = self._arguments
        stated = arguments.format and get_format(arguments.format)
        pulses = bool(arguments.pulses_per_degree)
        found, format = file.poses(stated, default=ROS, points_only=True, pulses=pulses)
        program = None if isinstance(found, Table) else found.program
        solving = Solving(self._chain, format.base_name, arguments, of_job=bool(program))
        self._solving = solving
        unread = solving.unread_flags(text := "\n".join(file.texts))
        unread += [QNEAR_UNUSED] * (not solving.seed and read_qnear(text) is not None)
        self._doubts += [*solving.unit.doubts, *unread]
        if solving.rule:
            self._doubts += solving.rule.doubts
        elif format.confirmed_by and not unread:
            file.remarks.append(f"Note: {solving.why_no_flags}.")
        rows = file.rows(found, format)
        if program:
            batches = self._of_program(program)
        else:
            literals = () if isinstance(found, Table) else found.literals
            rows = rows.in_one_frame()
            batches = self._of_table(rows, literals, chosen_placement(arguments, format))
        return replace(
            rows.with_titles(_TITLES),
            format=plain_columns("joints", self._chain.joint_names),
            batches=batches,
            doubts=lambda: rows.doubts() + self._doubts + self._row_doubts(),
            json_keys=("angle_unit", solving.unit.name, "joints"),
        )

    def _row_doubts(self) -> list[str]:
        count = f"points that are reached, but have a note: {self._doubted}; {self._first_doubt}"
        return [count] * bool(self._doubted)

    def _of_table(
        self, rows: PoseRows, literals: Sequence[str], placement: Placement
    ) -> Iterator[Batch]:
        """`literals` has each row's text, where the file is a list of literals."""
        vendor, to_flange = rows.format.base_name, placement.inverse()
        columns = flag_columns(rows.titles, vendor)
        self._doubts += placement.doubts
        others = [title for place, title in enumerate(rows.titles) if place not in columns]
        if has_flag_titles(others, vendor):
            self._doubts.append("some columns look like flags or external axes, and are not used")
        if {"kind", "tool", "frame"} <= set(rows.titles) and not (
            placement.tool and placement.frame
        ):
            raise PoseBridgeError(
                "the table names tools and frames; give --tool and --frame, or the program itself"
            )
        for batch in rows.converted(ROS).batches:
            points = list(map(_Point, to_flange.poses(batch.values).tolist()))
            for row, point in enumerate(points if literals or columns else ()):
                try:
                    if literals:
                        point.notes += placement.left_open(literals[row], vendor)
                        point.flags = read_flags(literals[row], vendor)
                    else:
                        cells = [batch.columns[column][row] for column in columns]
                        point.flags = read_flag_cells(cells, vendor)
                except PoseBridgeError as error:
                    raise PoseBridgeError(f"{batch.place(row)}: {error}") from None
            yield self._solved(batch.columns, points, batch.place)

    def _of_program(self, program: Program) -> Iterator[Batch]:
        taught = [row for row in program.poses if row.kind == "point"]
        if not (taught or program.pulses):
            raise PoseBridgeError("the file holds tools and frames, but no point")
        used = [(row.tool, row.frame) for row in taught]
        placements = ProgramPlacements(program, used, self._arguments)
        self._doubts += placements.doubts
        self._counts["unknown"] += program.passed_over.get(DAMAGED, 0)
        self._unchecked = program.counted(UNLISTED_TARGETS)
        pairs = [(row, self._taught(row, placements)) for row in taught]
        if program.pulses:
            unit = PulseUnit(self._chain, self._arguments)
            pairs += [self._in_pulses(position, unit) for position in program.pulses]
        pairs.sort(key=lambda pair: pair[0].line)
        (batch,) = program_rows(replace(program, poses=tuple(row for row, _ in pairs))).batches
        yield self._solved(batch.columns, [point for _, point in pairs], batch.place)

    def _taught(self, row: ProgramPose, placements: ProgramPlacements) -> _Point:
        try:
            if row.group != 1:
                raise PoseBridgeError(f"the point is of motion group {row.group}, another arm")
            placement = placements.of(row.tool, row.frame)
            flange = placement.inverse().pose(row.pose)
            return _Point(flange.values, row.flags, placement.left_open(row.text, row.vendor))
        except PoseBridgeError as error:
            return _Point(notes=[str(error)])

    def _in_pulses(self, position: PulsePosition, unit: PulseUnit) -> tuple[ProgramPose, _Point]:
        """Pulses are joints already, whatever the tool. Only the limits can be against them."""
        joints, point = unit.read(position.counts), _Point()
        slack = np.abs(unit.read([1] * 6))
        lower, upper = self._chain.limits
        if (beyond := np.flatnonzero((joints < lower - slack) | (joints > upper + slack))).size:
            point.settle(None, f"axis {beyond[0] + 1} is outside the description's limits")
        else:
            point.settle(joints.tolist())
        name, line, tool, _ = position
        return ProgramPose(name, line, "point", tool, "PULSE", self._chain.forward(joints)), point

    def _solved(
        self, columns: Sequence[Sequence[str]], points: list[_Point], place: Callable[[int], str]
    ) -> Batch:
        solving, together = self._solving, has_closed_form(self._chain)
        open_points = [point for point in points if point.flange]
        if free := [point for point in open_points if together and not point.flags]:
            self._solve_together(free)
        for point in open_points:
            if point.flags or not together:
                self._solve_alone(point)
        flags = [str(point.flags or "") for point in points]
        reached = [row for row, point in enumerate(points) if point.joints]
        joints = np.full((len(points), len(self._chain.joints)), np.nan)
        if reached:
            found = np.array([points[row].joints for row in reached])
            written = solving.unit.write(found)
            joints[reached] = np.column_stack(list(map(np.round, written.T, solving.unit.decimals)))
            for row, (computed, doubts) in zip(reached, solving.flags_of(found), strict=True):
                if not flags[row]:
                    flags[row] = computed
                    points[row].notes += doubts
        notes = [with_flags("; ".join(point.notes), self._arguments) for point in points]
        self._counts.update(point.reach for point in points)
        if doubted := [row for row in reached if notes[row]]:
            self._doubted += len(doubted)
            first = f"{place(doubted[0]) or 'the first'}: {notes[doubted[0]]}"
            self._first_doubt = self._first_doubt or first
        return Batch([*columns, [point.reach for point in points], flags, notes], joints, place)

    def _solve_together(self, points: list[_Point]) -> None:
        poses = np.array([point.flange for point in points])
        found = all_solutions_array(self._chain, poses, self._solving.seed, tolerance=ROUNDED)
        rows, nearest = np.unique(found.rows, return_index=True)
        searched = set(found.searched.tolist())
        solved = (each[nearest].tolist() for each in (found.joints, found.singular, found.errors))
        for row, joints, singular, errors in zip(rows.tolist(), *solved, strict=True):
            points[row].settle(joints, *solution_notes(row not in searched, singular, *errors))
        for row, point in enumerate(points):
            if not point.joints and row in searched:  # A longer search may still find joints.
                self._solve_alone(point)
                point.notes += Solutions([], complete=False).notes
            elif not point.joints:
                point.settle(None, OUT_OF_REACH)

    def _solve_alone(self, point: _Point) -> None:
        try:
            solution, doubts = self._solving.solve(Pose.unchecked(point.flange or ()), point.flags)
            point.settle(solution.joints, *doubts)
        except Unreachable:
            point.settle(None, _NOT_FOUND)
        except NotReached as error:
            point.settle(None, str(error))
        except PoseBridgeError as error:
            point.notes.append(str(error))

"""A program's poses as the rows of a table."""

from typing import IO

import numpy as np

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import get_format
from pose_bridge.conversion.programs.program import Program
from pose_bridge.conversion.tables.pose_rows import Batch, PoseRows
from pose_bridge.conversion.tables.writer import write_table

TITLES = ("name", "line", "kind", "tool", "frame")


def program_rows(program: Program) -> PoseRows:
    columns = [[str(getattr(row, title)) for row in program.poses] for title in TITLES]
    values = np.array([program.format.from_pose(row.pose) for row in program.poses])
    batch = Batch(columns, values, lambda row: f"line {program.poses[row].line}")
    return PoseRows(program.format, TITLES, [batch] if program.poses else [])


def write_program(
    program: Program, format: str | Format, output: IO[bytes], delimiter: str = ","
) -> None:
    """Write UTF-8 with a header, and the pose in the last columns."""
    write_table(program_rows(program).converted(get_format(format)), output, delimiter)

"""Write a program's poses as a table."""

from typing import IO

from pose_bridge.conversion.format import Format
from pose_bridge.conversion.formats import get_format
from pose_bridge.conversion.numbers import format_numbers
from pose_bridge.conversion.programs.program import Program
from pose_bridge.conversion.tables.writer import text_cell


def write_program(
    program: Program, format: str | Format, output: IO[bytes], delimiter: str = ","
) -> None:
    """Write UTF-8 with a header, and the pose in the last columns."""
    target = get_format(format)
    header = ["name", "line", "kind", "tool", "frame", *target.labels]
    output.write((delimiter.join(header) + "\n").encode())
    for row in program.poses:
        cells = [
            text_cell(row.name),
            str(row.line),
            row.kind,
            text_cell(row.tool),
            text_cell(row.frame),
        ]
        cells += format_numbers(row.pose, target).split()
        output.write((delimiter.join(cells) + "\n").encode(errors="replace"))

"""Whole controller programs: every Cartesian pose in one, and a count of what was passed over."""

from pose_bridge.conversion.programs.program import Program, ProgramPose
from pose_bridge.conversion.programs.vendors import (
    MAX_PROGRAM_BYTES,
    looks_like_program,
    read_program,
)
from pose_bridge.conversion.programs.writer import write_program

__all__ = [
    "MAX_PROGRAM_BYTES",
    "Program",
    "ProgramPose",
    "looks_like_program",
    "read_program",
    "write_program",
]

"""The cell file, read into a checked, typed model."""

from pose_bridge.cell.likely_mistakes import CellDoubt, cell_doubts
from pose_bridge.cell.model import Cell, Check, Feed, FixedFrame, Reach, Robot, Source, Target
from pose_bridge.cell.reader import cell_from_dict, load_cell

__all__ = [
    "Cell",
    "CellDoubt",
    "Check",
    "Feed",
    "FixedFrame",
    "Reach",
    "Robot",
    "Source",
    "Target",
    "cell_doubts",
    "cell_from_dict",
    "load_cell",
]

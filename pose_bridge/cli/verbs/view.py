import argparse
import math
import shlex
from pathlib import Path

from pose_bridge.cell import load_cell
from pose_bridge.cli.pictures.canvas import picture, picture_format
from pose_bridge.cli.pictures.fixed_axes import draw_group, label_width, rigid_groups
from pose_bridge.cli.pictures.frame_tree import ROW_INCHES, draw_tree, tree_rows, tree_width
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.output import require_writable

MAX_ENTRIES = 100
_PANEL = 4.4  # Inches.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("cell", type=Path, help="the cell file")
    parser.add_argument(
        "--output", type=Path, help=".png or .svg; default: the cell's name with .png, if new"
    )


def run(arguments: argparse.Namespace) -> None:
    cell = load_cell(arguments.cell)
    output = arguments.output or Path(f"{arguments.cell.stem}.png")
    if not arguments.output and output.exists():
        raise PoseBridgeError(
            f"{output} exists; say --output {shlex.quote(str(output))} to replace it"
        )
    picture_format(output)
    require_writable(output, arguments.cell)
    count = len(cell.sources + cell.frames + cell.targets)
    if not 0 < count <= MAX_ENTRIES:
        raise PoseBridgeError(
            f"{arguments.cell} has {count} sources, frames and targets; a picture holds 1 to "
            f"{MAX_ENTRIES}"
        )
    rows, groups = tree_rows(cell), rigid_groups(cell)
    across = math.ceil(math.sqrt(len(groups)))
    down = math.ceil(len(groups) / across) if groups else 0
    left, labels = tree_width(rows), label_width(groups)
    width, height = (
        left + across * (labels + _PANEL),
        max(down * _PANEL, len(rows) * ROW_INCHES + 0.5),
    )
    with picture(output, (width, height)) as figure:
        draw_tree(figure.add_axes((0.0, 0.0, left / width, 1.0)), rows, (left, height))
        for number, group in enumerate(groups):
            x = left + number % across * (labels + _PANEL) + labels
            y = height - (number // across + 1) * _PANEL + 0.3
            box = (x / width, y / height, (_PANEL - 0.7) / width, (_PANEL - 0.7) / height)
            draw_group(figure.add_axes(box, projection="3d"), group)
    if not arguments.output:
        print(output)

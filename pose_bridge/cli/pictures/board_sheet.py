"""A calibration board on a sheet of paper, at its true size. Lengths are millimetres."""

from itertools import product
from typing import IO

from pose_bridge.calibration.images.board import Board
from pose_bridge.calibration.images.pattern import black_cells, extent
from pose_bridge.errors import PoseBridgeError

_PAPERS = {
    "A4": (297, 210),
    "A3": (420, 297),
    "A2": (594, 420),
    "A1": (841, 594),
    "A0": (1189, 841),
}
_MARGIN, _CAPTION = 6.0, 22.0
_DOT = 0.25  # A dot's radius, in spacings.


def write_sheet(board: Board, file: IO[bytes]) -> str:
    """Write the board as a PDF. Returns the name of the paper that it needs."""
    from matplotlib.figure import Figure
    from matplotlib.patches import Circle, PathPatch
    from matplotlib.path import Path

    side = board.square * 1000.0
    across, down = extent(board)
    paper, width, height = _paper(across * side, down * side)
    left, top = (width - across * side) / 2, (height - _CAPTION + _MARGIN - down * side) / 2
    figure = Figure(figsize=(width / 25.4, height / 25.4))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.axis("off")
    if board.kind == "circles":
        for row, column in product(range(down), range(across)):
            centre = (left + (column + 0.5) * side, top + (row + 0.5) * side)
            axes.add_patch(Circle(centre, _DOT * side, color="black", linewidth=0))
    else:
        # One path, so that a viewer leaves no hairline between a marker's cells.
        corners = ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))
        outlines = [
            Path(
                [(left + (x + u * s) * side, top + (y + v * s) * side) for u, v in corners],
                closed=True,
            )
            for x, y, s in black_cells(board)
        ]
        whole = Path.make_compound_path(*outlines)
        axes.add_patch(PathPatch(whole, color="black", linewidth=0, snap=False))
    line = height - _MARGIN - 1
    ticks = range(0, 101, 10)
    style = {"color": "0.3", "linewidth": 0.5, "snap": False}
    axes.hlines(line, 15, 115, **style)
    axes.vlines(
        [15 + t for t in ticks], line, [line - (2 if t % 50 else 4) for t in ticks], **style
    )
    caption = f"--board {board}\nThe ruler is 100 mm. Print at 100%, on {paper}."
    axes.text(119, line, caption, fontsize=7, color="0.3", va="bottom")
    metadata = {"Title": str(board), "CreationDate": None}
    figure.savefig(file, format="pdf", metadata=metadata)
    return paper


def _paper(width: float, height: float) -> tuple[str, float, float]:
    for name, (long, short) in _PAPERS.items():
        for across, down in (short, long), (long, short):
            if width + 2 * _MARGIN <= across and height + _MARGIN + _CAPTION <= down:
                return name, across, down
    raise PoseBridgeError(f"the board is {width:g} by {height:g} mm, which does not fit on A0")

"""What is black on a chessboard or a ChArUco board."""

from collections.abc import Iterator
from itertools import product

from pose_bridge.calibration.images.board import CHARUCO, CHESS, Board
from pose_bridge.calibration.images.detect import marker_bits


def extent(board: Board) -> tuple[int, int]:
    """The board's width and height, in squares or in the dots' spacings."""
    more = board.kind == CHESS
    return board.columns + more, board.rows + more


def black_cells(board: Board) -> Iterator[tuple[float, float, float]]:
    """Each black square's left, top and side, in squares of the board.

    The top left square is black, and markers count along the rows, as OpenCV's do since 4.6.
    """
    (across, down), index = extent(board), 0
    for row, column in product(range(down), range(across)):
        if (row + column) % 2 == 0:
            yield column, row, 1.0
        elif board.kind == CHARUCO and board.marker:
            bits, size, index = marker_bits(board, index), board.marker / board.square, index + 1
            cell, inset = size / len(bits), (1.0 - size) / 2
            for y, x in zip(*(~bits).nonzero(), strict=True):
                yield column + inset + x * cell, row + inset + y * cell, cell

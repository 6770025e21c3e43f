"""The points of a board that one picture shows."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from pose_bridge.calibration.images.board import Board
from pose_bridge.geometry.ops import Array

Grey = npt.NDArray[np.uint8]
Indices = npt.NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Corners:
    ids: Indices
    """(N,): rows of `Board.points`."""
    pixels: Array
    """(N, 2): x and y. The middle of the top left pixel is (0, 0), as in ROS and OpenCV."""

    def turned_back(self, board: Board, quarters: int) -> "Corners":
        """Numbered rightly, if the board was taken to be turned by this much about its z axis."""
        numbers = np.arange(len(board.points)).reshape(board.grid[::-1])
        return Corners(np.rot90(numbers, quarters).ravel()[self.ids], self.pixels)

    def __len__(self) -> int:
        return len(self.ids)

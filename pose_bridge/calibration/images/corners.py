"""The points of a board that one picture shows."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from pose_bridge.geometry.ops import Array

Grey = npt.NDArray[np.uint8]
Indices = npt.NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Corners:
    ids: Indices
    """(N,): rows of `Board.points`."""
    pixels: Array
    """(N, 2): x and y. The middle of the top left pixel is (0, 0), as in ROS and OpenCV."""

    def __len__(self) -> int:
        return len(self.ids)

"""A printed board, and the string that names it.

The board's frame has its origin in the middle of the pattern. Seen from the front, x points
right, along a row, y down, and z into the board. The square at the top left is black.
"""

import re
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from pose_bridge.conversion.units import PER_METRE
from pose_bridge.errors import PoseBridgeError, located, quoted, suggestion
from pose_bridge.files.numerals import NUMBER, fixed
from pose_bridge.geometry.ops import Array

CHESS, CHARUCO, CIRCLES = "chess", "charuco", "circles"
DICTIONARIES = {
    **{f"{n}X{n}_{count}": count for n in (4, 5, 6, 7) for count in (50, 100, 250, 1000)},
    "ARUCO_ORIGINAL": 1024,
    "APRILTAG_16H5": 30,
    "APRILTAG_25H9": 35,
    "APRILTAG_36H10": 2320,
    "APRILTAG_36H11": 587,
}
"""OpenCV's names, and how many markers each holds."""
_EXAMPLES = {
    CHESS: "chess:9x6:25mm (inner corners, and a square's size)",
    CHARUCO: "charuco:5x7:36mm:27mm:6X6_250 (squares, their size, a marker's, the dictionary)",
    CIRCLES: "circles:10x10:25mm (dots, and the distance between their centres)",
}
_COUNTS = (3, 100)
_SIZES = (0.0001, 1.0)  # Metres.
Grey = npt.NDArray[np.uint8]
Indices = npt.NDArray[np.intp]


@dataclass(frozen=True)
class Board:
    kind: str
    columns: int
    """Inner corners of a chessboard, squares of a ChArUco board, dots of a grid. Rows likewise."""
    rows: int
    square: float
    """A square's side, or the distance between the dots' centres, in metres."""
    marker: float | None = None
    """A marker's side with its black border, in metres. ChArUco only, like `dictionary`."""
    dictionary: str | None = None

    def __str__(self) -> str:
        sizes = [f"{fixed(size * 1000.0, 6)}mm" for size in (self.square, self.marker) if size]
        parts = [self.kind, f"{self.columns}x{self.rows}", *sizes, self.dictionary]
        return ":".join(filter(None, parts))

    @property
    def grid(self) -> tuple[int, int]:
        """Columns and rows of the points that are measured: inner corners, or dots."""
        less = self.kind == CHARUCO
        return self.columns - less, self.rows - less

    @property
    def points(self) -> Array:
        """(N, 3): those points in the board's frame, row by row, in metres."""
        columns, rows = self.grid
        row, column = np.divmod(np.arange(columns * rows), columns)
        flat = [column - (columns - 1) / 2.0, row - (rows - 1) / 2.0, 0.0 * row]
        return np.asarray(np.column_stack(flat) * self.square)

    @property
    def quarter_turns(self) -> tuple[int, ...]:
        """The turns about z, in quarters, after which the board looks the same. 0 is one."""
        if self.kind == CHARUCO or (self.kind == CHESS and (self.columns + self.rows) % 2):
            return (0,)
        return (0, 1, 2, 3) if self.columns == self.rows else (0, 2)

    @property
    def counting(self) -> str:
        """What to check if this board is not found."""
        return {
            CHESS: "count the inner corners and not the squares, and keep all of them in view",
            CHARUCO: "check the dictionary and the markers' size, and count squares, columns first",
            CIRCLES: "count the dots, which must be dark, in a square grid and all in view",
        }[self.kind]

    def marker_squares(self, *, white_first: bool = False) -> list[tuple[int, int]]:
        """The column and row of each ChArUco marker's square, in the order of their ids.

        Before 4.6, OpenCV began a board of an even number of rows with a white square.
        """
        squares = ((column, row) for row in range(self.rows) for column in range(self.columns))
        return [square for square in squares if sum(square) % 2 != white_first]


def parse_board(text: str) -> Board:
    """Read a `--board` string."""
    with located(f"board {quoted(text)}"):
        kind, *parts = (part.strip() for part in text.lower().split(":"))
        if kind not in _EXAMPLES:
            raise PoseBridgeError(f"expected one like {', or '.join(_EXAMPLES.values())}")
        if len(parts) != (4 if kind == CHARUCO else 2):
            raise PoseBridgeError(f"expected one like {_EXAMPLES[kind]}")
        columns, rows = _counts(parts[0])
        square = _length(parts[1])
        if kind != CHARUCO:
            return Board(kind, columns, rows, square)
        marker = _length(parts[2])
        if marker >= square:
            raise PoseBridgeError("a marker must be smaller than its square, which comes first")
        return Board(
            kind, columns, rows, square, marker, _dictionary(parts[3], columns * rows // 2)
        )


def _counts(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([0-9]{1,9}) *[x×] *([0-9]{1,9})", text)
    if not match:
        raise PoseBridgeError(f"expected columns and rows, such as 9x6, got {quoted(text)}")
    columns, rows = map(int, match.groups())
    if min(columns, rows) < _COUNTS[0] or max(columns, rows) > _COUNTS[1]:
        raise PoseBridgeError(f"columns and rows must be from {_COUNTS[0]} to {_COUNTS[1]}")
    return columns, rows


def _length(text: str) -> float:
    match = re.fullmatch(f"({NUMBER}) *({'|'.join(PER_METRE)})", text)
    if not match:
        raise PoseBridgeError(f"expected a size with its unit, such as 25.4mm, got {quoted(text)}")
    metres = round(float(match[1]) / PER_METRE[match[2]], 9)
    if not _SIZES[0] <= metres <= _SIZES[1]:
        raise PoseBridgeError(f"a size must be from 0.1 mm to 1 m, got {quoted(text)}")
    return metres


def _dictionary(text: str, markers: int) -> str:
    name = text.upper().removeprefix("DICT_")
    if name not in DICTIONARIES:
        raise PoseBridgeError(
            f"unknown dictionary {quoted(name)}; {suggestion(name, DICTIONARIES)}"
        )
    if markers > DICTIONARIES[name]:
        raise PoseBridgeError(f"it needs {markers} markers, but {name} has {DICTIONARIES[name]}")
    return name


@dataclass(frozen=True, eq=False)
class Corners:
    ids: Indices
    """(N,): rows of `Board.points`."""
    pixels: Array
    """(N, 2): x and y. The middle of the top left pixel is (0, 0), as in ROS and OpenCV."""

    def turned_back(self, board: Board, quarters: int) -> "Corners":
        """The corners renumbered, for a board that was seen turned by `quarters` about z."""
        numbers = np.arange(len(board.points)).reshape(board.grid[::-1])
        return Corners(np.rot90(numbers, quarters).ravel()[self.ids], self.pixels)

    def __len__(self) -> int:
        return len(self.ids)

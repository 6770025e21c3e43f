"""Find a board in a picture."""

from collections.abc import Iterator

import numpy as np

from pose_bridge.calibration.images.board import CHARUCO, CHESS, Board, Corners, Grey
from pose_bridge.calibration.images.charuco import find_charuco, marker_bits
from pose_bridge.calibration.images.opencv import load_opencv
from pose_bridge.calibration.images.subpixel import grid_axes, refine_corners, refine_dots, sample
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry.ops import Array

__all__ = ["Corners", "find_board", "marker_bits"]

LEAST_CORNERS = 6
_LEAST_SIDE = 32  # Pixels.
_SEARCH_SIDES = (800, 1600)  # A board is found sooner, and more often, in a smaller picture.


def find_board(image: Grey, board: Board) -> Corners | None:
    """The board's corners or dots, or None. Only a ChArUco board may be partly out of view.

    They are numbered as seen from the front, up to the turns in `board.quarter_turns`.
    """
    if image.ndim != 2 or image.dtype != np.uint8:
        raise PoseBridgeError(f"expected 8-bit grey pixels, got {image.dtype} {image.shape}")
    if min(image.shape) < _LEAST_SIDE:
        return None
    image = np.ascontiguousarray(image)
    find = {CHARUCO: find_charuco, CHESS: _find_chess}.get(board.kind, _find_circles)
    found = find(image, board)
    return found if found is not None and _fixes_a_pose(found, board) else None


def _fixes_a_pose(found: Corners, board: Board) -> bool:
    """Whether the points fix a pose: two at least must lie off any one row, column or diagonal."""
    row, column = np.divmod(found.ids, board.grid[0])
    lines = (row, column, row + column, row - column + board.columns)
    return len(found) >= LEAST_CORNERS and all(
        np.bincount(line).max() <= len(found) - 2 for line in lines
    )


def _shrunk(image: Grey) -> Iterator[tuple[Grey, Array]]:
    """Copies to search, smallest first, each with the size of its pixels in x and y."""
    cv2, size = load_opencv(), np.array(image.shape[::-1])
    for side in _SEARCH_SIDES:
        if side * 1.25 >= size.max():
            yield image, np.ones(2)
            return
        small = np.maximum(np.rint(size * side / size.max()), _LEAST_SIDE).astype(int)
        yield cv2.resize(image, small.tolist(), interpolation=cv2.INTER_AREA), size / small


def _grid(pixels: Array, factor: Array, board: Board) -> Array:
    """(rows, columns, 2) in the whole picture. OpenCV may count as if from behind the board."""
    grid = (pixels.reshape(board.rows, board.columns, 2) + 0.5) * factor - 0.5
    return np.asarray(grid if np.linalg.det(grid_axes(grid)).sum() > 0.0 else grid[::-1])


def _find_chess(image: Grey, board: Board) -> Corners | None:
    cv2 = load_opencv()
    quick = cv2.CALIB_CB_ADAPTIVE_THRESH | cv2.CALIB_CB_NORMALIZE_IMAGE | cv2.CALIB_CB_FAST_CHECK
    for small, factor in _shrunk(image):
        searches = [(cv2.findChessboardCornersSB, cv2.CALIB_CB_EXHAUSTIVE)]
        if max(small.shape) <= 1.25 * _SEARCH_SIDES[0]:  # Clutter in a large one stalls it.
            searches.insert(0, (cv2.findChessboardCorners, quick))
        for search, flags in searches:
            found, pixels = search(small, board.grid, flags=flags)
            if not found:
                continue
            grid = _black_first(image, _evened(_grid(pixels, factor, board)), board)
            pixels, sound = refine_corners(image, grid.reshape(-1, 2), grid_axes(grid), 0.5)
            if sound.mean() > 0.9:
                return Corners(np.flatnonzero(sound), pixels[sound])
    return None


def _evened(grid: Array) -> Array:
    """Where each corner belongs by its neighbours, as OpenCV may put one inside a square."""
    cv2 = load_opencv()
    flat = np.indices(grid.shape[:2], dtype=float).transpose(1, 2, 0).copy()
    view, _ = cv2.findHomography(flat.reshape(-1, 2), grid.reshape(-1, 2), cv2.LMEDS)
    if view is None:
        return grid
    even = cv2.perspectiveTransform(flat, view)
    bends = [cv2.medianBlur((grid - even)[..., n].astype(np.float32), 3) for n in (0, 1)]
    return np.asarray(even + np.dstack(bends))


def _black_first(image: Grey, grid: Array, board: Board) -> Array:
    """Turn the grid the right way up, on a board whose colours a half turn swaps."""
    if len(board.quarter_turns) > 1:
        return grid
    shades = sample(image, (grid[:-1, :-1] + grid[1:, 1:]) / 2.0)
    even = np.indices(shades.shape).sum(axis=0) % 2 == 0
    return grid if shades[even].mean() < shades[~even].mean() else grid[::-1, ::-1]


def _find_circles(image: Grey, board: Board) -> Corners | None:
    cv2 = load_opencv()
    for small, factor in _shrunk(image):
        settings = cv2.SimpleBlobDetector_Params()
        settings.minArea, settings.maxArea = 8.0, small.size / len(board.points)
        settings.minDistBetweenBlobs, settings.minThreshold = 4.0, 20.0
        blobs = cv2.SimpleBlobDetector_create(settings)
        for flags in 0, cv2.CALIB_CB_CLUSTERING:
            flags |= cv2.CALIB_CB_SYMMETRIC_GRID
            try:
                found, pixels = cv2.findCirclesGrid(
                    small, board.grid, flags=flags, blobDetector=blobs
                )
            except cv2.error:  # Some releases assert where they find too few dots.
                continue
            if found and _is_regular(grid := _grid(pixels, factor, board)):
                pixels = refine_dots(image, grid.reshape(-1, 2), grid_axes(grid))
                return Corners(np.arange(len(pixels)), pixels)
    return None


def _is_regular(grid: Array) -> bool:
    """Whether each dot lies about midway between its neighbours, as a stray blob would not."""
    for lines in grid, grid.transpose(1, 0, 2):
        bend, step = (np.linalg.norm(np.diff(lines, n, axis=0), axis=2) for n in (2, 1))
        if (bend > 0.3 * step[1:]).any():
            return False
    return True

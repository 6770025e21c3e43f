"""Pictures of a board whose pose is known.

The board's frame has its origin in the middle of the pattern, x right, y down and z into the
board. So a camera_T_board with no rotation and a positive z shows it upright.
"""

from functools import lru_cache

import cv2
import numpy as np

from pose_bridge.calibration.images.detect import marker_bits

BLACK, WHITE, BACKGROUND = 25, 230, 120
DOT_RADIUS = 0.25  # Of the distance between dots.
_RAYS = 55  # Through a pixel on an edge. A Fibonacci lattice has no two in one row or column.
_LATTICE = (np.arange(_RAYS)[:, None] * [1, 34] % _RAYS + 0.5) / _RAYS


def render(board, camera_T_board, K, size, distortion=None, *, white_first=False):
    """An 8-bit grey picture of `size`, (width, height). `distortion` is in OpenCV's order.

    `white_first` gives the ChArUco pattern that OpenCV drew before 4.6 for an even number of rows.
    """
    lens = () if distortion is None else tuple(np.ravel(distortion))
    rays = _rays(tuple(np.ravel(K)), tuple(size), lens)
    pose = np.asarray(camera_T_board, dtype=float)
    if pose[:3, 2] @ pose[:3, 3] <= 0.0:  # Seen from behind.
        return np.full(size[::-1], BACKGROUND, np.uint8)
    to_board = np.linalg.inv(pose[:3, [0, 1, 3]] * [board.square, board.square, 1.0])
    places = cv2.perspectiveTransform(rays, to_board)
    places[rays @ to_board[2, :2].astype(np.float32) + to_board[2, 2] <= 0.0] = 1e4
    coarse = _shades(board, places, white_first)
    picture = coarse[:-1, :-1].copy()
    edges = cv2.morphologyEx(coarse, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    row, column = np.nonzero(edges[:-1, :-1])
    if len(row):
        u, v = _LATTICE.T
        shares = np.stack([(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v], axis=1)
        around = np.stack([places[row + r, column + c] for r in (0, 1) for c in (0, 1)])
        fine = (shares.astype(np.float32) @ around.reshape(4, -1)).reshape(_RAYS, -1, 2)
        picture[row, column] = np.rint(_shades(board, fine, white_first).mean(axis=0))
    return picture


@lru_cache(maxsize=4)
def _rays(K, size, distortion):
    """x/z and y/z at the corners of the pixels."""
    K = np.reshape(K, (3, 3)).astype(float)
    pixels = np.stack(np.meshgrid(*(np.arange(n + 1) - 0.5 for n in size)), axis=-1)
    bent = ((pixels - K[:2, 2]) / K.diagonal()[:2]).astype(np.float32)
    if not any(distortion):
        return bent
    k1, k2, p1, p2, k3, k4, k5, k6 = map(float, (*distortion, *[0.0] * 8)[:8])
    x, y = bent[..., 0], bent[..., 1]
    for _ in range(15):
        r = x * x + y * y
        radial = (1 + r * (k1 + r * (k2 + r * k3))) / (1 + r * (k4 + r * (k5 + r * k6)))
        x, y = (
            (bent[..., 0] - 2 * p1 * x * y - p2 * (r + 2 * x * x)) / radial,
            (bent[..., 1] - 2 * p2 * x * y - p1 * (r + 2 * y * y)) / radial,
        )
    return np.stack([x, y], axis=-1)


def _shades(board, places, white_first):
    """At (..., 2) places, in squares from the middle. The paper has a margin of one square."""
    more = board.kind == "chess"
    columns, rows = board.columns + more, board.rows + more
    x, y = places[..., 0] + columns / 2, places[..., 1] + rows / 2
    shades = np.full(x.shape, BACKGROUND, np.uint8)
    shades[(x > -1) & (x < columns + 1) & (y > -1) & (y < rows + 1)] = WHITE
    printed = (x >= 0) & (x < columns) & (y >= 0) & (y < rows)
    x, y = x[printed], y[printed]
    column, row = x.astype(np.int32), y.astype(np.int32)
    x, y = x - np.floor(x) - 0.5, y - np.floor(y) - 0.5
    if board.kind == "circles":
        white = x * x + y * y > DOT_RADIUS**2
    elif board.kind == "chess":
        white = (column + row) & 1 == 1
    else:
        cells = _cells(board, white_first)
        count = cells.shape[-1] - 2
        per_square = count * board.square / board.marker
        i, j = ((t * per_square + (count / 2 + 1)).clip(0, count + 1).astype(int) for t in (y, x))
        white = cells[row, column, i, j]
    shades[printed] = np.where(white, np.uint8(WHITE), np.uint8(BLACK))
    return shades


@lru_cache(maxsize=4)
def _cells(board, white_first):
    """For each square, its marker's cells within a ring of white; or black throughout."""
    count = len(marker_bits(board, 0)) + 2
    cells = np.zeros((board.rows, board.columns, count, count), bool)
    white = np.indices(cells.shape[:2]).sum(axis=0) % 2 != white_first
    for index, (row, column) in enumerate(np.argwhere(white)):
        cells[row, column] = np.pad(marker_bits(board, index), 1, constant_values=True)
    return cells

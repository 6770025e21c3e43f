"""Find a ChArUco board.

OpenCV only reads the markers. Its board classes differ between releases in their pattern, their
y axis and their corners, so the corners are worked out here.
"""

from typing import Any

import numpy as np
import numpy.typing as npt

from pose_bridge.calibration.images.board import Board, Corners, Grey, Indices
from pose_bridge.calibration.images.opencv import INSTALL, load_opencv
from pose_bridge.calibration.images.subpixel import refine_corners
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry.ops import Array

_OUTLINE = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])
_LEAST_MARKERS = 4
_MISPLACED = 0.25  # Squares. Lens distortion stays below it, and the other pattern does not.


def marker_bits(board: Board, index: int) -> npt.NDArray[np.bool_]:
    """A marker's cells, with its black border. White is True."""
    aruco, dictionary = _dictionary(board)
    draw = getattr(aruco, "generateImageMarker", None) or aruco.drawMarker
    return np.asarray(draw(dictionary, index, dictionary.markerSize + 2) > 127)


def find_charuco(image: Grey, board: Board) -> Corners | None:
    ids, outlines = _markers(image, board)
    patterns = [_placed(board, ids, outlines, white_first) for white_first in (False, True)]
    (other, _), (printed, seen) = sorted(patterns, key=lambda pattern: len(pattern[0]))
    # Markers of one row, or of every other, fit both patterns, which lie a square apart.
    if len(printed) < max(_LEAST_MARKERS, len(other) + 1, 0.6 * len(ids)):
        return None
    cv2, found, starts, axes = load_opencv(), [], [], []
    columns, rows = board.grid
    for index in range(columns * rows):
        corner = np.array([index % columns, index // columns]) + 1.0
        apart = np.linalg.norm(printed.mean(axis=1) - corner, axis=1)
        if apart.min() > 1.0:
            continue
        near = np.argsort(apart, kind="stable")[:_LEAST_MARKERS]
        local, _ = cv2.findHomography(printed[near].reshape(-1, 2), seen[near].reshape(-1, 2))
        if local is not None:
            cross = corner + np.array([[0, 0], [0.5, 0], [0, 0.5], [-0.5, 0], [0, -0.5]])
            pixels = cv2.perspectiveTransform(cross[None], local)[0]
            found.append(index)
            starts.append(pixels[0])
            axes.append(pixels[1:3] - pixels[3:])
    if not found:
        return None
    clear = (1.0 - _share(board)) / 2.0
    pixels, sound = refine_corners(image, np.array(starts), np.array(axes), clear)
    return Corners(np.array(found)[sound], pixels[sound])


def _share(board: Board) -> float:
    return (board.marker or 0.0) / board.square


def _dictionary(board: Board) -> tuple[Any, Any]:
    aruco = getattr(load_opencv(), "aruco", None)
    if aruco is None:
        raise PoseBridgeError(f"this OpenCV has no ArUco module; remove it, and {INSTALL}")
    return aruco, aruco.getPredefinedDictionary(getattr(aruco, f"DICT_{board.dictionary}"))


def _markers(image: Grey, board: Board) -> tuple[Indices, Array]:
    """The ids that occur once, and their (N, 4, 2) outlines."""
    aruco, dictionary = _dictionary(board)
    is_new = hasattr(aruco, "ArucoDetector")
    # On 4.6 the constructor exists, but using its result crashes the process.
    settings = aruco.DetectorParameters() if is_new else aruco.DetectorParameters_create()
    # With the default, a marker that nearly fills its square is merged with the square.
    settings.minMarkerDistanceRate = 0.02
    if is_new:
        outlines, ids, _ = aruco.ArucoDetector(dictionary, settings).detectMarkers(image)
    else:
        outlines, ids, _ = aruco.detectMarkers(image, dictionary, parameters=settings)
    ids = np.array([] if ids is None else ids, dtype=np.intp).ravel()
    outlines = np.array(outlines, dtype=float).reshape(-1, 4, 2)
    kept = []
    for marker in np.unique(ids):
        same = np.flatnonzero(ids == marker)
        sides = np.linalg.norm(outlines[same, 0] - outlines[same, 1], axis=1)
        if np.ptp(outlines[same].mean(axis=1), axis=0).max() < 0.5 * sides.min():
            kept.append(same[sides.argmin()])  # One marker, perhaps outlined twice.
    return ids[kept], outlines[kept]


def _placed(board: Board, ids: Indices, outlines: Array, white_first: bool) -> tuple[Array, Array]:
    """The outlines, in squares and in pixels, of the markers that lie as in this pattern."""
    cv2 = load_opencv()
    squares = np.array(board.marker_squares(white_first=white_first))
    known = ids < len(squares)
    printed = squares[ids[known], None] + 0.5 + _share(board) * _OUTLINE
    seen = outlines[known]
    if len(seen) >= _LEAST_MARKERS:
        flat = seen.reshape(-1, 2)
        back, _ = cv2.findHomography(flat, printed.reshape(-1, 2), cv2.RANSAC, _MISPLACED)
        if back is not None:
            miss = cv2.perspectiveTransform(seen, back) - printed
            fits = np.linalg.norm(miss, axis=2).max(axis=1) < _MISPLACED
            return printed[fits], seen[fits]
    return printed[:0], seen[:0]

"""A first lens, and the board's pose in each picture, from the corners alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pose_bridge.calibration.images.adjustment import Adjustment, Freedom, adjust
from pose_bridge.calibration.images.board import Board, Corners
from pose_bridge.calibration.images.lens import Lens
from pose_bridge.calibration.images.opencv import load_opencv
from pose_bridge.calibration.images.scene import Scene, Views
from pose_bridge.conversion import convert
from pose_bridge.geometry.ops import Array

_FOCAL_LENGTHS = np.geomspace(0.3, 10.0, 12)  # In picture widths.
POSES_ONLY = Freedom(lens=False, shape=False)


def locate(board: Board, corners: Sequence[Corners], lens: Lens, shape: Array | None) -> Scene:
    """The board in each picture, through a known lens. With no `shape` it is taken as drawn."""
    scene = Scene.without_robot(lens, _poses(board, corners, lens))
    scene = scene if shape is None else replace(scene, shape=shape)
    return adjust(scene, Views(board, corners), None, POSES_ONLY).scene


def pictures_alone(board: Board, corners: Sequence[Corners], lens: Lens) -> Adjustment:
    """The lens and the board's shape that the pictures show, starting from `lens`."""
    return adjust(locate(board, corners, lens, None), Views(board, corners), None, Freedom())


def plain_lens(board: Board, corners: Sequence[Corners], size: tuple[int, int]) -> Lens:
    """The centred lens without distortion that fits best."""
    some = corners[:: 1 + len(corners) // 8]
    views = Views(board, some)
    lenses = [Lens.plain(focal, size) for focal in _FOCAL_LENGTHS * max(size)]
    scenes = [Scene.without_robot(lens, _poses(board, some, lens)) for lens in lenses]
    return min(scenes, key=lambda scene: float(views.rms(scene).mean())).lens


def _poses(board: Board, corners: Sequence[Corners], lens: Lens) -> Array:
    cv2, points, rows = load_opencv(), board.points, []
    for found in corners:
        _, turn, place = cv2.solvePnP(points[found.ids], found.pixels, lens.matrix, lens.distortion)
        rows.append([*place.ravel(), *turn.ravel()])
    return convert(rows, "rotvec", "ros")

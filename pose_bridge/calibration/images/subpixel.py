"""Place corners and dots to a fraction of a pixel.

OpenCV's own results differ by half a pixel between releases, so they serve only as a start.
Each point comes with `axes`, (N, 2, 2): the pixels of one square along the board's x, and its y.
"""

import numpy as np
import numpy.typing as npt

from pose_bridge.calibration.images.board import Grey
from pose_bridge.calibration.images.opencv import load_opencv
from pose_bridge.geometry.ops import Array

_ARM = 0.4  # Squares, along each edge that leaves a corner.
_LEAST_CONTRAST = 0.2  # As a share of the median corner's contrast.
_MOST_ASYMMETRY = 0.5  # Of the contrast. A finger or a highlight on the corner gives more.


def grid_axes(grid: Array) -> Array:
    """The axes at each point of a whole (rows, columns, 2) grid."""
    down, across = np.gradient(grid, axis=(0, 1))
    return np.stack([across, down], axis=2).reshape(-1, 2, 2)


def sample(image: Grey | npt.NDArray[np.float32], pixels: Array) -> Array:
    """Interpolate at (..., 2) places; beyond the picture, its edge goes on."""
    height, width = image.shape
    x, y = pixels[..., 0].clip(0, width - 1.001), pixels[..., 1].clip(0, height - 1.001)
    column, row = x.astype(np.intp), y.astype(np.intp)
    x, y = x - column, y - row
    upper = (1.0 - x) * image[row, column] + x * image[row, column + 1]
    lower = (1.0 - x) * image[row + 1, column] + x * image[row + 1, column + 1]
    return np.asarray((1.0 - y) * upper + y * lower)


def refine_corners(
    image: Grey, start: Array, axes: Array, clear: float
) -> tuple[Array, npt.NDArray[np.bool_]]:
    """The corners, and which are sound. No marker is within `clear` squares of an edge.

    Two edges that cross look the same after a half turn about their crossing, whatever the
    perspective and the blur. So each corner moves to where opposite samples agree best.
    """
    smooth = load_opencv().GaussianBlur(image.astype(np.float32), (0, 0), 0.8)
    side = np.linalg.norm(axes, axis=2).min(axis=1)
    width = float(np.clip(0.6 * clear, 1.0 / np.median(side), 0.15))
    along, across = np.meshgrid(np.linspace(0.03, _ARM, 20), np.linspace(-width, width, 12))
    arm = np.column_stack([along.ravel(), across.ravel()])
    offsets = np.concatenate([arm, arm[:, ::-1]]) @ axes
    size = np.array(image.shape[::-1]) - 1.0
    inside = np.asarray((np.abs(offsets) < np.minimum(start, size - start)[:, None]).all(axis=2))
    found, half = start.copy(), 0.5 * np.eye(2)
    for _ in range(12):
        ends = found[:, None] + np.stack([offsets, -offsets])
        values = sample(smooth, ends)
        slopes = np.stack([sample(smooth, ends + h) - sample(smooth, ends - h) for h in half], -1)
        # Two more unknowns let the light fall off across the corner.
        light = values.mean(axis=0)[..., None] * offsets
        matrix = np.concatenate([slopes[0] - slopes[1], light], axis=2) * inside[..., None]
        misfit = (values[0] - values[1]) * inside
        flipped = matrix.transpose(0, 2, 1)
        step = np.linalg.solve(flipped @ matrix + 1e-6 * np.eye(4), flipped @ misfit[..., None])
        found -= step[:, :2, 0].clip(-2.0, 2.0)
        if np.abs(step[:, :2]).max() < 0.002:
            break
    left = (misfit - (matrix @ step)[..., 0]).std(axis=1)
    sound = left < _MOST_ASYMMETRY * values.std(axis=(0, 2))
    # A blank patch is symmetric too, but has no dark and light quarters.
    quarters = np.tile(np.sign(arm[:, 1]), 2) * inside
    contrast = np.abs((values.sum(axis=0) * quarters).mean(axis=1))
    sound &= contrast > _LEAST_CONTRAST * np.median(contrast)
    sound &= np.linalg.norm(found - start, axis=1) < 0.25 * side
    return found, sound & (inside.mean(axis=1) > 0.4)


def refine_dots(image: Grey, start: Array, axes: Array) -> Array:
    """The centre of each dot's darkness."""
    steps = np.linspace(-0.5, 0.5, 61)
    cell = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    cell = cell[np.linalg.norm(cell, axis=1) <= 0.5]
    offsets, found = cell @ axes, start.copy()
    for _ in range(2):
        values = sample(image, found[:, None] + offsets)
        dark, light = np.percentile(values, [2.0, 95.0], axis=1)[..., None]
        # Only the rim is grey: shine on the ink and shade on the paper have no pull.
        ink = (2.0 * (light - values) / (light - dark + 1e-9) - 0.5).clip(0.0, 1.0)
        found += (ink[..., None] * offsets).sum(axis=1) / (ink.sum(axis=1)[:, None] + 1e-9)
    return found

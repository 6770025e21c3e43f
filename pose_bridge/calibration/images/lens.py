"""A pinhole camera with OpenCV's distortion."""

from dataclasses import dataclass

import numpy as np

from pose_bridge.geometry.ops import Array

FITTED = 9
"""How many of a lens's values can be fitted: fx, fy, cx, cy, k1, k2, p1, p2 and k3."""


@dataclass(frozen=True)
class Lens:
    values: tuple[float, ...]
    """fx, fy, cx, cy, k1, k2, p1, p2, k3, and for ROS's `rational_polynomial` k4, k5, k6."""
    size: tuple[int, int] | None = None
    """The pictures' width and height, if known."""

    @classmethod
    def plain(cls, focal: float, size: tuple[int, int]) -> "Lens":
        """A lens that is centred, and has no distortion."""
        centre = [(side - 1) / 2.0 for side in size]
        return cls((float(focal), float(focal), *centre, *[0.0] * 5), size)

    @property
    def matrix(self) -> Array:
        fx, fy, cx, cy = self.values[:4]
        return np.array([[fx, 0.0, cx], [0.0, fy, cy], [0.0, 0.0, 1.0]])

    @property
    def distortion(self) -> Array:
        return np.array(self.values[4:])

    def nudged(self, step: Array) -> "Lens":
        fitted = np.array(self.values[:FITTED]) + step
        return Lens((*fitted.tolist(), *self.values[FITTED:]), self.size)

    def project(self, points: Array) -> tuple[Array, Array, Array]:
        """The (N, 2) pixels of points in the camera's frame, and their slopes.

        Those are (N, 2, 3) by the points, and (N, 2, FITTED) by the lens's values.
        """
        fx, fy, cx, cy, k1, k2, p1, p2, k3, k4, k5, k6 = (*self.values, 0.0, 0.0, 0.0)[:12]
        depth = points[:, 2]
        x, y = points[:, 0] / depth, points[:, 1] / depth
        r = x * x + y * y
        below = 1.0 + r * (k4 + r * (k5 + r * k6))
        radial = (1.0 + r * (k1 + r * (k2 + r * k3))) / below
        u = x * radial + 2.0 * p1 * x * y + p2 * (r + 2.0 * x * x)
        v = y * radial + 2.0 * p2 * x * y + p1 * (r + 2.0 * y * y)

        rise = k1 + r * (2.0 * k2 + 3.0 * r * k3) - radial * (k4 + r * (2.0 * k5 + 3.0 * r * k6))
        rise = 2.0 * rise / below
        ux = radial + rise * x * x + 2.0 * p1 * y + 6.0 * p2 * x
        vy = radial + rise * y * y + 2.0 * p2 * x + 6.0 * p1 * y
        mixed = rise * x * y + 2.0 * (p1 * x + p2 * y)
        by_point = np.array([[ux, mixed, -ux * x - mixed * y], [mixed, vy, -mixed * x - vy * y]])

        zero, one, s = np.zeros_like(x), np.ones_like(x), r / below
        by_u = [x * s, x * s * r, 2.0 * x * y, r + 2.0 * x * x, x * s * r * r]
        by_v = [y * s, y * s * r, r + 2.0 * y * y, 2.0 * x * y, y * s * r * r]
        by_lens = np.array(
            [
                [u, zero, one, zero, *(fx * part for part in by_u)],
                [zero, v, zero, one, *(fy * part for part in by_v)],
            ]
        )
        by_point *= np.array([fx, fy])[:, None, None] / depth
        pixels = np.column_stack([fx * u + cx, fy * v + cy])
        return pixels, by_point.transpose(2, 0, 1), by_lens.transpose(2, 0, 1)

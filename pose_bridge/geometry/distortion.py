"""Say how a refused matrix is scaled, sheared or mirrored."""

import numpy as np

from pose_bridge.geometry.decompositions import Unavailable, scales_and_shears
from pose_bridge.geometry.ops import Components
from pose_bridge.geometry.quaternion import TOLERANCE

_ROUNDING = TOLERANCE / 2
"""A smaller scale or shear is not named. Every refused matrix has a larger one, or a mirror."""
_FLAT = 1e-9
"""Axes that span less than this share of the volume of square ones have no decomposition."""
_SHEARS = ("y along x", "z along x", "z along y")

_described = True


def omit_distortions() -> None:
    """From now on, this process refuses a matrix without loading transforms3d. For the node."""
    global _described
    _described = False


def distortion(values: Components) -> str:
    """The clause that ends the refusal of nine numbers, row by row. It may be empty."""
    if not _described:
        return ""
    linear = np.array(values, dtype=np.float64).reshape(3, 3)
    if not abs(np.linalg.det(linear)) > _FLAT * np.linalg.norm(linear, axis=0).prod():
        return "; its axes lie in one plane"
    try:
        scales, shears = scales_and_shears(linear)
    except Unavailable as error:
        return f"; its scale and shear are left out, since {error}"
    parts = []
    if any(abs(abs(scale) - 1.0) > _ROUNDING for scale in scales):
        x, y, z = (f"{abs(scale):.4g}" for scale in scales)
        parts.append(f"scaled by {x}" if x == y == z else f"scaled by {x} {y} {z} in x y z")
    for axes, shear in zip(_SHEARS, shears, strict=True):
        if abs(shear) > _ROUNDING:
            parts.append(f"sheared by {shear:.3g} ({axes})")
    if scales[0] < 0.0:
        parts.append("mirrored (one axis is reversed, or two are swapped)")
    return f"; it is a rotation that was {' and '.join(parts)}"

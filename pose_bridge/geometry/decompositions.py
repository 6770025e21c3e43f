"""The two jobs of transforms3d: to find a motion's axis, and a matrix's scale and shear.

Only this file imports it, and only when called. Some of its releases fail beside a newer numpy,
so whatever it adds to a message is a detail that can be left out.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from pose_bridge.geometry.ops import Array

_PIP = 'pip install "transforms3d>=0.4.2"'


class Unavailable(Exception):
    """transforms3d is missing or broken. The message gives the line that mends it."""


def scales_and_shears(linear: Array) -> tuple[list[float], list[float]]:
    """Split an invertible 3x3 into a rotation, scales of x, y and z, and shears xy, xz and yz.

    A mirror shows as a negative scale of x, whichever axis was reversed.
    """
    affine = np.eye(4)
    affine[:3, :3] = linear
    with _transforms3d() as library:
        _, _, scales, shears = library.affines.decompose44(affine)
    return scales.tolist(), shears.tolist()


def screw(motion: Array) -> tuple[Array, float, Array, float]:
    """A rigid 4x4 that clearly turns, as an axis, an angle, a point on the axis and a slide.

    The angle is from 0 to pi, and the point is the nearest to the origin.
    """
    with _transforms3d() as library:
        # aff2axangle looks for a point that stays where it is, and a slide leaves none.
        axis, _ = library.axangles.mat2axangle(motion[:3, :3])
        turn = motion.copy()
        turn[:3, 3] -= (axis @ motion[:3, 3]) * axis
        axis, angle, point = library.axangles.aff2axangle(turn)
    if angle < 0.0:
        axis, angle = -axis, -angle
    return axis, angle, point[:3] - (axis @ point[:3]) * axis, float(axis @ motion[:3, 3])


@contextmanager
def _transforms3d() -> Iterator[Any]:
    """The library. Whatever it raises, at import or in use, becomes Unavailable."""
    try:
        import transforms3d

        yield transforms3d
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and error.name == "transforms3d":
            raise Unavailable(
                "transforms3d is missing; install it with 'sudo apt install python3-transforms3d' "
                f"beside a ROS 2 install, or else with '{_PIP}'"
            ) from error
        raise Unavailable(
            f"transforms3d fails beside numpy {np.__version__} ({type(error).__name__}); "
            f"mend it with '{_PIP}'"
        ) from error

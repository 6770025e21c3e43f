"""Say which motion a set of samples still lacks."""

import math
from collections.abc import Sequence

import numpy as np

from pose_bridge.geometry import Pose
from pose_bridge.geometry.quaternion import conjugate, multiply, to_rotvec

ENOUGH = 15
_SPREAD = math.radians(8.0)  # The standard deviation of the turns about each axis.


def missing_motion(poses: Sequence[Pose]) -> str:
    """A turn about one axis fixes the camera's position across that axis, but not along it."""
    back = conjugate(poses[0].quaternion_xyzw)
    turns = np.array([to_rotvec(multiply(back, pose.quaternion_xyzw)) for pose in poses])
    turns -= turns.mean(axis=0)
    variances, axes = np.linalg.eigh(turns.T @ turns / len(poses))
    lacking = axes[:, variances < _SPREAD**2]
    if lacking.size:
        # The tool's own axes that lie nearest to the directions in which it has hardly turned.
        nearest = np.argsort(-np.sum(lacking**2, axis=1), kind="stable")[: lacking.shape[1]]
        *first, last = ("xyz"[axis] for axis in sorted(nearest))
        names = f"each of its {', '.join(first)} and {last} axes" if first else f"its {last} axis"
        return f"Still missing: turn the tool by 15 degrees or more about {names}."
    if len(poses) < ENOUGH:
        return f"The turns are varied enough; {ENOUGH - len(poses)} more place(s) would do."
    return "That is enough for a calibration; more samples still help."

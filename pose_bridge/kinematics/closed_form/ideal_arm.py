"""Find an arm's class from its axes, and the nearest arm that is exactly of that class.

Either axes 2 and 3 are parallel and 4, 5 and 6 meet, which is a spherical wrist; or axes 2, 3 and
4 are parallel and 5 and 6 meet, as on a UR. The point where they meet is the wrist centre.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pose_bridge.geometry.ops import Array
from pose_bridge.kinematics.closed_form.matrices import MatrixChain, errors_between

# A calibrated UR's axes are some milliradians from parallel. Of the public descriptions, the
# nearest that is truly of another class misses by 29 mm.
_MEET = 0.005
_PARALLEL = 0.015


@dataclass(frozen=True)
class IdealArm:
    """In `ideal`, each link turns about x alone, and parallel axes point the same way."""

    real: MatrixChain
    ideal: MatrixChain
    spherical: bool

    @cached_property
    def deviation(self) -> float:
        """About how far the two chains' tips can be apart, in metres or radians."""
        joints = np.arange(64 * 6.0).reshape(-1, 6) ** 2  # Squares scatter well over a circle.
        return float(errors_between(self.real.forward(joints), self.ideal.forward(joints)).max())

    def driven(self, factors: Array, offsets: Array) -> "IdealArm":
        real, ideal = self.real.driven(factors, offsets), self.ideal.driven(factors, offsets)
        return replace(self, real=real, ideal=ideal)


def ideal_arm(base: Array, links: Array) -> IdealArm | None:
    """For six axes that each turn about z before their link. None if they are of neither class."""
    frames = [base]
    for link in links:
        frames.append(frames[-1] @ link)
    points, axes = np.array(frames)[:6, :3, 3], np.array(frames)[:6, :3, 2]
    parallel = np.linalg.norm(np.cross(axes[:-1], axes[1:]), axis=1) < _PARALLEL
    if parallel.tolist() not in ([0, 1, 0, 0, 0], [0, 1, 1, 0, 0]):
        return None
    spherical = not parallel[2]
    wrist = slice(3 if spherical else 4, 6)
    across = np.eye(3) - axes[:, :, None] * axes[:, None, :]
    centre = np.linalg.solve(across[wrist].sum(0), (across @ points[..., None])[wrist].sum(0))[:, 0]
    to_centre = (across @ (centre - points)[..., None])[..., 0]
    # Each axis is taken where it passes the wrist centre, so a slight tilt moves that least.
    points = centre - to_centre
    points[wrist] = centre
    spans = np.linalg.norm(np.diff(points, axis=0) @ across[1], axis=1)
    if np.linalg.norm(to_centre[wrist], axis=1).max() > _MEET or spans[1:3].min() < _MEET:
        return None
    signs = np.ones(6)
    for axis in np.flatnonzero(parallel) + 1:
        signs[axis], axes[axis] = np.sign(axes[axis] @ axes[1]), axes[1]
    real = MatrixChain(base, links, np.eye(6), np.zeros(6))
    return IdealArm(real, _chain(points, axes, parallel, signs, frames[-1]), spherical)


def _chain(points: Array, axes: Array, parallel: Array, signs: Array, tip: Array) -> MatrixChain:
    """Frames as Denavit and Hartenberg's: each x is square to an axis and to its neighbour."""
    steps = np.cross(axes[:-1], np.cross(np.diff(points, axis=0), axes[:-1]))
    normals = np.where(parallel[:, None], steps, np.cross(axes[:-1], axes[1:]))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    before, after = np.tile(np.eye(4), (2, 6, 1, 1))
    for frames, x in (before, normals[[0, 0, 1, 2, 3, 4]]), (after, normals[[0, 1, 2, 3, 4, 4]]):
        frames[:, :3] = np.stack([x, np.cross(axes, x), axes, points], axis=-1)
    turns = np.linalg.inv(before) @ after
    offsets = np.arctan2(turns[:, 1, 0], turns[:, 0, 0])
    links = np.linalg.inv(after) @ np.concatenate([before[1:], tip[None]])
    return MatrixChain(before[0], links, np.diag(signs), offsets)

"""Pose arithmetic on checked (N, 7) arrays of x y z qx qy qz qw. One (7,) pose broadcasts."""

import numpy as np

from pose_bridge.geometry import matrix, quaternion
from pose_bridge.geometry.ops import ARRAY, Array, Components


def _rows(*components: Components) -> Array:
    return np.stack(np.broadcast_arrays(*(part for parts in components for part in parts)), axis=-1)


def compose(a: Array, b: Array) -> Array:
    p, q = list(a.T), list(b.T)
    moved = [u + v for u, v in zip(p[:3], quaternion.rotate(p[3:], q[:3]), strict=True)]
    return _rows(moved, quaternion.multiply(p[3:], q[3:]))


def invert(poses: Array) -> Array:
    back = quaternion.conjugate(list(poses.T[3:]))
    return _rows(quaternion.rotate(back, list(-poses.T[:3])), back)


def interpolate(a: Array, b: Array, fraction: Array) -> Array:
    line = a.T[:3] + (b.T[:3] - a.T[:3]) * fraction
    return _rows(list(line), quaternion.slerp(list(a.T[3:]), list(b.T[3:]), fraction, ARRAY))


def difference(poses: Array, reference: Array) -> Array:
    """(N, 6): each pose's offset and rotation vector from `reference`, in their parent frame."""
    turn = quaternion.multiply(list(poses.T[3:]), quaternion.conjugate(list(reference.T[3:])))
    return _rows(list((poses[:, :3] - reference[..., :3]).T), quaternion.to_rotvec(turn, ARRAY))


def rotations(poses: Array) -> Array:
    """(N, 3, 3): each pose's rotation matrix."""
    return _rows(matrix.to_matrix(list(poses.T[3:]))).reshape(-1, 3, 3)

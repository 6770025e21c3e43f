"""Forward kinematics of six turning axes in 4x4s.

For the eight solutions of one pose, this takes a fifth of the time of `Chain.walk`.
"""

import numpy as np

from pose_bridge.geometry.matrix import to_matrix
from pose_bridge.geometry.ops import Array, Components

# A turn about z is the first of these times its cosine, the second times its sine, and the third.
_TURN = np.zeros((3, 4, 4))
_TURN[0, [0, 1], [0, 1]] = _TURN[1, 1, 0] = _TURN[2, [2, 3], [2, 3]] = 1.0
_TURN[1, 0, 1] = -1.0
# Applied to the squares of a 4x4's errors, this gives the squared metres and radians.
_SQUARES = np.array([[0.0, 0.5], [0.0, 0.5], [0.0, 0.5], [1.0, 0.0]] * 4)


class MatrixChain:
    """`base`, then for each of the six `links` a turn about z and that link.

    The turns are `joints @ factors + offsets`.
    """

    def __init__(self, base: Array, links: Array, factors: Array, offsets: Array) -> None:
        self.base, self.links, self.factors, self.offsets = base, links, factors, offsets
        parts = _TURN @ links[:, None]
        parts[0] = base @ parts[0]
        self._parts = parts.reshape(6, 3, 16)

    def driven(self, factors: Array, offsets: Array) -> "MatrixChain":
        """The chain of other joints, where this one's are `joints @ factors + offsets`."""
        return MatrixChain(self.base, self.links, factors @ self.factors, self.angles(offsets))

    def angles(self, joints: Array) -> Array:
        return joints @ self.factors + self.offsets

    def forward(self, joints: Array) -> Array:
        """For (N, 6) joints, the (N, 4, 4) poses of the tip."""
        angles = self.angles(joints).T
        weights = np.empty((*angles.shape, 3))
        weights[..., 0], weights[..., 1], weights[..., 2] = np.cos(angles), np.sin(angles), 1.0
        steps = (weights @ self._parts).reshape(6, -1, 4, 4)
        pairs = steps[0::2] @ steps[1::2]
        poses: Array = pairs[0] @ pairs[1] @ pairs[2]
        return poses


def as_matrices(pose: Components) -> Array:
    """(N, 4, 4), from x y z qx qy qz qw: seven floats, or seven arrays of N."""
    x, y, z, r = pose[0], pose[1], pose[2], to_matrix(pose[3:])
    zero = 0.0 * x
    entries = (*r[:3], x, *r[3:6], y, *r[6:], z, zero, zero, zero, zero + 1.0)
    return np.array(entries).T.reshape(-1, 4, 4)


def errors_between(poses: Array, targets: Array) -> Array:
    """(N, 2): the metres and, where the angle is small, the radians between 4x4s."""
    errors: Array = np.sqrt(np.square(poses - targets).reshape(-1, 16) @ _SQUARES)
    return errors

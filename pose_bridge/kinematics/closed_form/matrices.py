"""Forward kinematics of six turning axes in 4x4s.

For the eight solutions of one pose, this is several times as quick as `Chain.walk`.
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
# Applied to the outer product of two vectors, this gives their cross product.
_CROSS = np.cross(np.eye(3)[:, None], np.eye(3)).reshape(9, 3)
_DAMPING = 1e-12 * np.eye(6)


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
        steps = self._steps(joints)
        pairs = steps[0::2] @ steps[1::2]
        poses: Array = pairs[0] @ pairs[1] @ pairs[2]
        return poses

    def newton_step(self, joints: Array, targets: Array) -> tuple[Array, Array]:
        """How the joints must move to close a small miss of the targets, and that miss."""
        frames = np.empty((7, len(joints), 4, 4))
        frames[1:] = self._steps(joints)
        frames[0] = self.base
        for axis in range(2, 7):
            frames[axis] = frames[axis - 1] @ frames[axis]
        tip, miss = frames[6], targets - frames[6]
        axes, levers = frames[:6, :, :3, 2], tip[:, :3, 3] - frames[:6, :, :3, 3]
        speeds = (axes[..., None] * levers[..., None, :]).reshape(6, -1, 9) @ _CROSS
        rates = self.factors @ np.concatenate([speeds, axes], axis=2).transpose(1, 0, 2)
        turn = (tip[:, :3, :3] @ miss[:, :3, :3].transpose(0, 2, 1)).reshape(-1, 9) @ _CROSS / 2
        error = np.concatenate([miss[:, :3, 3], turn], axis=1)
        normal = rates @ rates.transpose(0, 2, 1) + _DAMPING
        return np.linalg.solve(normal, rates @ error[..., None])[..., 0], error

    def _steps(self, joints: Array) -> Array:
        """(6, N, 4, 4): each turn with its link, and the first with the base too."""
        angles = self.angles(joints).T
        weights = np.empty((*angles.shape, 3))
        weights[..., 0], weights[..., 1], weights[..., 2] = np.cos(angles), np.sin(angles), 1.0
        steps: Array = weights @ self._parts
        return steps.reshape(6, -1, 4, 4)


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

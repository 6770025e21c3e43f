"""Gauss-Newton steps on A X B = Y under a pseudo-Huber loss, and the covariance of their result."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pose_bridge.calibration.hand_eye.closed_form import errors
from pose_bridge.calibration.hand_eye.pairing import Rows
from pose_bridge.calibration.hand_eye.symmetry import levers, restored
from pose_bridge.geometry import batch
from pose_bridge.geometry.ops import Array
from pose_bridge.geometry.quaternion import from_rotvec, multiply

UNKNOWNS, SCALE, CENTRE = 15, 12, slice(13, 15)
"""A step holds X's six values, Y's six, the logarithm of the scale, and the board's centre."""
SCALE_PRIOR = 0.03
"""How far the scale is taken to be in doubt where the motions cannot show it."""
_KNEE = 1.5  # Times the median error, from where a sample's pull no longer grows.
_AXIS_VARIANCE = 0.42  # The variance on each axis of a normal vector of median length 1.
_BLOCKS = 20
_MOST_STEPS = 60


@dataclass(frozen=True, eq=False)
class State:
    x: Array
    y: Array
    centre: Array
    scale: float = 1.0

    def stepped(self, step: Array) -> "State":
        x, y = _nudged(self.x, step[:6]), _nudged(self.y, step[6:12])
        scale = self.scale * math.exp(np.clip(step[SCALE], -0.5, 0.5))
        return State(x, y, self.centre + step[CENTRE], scale)


@dataclass(frozen=True, eq=False)
class Problem:
    a: Array
    seen: Array
    quarters: Rows
    free: Array
    """(UNKNOWNS, M): the directions in which a step may go."""
    expected_scale: float = 1.0

    def only(self, rows: Rows) -> "Problem":
        return replace(self, a=self.a[rows], seen=self.seen[rows], quarters=self.quarters[rows])

    def b(self, state: State) -> Array:
        poses = restored(self.seen, self.quarters, state.centre)
        return np.hstack([state.scale * poses[:, :3], poses[:, 3:]])

    def errors(self, state: State) -> Array:
        return errors(self.a, state.x, self.b(state), state.y)

    def refined(self, state: State, noise: Array) -> State:
        """`noise` is the median error, in metres and radians."""
        for _ in range(_MOST_STEPS):
            error, jacobian, weight = self._linearised(state, noise)
            weighted = (jacobian * weight[..., None, None]).reshape(error.size, -1)
            prior, pull = self._prior(state)
            normal = weighted.T @ jacobian.reshape(weighted.shape) + prior
            step = -np.linalg.solve(normal, weighted.T @ error.ravel() + pull)
            state = state.stepped(self.free @ step)
            if step @ normal @ step < 1e-3:  # A thirtieth of a standard deviation.
                break
        return state

    def covariance(self, state: State, noise: Array) -> Array:
        """In each direction the larger of the textbook estimate and a jackknife's.

        The jackknife leaves out one block of samples at a time. It needs no model of the noise,
        so it also holds for errors that differ from sample to sample, or that drift in a stream.
        """
        error, jacobian, weight = self._linearised(state, noise)
        pulls = np.einsum("nk,nkim,nki->nm", weight, jacobian, error)
        normals = ((jacobian * weight[..., None, None]).swapaxes(2, 3) @ jacobian).sum(axis=1)
        normal = normals.sum(axis=0) + self._prior(state)[0]
        variance = (weight[..., None] * error**2).sum() / max(error.size - len(normal), 1)
        root = np.linalg.cholesky(normal)
        # Part of each block stays in, for the unknowns that it alone fixes; more, if there are few.
        blocks = np.array_split(np.arange(len(error)), min(len(error), _BLOCKS))
        out = 1.0 - 2.0 / max(len(blocks), 4)
        shifts = np.array(
            [
                np.linalg.solve(normal - out * normals[rows].sum(axis=0), pulls[rows].sum(axis=0))
                for rows in blocks
            ]
        )
        # With `root` taken out, the textbook estimate is `variance` in every direction.
        spread, axes = np.linalg.eigh(root.T @ shifts.T @ shifts @ root)
        back = self.free @ np.linalg.solve(root.T, axes)
        return np.asarray(back * np.maximum(spread, variance) @ back.T)

    def _prior(self, state: State) -> tuple[Array, Array]:
        """The scale prior's terms of the normal equations, with a ridge for unfixed unknowns."""
        row, weight = self.free[SCALE], _AXIS_VARIANCE / SCALE_PRIOR**2
        pull = weight * row * math.log(state.scale / self.expected_scale)
        return weight * np.outer(row, row) + 1e-3 * np.eye(len(row)), pull

    def _linearised(self, state: State, noise: Array) -> tuple[Array, Array, Array]:
        """The errors (N, 2, 3) in units of the noise, their Jacobian, and the loss's weights."""
        b = self.b(state)
        error = errors(self.a, state.x, b, state.y)
        turn_a = batch.rotations(self.a)
        turn_camera = turn_a @ batch.rotations(state.x)
        sight = np.einsum("nij,nj->ni", turn_camera, b[:, :3])
        jacobian = np.zeros((len(b), 6, UNKNOWNS))
        jacobian[:, :3, :3] = jacobian[:, 3:, 3:6] = turn_a
        jacobian[:, :3, 3:6] = np.cross(turn_a, sight[:, :, None], axis=1)
        jacobian[:, :, 6:12] = -np.eye(6)
        # Errors count in the camera's own lengths, or shrinking its noise would pass for a fit.
        jacobian[:, :3, SCALE] = sight - error[:, :3]
        if self.quarters.any():
            jacobian[:, :3, CENTRE] = state.scale * turn_camera @ levers(b, self.quarters)
        unit = np.repeat(noise * [state.scale, 1.0], 3)
        error = (error / unit).reshape(-1, 2, 3)
        weight = 1.0 / np.sqrt(1.0 + (error**2).sum(axis=2) / _KNEE**2)
        return error, (jacobian / unit[:, None] @ self.free).reshape(len(b), 2, 3, -1), weight


def free_directions(axis: Array | None, *, scale: bool, centre: bool) -> Array:
    """The directions for `Problem.free`. The camera does not move along `axis`."""
    directions, kept = np.eye(UNKNOWNS), np.ones(UNKNOWNS, bool)
    kept[0], kept[SCALE], kept[CENTRE] = axis is None, scale, centre
    if axis is not None:
        directions[:3, :3] = np.linalg.svd(axis[:, None])[0]
    return directions[:, kept]


def _nudged(pose: Array, step: Array) -> Array:
    return np.array(
        [*pose[:3] + step[:3], *multiply(from_rotvec(step[3:].tolist()), pose[3:].tolist())]
    )

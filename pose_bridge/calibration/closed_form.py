"""A first solution of A X B = Y, for all samples at once.

For a camera on the hand, A is base_T_hand, X hand_T_camera, B camera_T_target and Y
base_T_target. For a fixed camera A is hand_T_base, X base_T_camera and Y hand_T_target.
"""

from typing import NamedTuple

import numpy as np

from pose_bridge.geometry import batch
from pose_bridge.geometry.matrix import nearest_quaternion
from pose_bridge.geometry.ops import Array

_LEVER = 0.1  # Metres at which an angle is weighed against a distance.


class Estimate(NamedTuple):
    x: Array
    y: Array
    metres: float
    """Mean scatter, with the worst third of the samples left out."""
    radians: float
    strays: float
    """From 1 to about 4: how much the samples that were left out would add, each within bounds."""

    @property
    def score(self) -> float:
        return self.metres + _LEVER * self.radians


def errors(a: Array, x: Array, b: Array, y: Array) -> Array:
    """(N, 6): where each sample puts the target, less Y."""
    return batch.difference(batch.compose(batch.compose(a, x), b), y)


def sizes(error: Array) -> Array:
    """(N, 2): the metres and radians of `errors`."""
    return np.asarray(np.linalg.norm(error.reshape(-1, 2, 3), axis=2))


def estimate(a: Array, b: Array) -> Estimate:
    """Solved three times, with less weight each time for the samples that disagree."""
    turn_a, turn_b = batch.rotations(a), batch.rotations(b)
    weights = np.full(len(a), 1.0 / len(a))
    kept = max(4, len(a) - len(a) // 3)
    rounds: list[Estimate] = []
    for _ in range(3):
        found = []
        for turn_x in _rotations(turn_a, turn_b, weights):
            x, y = _completed(a, b, turn_a, turn_b, turn_x, weights)
            size = sizes(errors(a, x, b, y))
            typical = np.sort(size, axis=0)[:kept].mean(axis=0)
            strays = np.clip(size / (typical + 1e-5), 1.0, 10.0).mean()
            found.append(
                (Estimate(x, y, float(typical[0]), float(typical[1]), float(strays)), size)
            )
        latest, size = min(found, key=lambda pair: pair[0].score)
        rounds.append(latest)
        relative = (size / (2.0 * np.median(size, axis=0) + 1e-9)) ** 2
        weights = 1.0 / (1.0 + relative.sum(axis=1)) ** 2
        weights /= weights.sum()
    return min(rounds, key=lambda found: found.score)


def _rotations(turn_a: Array, turn_b: Array, weights: Array) -> list[Array]:
    """Candidates for X's rotation (Shah, 2013).

    R_A R_X R_B is linear in R_X, and constant for the right one, which is therefore the leading
    singular vector of the mean of that map. No axis or angle is taken, so half turns do no harm.
    Motions made of half turns can leave several rotations that only the positions tell apart:
    each is the rotation nearest to some mix of the leading vectors.
    """
    mean = np.einsum("n,nij,nlk->ikjl", weights, turn_a, turn_b).reshape(9, 9)
    _, singular, vectors = np.linalg.svd(mean)
    leading = vectors[:3][singular[:3] > 0.998 * singular[0]]
    mixes = [vectors[0]]
    if len(leading) > 1:
        mixes += list(np.random.default_rng(0).normal(size=(16, len(leading))) @ leading)
    found: list[Array] = []
    for mix in mixes:
        turn = _nearest(mix.reshape(3, 3) * (np.sign(np.linalg.det(mix.reshape(3, 3))) or 1.0))
        if all(np.abs(turn - other).max() > 0.5 for other in found):
            found.append(turn)
    return found


def _nearest(matrix: Array) -> Array:
    left, _, right = np.linalg.svd(matrix)
    return np.asarray(left * [1.0, 1.0, np.linalg.det(left @ right)] @ right)


def _completed(
    a: Array, b: Array, turn_a: Array, turn_b: Array, turn_x: Array, weights: Array
) -> tuple[Array, Array]:
    """Given X's rotation, the rest is a mean and a linear fit."""
    turn_y = _nearest(np.tensordot(weights, turn_a @ turn_x @ turn_b, 1))
    known = np.einsum("nij,nj->ni", turn_a, b[:, :3] @ turn_x.T) + a[:, :3]
    mean_turn, mean_known = np.tensordot(weights, turn_a, 1), weights @ known
    root = np.sqrt(weights)[:, None]
    matrix = (root[:, :, None] * (turn_a - mean_turn)).reshape(-1, 3)
    place_x = np.linalg.lstsq(matrix, (root * (mean_known - known)).ravel(), rcond=1e-9)[0]
    place_y = mean_turn @ place_x + mean_known
    return _pose(place_x, turn_x), _pose(place_y, turn_y)


def _pose(place: Array, turn: Array) -> Array:
    return np.array([*place, *nearest_quaternion(turn.ravel().tolist())])

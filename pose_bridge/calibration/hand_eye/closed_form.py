"""A first solution of A X B = Y, for all samples at once.

For a camera on the hand, A is base_T_hand, X hand_T_camera, B camera_T_target and Y
base_T_target. For a fixed camera A is hand_T_base, X base_T_camera and Y hand_T_target.
"""

from typing import NamedTuple

import numpy as np

from pose_bridge.calibration.hand_eye.balance import balanced_weights, lower_mean, weighted_median
from pose_bridge.calibration.hand_eye.motion import only_axis
from pose_bridge.geometry import batch
from pose_bridge.geometry.matrix import nearest_quaternion
from pose_bridge.geometry.ops import Array

_LEVER = 0.1  # Metres at which an angle is weighed against a distance.
_SCALES = (2 / 3, 3 / 2)  # Beyond these a wrong unit is likelier than a wrong size.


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
    """Solve A X B = Y three times, with less weight each time for the samples that disagree."""
    turn_a, turn_b = batch.rotations(a), batch.rotations(b)
    weights = balance = balanced_weights(a)
    axis = only_axis(a)
    rounds: list[Estimate] = []
    for _ in range(3):
        found = []
        for turn_x in (
            _rotations(turn_a, turn_b, weights)
            if axis is None
            else _rotations_about(axis, a, b, weights)
        ):
            x, y = _completed(a, b, turn_a, turn_b, turn_x, weights, axis)
            size = sizes(errors(a, x, b, y))
            typical = _typical(size, balance)
            strays = balance @ np.clip(size / (typical + 1e-5), 1.0, 10.0).mean(axis=1)
            found.append(
                (Estimate(x, y, float(typical[0]), float(typical[1]), float(strays)), size)
            )
        latest, size = min(found, key=lambda pair: pair[0].score)
        rounds.append(latest)
        weights = _reweighted(size, balance)
    return min(rounds, key=lambda found: found.score)


def scale_and_centre(
    a: Array, x: Array, b: Array, levers: Array, free_scale: bool
) -> tuple[float, Array, float]:
    """Fit the scale and the centre of a turned board. Given X's rotation, the fit is linear.

    `levers` are those of symmetry.py. The last result is the scatter in metres, which is infinite
    if the scale is implausible.
    """
    turn_a = batch.rotations(a)
    turn_camera = turn_a @ batch.rotations(x)
    sight = turn_camera @ b[:, :3, None]
    columns = np.concatenate([sight * free_scale, turn_camera @ levers, turn_a], axis=2)
    weights = balance = balanced_weights(a)
    for _ in range(3):
        found, left = _linear_fit(columns, a[:, :3] + sight[:, :, 0], weights)
        size = np.linalg.norm(left, axis=1, keepdims=True)
        weights = _reweighted(size, balance)
    scale = 1.0 + float(found[0]) * free_scale
    if not _SCALES[0] < scale < _SCALES[1]:
        return 1.0, np.zeros(2), np.inf
    return scale, found[1:3] / scale, float(_typical(size, balance)[0]) / scale


def _typical(size: Array, balance: Array) -> Array:
    return lower_mean(size, balance, min(max(4 / len(size), 1 - len(size) // 3 / len(size)), 1.0))


def _reweighted(size: Array, balance: Array) -> Array:
    relative = (size / (2.0 * weighted_median(size, balance) + 1e-9)) ** 2
    weights = balance / (1.0 + relative.sum(axis=1)) ** 2
    return np.asarray(weights / weights.sum())


def _linear_fit(columns: Array, known: Array, weights: Array) -> tuple[Array, Array]:
    """The u that makes `columns @ u + known` most nearly one point, and each sample's miss."""
    columns, known = columns - np.tensordot(weights, columns, 1), known - weights @ known
    root = np.sqrt(weights)[:, None]
    matrix = (root[:, :, None] * columns).reshape(known.size, -1)
    found = np.linalg.lstsq(matrix, -(root * known).ravel(), rcond=1e-9)[0]
    return np.asarray(found), columns @ found + known


def _rotations_about(axis: Array, a: Array, b: Array, weights: Array) -> list[Array]:
    """Candidates for X's rotation where every turn is about one axis.

    X maps the axis that the camera sees onto the robot's, one way up or the other. The angle about
    it shows in the positions alone, which are linear in its cosine and sine.
    """
    turn_a = batch.rotations(a)
    seen_axis = np.linalg.svd(np.tensordot(weights, batch.rotations(b), 1))[0][:, 0]
    along, across = np.outer(axis, axis), np.cross(np.eye(3), axis)
    plane = np.eye(3) - along
    found = []
    for sign in 1.0, -1.0:
        upright = _nearest(sign * np.outer(axis, seen_axis))
        sight = (b[:, :3] @ upright.T)[:, :, None]
        parts = [turn_a @ plane @ sight, turn_a @ across @ sight, turn_a @ plane]
        known = a[:, :3] + (turn_a @ along @ sight)[:, :, 0]
        cosine, sine = _linear_fit(np.concatenate(parts, axis=2), known, weights)[0][:2]
        angle = np.arctan2(sine, cosine)
        found.append((along + np.cos(angle) * plane + np.sin(angle) * across) @ upright)
    return found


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
    a: Array,
    b: Array,
    turn_a: Array,
    turn_b: Array,
    turn_x: Array,
    weights: Array,
    axis: Array | None,
) -> tuple[Array, Array]:
    """Given X's rotation, the rest is a mean and a linear fit. X stays at 0 along `axis`."""
    turn_y = _nearest(np.tensordot(weights, turn_a @ turn_x @ turn_b, 1))
    known = np.einsum("nij,nj->ni", turn_a, b[:, :3] @ turn_x.T) + a[:, :3]
    plane = np.eye(3) if axis is None else np.eye(3) - np.outer(axis, axis)
    place_x = plane @ _linear_fit(turn_a @ plane, known, weights)[0]
    place_y = weights @ (turn_a @ place_x + known)
    return _pose(place_x, turn_x), _pose(place_y, turn_y)


def _pose(place: Array, turn: Array) -> Array:
    return np.array([*place, *nearest_quaternion(turn.ravel().tolist())])

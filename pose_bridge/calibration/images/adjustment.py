"""Fit a scene to the corners and to the robot's poses, none of which is taken as exact.

There are three kinds of noise: in the corners, in the flange's position and in its rotation. Each
is estimated from its own misses (Helmert's variance components), so nothing needs tuning.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pose_bridge.calibration.images.scene import (
    LENS,
    SCALE,
    SHAPE,
    SHARED,
    RobotSamples,
    Scene,
    Views,
    X,
)
from pose_bridge.geometry.ops import Array

_LEAST_NOISE = np.array([0.005, 1e-5, 1e-5])  # Pixels, metres and radians.
_TAILS = 6.0  # Of Student's distribution: a miss of several deviations loses its pull.
_LEVER = 0.2  # Metres: a usual ratio of a robot's errors in position and in rotation.
_COUPLING = 1.0  # Degrees of freedom that this ratio counts for.
_ROUNDS = 80
# Standard deviations of what real lenses and prints are like. They decide only what the
# pictures leave open.
_ASPECT, _CENTRE = 0.002, 0.03  # Of the focal length, and of the picture's width.
_DISTORTION = (0.5, 0.5, 0.002, 0.002, 0.5)
_SHAPE = (0.003, 0.001, 0.01, 0.01, 0.01)
_BY_CORNERS = np.r_[: SHAPE.stop, SHARED : SHARED + 6]
_BY_ROBOT = np.r_[X.start : SHARED + 6]


class Freedom(NamedTuple):
    """What is fitted, beside the poses."""

    lens: bool = True
    shape: bool = True
    scale: bool = True
    axis: Array | None = None
    """A direction along which the camera keeps its place."""


@dataclass(frozen=True, eq=False)
class Adjustment:
    scene: Scene
    covariance: Array
    """The covariance of the unknowns that all pictures share."""
    noise: Array
    """One standard deviation along an axis: of a corner, the flange's place and its rotation."""
    redundancy: Array
    """The degrees of freedom behind each value of `noise`."""


class _Step(NamedTuple):
    shared: Array
    own: Array
    covariance: Array
    """(N, SHARED + 6, SHARED + 6): of the unknowns that bear on each picture."""


def adjust(scene: Scene, views: Views, robot: RobotSamples | None, freedom: Freedom) -> Adjustment:
    """Levenberg-Marquardt from `scene`. With no robot, only the pictures are fitted."""
    noise = np.ones(3)
    if robot:
        sizes = np.linalg.norm(robot.misses(scene).reshape(-1, 2, 3), axis=2)
        noise[1:] = np.median(sizes, axis=0) / 1.5 + _LEAST_NOISE[1:]
    damping = 1e-6
    for _ in range(_ROUNDS):
        problem = _Problem(scene, views, robot, freedom, noise)
        while True:
            step = problem.solve(damping)
            moved = scene.nudged(step.shared, step.own)
            gain = problem.cost - problem.cost_at(moved)
            if gain > -1e-6 or damping > 1e6:
                break
            damping = max(damping, 1e-7) * 10.0
        scene, damping = moved if gain > 0.0 else scene, damping / 30.0
        before, (noise, redundancy) = problem.noise, problem.noise_after(step)
        if not gain > 0.01 and np.abs(noise / before - 1.0).max() < 0.02:
            break
    covariance = _Problem(scene, views, robot, freedom, noise).solve(0.0).covariance
    return Adjustment(scene, covariance[0, :SHARED, :SHARED], noise, redundancy)


def _weights(squares: Array, dimensions: int) -> Array:
    return np.asarray((_TAILS + dimensions) / (_TAILS + squares))


class _Problem:
    """The weighted least squares around one scene."""

    def __init__(
        self, scene: Scene, views: Views, robot: RobotSamples | None, freedom: Freedom, noise: Array
    ) -> None:
        self._views, self._robot, self._freedom = views, robot, freedom
        self._size = np.array(scene.lens.size or 2.0 * scene.lens.matrix[:2, 2])
        self._focal = scene.lens.values[0]
        count = len(scene.seen)
        self._normal = np.zeros((3, count, SHARED + 6, SHARED + 6))
        self._pull = np.zeros((count, SHARED + 6))

        misses, slopes = views.linearised(scene)
        self._corner_weights, corner_noise = self._weigh_corners(misses)
        self.noise = np.array([corner_noise, *noise[1:]])
        self._corner_weights /= corner_noise**2
        weights = self._corner_weights.repeat(2, axis=1)
        flat = misses.reshape(count, -1)
        self._add(0, _BY_CORNERS, flat, slopes.reshape(*flat.shape, -1), weights)
        self.cost = float((weights * flat**2).sum())

        if robot:
            self._misses, self._slopes = robot.linearised(scene)
            squares = (self._misses.reshape(-1, 2, 3) ** 2).sum(axis=2) / noise[1:] ** 2
            self._robot_weights = (_weights(squares, 3) / noise[1:] ** 2).repeat(3, axis=1)
            for kind, rows in (1, slice(3)), (2, slice(3, 6)):
                parts = (self._misses, self._slopes, self._robot_weights)
                self._add(kind, _BY_ROBOT, *(part[:, rows] for part in parts))
            self.cost += float((self._robot_weights * self._misses**2).sum())
        self._prior_misses, self._prior_slopes = self._priors(scene)
        self.cost += float(self._prior_misses @ self._prior_misses)

    def _weigh_corners(self, misses: Array) -> tuple[Array, float]:
        """Each corner's weight, and the noise that a weight of 1 stands for.

        Real corners err together, as where paper buckles, and a hundred of them are then not worth
        a hundred. So their noise is judged by the part of it that varies slowly across the board.
        """
        views = self._views
        squares = (misses**2).sum(axis=2)
        typical = max(np.median(squares[views.present > 0.0]) / 1.386, _LEAST_NOISE[0] ** 2)
        weights = _weights(squares / typical, 2) * views.present
        weights *= views.present.sum() / weights.sum()
        slow = views.smooth.transpose(0, 2, 1) @ (misses * np.sqrt(weights)[..., None])
        self._spare = max(2.0 * (views.smooth**2).sum() - 6.0 * len(misses) - SHAPE.stop / 2, 1.0)
        return weights, float(np.sqrt(max((slow**2).sum() / self._spare, typical)))

    def _add(self, kind: int, columns: Array, misses: Array, slopes: Array, weights: Array) -> None:
        weighted = slopes.transpose(0, 2, 1) * weights[:, None]
        self._normal[kind][:, columns[:, None], columns] = weighted @ slopes
        self._pull[:, columns] -= (weighted @ misses[..., None])[..., 0]

    def _priors(self, scene: Scene) -> tuple[Array, Array]:
        unit = np.eye(SHARED)
        slopes = np.vstack([unit[0], unit[0] - unit[1], unit[2 : SHAPE.stop]])
        values = np.concatenate([scene.lens.values[LENS], scene.shape])
        misses = slopes[:, : SHAPE.stop] @ values
        misses[0] -= self._focal
        misses[2:4] -= (self._size - 1.0) / 2.0
        if len(scene.lens.values) > LENS.stop:  # A rational model's terms have no usual size.
            misses[4 : 4 + len(_DISTORTION)] = 0.0
        centre = _CENTRE * self._size.max()
        spread = np.array(
            [self._focal, _ASPECT * self._focal, centre, centre, *_DISTORTION, *_SHAPE]
        )
        return misses / spread, slopes / spread[:, None]

    def cost_at(self, scene: Scene) -> float:
        cost = (self._corner_weights[..., None] * self._views.misses(scene) ** 2).sum()
        if self._robot:
            cost += (self._robot_weights * self._robot.misses(scene) ** 2).sum()
        return float(cost + (self._priors(scene)[0] ** 2).sum())

    def _free(self) -> Array:
        """Columns that span the allowed changes of the shared unknowns."""
        freedom, basis = self._freedom, np.eye(SHARED)
        free = np.full(SHARED, self._robot is not None)
        free[LENS], free[SHAPE] = freedom.lens, freedom.shape
        free[SCALE] &= freedom.scale
        if freedom.axis is not None:
            place = slice(X.start, X.start + 3)
            basis[place, place], free[X.start] = np.linalg.svd(freedom.axis[None])[2].T, False
        return basis[:, free]

    def solve(self, damping: float) -> _Step:
        """Each picture's own pose is eliminated first, so the time is linear in their number."""
        normal = self._normal.sum(axis=0) * (1.0 + (damping + 1e-13) * np.eye(SHARED + 6))
        own = np.linalg.inv(normal[:, SHARED:, SHARED:])
        follows = -own @ normal[:, SHARED:, :SHARED]
        reduced = (normal[:, :SHARED, :SHARED] + normal[:, :SHARED, SHARED:] @ follows).sum(axis=0)
        reduced += self._prior_slopes.T @ self._prior_slopes
        spread = np.concatenate([np.tile(np.eye(SHARED), (len(own), 1, 1)), follows], axis=1)
        pull = np.einsum("nij,ni->j", spread, self._pull)
        pull -= self._prior_slopes.T @ self._prior_misses
        free = self._free()
        inverse = free @ np.linalg.inv(free.T @ reduced @ free) @ free.T
        shared = inverse @ pull
        covariance = spread @ inverse @ spread.transpose(0, 2, 1)
        covariance[:, SHARED:, SHARED:] += own
        alone = (own @ self._pull[:, SHARED:, None])[..., 0]
        return _Step(shared, alone + follows @ shared, covariance)

    def noise_after(self, step: _Step) -> tuple[Array, Array]:
        """The three noises, judged by the misses that the step leaves; and their redundancy."""
        noise, redundancy = self.noise.copy(), np.full(3, self._spare)
        if self._robot:
            count = len(step.own)
            change = np.hstack([np.tile(step.shared[X.start :], (count, 1)), step.own])
            left = self._misses + (self._slopes @ change[..., None])[..., 0]
            squares = (self._robot_weights * left**2).reshape(-1, 2, 3).sum(axis=(0, 2))
            used = np.einsum("knij,nij->k", self._normal[1:], step.covariance)
            redundancy[1:] = np.maximum(3.0 * count - used, 0.1)
            # If the corners' noise hides one of the robot's two noises, that one follows the other.
            other = _COUPLING * (noise[:0:-1] * [_LEVER, 1.0 / _LEVER]) ** 2
            noise[1:] = np.sqrt((squares * noise[1:] ** 2 + other) / (redundancy[1:] + _COUPLING))
        return np.maximum(noise, _LEAST_NOISE), redundancy

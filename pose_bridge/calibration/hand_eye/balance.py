"""Weights under which the few samples that turn the tool are not outvoted by those that do not."""

import math

import numpy as np

from pose_bridge.geometry.ops import Array

_SAME_ROTATION = math.cos(math.radians(1.0) / 2.0)
_CANDIDATES = 60
_LEAST_SHARED = 4


def balanced_weights(poses: Array) -> Array:
    """Weights that sum to 1. Samples that share one rotation get at most a third between them.

    Such samples agree with each other wherever the camera is, so their small errors say nothing
    of the errors to expect from the rest.
    """
    q, count = poses[:, 3:], len(poses)
    alike = np.abs(q[:: 1 + count // _CANDIDATES] @ q.T) > _SAME_ROTATION
    shared = alike[alike.sum(axis=1).argmax()]
    size = int(shared.sum())
    if size < max(_LEAST_SHARED, count / 3) or size == count:
        return np.full(count, 1.0 / count)
    return np.where(shared, 1.0 / (3 * size), 2.0 / (3 * (count - size)))


def weighted_median(values: Array, weights: Array) -> Array:
    """The weighted median of each column."""
    order = np.argsort(values, axis=0)
    reached, columns = np.cumsum(weights[order], axis=0), np.arange(values.shape[1])
    low, high = (order[(reached > 0.5 + edge).argmax(axis=0), columns] for edge in (-1e-9, 1e-9))
    return np.asarray((values[low, columns] + values[high, columns]) / 2.0)


def lower_mean(values: Array, weights: Array, share: float) -> Array:
    """The mean of each column's smallest values, which hold this share of the weight."""
    order = np.argsort(values, axis=0)
    taken = np.diff(np.minimum(np.cumsum(weights[order], axis=0), share), axis=0, prepend=0.0)
    return np.asarray((np.take_along_axis(values, order, axis=0) * taken).sum(axis=0) / share)

"""Boards that look the same when they are turned about their normal, through their centre.

The normal is the target's z axis. A sample's turn is counted in quarters, anticlockwise about it.
"""

import math
from typing import NamedTuple

import numpy as np

from pose_bridge.calibration.hand_eye.balance import balanced_weights, weighted_median
from pose_bridge.calibration.hand_eye.pairing import Rows
from pose_bridge.geometry import batch
from pose_bridge.geometry.ops import Array

_HALF_ANGLES = np.arange(4) * np.pi / 4.0
_TURNS = np.column_stack([np.zeros((4, 5)), np.sin(_HALF_ANGLES), np.cos(_HALF_ANGLES)])
_AGREEMENT = math.radians(5.0)
_PARTNERS = 40
_STARTS = 5


class Turns(NamedTuple):
    quarters: Rows
    mismatch: float
    """Mean radians between the hand's and the camera's turns, once `quarters` are undone."""


def restored(seen: Array, quarters: Rows, centre: Array) -> Array:
    """camera_T_target with the turns undone. `centre` is x and y in the target's frame."""
    if not quarters.any():
        return seen
    poses = batch.compose(seen, _TURNS[-quarters % 4])
    poses[:, :3] += levers(poses, quarters) @ centre
    return poses


def levers(poses: Array, quarters: Rows) -> Array:
    """(N, 3, 2): how the positions of `restored` poses depend on the centre."""
    turns = batch.rotations(_TURNS)[quarters]
    return np.asarray((batch.rotations(poses) @ (turns - np.eye(3)))[:, :, :2])


class TurnFinder:
    """Between two samples the hand and the camera turn by the same angle, whatever the mount."""

    def __init__(self, seen: Array) -> None:
        self._partners = np.arange(0, len(seen), 1 + len(seen) // _PARTNERS)
        self._angles = np.array(
            [
                _angles(batch.compose(seen, _TURNS[-turn % 4]), seen[self._partners])
                for turn in range(4)
            ]
        )

    def find(self, hand: Array) -> Turns:
        """The turns that reconcile the camera with these poses. Most samples count as unturned."""
        partners, rows = self._partners, np.arange(len(hand))
        gaps = np.abs(self._angles - _angles(hand, hand[partners]))
        costs = np.minimum(gaps, 3.0 * _AGREEMENT)
        weights = balanced_weights(hand[partners])

        def against_partners(table: Array, quarters: Rows) -> Array:
            """(4, partners, N): the entry for each turn of each sample."""
            relative = (np.arange(4)[:, None] - quarters[partners]) % 4
            return table[relative, :, np.arange(len(partners))]

        def settled(quarters: Rows) -> Turns:
            for _ in range(2):
                means = weights @ against_partners(costs, quarters)
                means[1:] += 1e-3  # A tie is no reason to turn.
                quarters = means.argmin(axis=0)
            return Turns(quarters, float(means[quarters, rows].mean()))

        unturned = np.zeros(len(hand), np.intp)
        if gaps[0].max() < _AGREEMENT:
            return Turns(unturned, float((costs[0] @ weights).mean()))
        anchors = range(0, len(partners), 1 + len(partners) // (2 * _STARTS))
        starts = [unturned, *(costs[:, :, anchor].argmin(axis=0) for anchor in anchors)]
        quarters, mismatch = min(map(settled, starts), key=lambda turns: turns.mismatch)
        left = against_partners(gaps, quarters)[quarters, :, rows]
        agree = weighted_median(left.T, weights) < _AGREEMENT
        if 2 * agree.sum() <= len(hand):
            return Turns(unturned, mismatch)
        usual = np.bincount(quarters[agree]).argmax()
        return Turns(np.where(agree, (quarters - usual) % 4, 0), mismatch)


def _angles(poses: Array, others: Array) -> Array:
    return np.asarray(2.0 * np.arccos(np.abs(poses[:, 3:] @ others[:, 3:].T).clip(0.0, 1.0)))

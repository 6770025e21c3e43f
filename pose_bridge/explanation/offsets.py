"""Solve two tables for a constant offset of the tool, of the base, or of both."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pose_bridge.explanation.candidates import Match
from pose_bridge.geometry import Pose, batch
from pose_bridge.geometry.matrix import nearest_quaternion
from pose_bridge.geometry.ops import Array

_APART = 5.0
"""Rows count as different poses if they are so many tolerances apart."""
_LEAST_SPREAD = 0.05
"""The least turn about a second axis, in rad, that tells a base offset from a tool offset."""


@dataclass(frozen=True)
class Offsets:
    """The second reading is `base @ first @ tool`."""

    base: Pose | None
    tool: Pose | None
    metres: float
    radians: float
    """`metres` and `radians` are the largest gap that the offsets leave in any row."""
    fits: bool


def different_rows(matches: Sequence[Match], most: int) -> list[int]:
    """Up to `most` rows that are clearly different poses: a robot at rest fits any offset."""
    stride = max(len(matches) // most, 1)
    chosen: list[int] = []
    for row in (row for start in range(stride) for row in range(start, len(matches), stride)):
        match = matches[row]
        gaps = (match.first.distance_to(matches[other].first) for other in chosen)
        metres, radians = (_APART * limit for limit in match.allowed)
        if len(chosen) < most and all(m > metres or r > radians for m, r in gaps):
            chosen.append(row)
    return chosen


def solve(matches: Sequence[Match], *, base: bool, tool: bool) -> Offsets | None:
    """The least-squares offsets, or None if the rows turn too little to tell two apart."""
    first = np.array([match.first.values for match in matches])
    second = np.array([match.second.values for match in matches])
    metres, radians = np.array([match.allowed for match in matches]).T
    a, b = batch.rotations(first), batch.rotations(second)
    turn = np.eye(3)
    if base and tool:
        # b = Y a X makes Y the leading singular vector of the mean of the Kronecker products.
        vectors, sizes, _ = np.linalg.svd(np.einsum("nij,nkl->ikjl", b, a).reshape(9, 9) / len(a))
        if sizes[0] - sizes[1] < max(_LEAST_SPREAD, 2.0 * radians.mean()) ** 2:
            return None
        turn = vectors[:, 0].reshape(3, 3)
        turn = _rotation(turn * np.sign(np.linalg.det(turn)))
    elif base:
        turn = _rotation(np.einsum("nij,nkj->ik", b, a))
    a, moved = turn @ a, first[:, :3] @ turn.T
    blocks = [np.broadcast_to(np.eye(3), a.shape)] * base + [a] * tool
    design = np.concatenate(blocks, axis=2).reshape(3 * len(a), -1)
    wanted = (second[:, :3] - moved).ravel()
    shifts = np.asarray(np.linalg.lstsq(design, wanted, rcond=None)[0], dtype=np.float64)
    left = _pose(shifts[:3], turn) if base else None
    right = _pose(shifts[-3:], _rotation(np.einsum("nji,njk->ik", a, b))) if tool else None

    predicted = batch.compose(np.array(left.values), first) if left else first
    predicted = batch.compose(predicted, np.array(right.values)) if right else predicted
    gaps = np.linalg.norm(batch.difference(predicted, second).reshape(-1, 2, 3), axis=2)
    # An error in a rotation moves whatever lies on a lever from it.
    if tool:
        metres = metres + radians * np.linalg.norm(shifts[-3:])
    if base:
        metres = metres + radians.mean() * np.linalg.norm(moved - moved.mean(axis=0), axis=1)
    # The offsets are means over the rows, so they carry the mean error themselves.
    limits = np.column_stack([metres + metres.mean(), radians + radians.mean()])
    worst = gaps.max(axis=0)
    return Offsets(left, right, float(worst[0]), float(worst[1]), bool((gaps <= limits).all()))


def _rotation(matrix: Array) -> Array:
    u, _, v = np.linalg.svd(matrix)
    return np.asarray(u @ np.diag([1.0, 1.0, np.linalg.det(u @ v)]) @ v)


def _pose(position: Array, rotation: Array) -> Pose:
    return Pose(position, nearest_quaternion(rotation.ravel().tolist()))

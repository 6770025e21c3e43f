"""Everything that a calibration from pictures fits, and by how much it misses the measurements."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pose_bridge.calibration.images.board import Board, Corners
from pose_bridge.calibration.images.lens import FITTED, Lens
from pose_bridge.conversion.saved.stored import EYE_IN_HAND
from pose_bridge.geometry import batch
from pose_bridge.geometry.ops import ARRAY, Array
from pose_bridge.geometry.quaternion import from_rotvec, multiply

# The unknowns that all pictures share. Each picture has six more: its board's pose.
LENS, SHAPE = slice(0, FITTED), slice(FITTED, FITTED + 5)
X, Y = slice(SHAPE.stop, SHAPE.stop + 6), slice(SHAPE.stop + 6, SHAPE.stop + 12)
SCALE = Y.stop
SHARED = SCALE + 1
_STEP = 1e-7


@dataclass(frozen=True, eq=False)
class Scene:
    lens: Lens
    shape: Array
    """How the print differs from the drawing: stretch, shear, two bows and a twist."""
    seen: Array
    """(N, 7): camera_T_board in each picture, for a board of the stated size."""
    x: Array
    """The camera's pose, X in A X B = Y. `y` is the board's."""
    y: Array
    scale: float = 1.0

    @classmethod
    def without_robot(cls, lens: Lens, seen: Array) -> "Scene":
        nowhere = np.array([0.0] * 6 + [1.0])
        return cls(lens, np.zeros(SHAPE.stop - SHAPE.start), seen, nowhere, nowhere)

    @property
    def camera_T_board(self) -> Array:
        return np.asarray(self.seen * ([self.scale] * 3 + [1.0] * 4))

    def nudged(self, shared: Array, own: Array) -> "Scene":
        return Scene(
            self.lens.nudged(shared[LENS]),
            self.shape + shared[SHAPE],
            _nudged(self.seen, own),
            _nudged(self.x, shared[X]),
            _nudged(self.y, shared[Y]),
            self.scale + float(shared[SCALE]),
        )


class Views:
    """The corners of N pictures, padded to M in each, so that they form whole arrays."""

    def __init__(self, board: Board, corners: Sequence[Corners]) -> None:
        most = max(map(len, corners))
        self.present = np.array([np.arange(most) < len(found) for found in corners], dtype=float)
        self.pixels = np.array([np.resize(found.pixels, (most, 2)) for found in corners])
        self.points = board.points[np.array([np.resize(found.ids, most) for found in corners])]
        reach = np.abs(board.points).max()
        x, y = self.points[..., 0] / reach, self.points[..., 1] / reach
        zero = np.zeros_like(x)
        modes = [[x, y, zero, zero, zero], [-y, x, zero, zero, zero]]
        modes.append([zero, zero, x * x, y * y, x * y])
        self._modes = reach * np.array(modes).transpose(2, 3, 0, 1)
        cubics = np.stack([x**i * y**j for i in range(4) for j in range(4 - i)], axis=-1)
        basis, strength, _ = np.linalg.svd(cubics * self.present[..., None], full_matrices=False)
        self.smooth = basis * (strength > 1e-9)[:, None]
        """(N, M, 10): an orthonormal basis of the errors that vary slowly across a board."""

    def misses(self, scene: Scene) -> Array:
        """(N, M, 2): the pixels by which the scene misses each corner."""
        return self.linearised(scene)[0]

    def rms(self, scene: Scene) -> Array:
        """(N,): the distance by which each picture's corners are missed."""
        squares = (self.misses(scene) ** 2).sum(axis=(1, 2))
        return np.asarray(np.sqrt(squares / self.present.sum(axis=1)))

    def linearised(self, scene: Scene) -> tuple[Array, Array]:
        """The misses, and their slopes by the lens, the shape and the picture's own pose."""
        turns = batch.rotations(scene.seen)
        arms = (self.points + self._modes @ scene.shape) @ turns.transpose(0, 2, 1)
        flat = scene.lens.project((arms + scene.seen[:, None, :3]).reshape(-1, 3))
        pixels, by_point, by_lens = (a.reshape(*arms.shape[:2], *a.shape[1:]) for a in flat)
        by_shape = by_point @ (turns[:, None] @ self._modes)
        by_turn = np.cross(arms[:, :, None], by_point)
        slopes = np.concatenate([by_lens, by_shape, by_point, by_turn], axis=-1)
        return (pixels - self.pixels) * self.present[..., None], slopes


@dataclass(frozen=True, eq=False)
class RobotSamples:
    base_T_hand: Array
    mount: str

    def misses(self, scene: Scene) -> Array:
        """(N, 6): where the pictures put the flange, less where the robot says it is."""
        x_b = batch.compose(scene.x, scene.camera_T_board)
        if self.mount == EYE_IN_HAND:
            return batch.difference(batch.compose(scene.y, batch.invert(x_b)), self.base_T_hand)
        return batch.difference(batch.compose(x_b, batch.invert(scene.y)), self.base_T_hand)

    def linearised(self, scene: Scene) -> tuple[Array, Array]:
        """The misses, and their slopes by X, Y, the scale and the picture's own pose."""
        steps = _STEP * np.eye(6)
        moved = [replace(scene, x=_nudged(scene.x, step)) for step in steps]
        moved += [replace(scene, y=_nudged(scene.y, step)) for step in steps]
        moved.append(replace(scene, scale=scene.scale + _STEP))
        moved += [replace(scene, seen=_nudged(scene.seen, step)) for step in steps]
        misses = self.misses(scene)
        return misses, np.stack([self.misses(other) - misses for other in moved], axis=-1) / _STEP


def _nudged(poses: Array, steps: Array) -> Array:
    """The poses, moved and turned along the axes of their parent frame."""
    turned = multiply(from_rotvec(list(steps.T[3:]), ARRAY), list(poses.T[3:]))
    return np.concatenate([poses[..., :3] + steps[..., :3], np.array(turned).T], axis=-1)

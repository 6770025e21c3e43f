"""Move many poses by one transform."""

from collections.abc import Sequence

import numpy as np

from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import MANY, Components
from pose_bridge.geometry.quaternion import multiply, rotate


def placed(
    frame_T_camera: Pose,
    poses: Sequence[Components],
    orientation: Components | None = None,
    offset: Pose | None = None,
) -> list[Components]:
    """The poses in the frame. `orientation` replaces each one's own; `offset` then applies."""
    if len(poses) < MANY:
        return [_place(frame_T_camera.values, pose, orientation, offset) for pose in poses]
    columns = _place(frame_T_camera.values, list(np.array(poses).T), orientation, offset)
    rows: list[Components] = np.column_stack(np.broadcast_arrays(*columns)).tolist()
    return rows


def _place(
    camera: Components, pose: Components, orientation: Components | None, offset: Pose | None
) -> Components:
    x, y, z = rotate(camera[3:], pose[:3])
    turn = orientation or multiply(camera[3:], pose[3:])
    if offset:
        dx, dy, dz = rotate(turn, offset.position)
        x, y, z, turn = x + dx, y + dy, z + dz, multiply(turn, offset.quaternion_xyzw)
    return x + camera[0], y + camera[1], z + camera[2], *turn

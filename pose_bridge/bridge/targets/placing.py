"""Move many poses by one transform."""

from collections.abc import Sequence

import numpy as np

from pose_bridge.bridge.frames.tree import Frames
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import MANY, Components
from pose_bridge.geometry.quaternion import multiply, rotate


def camera_at_capture(
    frames: Frames, frame: str, camera: str, stamp: int | None, instant: int, wait: int
) -> Pose:
    """The camera in `frame`. `stamp` is None if the time of capture is unknown."""
    if camera == frame:
        return Pose.identity()
    chain = frames.require_chain(frame, camera)
    if chain.moving and stamp is None:
        raise PoseBridgeError(
            "the detection has no capture stamp, and the camera moves; stamp it, or give its "
            "target 'stamp: receive' with a latency"
        )
    return chain.pose(lambda link: link.at_capture(stamp or 0, instant, wait))


def placed(
    frame_T_camera: Pose,
    poses: Sequence[Components],
    orientation: Components | None = None,
    offset: Pose | None = None,
) -> list[Components]:
    """`orientation` replaces each pose's own once it is in the frame; `offset` then applies."""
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

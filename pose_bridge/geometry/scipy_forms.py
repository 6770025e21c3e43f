"""To and from scipy's Rotation and RigidTransform. scipy is imported when one is called."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import numpy.typing as npt

from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry.kinds import described
from pose_bridge.geometry.ops import Array, as_floats
from pose_bridge.geometry.pose import Pose, pose_rows


def from_scipy(transform: Any, position: npt.ArrayLike | None = None) -> Any:
    """Read a RigidTransform, or a Rotation with a `position`, in metres.

    One gives a Pose. A stack gives a list of Poses, and needs a position for each rotation.
    """
    rotation = getattr(transform, "rotation", transform)
    if not hasattr(rotation, "as_quat"):
        raise PoseBridgeError(
            f"expected scipy's Rotation or RigidTransform, got {described(transform, 'from_scipy')}"
        )
    if rotation is not transform:
        if position is not None:
            raise PoseBridgeError("a RigidTransform has a position already; leave `position` out")
        position = transform.translation
    elif position is None:
        raise PoseBridgeError("a Rotation has no position; give `position`, in metres")
    positions, quaternions = as_floats(position, "a position"), rotation.as_quat()
    if quaternions.ndim == 1:
        return Pose(positions, quaternions)
    if positions.shape != (len(quaternions), 3):
        raise PoseBridgeError(
            f"expected a position of 3 values for each of {len(quaternions)} rotations, "
            f"got shape {positions.shape}"
        )
    return list(map(Pose, positions, quaternions))


def to_scipy_rotation(poses: Pose | Iterable[Pose]) -> Any:
    """A Pose's rotation as scipy's Rotation, or several Poses' as one stack."""
    from scipy.spatial.transform import Rotation

    return Rotation.from_quat(_values(poses)[..., 3:])


def to_scipy_transform(poses: Pose | Iterable[Pose]) -> Any:
    """A Pose as scipy's RigidTransform, in metres, or several Poses as one stack."""
    from scipy.spatial import transform

    if not hasattr(transform, "RigidTransform"):
        raise PoseBridgeError(
            "RigidTransform needs scipy 1.16 or later; use to_scipy_rotation() and .position"
        )
    values = _values(poses)
    rotation = transform.Rotation.from_quat(values[..., 3:])
    return transform.RigidTransform.from_components(values[..., :3], rotation)


def _values(poses: Pose | Iterable[Pose]) -> Array:
    return np.array(poses.values) if isinstance(poses, Pose) else pose_rows(poses)

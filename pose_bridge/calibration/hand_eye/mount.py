"""Where the camera is mounted, and what that makes of the robot's poses."""

from pose_bridge.conversion.saved.stored import EYE_IN_HAND, MOUNTS
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.geometry import batch
from pose_bridge.geometry.ops import Array


def checked_mount(mount: str | None) -> str:
    if mount is None:
        raise PoseBridgeError(f"give `mount`: {' or '.join(MOUNTS)}")
    if mount not in MOUNTS:
        raise PoseBridgeError(f"expected the mount {' or '.join(MOUNTS)}, got {quoted(mount)}")
    return mount


def as_equation(base_T_hand: Array, mount: str) -> Array:
    """The A of A X B = Y, where X is the camera's pose, B camera_T_target and Y the target's."""
    return base_T_hand if checked_mount(mount) == EYE_IN_HAND else batch.invert(base_T_hand)

"""Whether a set of robot poses can fix a camera's pose."""

import math

import numpy as np

from pose_bridge.calibration.hand_eye.balance import balanced_weights
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.numerals import fixed
from pose_bridge.geometry import batch
from pose_bridge.geometry.ops import Array

MIN_SAMPLES = 4
"""Three samples can fix the camera's pose, but leave too little over to check it."""
_LEAST_SPREAD = math.radians(2.0)
_LEAST_TRAVEL = 0.005
_SAME_POSE = (0.005,) * 3 + (0.01,) * 3  # Metres and radians.
ADVICE = "turn the tool by 20 degrees or more about each of two different axes"


def require_samples(count: int) -> None:
    if count < MIN_SAMPLES:
        raise PoseBridgeError(
            f"too few poses, {count}: {MIN_SAMPLES} are the least, and 10 to 20 are usual; "
            f"between them, {ADVICE}"
        )


def _swings_and_axes(poses: Array) -> tuple[Array, Array]:
    """The mean of the rotations shortens each direction by the cosine of how far it swings."""
    mean = np.tensordot(balanced_weights(poses), batch.rotations(poses), 1)
    _, cosines, directions = np.linalg.svd(mean)
    return np.arccos(cosines.clip(0.0, 1.0)), directions


def swings(poses: Array) -> Array:
    """The radians by which three directions of the moving frame swing, least first."""
    return _swings_and_axes(poses)[0]


def only_axis(poses: Array) -> Array | None:
    """The axis of every turn, if there is one: in the moving frame, its largest part positive.

    Along it, an offset of the camera cannot be told from one of the target.
    """
    (least, _, most), (axis, _, _) = _swings_and_axes(poses)
    if not least < _LEAST_SPREAD <= most:
        return None
    return np.asarray(axis * np.sign(axis[np.abs(axis).argmax()]))


def axis_text(axis: Array) -> str:
    return f"({' '.join(fixed(part, 2) for part in axis.tolist())})"


def missing_motion(base_T_hand: Array, one_axis_will_do: bool = False) -> str | None:
    """Say what motion to add, if any."""
    if swings(base_T_hand)[2] < _LEAST_SPREAD:
        return f"there is almost no rotation between the poses; {ADVICE}"
    if not one_axis_will_do and (axis := only_axis(base_T_hand)) is not None:
        return (
            f"every turn is about one axis, {axis_text(axis)} in the tool's frame, so the offset "
            "along it is unknown; add poses that tilt that axis by 20 degrees or more, or, for a "
            "SCARA or a palletiser, measure the camera's coordinate along it and give "
            "`along_axis_mm` in millimetres"
        )
    return None


def _travel(poses: Array, axis: Array) -> float:
    """The metres by which the stillest point of the moving frame moves across `axis`."""
    turns = batch.rotations(poses)
    across = np.eye(3) - np.outer(turns[0] @ axis, turns[0] @ axis)
    matrix = (across @ (turns - turns.mean(axis=0))).reshape(-1, 3)
    places = ((poses[:, :3] - poses[:, :3].mean(axis=0)) @ across).ravel()
    left = places - matrix @ np.linalg.lstsq(matrix, places, rcond=1e-2)[0]
    return float(np.linalg.norm(left)) / math.sqrt(len(poses))


def require_motion(base_T_hand: Array, one_axis_will_do: bool = False) -> None:
    require_samples(len(base_T_hand))
    if cause := missing_motion(base_T_hand, one_axis_will_do):
        raise PoseBridgeError(cause)
    if (axis := only_axis(base_T_hand)) is not None and _travel(base_T_hand, axis) < _LEAST_TRAVEL:
        raise PoseBridgeError(
            "the tool turns about one fixed line, so the camera's angle about it is unknown; add "
            "poses that also move the tool sideways, by 100 mm or more"
        )
    others, distinct = base_T_hand, 0
    while len(others) and distinct < MIN_SAMPLES:
        apart = np.abs(batch.difference(others, others[0])) > _SAME_POSE
        others, distinct = others[apart.any(axis=1)], distinct + 1
    with located("repeated poses count once"):
        require_samples(distinct)

"""Whether a set of robot poses can fix a camera's pose."""

import math

import numpy as np

from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.numerals import fixed
from pose_bridge.geometry import batch
from pose_bridge.geometry.ops import Array

MIN_SAMPLES = 4
"""Three can fix the answer, but leave too little over to check it."""
_LEAST_SPREAD = math.radians(2.0)
_SAME_POSE = (0.005,) * 3 + (0.01,) * 3  # Metres and radians.
ADVICE = "turn the tool by 20 degrees or more about each of two different axes"


def require_samples(count: int) -> None:
    if count < MIN_SAMPLES:
        raise PoseBridgeError(
            f"too few poses, {count}: {MIN_SAMPLES} are the least, and 10 to 20 are usual; "
            f"between them, {ADVICE}"
        )


def missing_motion(base_T_hand: Array) -> str | None:
    """Say what motion to add, if any.

    The mean of the rotations shortens each direction by the cosine of how far it swings. Along a
    direction that never swings, an offset of the camera cannot be told from one of the target.
    """
    _, cosines, directions = np.linalg.svd(batch.rotations(base_T_hand).mean(axis=0))
    least, _, most = np.arccos(cosines.clip(0.0, 1.0))
    if most < _LEAST_SPREAD:
        return f"there is almost no rotation between the poses; {ADVICE}"
    if least < _LEAST_SPREAD:
        axis = directions[0] * np.sign(directions[0][np.abs(directions[0]).argmax()])
        named = " ".join(fixed(part, 2) for part in axis.tolist())
        return (
            f"every turn is about one axis, ({named}) in the tool's frame, so the offset along it "
            "is unknown; add poses that tilt that axis by 20 degrees or more"
        )
    return None


def require_motion(base_T_hand: Array) -> None:
    require_samples(len(base_T_hand))
    if cause := missing_motion(base_T_hand):
        raise PoseBridgeError(cause)
    others, distinct = base_T_hand, 0
    while len(others) and distinct < MIN_SAMPLES:
        apart = np.abs(batch.difference(others, others[0])) > _SAME_POSE
        others, distinct = others[apart.any(axis=1)], distinct + 1
    with located("repeated poses count once"):
        require_samples(distinct)

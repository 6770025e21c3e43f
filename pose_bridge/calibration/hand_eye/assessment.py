"""Say in plain words how good a fit is, and what would improve it most.

This reads a `Fit` and the robot's poses alone, so it serves any method that gives one.
"""

import math
from typing import NamedTuple

from pose_bridge.calibration.hand_eye.motion import swings
from pose_bridge.calibration.hand_eye.solver import Fit
from pose_bridge.calibration.hand_eye.uncertainty import Scale
from pose_bridge.geometry.ops import Array

_GRADES = (("good", 3.0, 0.5), ("fair", 10.0, 1.5))  # The 95% region's limits, in mm and degrees.
_ENOUGH_SWING = math.radians(12.0)
_ENOUGH_SAMPLES = 15
_LOOSE_SCALE = 0.01


class Assessment(NamedTuple):
    grade: str
    """`good`, `fair` or `poor`."""
    advice: str


def assess(fit: Fit, base_T_hand: Array | None = None) -> Assessment:
    """`base_T_hand` has a row in format `ros` for each of the fit's samples."""
    mm, degrees = fit.region_95
    fitting = (name for name, most_mm, most_deg in _GRADES if mm <= most_mm and degrees <= most_deg)
    return Assessment(next(fitting, "poor"), _advice(fit, base_T_hand))


def scale_finding(scale: Scale, square_mm: float | None) -> str:
    """What a scale that differs from 1 says of the target."""
    percent = 100.0 * abs(1.0 / scale.value - 1.0)
    found = (
        f"the camera's distances are {percent:.1f}% too {'long' if scale.value < 1 else 'short'}"
    )
    if square_mm:
        return (
            f"{found}: the squares seem to be {square_mm * scale.value:.2f} mm, not {square_mm:g}"
        )
    return f"{found}: the target seems to be {scale.value:.4f} times its stated size"


def _advice(fit: Fit, base_T_hand: Array | None) -> str:
    scale, spread, count = fit.scale, fit.uncertainty, int(fit.inliers.sum())
    if scale.differs and not scale.applied and spread and spread.offset_mm > spread.noise_mm:
        return (
            "measure the target and correct its size, or give `fit_scale`, which moves the "
            f"camera by {spread.offset_mm:.1f} mm; if the size is right, check the focal length"
        )
    if base_T_hand is not None:
        least, second, _ = swings(base_T_hand[fit.inliers])
        if fit.given_axis is not None and second < 2.0 * _ENOUGH_SWING:
            return "add poses that turn the tool further, by 45 degrees or more each way"
        if fit.given_axis is None and least < _ENOUGH_SWING:
            return (
                "add poses that tilt the tool by 20 degrees or more in every direction; one of "
                f"its axes swings by only {math.degrees(least):.0f} degrees"
            )
    if scale.deviation > _LOOSE_SCALE:
        return "add poses nearer to the target and further from it, so that its size can be checked"
    if count < _ENOUGH_SAMPLES:
        return f"add poses: {count} were used, and {4 * count} would halve the uncertainty"
    if len(fit.inliers) - count > 0.1 * len(fit.inliers):
        return "find the cause of the outliers, such as a robot that had not yet come to rest"
    return (
        "reduce the scatter, with a larger or nearer target and a check of the camera's intrinsics"
    )

"""Judge stated intrinsics against those that the pictures and the robot give."""

from dataclasses import dataclass, replace

import numpy as np

from pose_bridge.calibration.images.adjustment import Adjustment, adjust
from pose_bridge.calibration.images.scene import LENS, RobotSamples, Views
from pose_bridge.calibration.images.start import POSES_ONLY

_AGREEMENT = 27.9  # Chi-square with nine degrees of freedom exceeds it once in 1000 times.
_BAD = 1.5  # Times the error with fitted intrinsics.
_HARMLESS = np.array([0.05, 0.2])  # Pixels and millimetres.


@dataclass(frozen=True)
class LensCheck:
    kept: bool
    pixels: tuple[float, float]
    """The corners' typical error with the stated intrinsics, and with fitted ones."""
    scatter_mm: tuple[float, float]
    """How far the pictures miss the flange's position, with stated and with fitted intrinsics."""

    @property
    def fits_badly(self) -> bool:
        stated, fitted = np.transpose([self.pixels, self.scatter_mm])
        return bool((stated > _BAD * fitted + _HARMLESS).any())


def check_lens(
    views: Views, robot: RobotSamples, held: Adjustment, free: Adjustment, keep: bool
) -> LensCheck:
    """Judge the stated lens, which `held` has. It is kept unless the pictures show it wrong."""
    gap = np.array(held.scene.lens.values[LENS]) - free.scene.lens.values[LENS]
    agrees = gap @ np.linalg.solve(free.covariance[LENS, LENS], gap) < _AGREEMENT
    scenes = [adjust(fit.scene, views, None, POSES_ONLY).scene for fit in (held, free)]
    pixels = [float(np.median(views.rms(scene))) for scene in scenes]
    mm = [1000.0 * float(np.linalg.norm(robot.misses(s)[:, :3], axis=1).mean()) for s in scenes]
    check = LensCheck(True, (pixels[0], pixels[1]), (mm[0], mm[1]))
    return replace(check, kept=keep or bool(agrees and not check.fits_badly))

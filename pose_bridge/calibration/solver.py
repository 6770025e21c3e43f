"""Refine the camera's mount and the target's pose together, with a robust loss."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from pose_bridge.calibration.closed_form import errors, estimate, sizes
from pose_bridge.calibration.motion import require_motion
from pose_bridge.calibration.stored import EYE_IN_HAND, MOUNTS
from pose_bridge.conversion import convert, to_pose
from pose_bridge.errors import PoseBridgeError, located, quoted
from pose_bridge.geometry import Pose, batch
from pose_bridge.geometry.ops import Array
from pose_bridge.geometry.quaternion import from_rotvec, multiply

_LEAST_NOISE = (2e-5, 2e-5)  # Metres and radians. Exact data must not make rounding an outlier.
_OUTLIER = 4.0  # Times the median error: six standard deviations of normal noise.
_KNEE = 1.5  # Times the median error, from where a sample's pull no longer grows.
_BLOCKS = 20


@dataclass(frozen=True, eq=False)
class Fit:
    pose: Pose
    """The camera, in the hand's frame (eye-in-hand) or the base's (eye-to-hand)."""
    target: Pose
    """The target, in the other of those two frames."""
    residuals: Array
    """(N, 2): the millimetres and degrees by which each sample misses `target`."""
    inliers: npt.NDArray[np.bool_]
    uncertainty_mm: float
    """One standard deviation of `pose`, from the scatter. Systematic errors come on top."""
    uncertainty_deg: float

    @property
    def scatter_mm(self) -> float:
        """The mean residual, outliers apart."""
        return float(self.residuals[self.inliers, 0].mean())

    @property
    def scatter_deg(self) -> float:
        return float(self.residuals[self.inliers, 1].mean())


def checked_mount(mount: str) -> str:
    if mount not in MOUNTS:
        raise PoseBridgeError(f"expected the mount {' or '.join(MOUNTS)}, got {quoted(mount)}")
    return mount


def as_equation(base_T_hand: Array, mount: str) -> Array:
    """The A of A X B = Y."""
    return base_T_hand if checked_mount(mount) == EYE_IN_HAND else batch.invert(base_T_hand)


def solve_hand_eye(base_T_hand: npt.ArrayLike, camera_T_target: npt.ArrayLike, mount: str) -> Fit:
    """Fit two (N, 7) arrays in format `ros`. Unlike `calibrate`, this takes them on trust."""
    with located("robot"):
        robot = np.atleast_2d(convert(base_T_hand, "ros", "ros"))
    with located("camera"):
        b = np.atleast_2d(convert(camera_T_target, "ros", "ros"))
    if len(robot) != len(b):
        raise PoseBridgeError(f"{len(robot)} robot poses, but {len(b)} camera poses")
    require_motion(robot)
    a = as_equation(robot, mount)
    x, y, *_ = estimate(a, b)
    for _ in range(3):  # The noise is judged afresh from each better fit.
        size = sizes(errors(a, x, b, y))
        used = _inliers(size)
        x, y, covariance = _refined(a[used], x, b[used], y, _noise(size))
    size = sizes(errors(a, x, b, y))
    spread = np.sqrt(covariance.diagonal()[:6].reshape(2, 3).sum(axis=1))
    human = np.array([1000.0, 180.0 / np.pi])
    pose, target = to_pose(x, "ros"), to_pose(y, "ros")
    return Fit(pose, target, size * human, _inliers(size), *(spread * human).tolist())


def _noise(size: Array) -> Array:
    return np.asarray(np.maximum(np.median(size, axis=0), _LEAST_NOISE))


def _inliers(size: Array) -> npt.NDArray[np.bool_]:
    # A fit has 12 unknowns, so with few samples the residuals understate the noise.
    understated = len(size) / max(len(size) - 3, 1)
    limit = _OUTLIER * understated * _noise(size)
    return np.asarray((size <= limit).all(axis=1))


def _nudged(pose: Array, step: Array) -> Array:
    return np.array(
        [*pose[:3] + step[:3], *multiply(from_rotvec(step[3:].tolist()), pose[3:].tolist())]
    )


def _refined(a: Array, x: Array, b: Array, y: Array, noise: Array) -> tuple[Array, Array, Array]:
    from scipy.optimize import least_squares

    def residuals(step: Array) -> Array:
        error = errors(a, _nudged(x, step[:6]), b, _nudged(y, step[6:])).reshape(-1, 2, 3)
        error /= noise[:, None]
        # The pseudo-Huber loss of each vector's length; scipy's own goes axis by axis.
        squares = (error * error).sum(axis=2, keepdims=True) / _KNEE**2
        return np.asarray(error * np.sqrt(2.0 / (1.0 + np.sqrt(1.0 + squares)))).ravel()

    fit = least_squares(residuals, np.zeros(12), method="lm", ftol=1e-6, max_nfev=400)
    return _nudged(x, fit.x[:6]), _nudged(y, fit.x[6:]), _covariance(fit.jac, fit.fun)


def _covariance(jacobian: Array, residuals: Array) -> Array:
    """The larger of the textbook estimate and one by blocks, which a stream's slow errors need."""
    inverse = np.linalg.pinv(jacobian.T @ jacobian, rcond=1e-15)
    textbook = inverse * (residuals @ residuals) / max(len(residuals) - 12, 1)
    pulls = (jacobian * residuals[:, None]).reshape(-1, 6, 12).sum(axis=1)
    blocks = np.array([part.sum(axis=0) for part in np.array_split(pulls, _BLOCKS)])
    return np.asarray(np.maximum(textbook, inverse @ blocks.T @ blocks @ inverse))

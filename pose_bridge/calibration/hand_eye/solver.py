"""Refine the camera's mount and the target's pose together, with a robust loss."""

from dataclasses import dataclass, replace

import numpy as np
import numpy.typing as npt

from pose_bridge.calibration.hand_eye.balance import balanced_weights, weighted_median
from pose_bridge.calibration.hand_eye.closed_form import estimate, scale_and_centre, sizes
from pose_bridge.calibration.hand_eye.given_poses import (
    GivenPoses,
    Side,
    ambiguous_mount,
    are_streams,
    unpacked,
)
from pose_bridge.calibration.hand_eye.motion import only_axis, require_motion
from pose_bridge.calibration.hand_eye.mount import as_equation
from pose_bridge.calibration.hand_eye.pairing import Rows
from pose_bridge.calibration.hand_eye.refinement import (
    SCALE,
    SCALE_PRIOR,
    Problem,
    State,
    free_directions,
)
from pose_bridge.calibration.hand_eye.sample_files import SampleFile
from pose_bridge.calibration.hand_eye.symmetry import levers, restored
from pose_bridge.calibration.hand_eye.uncertainty import Scale, Uncertainty
from pose_bridge.conversion import convert, to_pose
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.saved.pose_table import PoseTable
from pose_bridge.conversion.saved.robot_poses import RobotPoses
from pose_bridge.conversion.warning import called_by_user, warn
from pose_bridge.errors import PoseBridgeError, without_options
from pose_bridge.files.numerals import fixed
from pose_bridge.geometry import Pose, batch
from pose_bridge.geometry.ops import Array
from pose_bridge.geometry.quaternion import canonical

_LEAST_NOISE = (2e-5, 2e-5)  # Metres and radians. Exact data must not make rounding an outlier.
_OUTLIER = 4.0  # Times the median error: six standard deviations of normal noise.
_MOST_ROUNDS = 6
_MOST_FREEDOM = 40.0  # The jackknife has 20 blocks at most.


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
    """One standard deviation of `pose`, from the scatter and from an error in the scale."""
    uncertainty_deg: float
    uncertainty: Uncertainty | None = None
    """The covariance behind `uncertainty_mm` and `uncertainty_deg`."""
    scale: Scale = Scale()  # noqa: RUF009 (it is frozen)
    given_axis: Array | None = None
    """In `pose`'s parent frame: the axis along which the position was given, and not fitted."""

    def with_uncertainty(self, uncertainty: Uncertainty) -> "Fit":
        """A copy with this uncertainty, and with the two figures that sum it up."""
        mm, degrees = uncertainty.deviation
        return replace(self, uncertainty=uncertainty, uncertainty_mm=mm, uncertainty_deg=degrees)

    @property
    def region_95(self) -> tuple[float, float]:
        """The millimetres and degrees from `pose` within which the truth lies 95 times in 100."""
        deviations = np.repeat([self.uncertainty_mm / 1000.0, np.radians(self.uncertainty_deg)], 3)
        return (self.uncertainty or Uncertainty(np.diag(deviations**2 / 3.0))).region

    @property
    def scatter_mm(self) -> float:
        """The mean residual, outliers apart."""
        return float(self.residuals[self.inliers, 0].mean())

    @property
    def scatter_deg(self) -> float:
        return float(self.residuals[self.inliers, 1].mean())

    def summary(self) -> list[str]:
        """The pose, the scatter and the 95% region, a line each."""
        position = " ".join(fixed(1000.0 * value, 1) for value in self.pose.position)
        quaternion = " ".join(fixed(value, 4) for value in canonical(self.pose.quaternion_xyzw))
        # A bound that rounded to zero would claim that the pose is exact.
        mm, degrees = (max(bound, 0.01) for bound in self.region_95)
        return [
            f"camera: x y z {position} mm, quaternion x y z w {quaternion}",
            f"scatter: {self.scatter_mm:.2f} mm and {self.scatter_deg:.2f} degrees, over "
            f"{self.inliers.sum()} of {len(self.inliers)} samples",
            f"with 95% confidence: within {mm:.2f} mm and {degrees:.2f} degrees",
        ]

    def __repr__(self) -> str:
        return "\n  ".join(["Fit:", *self.summary()])


def solve_hand_eye(
    base_T_hand: "GivenPoses | SampleFile",
    camera_T_target: "GivenPoses | None" = None,
    mount: str | None = None,
    *,
    fit_scale: bool = False,
    along_axis_mm: float | None = None,
    quarter_turns: Rows | None = None,
) -> Fit:
    """Fit poses that pair up row by row. Unlike `calibrate`, this takes their formats on trust.

    Each side is an (N, 7) array in format `ros`, a list of Poses, or a reader's result that states
    its format. A SampleFile stands for both sides and the mount.
    `quarter_turns` says for each sample how far a symmetric board was seen turned.
    """
    hand, seen, mount = unpacked(base_T_hand, camera_T_target, mount)
    sides = _side("robot", hand), _side("camera", seen)
    if are_streams(*sides):
        raise PoseBridgeError("these are two streams; calibrate() pairs them by time")
    if called_by_user():
        warn(*ambiguous_mount(base_T_hand), *sides[0].doubts(), *sides[1].doubts())
    robot, b = (convert(side.poses.values, side.poses.format or ROS, ROS) for side in sides)
    if len(robot) != len(b):
        raise PoseBridgeError(f"{len(robot)} robot poses, but {len(b)} camera poses")
    require_motion(robot, along_axis_mm is not None)
    a = as_equation(robot, mount)
    axis = None if along_axis_mm is None else _given_axis(a)
    quarters = np.zeros(len(b), np.intp) if quarter_turns is None else quarter_turns
    held, loose = (
        Problem(a, b, quarters, free_directions(axis, scale=scale, centre=bool(quarters.any())))
        for scale in (False, True)
    )
    start = _start(held)
    if axis is not None and along_axis_mm is not None:
        shift = axis * along_axis_mm / 1000.0
        start = start.stepped(np.r_[shift, 0, 0, 0, batch.rotations(a)[0] @ shift, np.zeros(6)])
    unscaled = _solved(held, start)[0]
    scaled, used, noise = _solved(loose, unscaled)
    covariance = used.covariance(scaled, noise)
    scale = Scale(scaled.scale, scaled.scale * float(np.sqrt(covariance[SCALE, SCALE])), fit_scale)
    state = scaled if fit_scale else unscaled
    size = sizes(held.errors(state))
    inliers = _inliers(size, balanced_weights(a))
    count = 1.0 / balanced_weights(a[inliers]).max() if inliers.any() else 0.0
    freedom = float(np.clip(3.0 * count - 7.0, 2.0, _MOST_FREEDOM))
    spread = Uncertainty(covariance[:6, :6], batch.difference(scaled.x[None], state.x)[0], freedom)
    pose, target = to_pose(state.x, "ros"), to_pose(state.y, "ros")
    residuals = size * [1000.0, 180.0 / np.pi]
    return Fit(pose, target, residuals, inliers, *spread.deviation, spread, scale, axis)


def _side(name: str, given: GivenPoses) -> Side:
    """Check one side. Bare numbers are in format `ros`; a reader's result must state its own."""
    with without_options(f"{name}_format", advice="give it to their reader, or use calibrate()"):
        return Side.of(name, given, None if isinstance(given, (RobotPoses, PoseTable)) else ROS)


def _given_axis(a: Array) -> Array:
    if (axis := only_axis(a)) is None:
        raise PoseBridgeError(
            "these poses turn about more than one axis, and so fix the whole of the camera's "
            "position; leave `along_axis_mm` out"
        )
    return axis


def _start(problem: Problem) -> State:
    a, quarters, centre = problem.a, problem.quarters, np.zeros(2)
    b = restored(problem.seen, quarters, centre)
    found = estimate(a, b)
    if quarters.any():
        centre = scale_and_centre(a, found.x, b, levers(b, quarters), False)[1]
        found = estimate(a, restored(problem.seen, quarters, centre))
    return State(found.x, found.y, centre)


def _solved(problem: Problem, state: State) -> tuple[State, Problem, Array]:
    """The best state, the problem without its outliers, and the noise."""
    balance = balanced_weights(problem.a)
    size = sizes(problem.errors(state))
    for _ in range(_MOST_ROUNDS):  # The noise is judged afresh from each better fit.
        inliers, noise = _inliers(size, balance), _noise(size, balance)
        used = problem.only(np.flatnonzero(inliers))
        state = used.refined(state, noise)
        size = sizes(problem.errors(state))
        alike = np.allclose(_noise(size, balance), noise, rtol=0.02)
        if alike and (_inliers(size, balance) == inliers).all():
            break
        if abs(np.log(state.scale / problem.expected_scale)) > 2.0 * SCALE_PRIOR:
            problem = replace(problem, expected_scale=state.scale)  # Overrule the prior.
    return state, used, noise


def _noise(size: Array, balance: Array) -> Array:
    return np.asarray(np.maximum(weighted_median(size, balance), _LEAST_NOISE))


def _inliers(size: Array, balance: Array) -> npt.NDArray[np.bool_]:
    # A fit has 12 unknowns, so with few samples the residuals understate the noise.
    count = 1.0 / balance.max()
    limit = _OUTLIER * count / max(count - 3.0, 1.0) * _noise(size, balance)
    return np.asarray((size <= limit).all(axis=1))

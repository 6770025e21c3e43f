"""Hand-eye calibration that checks the convention it was given, or finds it."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import numpy.typing as npt

from pose_bridge.calibration.hand_eye import verdict
from pose_bridge.calibration.hand_eye.assessment import Assessment, assess, scale_finding
from pose_bridge.calibration.hand_eye.given_poses import (
    GivenPoses,
    Side,
    ambiguous_mount,
    are_streams,
    unpacked,
)
from pose_bridge.calibration.hand_eye.motion import ADVICE, missing_motion, require_motion
from pose_bridge.calibration.hand_eye.pairing import Rows
from pose_bridge.calibration.hand_eye.ranking import RANGE, Hypothesis, distance
from pose_bridge.calibration.hand_eye.sample_files import SampleFile
from pose_bridge.calibration.hand_eye.samples import Samples
from pose_bridge.calibration.hand_eye.solver import Fit, solve_hand_eye
from pose_bridge.conversion import Format, get_format
from pose_bridge.conversion.formats import LENGTHS, formats_of
from pose_bridge.conversion.saved.poses import verdict_doubts
from pose_bridge.conversion.saved.stored import MOUNTS
from pose_bridge.conversion.warning import called_by_user, warn
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import Array

_MOST_OUTLIERS = 1 / 3
_CHECK = "Check that the rows pair up, the target's size, and that nothing moved"


@dataclass(frozen=True, eq=False)
class Calibration:
    fit: Fit
    mount: str
    robot_format: Format
    rows: Rows
    """The camera's rows that were used, from 0: one for each of `fit.residuals`."""
    latency: float | None
    """For streams: seconds by which the camera's stamps are late. None if that cannot be told."""
    ranking: tuple[Hypothesis, ...]
    """Readings of the robot's numbers with this mount, best first."""
    indistinguishable: tuple[Format, ...]
    """Other robot formats that fit these samples as well."""
    turned: dict[int, int] = field(default_factory=dict)
    """For each camera row that shows the board turned: 90, 180 or 270 degrees about its z axis."""
    base_T_hand: Array | None = None
    """The robot's pose for each of `rows`, in format `ros`."""
    square_mm: float | None = None
    """The size of the board's squares that the camera's poses assume, if it was given."""

    @property
    def assessment(self) -> Assessment:
        return assess(self.fit, self.base_T_hand)

    @property
    def pose(self) -> Pose:
        """The camera, in the hand's frame (eye-in-hand) or the base's (eye-to-hand)."""
        return self.fit.pose

    @property
    def outliers(self) -> list[int]:
        return [int(row) for row in self.rows[~self.fit.inliers]]

    def __repr__(self) -> str:
        grade, scale = self.assessment.grade, self.fit.scale
        lines = [f"Calibration: {grade}, {self.mount}, robot format {self.robot_format.name}"]
        lines += self.fit.summary()
        if scale.differs:
            applied = "applied" if scale.applied else "not applied"
            lines.append(f"scale, {applied}: {scale_finding(scale, self.square_mm)}")
        if self.latency is not None:
            lines.append(f"latency of the camera's stamps: {self.latency:.3f} s")
        return "\n  ".join(lines)


def calibrate(
    robot: "GivenPoses | SampleFile",
    camera: "GivenPoses | None" = None,
    *,
    robot_format: str | Format | None = None,
    camera_format: str | Format | None = None,
    mount: str | None = None,
    invert_camera: bool = False,
    robot_times: npt.ArrayLike | None = None,
    camera_times: npt.ArrayLike | None = None,
    max_scatter_mm: float | None = None,
    fit_scale: bool = False,
    along_axis_mm: float | None = None,
    square_mm: float | None = None,
    camera_is_certain: bool = False,
) -> Calibration:
    """From rows of base_T_hand and of camera_T_target (target_T_camera with `invert_camera`).

    Each side is an array, a list of Poses, or what a reader returned; a SampleFile stands for both
    and the mount. A format is needed unless the side has its own, and `robot_format` may be `auto`.
    With times, in seconds, the two are streams and are paired by time; so are two readers' results
    if the robot's is a dense stream. Raises PoseBridgeError, and says what would fit, rather than
    give a doubtful answer.

    The scale is always estimated, and `fit_scale` applies it. `along_axis_mm` is the camera's
    coordinate along the one axis that a SCARA turns about. `square_mm` is for messages alone.
    With `camera_is_certain`, no refusal blames the camera's format or `invert_camera`.
    """
    hand, seen, mount = unpacked(robot, camera, mount)
    robot_side, camera_side = (
        Side.of("robot", hand, robot_format),
        Side.of("camera", seen, camera_format),
    )
    stated, seen_as = robot_side.poses.format, camera_side.poses.format
    if seen_as is None:
        raise PoseBridgeError("only the robot's format can be found; state `camera_format`")
    if called_by_user():
        warn(*ambiguous_mount(robot), *robot_side.doubts(), *camera_side.doubts())
    if robot_times is None and camera_times is None and are_streams(robot_side, camera_side):
        robot_times, camera_times = robot_side.poses.times, camera_side.poses.times
    samples = Samples.checked(
        robot_side.poses.values, camera_side.poses.values, invert_camera, robot_times, camera_times
    )
    if max_scatter_mm is not None and not 0.0 < max_scatter_mm < np.inf:
        raise PoseBridgeError("the largest scatter must be a number of millimetres above 0")
    if along_axis_mm is not None and not abs(along_axis_mm) < 1000.0 * RANGE[1]:
        raise PoseBridgeError(
            f"the coordinate along the axis must be a number of millimetres, within {RANGE[1]:g} m"
        )
    if square_mm is not None and not 0.0 < square_mm < np.inf:
        raise PoseBridgeError("the size of a square must be a number of millimetres above 0")
    options = (max_scatter_mm, fit_scale, along_axis_mm, square_mm, camera_is_certain)
    result = _Procedure(samples, stated, seen_as, mount, *options).run()
    robot_side.require_units(result.robot_format)
    if called_by_user():
        warn(*verdict_doubts(result.assessment.grade))
    return result


@dataclass
class _Procedure:
    samples: Samples
    stated: Format | None
    camera: Format
    mount: str
    max_scatter: float | None
    fit_scale: bool
    along_axis: float | None
    square: float | None
    camera_is_certain: bool
    latency: float | None = None

    @property
    def _one_axis(self) -> bool:
        return self.along_axis is not None

    @property
    def _limit(self) -> float:
        return self.max_scatter or verdict.MAX_SCATTER_MM

    @property
    def _offset(self) -> float:
        return self.latency or 0.0

    def run(self) -> Calibration:
        self._require_some_motion()
        readings, clock_fault = self._survey()
        self.samples = self.samples.repaired(self._offset, self.camera)
        if self.samples.repair:
            readings, clock_fault = self._survey()
        ranking = [reading for reading in readings if reading.mount == self.mount]
        chosen = self._choose(ranking)
        if self.max_scatter is None and not self.camera_is_certain:
            readings = sorted(readings + self._in_other_camera_units(chosen), key=lambda r: r.score)
        if not self._fits(chosen) or self._is_beaten(chosen, readings):
            raise self._refusal(chosen, readings, clock_fault)
        if clock_fault:
            raise PoseBridgeError(clock_fault)
        pairing = self.samples.pairing(self._offset)
        hand = pairing.robot(self.samples.robot, chosen.robot_format)
        rows, repair = pairing.camera_rows, self.samples.repair
        quarters = repair.quarters[rows] if repair else np.zeros(len(rows), np.intp)
        fit = solve_hand_eye(
            hand,
            self.samples.as_given().seen(pairing, self.camera),
            self.mount,
            fit_scale=self.fit_scale,
            along_axis_mm=self.along_axis,
            quarter_turns=quarters,
        )
        with located("without the outliers"):
            require_motion(hand[fit.inliers], self._one_axis)
        self._require_sound(fit)
        return Calibration(
            fit,
            self.mount,
            chosen.robot_format,
            rows,
            self.latency,
            tuple(ranking),
            self._equally_good(chosen, ranking, fit),
            {int(rows[n]): 90 * int(quarters[n]) for n in np.flatnonzero(quarters * fit.inliers)},
            hand,
            self.square,
        )

    def _require_some_motion(self) -> None:
        """Refuse at once where camera and robot agree that a motion is missing."""
        pairing = self.samples.pairing(0.0)
        if not missing_motion(self.samples.seen(pairing, self.camera), self._one_axis):
            return
        causes = []
        for format in [self.stated] if self.stated else formats_of(self.samples.robot.shape[1]):
            with suppress(PoseBridgeError):
                hand = pairing.robot(self.samples.robot, format)
                causes.append(missing_motion(hand, self._one_axis))
        if causes and all(causes):
            raise PoseBridgeError(causes[0])

    def _survey(self) -> tuple[list[Hypothesis], str | None]:
        """Rank the readings at the clocks' offset. The text says why no offset was found, if so."""
        readings = self.samples.survey(0.0, self.camera)
        if self.samples.times is None or not readings:
            return readings, None
        best = readings[0]
        if not self._fits(best):  # At a wrong offset a wrong format may lead.
            best = self.samples.best_at_any_offset(self.camera)
        try:
            self.latency = self.samples.latency(best.robot_format, self.camera, best.mount)
        except PoseBridgeError as error:
            return readings, str(error)
        return self.samples.survey(self._offset, self.camera), None

    def _in_other_camera_units(self, chosen: Hypothesis) -> list[Hypothesis]:
        """Readings with another camera unit that fit far better. Short travel can hide a unit."""
        name, angle = self.camera.base_name, self.camera.angle_unit
        formats = [get_format(f"{name}:{unit},{angle}") for unit in LENGTHS]
        readings = (
            self.samples.surveyed(chosen.robot_format, format, self.mount, self._offset)
            for format in formats
        )
        return [r for r in readings if self._fits(r) and not verdict.is_near(chosen, r, 3.0)]

    def _choose(self, ranking: list[Hypothesis]) -> Hypothesis:
        if self.stated:
            return self.samples.surveyed(self.stated, self.camera, self.mount, self._offset)
        if not ranking:
            raise self._refusal(None, [], None)
        return ranking[0]

    def _fits(self, reading: Hypothesis) -> bool:
        real = RANGE[0] <= reading.distance < RANGE[1]
        return real and verdict.fits(reading.scatter_mm, reading.scatter_deg, self._limit)

    def _missing_motion(self, reading: Hypothesis) -> str | None:
        pairing = self.samples.pairing(self._offset)
        return missing_motion(
            pairing.robot(self.samples.robot, reading.robot_format), self._one_axis
        )

    def _is_beaten(self, chosen: Hypothesis, readings: list[Hypothesis]) -> bool:
        """Whether another reading fits far better. With small motions a wrong one can pass too."""
        if not readings or verdict.is_near(chosen, readings[0], 3.0):
            return False
        return self.max_scatter is None and not self._missing_motion(readings[0])

    def _refusal(
        self, chosen: Hypothesis | None, readings: list[Hypothesis], clock_fault: str | None
    ) -> PoseBridgeError:
        metres = distance(self.samples.seen(self.samples.pairing(self._offset), self.camera))
        in_range = RANGE[0] <= metres < RANGE[1]
        if not in_range:
            cause = f"in format {self.camera.name} the target is {metres:.3g} m from the camera"
        elif chosen and self.stated:
            spread = verdict.scatter(chosen)
            cause = f"as {self.stated.name}, {self.mount}, the samples scatter by {spread}"
        else:
            cause = f"no robot format fits as {self.mount}"
            cause += f": the best scatters by {verdict.scatter(chosen)}" if chosen else ""
        # Inverting the camera's poses is the other mount's equation, with its own scatter.
        other = next(mount for mount in MOUNTS if mount != self.mount)
        inverse = replace(self.samples.as_given(), invert_camera=not self.samples.invert_camera)
        flipped = [r for r in inverse.survey(self._offset, self.camera) if r.mount == self.mount]
        readings = readings + [replace(reading, mount=other) for reading in flipped]
        better = sorted(filter(self._fits, readings), key=lambda reading: reading.score)
        if not better and not self.camera_is_certain:
            better = list(filter(self._fits, self.samples.survey(self._offset, None)))
        if (judged := better[0] if better else chosen) and (lack := self._missing_motion(judged)):
            return PoseBridgeError(lack)
        if not better:
            advice = _CHECK + f"; `max_scatter_mm` accepts more than {self._limit:g} mm" * in_range
            advice = f"Perhaps {clock_fault}" if clock_fault else advice
            return PoseBridgeError(f"{cause}, and no other format, unit or mount fits. {advice}")
        stated = self.stated or (chosen.robot_format if chosen and self._fits(chosen) else None)
        inverted = None if self.camera_is_certain else self.samples.invert_camera
        advice = verdict.what_fits(better, stated, self.camera, self.mount, inverted)
        return PoseBridgeError(f"{cause}. {advice}")

    def _require_sound(self, fit: Fit) -> None:
        outliers = int((~fit.inliers).sum())
        scattered = not verdict.fits(fit.scatter_mm, fit.scatter_deg, self._limit)
        unsound = scattered or outliers > _MOST_OUTLIERS * len(fit.inliers)
        if unsound and self.samples.repair and fit.scale.differs and not fit.scale.applied:
            raise PoseBridgeError(
                f"the samples scatter by {fit.scatter_mm:.1f} mm, and "
                f"{scale_finding(fit.scale, self.square)}; correct its size, or give `fit_scale`"
            )
        if outliers > _MOST_OUTLIERS * len(fit.inliers):
            raise PoseBridgeError(
                f"{outliers} of {len(fit.inliers)} samples are outliers. {_CHECK}"
            )
        if scattered:
            raise PoseBridgeError(
                f"the samples scatter by {fit.scatter_mm:.1f} mm and {fit.scatter_deg:.2f} "
                f"degrees. {_CHECK}; `max_scatter_mm` accepts more than {self._limit:g} mm"
            )
        if _noise_mm(fit) > max(self._limit, verdict.MAX_SCATTER_MM):
            raise PoseBridgeError(
                f"these motions fix the camera only to {fit.uncertainty_mm:.0f} mm; add poses, "
                f"and {ADVICE}"
            )

    def _equally_good(
        self, chosen: Hypothesis, readings: list[Hypothesis], fit: Fit
    ) -> tuple[Format, ...]:
        """The formats that fit as well. With none stated, they must agree on the answer."""
        alternatives = [
            reading
            for reading in readings
            if verdict.is_near(reading, chosen, 1.5)
            and not reading.robot_format.same_meaning(chosen.robot_format)
        ]
        for alternative in () if self.stated else alternatives:
            x = (Pose.unchecked(reading.estimate.x.tolist()) for reading in (chosen, alternative))
            metres, radians = Pose.distance_to(*x)
            mm, degrees = metres * 1000.0, np.degrees(radians)
            if mm > 3.0 * _noise_mm(fit) + 0.01 or degrees > 3.0 * fit.uncertainty_deg + 0.01:
                raise PoseBridgeError(
                    f"the data cannot tell {verdict.with_vendors(chosen.robot_format)} from "
                    f"{verdict.with_vendors(alternative.robot_format)}, and their answers are "
                    f"{mm:.1f} mm and {degrees:.1f} degrees apart; state the format, or add poses "
                    "that move the tool and change all three angles"
                )
        return tuple(alternative.robot_format for alternative in alternatives)


def _noise_mm(fit: Fit) -> float:
    """The uncertainty that is the motions' fault, and not that of a scale left unapplied."""
    return fit.uncertainty.noise_mm if fit.uncertainty else fit.uncertainty_mm

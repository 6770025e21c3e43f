"""The numbers of one calibration, before their convention is settled."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import numpy.typing as npt

from pose_bridge.calibration.hand_eye.motion import MIN_SAMPLES, require_samples
from pose_bridge.calibration.hand_eye.pairing import MAX_OFFSET, Pairing, best_latency
from pose_bridge.calibration.hand_eye.ranking import Hypothesis, least_mismatch, read, survey
from pose_bridge.calibration.hand_eye.repair import Repair, find_repair
from pose_bridge.conversion import Format, convert
from pose_bridge.conversion.formats import formats_of
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import batch
from pose_bridge.geometry.ops import Array, as_floats

_SURVEYED = 60  # Samples. More would not change a ranking.
_TIMED = 600
_OFFSETS_SURVEYED = 3


@dataclass(frozen=True)
class Samples:
    robot: Array
    camera: Array
    invert_camera: bool
    times: tuple[Array, Array] | None
    repair: Repair | None = None
    """What is done to the camera's poses before a convention is judged on them."""

    @classmethod
    def checked(
        cls,
        robot: Array,
        camera: Array,
        invert_camera: bool,
        robot_times: npt.ArrayLike | None,
        camera_times: npt.ArrayLike | None,
    ) -> "Samples":
        require_samples(min(len(robot), len(camera)))
        if robot_times is None and camera_times is None:
            if len(robot) != len(camera):
                raise PoseBridgeError(
                    f"{len(robot)} robot poses, but {len(camera)} camera poses; give one of each "
                    "for every sample, or two streams with times in seconds"
                )
            return cls(robot, camera, invert_camera, None)
        first, second = _times(robot_times, robot, "robot"), _times(camera_times, camera, "camera")
        return cls(robot, camera, invert_camera, (first - first[0], second - first[0]))

    def pairing(self, latency: float) -> Pairing:
        if self.times is None:
            return Pairing.by_row(len(self.camera))
        pairing = Pairing.by_time(*self.times, latency)
        if len(pairing.camera_rows) < MIN_SAMPLES:
            raise PoseBridgeError("the two streams hardly overlap in time; do they share a clock?")
        return pairing

    def seen(self, pairing: Pairing, format: Format) -> Array:
        """The paired camera rows as camera_T_target, in format `ros`."""
        poses = convert(self.camera[pairing.camera_rows], format, "ros")
        poses = batch.invert(poses) if self.invert_camera else poses
        return self.repair.applied(poses, pairing.camera_rows) if self.repair else poses

    def as_given(self) -> "Samples":
        return replace(self, repair=None)

    def repaired(self, latency: float, camera_format: Format) -> "Samples":
        pairing = self.pairing(latency)
        repair = find_repair(
            lambda format: pairing.robot(self.robot, format),
            formats_of(self.robot.shape[1]),
            self.as_given().seen(pairing, camera_format),
        )
        if repair:
            quarters = np.zeros(len(self.camera), np.intp)
            quarters[pairing.camera_rows] = repair.quarters
            repair = replace(repair, quarters=quarters)
        return replace(self, repair=repair)

    def survey(self, latency: float, camera_format: Format | None) -> list[Hypothesis]:
        """Every reading of the robot's numbers, and with no format, of the camera's too."""
        some = self.pairing(latency).thinned(_SURVEYED)
        return survey(
            lambda format: some.robot(self.robot, format),
            formats_of(self.robot.shape[1]),
            lambda format: self.seen(some, format),
            [camera_format] if camera_format else formats_of(self.camera.shape[1]),
        )

    def best_at_any_offset(self, camera_format: Format) -> Hypothesis:
        formats, tried = formats_of(self.robot.shape[1]), []
        for offset in np.linspace(-MAX_OFFSET, MAX_OFFSET, 15):
            with suppress(PoseBridgeError):  # The streams do not overlap at this offset.
                some = self.pairing(offset).thinned(_SURVEYED)
                seen = self.seen(some, camera_format)
                tried.append(
                    (least_mismatch(partial(some.robot, self.robot), formats, seen), offset)
                )
        found: list[Hypothesis] = []
        for _, offset in sorted(tried):
            if len(found) < _OFFSETS_SURVEYED:
                found += self.survey(offset, camera_format)[:1]
        return min(found, key=lambda reading: reading.score)

    def read(self, robot: Format, camera: Format, mount: str, pairing: Pairing) -> Hypothesis:
        hand, seen = pairing.robot(self.robot, robot), self.seen(pairing, camera)
        return read(robot, hand, camera, seen, mount)

    def surveyed(self, robot: Format, camera: Format, mount: str, latency: float) -> Hypothesis:
        """One reading, on the samples that `survey` takes."""
        return self.read(robot, camera, mount, self.pairing(latency).thinned(_SURVEYED))

    def latency(self, robot: Format, camera: Format, mount: str) -> float | None:
        if self.times is None:
            return None
        robot_times, camera_times = self.times
        # The same camera rows at every offset, so that the scatters compare.
        rows = self.pairing(0.0).thinned(_TIMED).camera_rows

        def scatter(latency: float) -> float:
            some = Pairing.by_time(robot_times, camera_times[rows], latency)
            if len(some.camera_rows) < max(MIN_SAMPLES, len(rows) // 2):
                return 1e9
            pairing = replace(some, camera_rows=rows[some.camera_rows])
            return self.read(robot, camera, mount, pairing).score

        return best_latency(scatter)


def _times(values: npt.ArrayLike | None, poses: Array, side: str) -> Array:
    times = np.empty(0) if values is None else as_floats(values, f"the {side}'s times")
    if times.shape != (len(poses),) or not np.isfinite(times).all():
        raise PoseBridgeError(f"{side}: expected a finite time for each of {len(poses)} poses")
    if (np.diff(times) < 0.0).any():
        row = int(np.argmax(np.diff(times) < 0.0)) + 1
        raise PoseBridgeError(f"{side}: row {row}: the time goes backwards")
    return times

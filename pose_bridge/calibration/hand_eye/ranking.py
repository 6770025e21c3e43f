"""Try every way of reading the samples' numbers, and rank them by how well they fit."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np

from pose_bridge.calibration.hand_eye.closed_form import Estimate, estimate
from pose_bridge.calibration.hand_eye.mount import as_equation
from pose_bridge.conversion import FORMATS, Format
from pose_bridge.conversion.saved.stored import MOUNTS
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry.ops import Array

RANGE = (0.015, 15.0)
"""Metres from camera to target that count as real. Both tables a thousand times off fit too."""
_HAND_RANGE = (0.005, 100.0)
_ROUNDING = 2e-5  # The score of exact data that were printed with few decimals.
_SHORTLIST = 6
_LEAST_TURN = 0.05  # Radians.
Reader = Callable[[Format], Array]


@dataclass(frozen=True)
class Hypothesis:
    robot_format: Format
    camera_format: Format
    mount: str
    estimate: Estimate
    distance: float
    """From the camera to the target, in metres."""

    @property
    def score(self) -> float:
        """Scatter as a share of the distance, so that shrinking both tables gains nothing."""
        share = self.estimate.metres / max(self.distance, RANGE[0]) + 0.2 * self.estimate.radians
        return (share + _ROUNDING) * self.estimate.strays

    @property
    def scatter_mm(self) -> float:
        return self.estimate.metres * 1000.0

    @property
    def scatter_deg(self) -> float:
        return float(np.degrees(self.estimate.radians))

    def __repr__(self) -> str:
        return (
            f"<Hypothesis: robot {self.robot_format.name}, camera {self.camera_format.name}, "
            f"{self.mount}, scatter {self.scatter_mm:.2f} mm and {self.scatter_deg:.2f} degrees>"
        )


def vendors_of(format: Format) -> list[str]:
    return [f.name for f in FORMATS.values() if f.confirmed_by and f.same_meaning(format)]


def distance(poses: Array) -> float:
    return float(np.median(np.linalg.norm(poses[:, :3], axis=1)))


def read(robot: Format, hand: Array, camera: Format, seen: Array, mount: str) -> Hypothesis:
    """Judge how well the poses fit, as they were read in these formats."""
    return Hypothesis(
        robot, camera, mount, estimate(as_equation(hand, mount), seen), distance(seen)
    )


def survey(
    robot: Reader, robot_formats: Sequence[Format], camera: Reader, camera_formats: Sequence[Format]
) -> list[Hypothesis]:
    """Rank the readings of both sides' numbers, with both mounts, best first.

    Between any two samples the hand and the camera turn by the same angle, whatever the mount and
    the unit of length. That cheap test picks the readings that are worth solving.
    """
    robots, cameras = _turns(robot, robot_formats), _turns(camera, camera_formats)
    pairs = [
        (_mismatch(r_angles, c_angles), r_group, c_group)
        for (r_angles, r_group), (c_angles, c_group) in product(robots, cameras)
    ]
    pairs.sort(key=lambda pair: pair[0])
    readings = []
    for rank, (mismatch, r_group, c_group) in enumerate(pairs[: 5 * _SHORTLIST]):
        if rank >= _SHORTLIST and mismatch > 2.0 * pairs[0][0] + 1e-4:
            break
        for c_format in c_group:
            b = camera(c_format)
            if not RANGE[0] <= distance(b) < RANGE[1]:
                continue
            for r_format in r_group:
                hand = robot(r_format)
                if _HAND_RANGE[0] <= distance(hand) < _HAND_RANGE[1]:
                    readings += [read(r_format, hand, c_format, b, mount) for mount in MOUNTS]
    return sorted(readings, key=lambda reading: reading.score)


def least_mismatch(robot: Reader, robot_formats: Sequence[Format], seen: Array) -> float:
    """The cheap test of `survey` alone: the radians by which the best format fails it."""
    angles = _angles(seen)
    return min((_mismatch(own, angles) for own, _ in _turns(robot, robot_formats)), default=np.inf)


def by_rotation(poses: Reader, formats: Iterable[Format]) -> list[tuple[Array, list[Format]]]:
    """Formats that differ in the unit of length alone, with the poses that the first one reads."""
    groups: dict[object, list[Format]] = {}
    for format in formats:
        groups.setdefault((format.rotation, format.places, format.angle_unit), []).append(format)
    found = []
    for group in groups.values():
        with suppress(PoseBridgeError):  # The numbers are no rotations in this form.
            found.append((poses(group[0]), group))
    return found


def _turns(poses: Reader, formats: Iterable[Format]) -> list[tuple[Array, list[Format]]]:
    """The groups of `by_rotation`, with the angles between their samples."""
    return [(_angles(values), group) for values, group in by_rotation(poses, formats)]


def _angles(poses: Array) -> Array:
    q = poses[:, 3:]
    cosines = np.abs(q @ q.T)[np.triu_indices(len(q), 1)]
    return np.asarray(2.0 * np.arccos(cosines.clip(0.0, 1.0)))


def _mismatch(robot: Array, camera: Array) -> float:
    """The median gap between the two sides' turns, in radians, over the pairs that do turn."""
    turning = np.maximum(robot, camera) > _LEAST_TURN
    return float(np.median(np.abs(robot - camera)[turning])) if turning.any() else 0.0

"""Decide which pictures become samples."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pose_bridge.calibration.capture.folder_writer import CaptureFolder
from pose_bridge.calibration.capture.pixels import Grey
from pose_bridge.calibration.images.board import Board
from pose_bridge.calibration.images.detect import find_board
from pose_bridge.geometry import Pose
from pose_bridge.geometry.quaternion import conjugate, multiply, to_rotvec

_KEEP = 15_000_000_000
_STILL = (0.0003, 0.001)  # Metres and radians: above an encoder's noise, and below any jog.
_BEFORE, _AFTER = 500_000_000, 150_000_000  # Nanoseconds of rest around a picture.
_OLDEST = 10_000_000_000
_NEW = (0.02, 0.087)  # Metres, or radians, from every sample so far.
ENOUGH = 15
_SPREAD = math.radians(8.0)  # The standard deviation of the turns about each axis.


class RestDetector:
    def __init__(self, max_gap: float) -> None:
        """No pose for `max_gap` seconds means that the arm may have moved."""
        self._max_gap = round(max_gap * 1e9)
        self._poses: deque[tuple[int, Pose]] = deque()

    @property
    def newest(self) -> int:
        return self._poses[-1][0] if self._poses else 0

    def add(self, time: int, pose: Pose) -> None:
        if time < self.newest:
            self._poses.clear()
        self._poses.append((time, pose))
        while self._poses[0][0] < time - _KEEP:
            self._poses.popleft()

    def resting_pose(self, start: int, end: int) -> Pose | None:
        """The arm's pose from `start` to `end`, if reports around that span show it at rest."""
        around: list[tuple[int, Pose]] = []
        for time, pose in reversed(self._poses):
            if time >= end:
                around.clear()
            around.append((time, pose))
            if time <= start:
                break
        if not around or around[0][0] < end or around[-1][0] > start:
            return None
        if any(later - earlier > self._max_gap for (later, _), (earlier, _) in pairwise(around)):
            return None
        middle = around[len(around) // 2][1]
        for _, pose in around:
            metres, radians = middle.distance_to(pose)
            if metres > _STILL[0] or radians > _STILL[1]:
                return None
        return middle


class Shot(NamedTuple):
    stamp: int
    arrived: int
    decode: Callable[[], tuple[Grey, str]]
    """Gives the picture and its frame. Most pictures are never looked at."""


class Collector:
    """Times are ROS time in nanoseconds: a message's stamp, and the time at which it arrived.

    The arm must rest from before a picture's stamp until after its arrival. So a camera whose
    clock is off, or that stamps late, cannot pair a picture with the wrong pose.
    """

    def __init__(
        self, folder: CaptureFolder, board: Board, timeout: float, say: Callable[[str], None]
    ) -> None:
        self.folder = folder
        self._board = board
        self._say = say
        self._rest = RestDetector(timeout)
        self._shot: Shot | None = None
        self._missed_at: Pose | None = None
        self.pictures = 0

    def obstacle(self, topic: str) -> str:
        """The reason why no sample has been taken, for a message."""
        if not self._rest.newest:
            return "no pose came from the robot"
        if not self.pictures:
            return f"no picture came on {topic}"
        return "the board was not seen" if self._missed_at else "the arm never rested for a second"

    def add_pose(self, stamp: int, arrived: int, pose: Pose) -> None:
        self._rest.add(_time(stamp, arrived), pose)
        if self._shot and self._rest.newest >= self._shot.arrived + _AFTER:
            shot, self._shot = self._shot, None
            self._consider(shot)

    def add_picture(self, shot: Shot) -> None:
        self.pictures += 1
        if self._shot is None or not 0 <= shot.arrived - self._shot.arrived < _OLDEST:
            self._shot = shot

    def _consider(self, shot: Shot) -> None:
        taken = _time(shot.stamp, shot.arrived)
        pose = self._rest.resting_pose(taken - _BEFORE, shot.arrived + _AFTER)
        if pose is None or any(_is_near(pose, other) for other in self.folder.poses):
            return
        picture, camera = shot.decode()
        if find_board(picture, self._board) is not None:
            name = self.folder.add(picture, camera, taken, pose)
            poses = self.folder.poses
            self._say(f"Sample {len(poses)}: {name}. {missing_motion(poses)}")
        elif not (self._missed_at and _is_near(pose, self._missed_at)):
            self._missed_at = pose
            self._say(f"The arm rests somewhere new, but the board {self._board} is not in view.")


def _time(stamp: int, arrived: int) -> int:
    """The stamp, or the time of arrival if the stamp is so far off that it is another clock's."""
    return stamp if 0 <= arrived - stamp < _OLDEST else arrived


def _is_near(a: Pose, b: Pose) -> bool:
    metres, radians = a.distance_to(b)
    return metres < _NEW[0] and radians < _NEW[1]


def missing_motion(poses: Sequence[Pose]) -> str:
    """Say which turns the samples still lack.

    A turn about one axis fixes the camera's position across that axis, but not along it.
    """
    back = conjugate(poses[0].quaternion_xyzw)
    turns = np.array([to_rotvec(multiply(back, pose.quaternion_xyzw)) for pose in poses])
    turns -= turns.mean(axis=0)
    variances, axes = np.linalg.eigh(turns.T @ turns / len(poses))
    lacking = axes[:, variances < _SPREAD**2]
    if lacking.size:
        # The tool's own axes that lie nearest to the directions in which it has hardly turned.
        nearest = np.argsort(-np.sum(lacking**2, axis=1), kind="stable")[: lacking.shape[1]]
        *first, last = ("xyz"[axis] for axis in sorted(nearest))
        names = f"each of its {', '.join(first)} and {last} axes" if first else f"its {last} axis"
        return f"Still missing: turn the tool by 15 degrees or more about {names}."
    if len(poses) < ENOUGH:
        return f"The turns are varied enough; {ENOUGH - len(poses)} more place(s) would do."
    return "That is enough for a calibration; more samples still help."

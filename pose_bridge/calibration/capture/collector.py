"""Decide which pictures become samples."""

from collections.abc import Callable
from typing import NamedTuple

from pose_bridge.calibration.capture.advice import missing_motion
from pose_bridge.calibration.capture.folder_writer import CaptureFolder
from pose_bridge.calibration.capture.pixels import Grey
from pose_bridge.calibration.capture.rest import RestDetector
from pose_bridge.calibration.images.board import Board
from pose_bridge.calibration.images.detect import find_board
from pose_bridge.geometry import Pose

_BEFORE, _AFTER = 500_000_000, 150_000_000  # Nanoseconds of rest around a picture.
_OLDEST = 10_000_000_000
_NEW = (0.02, 0.087)  # Metres, or radians, from every sample so far.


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
        """Why there is no sample."""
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
    """A stamp from the future or the far past is by another clock."""
    return stamp if 0 <= arrived - stamp < _OLDEST else arrived


def _is_near(a: Pose, b: Pose) -> bool:
    metres, radians = a.distance_to(b)
    return metres < _NEW[0] and radians < _NEW[1]

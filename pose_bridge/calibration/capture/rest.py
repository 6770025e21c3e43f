"""Tell from a robot's poses whether it stood still."""

from collections import deque
from itertools import pairwise

from pose_bridge.geometry import Pose

_KEEP = 15_000_000_000
_STILL = (0.0003, 0.001)  # Metres and radians: above an encoder's noise, and below any jog.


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
        """Where the arm was all the while, if poses from before to after show that it was."""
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

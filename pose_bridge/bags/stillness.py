"""How still a target's objects stayed, and the latency that would make them stillest."""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pose_bridge.bridge import Bridge
from pose_bridge.bridge.output import Detection
from pose_bridge.bridge.time.timebase import MILLISECOND, SECOND
from pose_bridge.cell import Target
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry.ops import Array

_SHIFTS = np.arange(-200, 301, 20)  # Milliseconds by which the capture may be earlier than stamped.
_PROBES = 400
_MOST_OBJECTS, _MOST_POINTS = 100, 4096

Key = tuple[str, str]
"""An object's id and label."""


class LatencyEstimate(NamedTuple):
    latency: float
    scatter: float
    at_the_limit: bool


class _Object:
    def __init__(self) -> None:
        self.points: list[tuple[float, ...]] = []
        self.count, self.stride = 0, 1
        self.is_unique = True
        """False once a picture has held two detections with this id and label."""
        self.probes: list[Array] = []
        """For a few sightings, where each of _SHIFTS would have put the object."""


class Stillness:
    """An object is known by its id and label. Scatter is the mean distance from its mean place."""

    def __init__(self, target: Target, messages: int) -> None:
        self._target = target
        self._every = messages // _PROBES + 1
        self._answers = 0
        self._objects: dict[Key, _Object] = {}
        self._due: deque[tuple[int, int, str, list[tuple[_Object, Sequence[float]]]]] = deque()

    def add(self, stamp: int, detections: Sequence[Detection], bridge: Bridge) -> None:
        seen: dict[_Object, Sequence[float]] = {}
        for id, label, _, pose, _ in detections:
            if (id, label) not in self._objects and len(self._objects) >= _MOST_OBJECTS:
                continue
            item = self._objects.get((id, label)) or self._objects.setdefault(
                (id, label), _Object()
            )
            item.is_unique &= item not in seen
            seen[item] = pose[:3]
            if not item.count % item.stride:
                item.points.append((stamp / 1e9, *pose[:3]))
                if len(item.points) > _MOST_POINTS:
                    item.points, item.stride = item.points[::2], 2 * item.stride
            item.count += 1
        if seen and not self._answers % self._every:
            camera = bridge.targets[self._target.name].camera
            self._due.append((bridge.timebase.now + SECOND // 2, stamp, camera, list(seen.items())))
        self._answers += bool(seen)

    def probe(self, bridge: Bridge) -> None:
        """Try _SHIFTS on the sightings whose later robot poses have come. Call this each tick."""
        while self._due and self._due[0][0] <= bridge.timebase.now:
            _, stamp, camera, seen = self._due.popleft()
            chain = bridge.frames.chain(self._target.frame, camera)
            with suppress(PoseBridgeError):  # Near a gap or an end, some shifts have no pose.
                if chain and chain.moving:
                    back = np.linalg.inv(chain.at(stamp).as_matrix())
                    times = (stamp - shift * MILLISECOND for shift in _SHIFTS.tolist())
                    moves = np.array([chain.at(time).as_matrix() for time in times]) @ back
                    for item, position in seen:
                        item.probes.append((moves @ [*position, 1.0])[:, :3])

    def offsets(self) -> list[Array]:
        """For each object that was seen twice or more: seconds, and metres from its mean place."""
        paths = [np.array(o.points) for o in self._objects.values() if o.is_unique and o.count > 1]
        return [path - [0.0, *path[:, 1:].mean(axis=0)] for path in paths]

    def scatter(self) -> float | None:
        offsets = self.offsets()
        return float(np.linalg.norm(np.vstack(offsets)[:, 1:], axis=1).mean()) if offsets else None

    def best_latency(self) -> LatencyEstimate | None:
        """The latency that gives the least scatter, or None if the camera moved too little."""
        probes = [np.array(o.probes) for o in self._objects.values() if o.is_unique and o.probes]
        scatter = self.scatter()
        if sum(len(each) - 1 for each in probes) < 10 or not scatter:
            return None
        offsets = np.vstack([each - each.mean(axis=0) for each in probes])
        fine = np.arange(_SHIFTS[0], _SHIFTS[-1] + 1)
        weights = np.array([np.interp(fine, _SHIFTS, row) for row in np.eye(len(_SHIFTS))])
        scatters = np.array([np.linalg.norm(w @ offsets, axis=1).mean() for w in weights.T])
        best, now = int(scatters.argmin()), scatters[-_SHIFTS[0]]
        if scatters.max() < 1.2 * scatters[best] or not now:
            return None
        latency = self._target.feed.latency + fine[best] / 1000
        return LatencyEstimate(latency, scatter * scatters[best] / now, best in (0, len(fine) - 1))

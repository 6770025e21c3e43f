"""Detections in a camera's frame in; poses in the robot's frame out."""

from bisect import insort
from collections.abc import Callable
from operator import attrgetter
from typing import Any, NamedTuple

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.health import Finding, warn_if
from pose_bridge.bridge.messages.fields import MAX_ITEMS, Found
from pose_bridge.bridge.messages.poses import pose_reader
from pose_bridge.bridge.messages.routes import Kind
from pose_bridge.bridge.stream import Stream
from pose_bridge.bridge.timebase import TICK
from pose_bridge.cell import Target
from pose_bridge.conversion.units import unit_warning
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown, Pose
from pose_bridge.geometry.ops import Components


class _Sighting(NamedTuple):
    """The detections of one message that share a frame and a stamp."""

    poses: list[Components]
    frame: str
    stamp: int
    timed: bool
    """Whether the stamp may be taken for the time of capture."""
    instant: int
    deadline: int


class TargetStream(Stream):
    _read_pose: Callable[[Any], Components]

    def __init__(self, target: Target, context: Context) -> None:
        super().__init__(target.name, target.feed, context, late_after=10.0)
        self.target = target
        self._wait = round(target.wait * 1e9)
        self._queues: dict[str, list[_Sighting]] = {}
        """By frame, and in the order of their stamps: if the first must wait, all must."""
        self._count = 0
        self._unit_warning: str | None = None

    def tick(self) -> None:
        super().tick()
        awake = self._timebase.awake
        for queue in self._queues.values():
            for sighting in [sighting for sighting in queue if sighting.deadline <= awake]:
                queue.remove(sighting)
                self._place(sighting)

    def retry(self) -> bool:
        for frame, queue in list(self._queues.items()):
            while queue and self._is_ready(queue[0]):
                self._place(queue.pop(0))
            if not queue:
                del self._queues[frame]
        return bool(self._queues)

    def forget(self) -> None:
        if self._count:
            self.health.refuse("time jumped while the detection waited", self._count)
        self._queues.clear()
        self._count = 0

    def waiting(self) -> int:
        return self._count

    def _prepare(self, kind: Kind) -> None:
        self._read_pose = pose_reader(kind, self.target.input_format)

    def _take(self, found: list[Found], instant: int) -> None:
        sightings: dict[tuple[str, int], _Sighting] = {}
        for value, stated, frame in found:
            try:
                pose = self._read_pose(value)
                if (frame, stated) not in sightings:
                    sightings[frame, stated] = self._sighting(frame, stated, instant)
                sightings[frame, stated].poses.append(pose)
                self._unit_warning = unit_warning(pose[:3])
            except PoseBridgeError as error:
                self.health.refuse(error)
        for sighting in sightings.values():
            if self._count + len(sighting.poses) > MAX_ITEMS:
                self.health.refuse(f"over {MAX_ITEMS} detections are waiting", len(sighting.poses))
                continue
            self._count += len(sighting.poses)
            if self._wait:
                insort(
                    self._queues.setdefault(sighting.frame, []), sighting, key=attrgetter("stamp")
                )
            else:
                self._place(sighting)
        if self.retry():
            self._context.waiting.add(self.name)

    def _sighting(self, frame: str, stated: int, instant: int) -> _Sighting:
        if not frame:
            raise PoseBridgeError("the detection has no header.frame_id to say where it is")
        stamp = self._stamper.stamp(stated, instant)
        timed = bool(stated or self.target.feed.stamp == "receive")
        deadline = self._timebase.awake + TICK + self._wait
        return _Sighting([], frame.lstrip("/"), stamp, timed, instant, deadline)

    def _is_ready(self, sighting: _Sighting) -> bool:
        if sighting.frame == self.target.frame:
            return True
        chain = self._context.frames.chain(self.target.frame, sighting.frame)
        return chain is not None and chain.ready(sighting.stamp)

    def _place(self, sighting: _Sighting) -> None:
        self._count -= len(sighting.poses)
        try:
            poses = self._placed(sighting)
        except NotYetKnown as error:
            cause = f"not placed within {self.target.wait:g} s: {error}"
            self.health.refuse(cause, len(sighting.poses))
        except PoseBridgeError as error:
            self.health.refuse(error, len(sighting.poses))
        else:
            self._unit_warning = self._unit_warning or unit_warning(poses[-1][:3], nearest=0.0)
            self.health.take(len(poses))
            self._context.output.target_poses(self.name, sighting.stamp, poses)

    def _placed(self, sighting: _Sighting) -> list[Components]:
        poses, frame, stamp, timed, instant, _ = sighting
        if frame == self.target.frame:
            return poses
        chain = self._context.frames.require_chain(self.target.frame, frame)
        if chain.moving and not timed:
            raise PoseBridgeError(
                "the detection has no capture stamp, and the camera moves; stamp it, or set "
                "'stamp: receive' with a latency"
            )
        frame_T_camera = chain.pose(lambda link: link.at_capture(stamp, instant, self._wait))
        return [(frame_T_camera @ Pose.unchecked(pose)).values for pose in poses]

    def _findings(self) -> list[Finding]:
        timeout = self.target.timeout
        findings = self.health.silence(timeout, self.topic) if timeout else []
        return findings + warn_if(self._unit_warning)

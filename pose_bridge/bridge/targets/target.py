"""Detections in a camera's frame in; poses in the robot's frame out."""

from bisect import insort
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from operator import attrgetter

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.health import Finding, warn_if
from pose_bridge.bridge.messages.detections import DetectionReader, Picture
from pose_bridge.bridge.messages.fields import MAX_ITEMS
from pose_bridge.bridge.messages.types import MessageType
from pose_bridge.bridge.output import Detection
from pose_bridge.bridge.stream import Stream
from pose_bridge.bridge.targets.filters import Candidate, Screening
from pose_bridge.bridge.targets.placing import camera_at_capture, placed
from pose_bridge.bridge.time.sender_clock import Doubt
from pose_bridge.bridge.time.timebase import SECOND, TICK
from pose_bridge.cell import Target
from pose_bridge.conversion.units import unit_warning
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown
from pose_bridge.geometry.ops import SCALAR, Components


@dataclass
class _Answer:
    """To one message. It goes out once each of its sightings is placed or refused."""

    stamp: int
    candidates: list[Candidate]
    pending: int
    poses: dict[int, Components] = field(default_factory=dict)


@dataclass(eq=False)
class _Sighting:
    """The detections of one message that share a frame and a stamp."""

    answer: _Answer
    indices: list[int]
    frame: str
    stamp: int
    timed: bool
    """Whether the stamp may be taken for the time of capture."""
    instant: int
    deadline: int


class TargetStream(Stream[Picture]):
    def __init__(self, target: Target, context: Context) -> None:
        super().__init__(target.name, target.feed, context)
        self.target = target
        self._screening = Screening(target, context.timebase, self.health)
        self._wait = round(target.wait * 1e9)
        self._queues: dict[str, list[_Sighting]] = {}
        """By frame, and in the order of their stamps: if the first must wait, all must."""
        self._answers: deque[_Answer] = deque()
        self.camera = target.frame
        """The frame of the last detection."""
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
        return super().retry() | self._place_ready()

    def _place_ready(self) -> bool:
        for frame, queue in list(self._queues.items()):
            while queue and self._is_ready(queue[0]):
                self._place(queue.pop(0))
            if not queue:
                del self._queues[frame]
        return bool(self._queues)

    def forget(self) -> None:
        for queue in self._queues.values():
            for sighting in queue:
                self._close(sighting, "time jumped while the detection waited")
        self._queues.clear()

    def _waiting(self) -> int:
        return self._count

    def _reader(self, type: MessageType) -> Callable[[bytes], Picture]:
        reader = DetectionReader(type, self.target)
        self._screening.prepare(reader.kind, type.name)
        return reader.read

    def _stated(self, picture: Picture) -> list[int]:
        return [seen[1] for seen in picture.seen] or [picture.stamp]

    def _take(self, picture: Picture, instant: int, doubt: Doubt | None, waited: int) -> None:
        candidates = self._screening.screen(picture)
        groups: dict[tuple[str, int], list[int]] = {}
        for index, candidate in enumerate(candidates):
            groups.setdefault((candidate.frame, candidate.stated), []).append(index)
        answer = _Answer(0, candidates, len(groups))
        if not groups:
            with suppress(PoseBridgeError):
                answer.stamp = self.stamper.stamp(picture.stamp, instant)
        self._answers.append(answer)
        for (frame, stated), indices in groups.items():
            timed = bool(stated or self.target.feed.stamp == "receive")
            deadline = self._timebase.awake + TICK + self._wait
            self._admit(
                _Sighting(answer, indices, frame.lstrip("/"), stated, timed, instant, deadline)
            )
        self._send_empty_answers()
        if self._place_ready():
            self._context.waiting.add(self.name)

    def _admit(self, sighting: _Sighting) -> None:
        self._count += len(sighting.indices)
        try:
            sighting.stamp = self.stamper.stamp(sighting.stamp, sighting.instant)
            if self._count > MAX_ITEMS:
                raise PoseBridgeError(f"over {MAX_ITEMS} detections are waiting")
        except PoseBridgeError as error:
            self._close(sighting, error)
            return
        sighting.answer.stamp = max(sighting.answer.stamp, sighting.stamp)
        if self._wait:
            insort(self._queues.setdefault(sighting.frame, []), sighting, key=attrgetter("stamp"))
        else:
            self._place(sighting)

    def _is_ready(self, sighting: _Sighting) -> bool:
        if sighting.frame == self.target.frame:
            return True
        chain = self._context.frames.chain(self.target.frame, sighting.frame)
        return chain is not None and chain.ready(sighting.stamp)

    def _place(self, sighting: _Sighting) -> None:
        target, answer = self.target, sighting.answer
        self.camera = sighting.frame
        try:
            frame_T_camera = camera_at_capture(
                self._context.frames,
                target.frame,
                sighting.frame,
                sighting.stamp if sighting.timed else None,
                sighting.instant,
                self._wait,
            )
        except PoseBridgeError as error:
            late = f"not placed within {target.wait:g} s: " * isinstance(error, NotYetKnown)
            self._close(sighting, f"{late}{error}")
            return
        seen = [answer.candidates[index].pose for index in sighting.indices]
        poses = placed(frame_T_camera, seen, target.orientation, target.offset)
        numbered = dict(zip(sighting.indices, poses, strict=True))
        if target.format.four_axis:
            numbered = {n: pose for n, pose in numbered.items() if self._is_writable(pose)}
            if not (poses := list(numbered.values())):
                self._close(sighting)
                return
        answer.poses.update(numbered)
        self._unit_warning = unit_warning(poses[-1][:3], nearest=0.0)
        self.health.take(len(poses))
        self._context.output.target_poses(self.name, sighting.stamp, poses)
        self._close(sighting)

    def _is_writable(self, pose: Components) -> bool:
        try:
            self.target.format.encode(pose, SCALAR)
        except PoseBridgeError as error:
            self.health.refuse(f"{error}; give the target an 'orientation'")
            return False
        return True

    def _close(self, sighting: _Sighting, refusal: Exception | str | None = None) -> None:
        answer, count = sighting.answer, len(sighting.indices)
        self._count -= count
        if refusal:
            self.health.refuse(refusal, count)
        answer.pending -= 1
        if not answer.pending:
            self._send(answer)
            self._send_empty_answers()

    def _send_empty_answers(self) -> None:
        """Each waits for all before it. Else a part that has gone would be the last word."""
        while self._answers and not self._answers[0].pending:
            if not (answer := self._answers.popleft()).candidates:
                self._send(answer)

    def _send(self, answer: _Answer) -> None:
        if answer.stamp:  # One that could not be dated gets none.
            detections = [
                Detection(*answer.candidates[index][3:], pose)
                for index, pose in sorted(answer.poses.items())
            ]
            self._context.output.detections(self.name, answer.stamp, detections)

    def _findings(self) -> list[Finding]:
        timeout = self.target.timeout
        findings = self.health.silence(timeout, self.topic) if timeout else []
        findings += warn_if(self.stamper.warning(self._senders.clock.skew(), 10 * SECOND))
        frames = self._context.frames
        if frames.tree.connected(self.target.frame, self.camera):
            findings += warn_if(
                "".join(frames.require_chain(self.target.frame, self.camera).doubts())
            )
        return findings + (self._screening.findings() or warn_if(self._unit_warning))

    def _details(self) -> dict[str, str]:
        return {"filtered": str(self._screening.filtered)}

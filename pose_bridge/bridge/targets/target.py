"""Detections in a camera's frame in; poses in the robot's frame out."""

import math
from bisect import insort
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from operator import attrgetter

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.frames.locate import CaptureTime, is_ready, locate, points_of
from pose_bridge.bridge.health import QUIET, Finding, PoseLabel, RecentPeak, warn_if
from pose_bridge.bridge.messages.cdr import MAX_ITEMS
from pose_bridge.bridge.messages.detections import DetectionReader, Picture
from pose_bridge.bridge.messages.types import MessageType
from pose_bridge.bridge.output import Detection, Grasp
from pose_bridge.bridge.reach.judge import NO_TIME, Judgement, ReachJudge
from pose_bridge.bridge.stream import Stream
from pose_bridge.bridge.targets.checks import CheckMonitor, TargetCheck
from pose_bridge.bridge.targets.filters import Filters, KeptDetection
from pose_bridge.bridge.targets.placing import placed
from pose_bridge.bridge.targets.repeats import RepeatedStamps
from pose_bridge.bridge.time.epochs import CaptureEpoch
from pose_bridge.bridge.time.sender_clock import Doubt
from pose_bridge.bridge.time.stamps import clock_error
from pose_bridge.bridge.time.timebase import JITTER, KEEP, PATIENCE, RUN, SECOND, TICK
from pose_bridge.cell import Target
from pose_bridge.conversion.units import unit_warning
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown, Pose
from pose_bridge.geometry.ops import SCALAR, Components


@dataclass
class _Answer:
    """The answer to one message. It goes out once each of its sightings is placed or refused."""

    stamp: int
    candidates: list[KeptDetection]
    pending: int
    poses: dict[int, Components] = field(default_factory=dict)
    grasps: dict[int, Grasp] = field(default_factory=dict)


@dataclass(eq=False)
class _Sighting:
    """The detections of one message that share a frame and a stamp."""

    answer: _Answer
    indices: list[int]
    frame: str
    stamp: int
    capture: CaptureTime
    """The time of capture. Its stamp is zero if that time is unknown."""
    deadline: int
    tried: tuple[int, int] = (0, 0)
    """At the last try to place it: `Timebase.awake`, and how new the robot's poses were."""
    judgement: Judgement | None = None


class TargetStream(Stream[Picture]):
    def __init__(self, target: Target, context: Context) -> None:
        super().__init__(target.name, target.feed, context)
        self.target = target
        self.label = PoseLabel(
            target.frame, target.child or "", target.format, target.timeout or math.inf
        )
        self.guards: list[CheckMonitor] = []
        """The checks that must pass for this target to give a pick."""
        self.watchers: list[TargetCheck] = []
        """The checks of what this target sees."""
        self.reach: ReachJudge | None = None
        self._filters = Filters(target, context.timebase, self.health)
        self._wait = round(target.wait * 1e9)
        self._queues: dict[str, list[_Sighting]] = {}
        """The waiting sightings, by frame and in the order of their stamps."""
        self._answers: deque[_Answer] = deque()
        self.camera = target.frame
        """The frame of the last detection."""
        self._epoch = CaptureEpoch()
        self._count = 0
        self._unit_warning: str | None = None
        self._bound = RecentPeak(context.timebase, SECOND)
        self._early = RecentPeak(context.timebase, QUIET, RUN)
        """By how much the detections' stamps have lately been later than their sending."""
        self._repeats = RepeatedStamps(context.timebase)

    def tick(self) -> None:
        super().tick()
        awake = self._timebase.awake
        for queue in self._queues.values():
            for sighting in [sighting for sighting in queue if sighting.deadline <= awake]:
                queue.remove(sighting)
                self._decide(sighting, final=True)

    def retry(self) -> bool:
        return super().retry() | self._decide_those_ready()

    def forget(self) -> None:
        for queue in self._queues.values():
            for sighting in queue:
                self._close(sighting, "time jumped while the detection waited")
        self._queues.clear()

    def _waiting(self) -> int:
        return self._count

    def _reader(self, type: MessageType) -> Callable[[bytes], Picture]:
        reader = DetectionReader(type, self.target)
        self._filters.prepare(reader.kind, type.name)
        return reader.read

    def _stated(self, picture: Picture) -> list[int]:
        return [seen[1] for seen in picture.seen] or [picture.stamp]

    def _take(self, picture: Picture, instant: int, doubt: Doubt | None, waited: int) -> None:
        candidates = self._filters.screen(picture)
        groups: dict[tuple[str, int], list[int]] = {}
        for index, candidate in enumerate(candidates):
            groups.setdefault((candidate.frame, candidate.stated), []).append(index)
        answer = _Answer(0, candidates, len(groups))
        if not groups:
            with suppress(PoseBridgeError):
                answer.stamp = self.stamper.stamp(picture.stamp, instant)
        self._answers.append(answer)
        strict = math.isfinite(self.target.tolerance_mm)
        deadline = self._timebase.awake + TICK + self._wait
        for (frame, stated), indices in groups.items():
            capture = CaptureTime(
                stated, instant, self._wait, doubt, epoch=self._epoch, strict=strict
            )
            self._admit(_Sighting(answer, indices, frame.lstrip("/"), 0, capture, deadline))
        self._send_empty_answers()
        if self._decide_those_ready():
            self._context.waiting.add(self.name)

    def _admit(self, sighting: _Sighting) -> None:
        self._count += len(sighting.indices)
        try:
            seen = [sighting.answer.candidates[index] for index in sighting.indices]
            sighting.stamp, sighting.capture = self._dated(sighting.capture, seen)
            if self._count > MAX_ITEMS:
                raise PoseBridgeError(f"over {MAX_ITEMS} detections are waiting")
        except PoseBridgeError as error:
            self._close(sighting, error)
            return
        sighting.answer.stamp = max(sighting.answer.stamp, sighting.stamp)
        if self._wait:
            insort(self._queues.setdefault(sighting.frame, []), sighting, key=attrgetter("stamp"))
        else:
            self._decide(sighting, final=True)

    def _dated(self, capture: CaptureTime, seen: list[KeptDetection]) -> tuple[int, CaptureTime]:
        """Turn a header's stamp into the stamp to publish, and the time to place the poses at."""
        assert capture.sent is not None
        stamp = self.stamper.stamp(capture.stamp, capture.sent)
        if self.stamper.ahead is None:
            known = self.target.feed.stamp == "receive"
            return stamp, capture._replace(stamp=stamp * known, by_send_time=True)
        frozen = self._repeats.add(capture.stamp, capture.sent, seen)
        error = clock_error(self._timebase, stamp, capture.sent, self._senders.clock)
        if error.early < 2 * PATIENCE:  # A slower detection hides so much of its clock's lead.
            error = error._replace(early=round(self._early.add(error.early)))
        return stamp, capture._replace(stamp=stamp, doubt=None, clock_error=error, frozen=frozen)

    def _decide_those_ready(self) -> bool:
        """Place or refuse each sighting that is ready, and return whether any still waits."""
        for frame, queue in list(self._queues.items()):
            while queue and self._is_worth_a_try(queue[0]) and self._decide(queue[0], final=False):
                del queue[0]
            if not queue:
                del self._queues[frame]
        return bool(self._queues)

    def _is_worth_a_try(self, sighting: _Sighting) -> bool:
        """Whether newer robot poses have come since the last try. An error bound is costly."""
        frames, frame = self._context.frames, self.target.frame
        if frame == sighting.frame:
            return True
        if not is_ready(frames, frame, sighting.frame, sighting.stamp):
            return False
        newest = sum(route.newest() for route in frames.routes(frame, sighting.frame))
        before, sighting.tried = sighting.tried, (self._timebase.awake + 1, newest // JITTER)
        return before != sighting.tried

    def _decide(self, sighting: _Sighting, *, final: bool) -> bool:
        """Place or refuse the sighting. Return False if it must wait instead."""
        target, self.camera = self.target, sighting.frame
        seen = [sighting.answer.candidates[index].pose for index in sighting.indices]
        # The grasp lies off the detection, and a turn of the camera swings it by its own lever.
        grasps = placed(Pose.identity(), seen, None, target.offset) if target.offset else []
        points = points_of(seen if target.orientation else seen + grasps)
        try:
            frames = self._context.frames
            found = locate(frames, target.frame, self.camera, sighting.capture, points, final=final)
            bounds = (found.metres.reshape(-1, len(seen)).max(axis=0) * 1000).tolist()
            if max(bounds) > target.tolerance_mm and found.provisional and not final:
                return False
            poses = placed(found.pose, seen, target.orientation, target.offset)
            kept = {
                index: pose
                for index, pose, bound in zip(sighting.indices, poses, bounds, strict=True)
                if bound <= target.tolerance_mm
            }
            refusal = self._refusal(sighting, kept, final) if kept else None
        except PoseBridgeError as error:
            if isinstance(error, NotYetKnown) and not final:
                return False
            late = f"not placed within {target.wait:g} s: " * isinstance(error, NotYetKnown)
            self._close(sighting, f"{late}{error}")
            return True
        self._bound.add(max(bounds))
        if len(kept) < len(seen):
            self.health.refuse(found.refusal(target.tolerance_mm), len(seen) - len(kept))
        for watcher in self.watchers if kept else ():
            watcher.see(sighting.stamp, list(kept.values()))
        if refusal:
            self.health.refuse(refusal, len(kept))
        elif kept:
            self._give(sighting, kept)
        self._close(sighting)
        return True

    def _refusal(
        self, sighting: _Sighting, poses: dict[int, Components], final: bool
    ) -> PoseBridgeError | None:
        """Why a check or `reach` stops the whole sighting. Raises NotYetKnown while undecided."""
        try:
            for guard in self.guards:
                guard.require(sighting.capture, final=final)
            if self.reach:
                # Under a backlog, work that is begun this late would be lost at the deadline.
                late = sighting.deadline - self._timebase.awake < self._wait / 2
                has_others = self._count > len(sighting.indices)
                if late and has_others and not sighting.judgement and self.reach.is_behind():
                    raise PoseBridgeError(NO_TIME)
                sighting.judgement = self.reach.begin(poses, sighting.judgement)
                if not (self.reach.advance(sighting.judgement) or final):
                    raise NotYetKnown("its reach is still being judged")
        except PoseBridgeError as error:
            if isinstance(error, NotYetKnown) and not final:
                raise
            return error
        return None

    def _give(self, sighting: _Sighting, poses: dict[int, Components]) -> None:
        if judgement := sighting.judgement:
            assert self.reach
            self.reach.count(judgement)
            poses = judgement.poses
            sighting.answer.grasps.update(judgement.grasps)
        if self.target.format.four_axis:
            poses = {index: pose for index, pose in poses.items() if self._is_writable(pose)}
        if listed := list(poses.values()):
            sighting.answer.poses.update(poses)
            self._unit_warning = unit_warning(listed[-1][:3], nearest=0.0)
            self.health.take(len(listed))
            self.health.latest = sighting.stamp, listed[-1]
            grasps = [judgement.grasps[index] for index in poses] if judgement else []
            self._context.output.target_poses(self.name, sighting.stamp, listed, grasps)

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
        """Send empty answers after all earlier ones, so that a part that has gone is not last."""
        while self._answers and not self._answers[0].pending:
            if not (answer := self._answers.popleft()).candidates:
                self._send(answer)

    def _send(self, answer: _Answer) -> None:
        if answer.stamp:  # A message that could not be dated gets no answer.
            detections = [
                Detection(*answer.candidates[index][3:], pose, answer.grasps.get(index))
                for index, pose in sorted(answer.poses.items())
            ]
            self._context.output.detections(self.name, answer.stamp, detections)

    def _findings(self) -> list[Finding]:
        timeout = self.target.timeout
        findings = self.health.silence(timeout, self.topic) if timeout else []
        findings += warn_if(self.stamper.warning(self._senders.clock.skew(), KEEP))
        findings += warn_if(self._repeats.warning())
        frames = self._context.frames
        if frames.tree.connected(self.target.frame, self.camera):
            chain = frames.require_chain(self.target.frame, self.camera)
            findings += chain.findings()
            links = [hop.child for hop in chain.hops]
            findings += self._context.conflicts.disputes(links)
            findings += warn_if(frames.optical.mistake(self.camera) if self.camera in links else "")
        findings += self.reach.findings() if self.reach else []
        return findings + (self._filters.findings() or warn_if(self._unit_warning))

    def _details(self) -> dict[str, str]:
        return {
            "filtered": str(self._filters.filtered),
            "unreachable": str(self.reach.unreachable if self.reach else 0),
            **({"reach": self.reach.summary()} if self.reach else {}),
            "error_bound_mm": f"{self._bound.value:.2f}",
            "kind": "target",
            **self.health.pose_values(self.label),
        }

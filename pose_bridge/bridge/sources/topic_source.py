"""One vendor topic in; poses and a link of the tree out."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.frames.listener import DISCOVERY
from pose_bridge.bridge.frames.locate import CaptureTime, locate, points_of
from pose_bridge.bridge.health import Finding, several_publishers, warn_if
from pose_bridge.bridge.messages.fields import Found, Selection
from pose_bridge.bridge.messages.poses import pose_reader, value_doubts
from pose_bridge.bridge.messages.routes import Kind
from pose_bridge.bridge.messages.transforms import read_string
from pose_bridge.bridge.messages.types import MessageType
from pose_bridge.bridge.output import Level
from pose_bridge.bridge.sources.broadcaster import Broadcaster
from pose_bridge.bridge.sources.child_frame_id import SourceChild
from pose_bridge.bridge.sources.frame_id import SourceFrame
from pose_bridge.bridge.sources.joint_merger import Report
from pose_bridge.bridge.sources.joints import JointReader, Motion
from pose_bridge.bridge.sources.publisher import source_values
from pose_bridge.bridge.stream import Stream
from pose_bridge.bridge.time.epochs import CaptureEpoch
from pose_bridge.bridge.time.sender_clock import Doubt
from pose_bridge.bridge.time.senders import Duplicate
from pose_bridge.bridge.time.stamps import stamps_skew
from pose_bridge.bridge.time.timebase import SECOND
from pose_bridge.cell import Source
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.geometry import NotYetKnown, Pose
from pose_bridge.geometry.ops import Components
from pose_bridge.kinematics import chain_doubts, chain_from_urdf


class SourceStream(Stream[list[Found]]):
    _read_pose: Callable[[Any], Components]
    _read_joints: Callable[[Any], Motion | dict[int, float]]

    def __init__(self, source: Source, context: Context) -> None:
        super().__init__(source.name, source.feed, context)
        self.source = source
        self.broadcaster = Broadcaster(source, context, self.health)
        self.frame = SourceFrame(source, context.frames, context.timebase)
        self._child = SourceChild(source, context.frames, self.frame)
        self.joints = JointReader(source) if source.robot or source.description else None
        self._awaits_urdf = bool(source.description)
        self._epoch = CaptureEpoch()
        self._lost = self.merged = 0
        """`merged` counts the messages with some of the joints that gave no pose of their own."""
        self._kind = Kind.NUMBERS
        self._last_value: Any = None
        """The last pose's raw numbers or text, which each report checks for a wrong unit."""

    def describe(self, raw: bytes) -> None:
        """Take a message of the `urdf_topic`."""
        source, self._awaits_urdf = self.source, False
        assert self.joints and source.description
        try:
            with located(f"the URDF on {source.description.topic}"):
                chain = chain_from_urdf(read_string(raw), source.parent, source.child)
                self.joints.set_robot(source.description.naming.robot(chain))
        except PoseBridgeError as error:
            self.joints.set_robot(None, str(error))

    def tick(self) -> None:
        super().tick()
        self._awaits_urdf &= self._timebase.awake <= 2 * DISCOVERY
        self.broadcaster.link.sender = None if self.stamper.ahead is None else self._senders.clock
        self.broadcaster.tick()
        if not self._queue:
            self.broadcaster.repeat(self._timebase.stamp_now() - self.stamper.latency)

    def forget(self) -> None:
        # A robot at rest stays where it is when our clock is set, but not when a bag loops.
        held = self._holds() and not self._timebase.simulated
        self._clear()
        if held:
            self.broadcaster.resume(self._timebase.stamp_now() - self.stamper.latency)

    def silence(self) -> list[Finding]:
        if self._holds():
            return []
        return self.health.silence(self.source.timeout, self.topic)

    def _clear(self) -> None:
        self.broadcaster.clear()
        if self.joints:
            self.joints.merger = None

    def _holds(self) -> bool:
        return bool(self.broadcaster.held and self.broadcaster.held.holds())

    def _refuse(self, error: Exception | str, content: list[Found] | None = None) -> None:
        super()._refuse(error, content)
        if self.broadcaster.held and not isinstance(error, Duplicate):
            self.broadcaster.held.outdate()

    def _reader(self, type: MessageType) -> Callable[[bytes], list[Found]]:
        selection = Selection(type, self.source.feed.fields)
        kind = self._kind = selection.kind
        self._last_value, self._child.listed = None, selection.listed
        if not self.joints:
            self._read_pose = pose_reader(kind, self.source.format)
        elif kind == Kind.JOINT_STATE:
            self._read_joints = self.joints.read_state
            return partial(self._notice_names, self.joints, selection)
        elif kind == Kind.NUMBERS:
            self._read_joints = self.joints.read_array
        else:
            raise PoseBridgeError(f"expected joint values, found {kind.value}")
        return selection.find

    def _notice_names(self, joints: JointReader, selection: Selection, raw: bytes) -> list[Found]:
        found, alias = selection.find(raw), joints.alias
        for (names, _, _), *_ in found:
            joints.notice(names)
        if alias and not joints.alias:  # The poses so far were another arm's.
            self._clear()
        return found

    def _stated(self, found: list[Found]) -> list[int]:
        return [stated for _, stated, *_ in found[:1]] or [0]

    def _take(self, found: list[Found], instant: int, doubt: Doubt | None, waited: int) -> None:
        if len(found) != 1:
            found = [self._child.choose(found)]
        value, stated, frame, child = found[0]
        if (held := self.broadcaster.held) and (waited or self._senders.lost > self._lost):
            self._lost = self._senders.lost
            held.outdate()
        if not self.stamper.needs_send_time(stated):
            doubt = None
        if self.joints:
            if self._awaits_urdf:
                raise NotYetKnown(self.joints.no_robot)
            if self.joints.alias and waited < DISCOVERY and not self.health.taken:
                raise NotYetKnown("the robot may yet report under its own names")
            # Joint values are in no frame, whatever a driver writes in their header.
            if not (motion := self._read_joints(value)):
                return
            stamp = self.stamper.stamp(stated, instant)
            if isinstance(motion, tuple):
                self.broadcaster.add(stamp, instant, motion[0], doubt, motion[1])
            else:
                self._merge(self.joints, Report(stamp, instant, doubt, motion))
            return
        pose, stamp = self._read_pose(value), self.stamper.stamp(stated, instant)
        self._last_value = value
        frame, assumed = frame.lstrip("/"), self.frame.assumed
        if child and child.lstrip("/") != frame:
            other = self._child.assumed
            pose, frame = self._child.orient(pose, frame, child.lstrip("/"))
            if other and not self._child.assumed:  # The poses so far were of another frame.
                self.broadcaster.clear()
        if self.frame.locate(frame):
            if frame == assumed:  # TF now has this frame, so the poses so far were misplaced.
                self.broadcaster.clear()
            capture = CaptureTime(stamp, instant, doubt=doubt, epoch=self._epoch)
            pose = self._in_parent(pose, frame, capture, waited >= capture.wait)
        self.broadcaster.add(stamp, instant, pose, doubt)

    def _merge(self, joints: JointReader, report: Report) -> None:
        if self.stamper.ahead is not None:
            ahead = report.stamp - report.instant - self._timebase.wall_offset
            skew = stamps_skew(ahead, self._senders.clock.skew(unconfirmed=True))
            report = report._replace(skew=skew or max(ahead, 0))
        poses = joints.merge(report)
        self.merged += 1 - len(poses)
        for whole, pose in poses:
            self.broadcaster.add(whole.stamp, whole.instant, pose, whole.doubt)
        if self.broadcaster.held and report.stamp > self.broadcaster.link.last:
            self.broadcaster.held.outdate()

    def _undatable(self, found: list[Found], latest: int) -> int:
        # However old it is, a held report is valid until the next.
        return latest if self.source.hold else super()._undatable(found, latest)

    def _in_parent(
        self, pose: Components, frame: str, capture: CaptureTime, final: bool
    ) -> Components:
        source, frames, point = self.source, self._context.frames, points_of([pose])
        try:
            found = locate(frames, source.parent, frame, capture, point, final=final)
            if found.excess(source.tolerance_mm):
                raise found.refusal(source.tolerance_mm)
        except PoseBridgeError as error:
            if isinstance(error, NotYetKnown) and not final:
                raise
            raise PoseBridgeError(
                f"the pose is in {frame}, which cannot be placed: {error}"
            ) from None
        return (found.pose @ Pose.unchecked(pose)).values

    def _waiting(self) -> int:
        return len(self.broadcaster.link.aside)

    def _findings(self) -> list[Finding]:
        findings = self.silence()
        if findings and self.joints:
            findings += warn_if(self.joints.other_joints)
        if self.joints and self.joints.no_robot and not self._awaits_urdf:
            findings.append(Finding(Level.ERROR, self.joints.no_robot))
        if self.joints and self.joints.robot and self.source.description:
            findings += warn_if("; ".join(chain_doubts(self.joints.robot.chain)))
        if self.joints and self.joints.alias:
            findings += warn_if(
                f"it follows {self.joints.alias[0]} and the rest, for want of the robot's own "
                "names; if that is the right arm, name it so in 'robot'"
            )
        publishers = several_publishers(self.topic, self.publishers)
        findings += self.broadcaster.link.steps.findings("the pose", publishers)
        findings += warn_if(self.frame.warning()) + warn_if(self._child.warning())
        findings += self.broadcaster.findings(self._doubts())
        return findings + warn_if(self.stamper.warning(self._senders.clock.skew(), 2 * SECOND))

    def _doubts(self) -> list[str]:
        if self._last_value is None:
            return []
        return value_doubts(self._kind, self.source.format, self._last_value)

    def _details(self) -> dict[str, str]:
        counts = {"repeated": str(self.broadcaster.repeated), "merged": str(max(self.merged, 0))}
        return counts | source_values(self.source, self.health, held=self._holds())

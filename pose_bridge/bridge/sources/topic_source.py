"""One vendor topic in; poses and a link of the tree out."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.frames.link import Sample
from pose_bridge.bridge.frames.listener import DISCOVERY
from pose_bridge.bridge.health import Finding, warn_if
from pose_bridge.bridge.messages.doubts import value_doubts
from pose_bridge.bridge.messages.fields import MAX_ITEMS, Found, Selection
from pose_bridge.bridge.messages.poses import pose_reader
from pose_bridge.bridge.messages.routes import Kind
from pose_bridge.bridge.messages.transforms import read_string
from pose_bridge.bridge.messages.types import MessageType
from pose_bridge.bridge.output import Level
from pose_bridge.bridge.sources.broadcaster import Track
from pose_bridge.bridge.sources.frame_id import SourceFrame
from pose_bridge.bridge.sources.joints import JointReader, Motion
from pose_bridge.bridge.stream import Stream
from pose_bridge.bridge.time.timebase import SECOND
from pose_bridge.cell import Source
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.geometry import NotYetKnown, Pose
from pose_bridge.geometry.ops import Components
from pose_bridge.kinematics import chain_from_urdf

_WAIT = SECOND  # For the transform of the frame that a pose is in.


class _Unplaced(NamedTuple):
    sample: Sample
    frame: str
    since: int


class SourceStream(Stream[list[Found]]):
    _read_pose: Callable[[Any], Components]
    _read_joints: Callable[[Any], Motion | None]

    def __init__(self, source: Source, context: Context) -> None:
        super().__init__(source.name, source.feed, context, late_after=2.0)
        self.source = source
        self.track = Track(source, context, self.health)
        self.frame = SourceFrame(source, context.frames, context.timebase)
        self.joints = (
            JointReader(source.robot, source.twist) if source.robot or source.description else None
        )
        self._unplaced: deque[_Unplaced] = deque()
        self._early: list[tuple[list[Found], int]] | None = None
        """Joint values that came at the start, before their URDF."""
        if self.joints and source.description:
            self._early = []
            self.joints.set_robot(None, f"no URDF has come on {source.description.topic}")
        self._plain_frame: str | None = None
        """The last message's frame_id, if it meant `parent`."""
        self._kind = Kind.NUMBERS
        self._last_value: Any = None
        """The last pose as its message had it, to be looked at when a report is due."""

    def describe(self, raw: bytes) -> None:
        """Take a message of the `urdf_topic`."""
        source = self.source
        assert self.joints and source.description
        try:
            with located(f"the URDF on {source.description.topic}"):
                chain = chain_from_urdf(read_string(raw), source.parent, source.child)
                self.joints.set_robot(source.description.naming.robot(chain))
        except PoseBridgeError as error:
            self.joints.set_robot(None, str(error))
        self._take_early()

    def tick(self) -> None:
        super().tick()
        if self._early is not None and self._timebase.awake > 2 * DISCOVERY:
            self._take_early()
        self.track.tick()
        if self.source.hold and not self._undated and not self._unplaced:
            self.track.repeat(self._timebase.stamp_now() - self._stamper.latency)

    def retry(self) -> bool:
        while self._unplaced and self._place(*self._unplaced[0]):
            self._unplaced.popleft()
        return bool(self._unplaced)

    def forget(self) -> None:
        # A robot at rest stays where it is when our clock is set, but not when a bag loops.
        held = self.source.hold and self.track.link.last and not self._timebase.simulated
        self.track.clear()
        if held:
            self.track.resume(self._timebase.stamp_now() - self._stamper.latency)
        if self._unplaced:
            self.health.refuse("time jumped while the pose waited", len(self._unplaced))
            self._unplaced.clear()

    def waiting(self) -> int:
        return len(self._unplaced) + len(self.track.link.aside) + len(self._early or ())

    def silence(self) -> list[Finding]:
        if self.source.hold and self.track.link.last:
            return []
        return self.health.silence(self.source.timeout, self.topic)

    def _reader(self, type: MessageType) -> Callable[[bytes], list[Found]]:
        selection = Selection(type, self.source.feed.fields)
        kind = self._kind = selection.kind
        self._last_value = None
        if not self.joints:
            self._read_pose = pose_reader(kind, self.source.format)
        elif kind == Kind.JOINT_STATE:
            self._read_joints = self.joints.read_state
        elif kind == Kind.NUMBERS:
            self._read_joints = self.joints.read_array
        else:
            raise PoseBridgeError(f"expected joint values, found {kind.value}")
        return selection.find

    def _stated(self, found: list[Found]) -> Iterable[int]:
        return [stated for _, stated, _ in found]

    def _take(self, found: list[Found], instant: int) -> None:
        if len(found) != 1:
            raise PoseBridgeError(f"expected one pose in the message, found {len(found)}")
        value, stated, frame = found[0]
        if self._early is not None:
            self._early.append((found, instant))
            return
        if self.joints:
            # Joint values are in no frame, whatever a driver writes in their header.
            if motion := self._read_joints(value):
                self.track.add(self._stamper.stamp(stated, instant), instant, *motion)
            return
        pose, stamp = self._read_pose(value), self._stamper.stamp(stated, instant)
        self._last_value = value
        if frame == self._plain_frame:
            self.track.add(stamp, instant, pose)
            return
        self._plain_frame = None
        if len(self._unplaced) >= MAX_ITEMS:
            raise PoseBridgeError(f"over {MAX_ITEMS} poses are waiting")
        sample = Sample(stamp, instant, pose)
        self._unplaced.append(_Unplaced(sample, frame.lstrip("/"), self._timebase.awake))
        if self.retry():
            self._context.waiting.add(self.name)
        elif frame.lstrip("/") in self.frame.names:
            self._plain_frame = frame

    def _take_early(self) -> None:
        early, self._early = self._early or [], None
        for found, instant in early:
            try:
                self._take(found, instant)
            except PoseBridgeError as error:
                self.health.refuse(error)

    def _take_undatable(self, found: list[Found], arrived: int) -> None:
        if self.source.hold:  # However old it is, a report is valid until the next.
            self._take(found, arrived)
        else:
            super()._take_undatable(found, arrived)

    def _place(self, sample: Sample, frame: str, since: int) -> bool:
        """Whether the pose is done with."""
        waited, assumed = self._timebase.awake - since, self.frame.assumed
        stamp, instant, pose, _ = sample
        try:
            chain = self.frame.locate(frame)
        except NotYetKnown:
            return False
        except PoseBridgeError as error:
            self.health.refuse(error)
            return True
        if chain:
            if frame == assumed:  # TF knows better now, so the poses so far were misplaced.
                self.track.clear()
            if not chain.ready(stamp) and waited < _WAIT:
                return False
            try:
                parent_T_frame = chain.pose(lambda link: link.at_capture(stamp, instant, _WAIT))
            except PoseBridgeError as error:
                self.health.refuse(f"the pose is in {frame}, which cannot be placed: {error}")
                return True
            pose = (parent_T_frame @ Pose.unchecked(pose)).values
        self.track.add(stamp, instant, pose)
        return True

    def _findings(self) -> list[Finding]:
        findings = self.silence()
        if findings and self.joints:
            findings += warn_if(self.joints.other_joints)
        if self.joints and self.joints.no_robot and self._early is None:
            findings.append(Finding(Level.ERROR, self.joints.no_robot))
        return findings + warn_if(self.frame.warning()) + self.track.findings(self._doubts())

    def _doubts(self) -> list[str]:
        if self._last_value is None:
            return []
        try:
            return value_doubts(self._kind, self.source.format, self._last_value)
        except PoseBridgeError:  # It waited, and the topic's type changed meanwhile.
            return []

    def _details(self) -> dict[str, str]:
        return {"repeated": str(self.track.repeated)}

"""One vendor topic in; poses and a link of the tree out."""

from collections.abc import Callable
from typing import Any

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.frames.listener import DISCOVERY
from pose_bridge.bridge.health import Finding, warn_if
from pose_bridge.bridge.messages.doubts import value_doubts
from pose_bridge.bridge.messages.fields import Found, Selection
from pose_bridge.bridge.messages.poses import pose_reader
from pose_bridge.bridge.messages.routes import Kind
from pose_bridge.bridge.messages.transforms import read_string
from pose_bridge.bridge.messages.types import MessageType
from pose_bridge.bridge.output import Level
from pose_bridge.bridge.sources.broadcaster import Track
from pose_bridge.bridge.sources.frame_id import SourceFrame
from pose_bridge.bridge.sources.joints import JointReader, Motion
from pose_bridge.bridge.stream import Stream
from pose_bridge.bridge.time.sender_clock import Doubt
from pose_bridge.bridge.time.timebase import SECOND
from pose_bridge.cell import Source
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.geometry import NotYetKnown, Pose
from pose_bridge.geometry.ops import Components
from pose_bridge.kinematics import chain_from_urdf


class SourceStream(Stream[list[Found]]):
    _read_pose: Callable[[Any], Components]
    _read_joints: Callable[[Any], Motion | None]

    def __init__(self, source: Source, context: Context) -> None:
        super().__init__(source.name, source.feed, context)
        self.source = source
        self.track = Track(source, context, self.health)
        self.frame = SourceFrame(source, context.frames, context.timebase)
        self.joints = (
            JointReader(source.robot, source.twist) if source.robot or source.description else None
        )
        self._awaits_urdf = bool(source.description)
        if self.joints and source.description:
            self.joints.set_robot(None, f"no URDF has come on {source.description.topic}")
        self._plain_frame: str | None = None
        """The last message's frame_id, if it meant `parent`."""
        self._kind = Kind.NUMBERS
        self._last_value: Any = None
        """The last pose as its message had it, to be looked at when a report is due."""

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
        self.track.tick()
        if self.source.hold and not self._queue:
            self.track.repeat(self._timebase.stamp_now() - self.stamper.latency)

    def forget(self) -> None:
        # A robot at rest stays where it is when our clock is set, but not when a bag loops.
        held = self.source.hold and self.track.link.last and not self._timebase.simulated
        self.track.clear()
        if held:
            self.track.resume(self._timebase.stamp_now() - self.stamper.latency)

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

    def _stated(self, found: list[Found]) -> list[int]:
        return [stated for _, stated, _ in found[:1]] or [0]

    def _take(self, found: list[Found], instant: int, doubt: Doubt | None, waited: int) -> None:
        if len(found) != 1:
            raise PoseBridgeError(f"expected one pose in the message, found {len(found)}")
        value, stated, frame = found[0]
        if self.joints:
            if self._awaits_urdf:
                raise NotYetKnown(self.joints.no_robot)
            # Joint values are in no frame, whatever a driver writes in their header.
            if motion := self._read_joints(value):
                self.track.add(self.stamper.stamp(stated, instant), instant, *motion)
            return
        pose, stamp = self._read_pose(value), self.stamper.stamp(stated, instant)
        self._last_value = value
        if frame != self._plain_frame:
            self._plain_frame = frame if frame.lstrip("/") in self.frame.names else None
            pose = self._in_parent(pose, frame.lstrip("/"), stamp, instant, waited)
        self.track.add(stamp, instant, pose)

    def _undatable(self, found: list[Found], latest: int) -> int:
        # However old it is, a held report is valid until the next.
        return latest if self.source.hold else super()._undatable(found, latest)

    def _in_parent(
        self, pose: Components, frame: str, stamp: int, instant: int, waited: int
    ) -> Components:
        assumed, chain = self.frame.assumed, self.frame.locate(frame)
        if not chain:
            return pose
        if frame == assumed:  # TF knows better now, so the poses so far were misplaced.
            self.track.clear()
        if not chain.ready(stamp) and waited < SECOND:
            raise NotYetKnown(f"{frame} is not known at the stamp")
        with located(f"the pose is in {frame}, which cannot be placed"):
            parent_T_frame = chain.pose(lambda link: link.at_capture(stamp, instant, SECOND))
        return (parent_T_frame @ Pose.unchecked(pose)).values

    def _waiting(self) -> int:
        return len(self.track.link.aside)

    def _findings(self) -> list[Finding]:
        findings = self.silence()
        if findings and self.joints:
            findings += warn_if(self.joints.other_joints)
        if self.joints and self.joints.no_robot and not self._awaits_urdf:
            findings.append(Finding(Level.ERROR, self.joints.no_robot))
        findings += warn_if(self.frame.warning()) + self.track.findings(self._doubts())
        return findings + warn_if(self.stamper.warning(self._senders.clock.skew(), 2 * SECOND))

    def _doubts(self) -> list[str]:
        if self._last_value is None:
            return []
        return value_doubts(self._kind, self.source.format, self._last_value)

    def _details(self) -> dict[str, str]:
        return {"repeated": str(self.track.repeated)}

"""One vendor topic in; PoseStamped and TF out."""

import time
from typing import Any

from geometry_msgs.msg import PoseStamped, TwistStamped
from rclpy.node import Node
from rclpy.serialization import deserialize_message

from pose_bridge.cell import Source
from pose_bridge.conversion.units import unit_warning
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import PoseHistory, TwistEstimator
from pose_bridge.geometry.history import pack_pose
from pose_bridge.geometry.ops import Components
from pose_bridge.node import wire
from pose_bridge.node.fields import as_pose, select
from pose_bridge.node.frames import Frames
from pose_bridge.node.health import Finding, Health, warn_if
from pose_bridge.node.joints import JointReader
from pose_bridge.node.subscription import DEPTH, Receiver, TopicSubscription, qos_mismatches
from pose_bridge.node.timing import Stamper, Timebase
from pose_bridge.node.wire import STAMPED_HEAD, TF_HEAD, pack_time, pack_twist

HOLD_PERIOD = 0.05
_SECOND = 1_000_000_000
_NO_TURN = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0)


class SourceStream:
    def __init__(self, node: Node, source: Source, frames: Frames, timebase: Timebase) -> None:
        self.source = source
        self._node = node
        self._frames = frames
        self._timebase = timebase
        self.health = Health(node, source.name)
        self._stamper = Stamper(source.feed, timebase, late_after=2.0)
        self._history = PoseHistory(max_gap=source.timeout, hold=source.hold)
        self._last: Components = _NO_TURN
        self.publisher = node.create_publisher(PoseStamped, f"~/{source.name}/pose", DEPTH)
        self._publish_pose = wire.sender(self.publisher)
        self._publish_tf = wire.sender(frames.tf.moving)
        self._pose_names = wire.names(STAMPED_HEAD, source.parent)
        self._tf_names = wire.names(TF_HEAD, source.parent, source.child)
        frames.set_own(source.parent, source.child, self._history)
        timebase.on_jump_back.append(self._history.clear)
        self.joints = JointReader(source.robot) if source.robot else None
        self._estimator = TwistEstimator(source.timeout)
        if source.twist:
            self._twists = node.create_publisher(TwistStamped, f"~/{source.name}/twist", DEPTH)
            timebase.on_jump_back.append(self._estimator.clear)
        # Without `hold`, a latched pose of unknown age would be stamped as new.
        self.inlet = TopicSubscription(node, source.feed, self._connect, latched=source.hold)

    def _connect(self, type_name: str, message_class: Any) -> Receiver:
        def receive(raw: bytes) -> None:
            try:
                self._read(deserialize_message(raw, message_class))
            except Exception as error:
                self.health.refuse(error)

        format = None if self.source.feed.fields else self.source.format
        layout = format and wire.plain_array(type_name, len(format.labels))
        if not format or not layout:
            return receive
        head, unpack = layout[0], layout[1].unpack_from
        read, stamp = format.read, self._stamper.stamp
        emit = self._emit_with_twist if self.source.twist else self._emit

        def receive_array(raw: bytes) -> None:
            if not raw.startswith(head):
                return receive(raw)
            try:
                emit(read(unpack(raw)), stamp(0))
            except Exception as error:
                self.health.refuse(error)

        return receive_array

    def _read(self, message: Any) -> None:
        found = select(message, self.source.feed.fields)
        if len(found) != 1:
            raise PoseBridgeError(f"expected one pose in the message, found {len(found)}")
        twist = None
        if self.joints and self.source.robot:
            if not (reading := self.joints.read(found[0].value)):
                return
            chain = self.source.robot.chain
            pose, axes = chain.walk(reading.positions)
            if reading.velocities and self.source.twist:
                twist = (chain.jacobian_of(pose, axes) @ reading.velocities + 0.0).tolist()
        else:
            pose = as_pose(found[0].value, self.source.format).values
        stamp = self._stamper.stamp(found[0].stamp)
        if self.source.twist:
            self._emit_with_twist(pose, stamp, twist)
        else:
            self._emit(pose, stamp)

    def _emit_with_twist(
        self, pose: Components, stamp: int, twist: Components | None = None
    ) -> None:
        self._emit(pose, stamp)
        estimate = self._estimator.add(stamp, self._last)
        if twist := twist or (estimate and estimate.linear + estimate.angular):
            when = pack_time(*divmod(stamp, _SECOND))
            self._twists.publish(STAMPED_HEAD + when + self._pose_names + pack_twist(*twist))

    def _emit(self, pose: Components, stamp: int) -> None:
        x, y, z, qx, qy, qz, qw = pose
        _, _, _, px, py, pz, pw = self._last
        # Keep the quaternion on the side of the last one. Adding to 0.0 leaves no -0.0.
        if qx * px + qy * py + qz * pz + qw * pw < 0.0:
            qx, qy, qz, qw = -qx, -qy, -qz, -qw
        self._last = pose = (x + 0.0, y + 0.0, z + 0.0, qx + 0.0, qy + 0.0, qz + 0.0, qw + 0.0)
        when, row = pack_time(stamp // _SECOND, stamp % _SECOND), pack_pose(*pose)
        stamped = STAMPED_HEAD + when + self._pose_names + row
        transform = TF_HEAD + when + self._tf_names + row
        # Publishing evicts the interpreter from the cache, so the Python work is done first.
        self._history.add_packed(stamp, row)
        self.health.take()
        self._publish_pose(stamped)
        self._publish_tf(transform)
        if self._frames.waiting:
            self._frames.notify()

    def hold(self) -> None:
        """Send the last pose to /tf again, as of now, unless the robot has just reported."""
        if not self._history or time.monotonic() - self.health.taken_at < HOLD_PERIOD:
            return
        stamp = self._timebase.now() - self._stamper.latency
        if stamp > self._history.newest():
            when = pack_time(*divmod(stamp, _SECOND))
            self._publish_tf(TF_HEAD + when + self._tf_names + pack_pose(*self._last))
            self._history.add(stamp, self._last)
            self._frames.notify()

    def silence(self) -> list[Finding]:
        if self.source.hold and self._history:
            return []
        return self.health.silence(self.source.timeout, self.inlet.topic)

    def status(self) -> Any:
        findings = self.silence()
        if findings and self.joints:
            findings += warn_if(self.joints.strangers)
        findings += self.inlet.findings
        if self.source.twist:
            findings += qos_mismatches(self._node, self._twists)
        findings += warn_if(self._stamper.warning()) + warn_if(unit_warning(self._last[:3]))
        findings += qos_mismatches(self._node, self.publisher)
        return self.health.status(findings, self.inlet.topic, type=self.inlet.type_name)

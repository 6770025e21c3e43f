"""One vendor topic in; PoseStamped and TF out."""

import time
from typing import Any

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from rclpy.serialization import deserialize_message

from pose_bridge.cell import Source
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import PoseHistory
from pose_bridge.geometry.ops import Components
from pose_bridge.node import wire
from pose_bridge.node.fields import as_pose, select
from pose_bridge.node.frames import Frames
from pose_bridge.node.health import Finding, Health, unit_warning, warn_if
from pose_bridge.node.inlet import DEPTH, Inlet, Receiver, unheard
from pose_bridge.node.timing import Stamper, Timebase

HOLD_PERIOD = 0.05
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
        self._publish_tf = frames.tf.moving.publish
        self._pack_pose = wire.pose_stamped_packer(source.parent)
        self._pack_tf = wire.tf_packer(source.parent, source.child)
        frames.set_own(source.parent, source.child, self._history)
        timebase.on_jump_back.append(self._history.clear)
        # Without `hold`, a latched pose of unknown age would be stamped as new.
        self.inlet = Inlet(node, source.feed, self._connect, latched=source.hold)

    def _connect(self, type_name: str, message_class: Any) -> Receiver:
        format, stamp, emit = self.source.format, self._stamper.stamp, self._emit
        unpack = None
        if format and not self.source.feed.fields:
            unpack = wire.array_unpacker(type_name, len(format.labels))

        def receive(raw: bytes) -> None:
            try:
                if unpack and format and (values := unpack(raw)):
                    emit(format.read(values), stamp(0))
                else:
                    self._read(deserialize_message(raw, message_class))
            except Exception as error:
                self.health.refuse(error)

        return receive

    def _read(self, message: Any) -> None:
        found = select(message, self.source.feed.fields)
        if len(found) != 1:
            raise PoseBridgeError(f"expected one pose in the message, found {len(found)}")
        pose = as_pose(found[0].value, self.source.format)
        self._emit(pose.values, self._stamper.stamp(found[0].stamp))

    def _emit(self, pose: Components, stamp: int) -> None:
        x, y, z, qx, qy, qz, qw = pose
        _, _, _, px, py, pz, pw = self._last
        # Keep the quaternion on the side of the last one. Adding to 0.0 leaves no -0.0.
        if qx * px + qy * py + qz * pz + qw * pw < 0.0:
            qx, qy, qz, qw = -qx, -qy, -qz, -qw
        self._last = pose = (x + 0.0, y + 0.0, z + 0.0, qx + 0.0, qy + 0.0, qz + 0.0, qw + 0.0)
        self.publisher.publish(self._pack_pose(stamp, pose))
        self._publish_tf(self._pack_tf(stamp, pose))
        self._history.add(stamp, pose)
        self.health.take()
        if self._frames.waiting:
            self._frames.notify()

    def hold(self) -> None:
        """Send the last pose to /tf again, as of now, unless the robot has just reported."""
        if not self._history or time.monotonic() - self.health.taken_at < HOLD_PERIOD:
            return
        stamp = self._timebase.now() - self._stamper.latency
        if stamp > self._history.newest():
            self._publish_tf(self._pack_tf(stamp, self._last))
            self._history.add(stamp, self._last)
            self._frames.notify()

    def silence(self) -> list[Finding]:
        if self.source.hold and self._history:
            return []
        return self.health.silence(self.source.timeout, self.inlet.topic)

    def status(self) -> Any:
        findings = self.silence() + self.inlet.findings
        findings += warn_if(self._stamper.warning()) + warn_if(unit_warning(self._last[:3]))
        findings += unheard(self._node, self.publisher)
        return self.health.status(findings, self.inlet.topic, type=self.inlet.type_name)

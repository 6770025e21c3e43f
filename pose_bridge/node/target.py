"""Detections in a camera's frame in; poses in the robot's frame and numbers out."""

import time
from collections import deque
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from rclpy.serialization import deserialize_message

from pose_bridge.cell import Target
from pose_bridge.conversion.units import unit_warning
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotConnected, NotYetKnown, Pose
from pose_bridge.msg import VendorPose
from pose_bridge.node.fields import MAX_ITEMS, Found, as_pose, select
from pose_bridge.node.frames import Frames
from pose_bridge.node.health import Health, warn_if
from pose_bridge.node.messages import pose_stamped, vendor_pose
from pose_bridge.node.subscription import DEPTH, Receiver, TopicSubscription, qos_mismatches
from pose_bridge.node.timing import Stamper, Timebase

_UNCONNECTED_SECONDS = 0.25  # Time for /tf_static to connect the camera, before /tf is tried.


class _Detection(NamedTuple):
    pose: Pose
    frame: str
    stamp: int
    timed: bool
    """Whether the stamp may be taken for the time of capture."""
    arrived: float


class TargetStream:
    def __init__(self, node: Node, target: Target, frames: Frames, timebase: Timebase) -> None:
        self.target = target
        self._node = node
        self._frames = frames
        self.health = Health(node, target.name)
        self._stamper = Stamper(target.feed, timebase, late_after=10.0)
        self._queue: deque[_Detection] = deque()
        self._unit_warning: str | None = None
        self.publisher = node.create_publisher(PoseStamped, f"~/{target.name}/pose", DEPTH)
        self._vendor = node.create_publisher(VendorPose, f"~/{target.name}/vendor_pose", DEPTH)
        timebase.on_jump_back.append(self._forget)
        self.inlet = TopicSubscription(node, target.feed, self._connect, latched=False)

    def _connect(self, _type_name: str, message_class: Any) -> Receiver:
        def receive(raw: bytes) -> None:
            try:
                for found in select(
                    deserialize_message(raw, message_class), self.target.feed.fields
                ):
                    self._accept(found)
            except Exception as error:
                self.health.refuse(error)

        return receive

    def _accept(self, found: Found) -> None:
        try:
            pose = as_pose(found.value, self.target.input_format)
            if not found.frame:
                raise PoseBridgeError("the detection has no header.frame_id to say where it is")
            stamp = self._stamper.stamp(found.stamp)
        except PoseBridgeError as error:
            self.health.refuse(error)
            return
        self._unit_warning = unit_warning(pose.position)
        timed = bool(found.stamp or self.target.feed.stamp == "receive")
        detection = _Detection(pose, found.frame.lstrip("/"), stamp, timed, time.monotonic())
        if len(self._queue) >= MAX_ITEMS:
            self._queue.popleft()
            self.health.refuse(PoseBridgeError(f"over {MAX_ITEMS} detections are waiting"))
        self._queue.append(detection)
        self.retry()

    def retry(self) -> None:
        """Place what can be placed, in order of arrival; drop what has waited too long."""
        while self._queue and self._settle(self._queue[0]):
            self._queue.popleft()
        if self._queue:
            self._frames.waiting.add(self.retry)
        else:
            self._frames.waiting.discard(self.retry)

    def _settle(self, detection: _Detection) -> bool:
        tree, frame = self._frames.tree, self.target.frame
        try:
            if frame == detection.frame:
                pose = detection.pose
            elif not detection.timed and tree.moving(frame, detection.frame):
                raise PoseBridgeError(
                    "the detection has no capture stamp, and the camera moves; stamp it, or set "
                    "'stamp: receive' with a latency"
                )
            else:
                pose = tree.lookup(frame, detection.frame, detection.stamp) @ detection.pose
        except NotYetKnown as error:
            waited = time.monotonic() - detection.arrived
            if isinstance(error, NotConnected) and waited >= min(
                _UNCONNECTED_SECONDS, self.target.wait
            ):
                self._frames.want_moving()
            if waited < self.target.wait:
                return False
            self.health.refuse(
                PoseBridgeError(f"not placed within {self.target.wait:g} s: {error}")
            )
        except PoseBridgeError as error:
            self.health.refuse(error)
        else:
            self._unit_warning = self._unit_warning or unit_warning(pose.position, nearest=0.0)
            message = pose_stamped(pose, detection.stamp, frame)
            self.publisher.publish(message)
            self._vendor.publish(vendor_pose(pose, self.target.format, message.header))
            self.health.take()
        return True

    def _forget(self) -> None:
        for _ in self._queue:
            self.health.refuse(PoseBridgeError("time jumped back while the detection waited"))
        self._queue.clear()

    def status(self) -> Any:
        timeout = self.target.timeout
        findings = self.health.silence(timeout, self.inlet.topic) if timeout else []
        findings += self.inlet.findings + warn_if(self._stamper.warning())
        findings += warn_if(self._unit_warning)
        findings += qos_mismatches(self._node, self.publisher) + qos_mismatches(
            self._node, self._vendor
        )
        details = {"type": self.inlet.type_name, "waiting": str(len(self._queue))}
        return self.health.status(findings, self.inlet.topic, **details)

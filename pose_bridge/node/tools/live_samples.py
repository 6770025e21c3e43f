"""Feed a collector from a camera's topics and a cell's source."""

import os
import time
from collections.abc import Callable

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import CameraInfo

from pose_bridge.bridge.messages.transforms import read_stamp
from pose_bridge.bridge.source_follower import SourceFollower
from pose_bridge.calibration.capture.collector import Collector, Shot
from pose_bridge.calibration.capture.pixels import Topics, picture_decoder
from pose_bridge.node.runner import running
from pose_bridge.node.runtime import Runtime
from pose_bridge.node.transport.message_types import message_class

_PATIENCE = 5.0


class _Camera(Node):
    def __init__(self, topics: Topics, collector: Collector) -> None:
        super().__init__(f"pose_bridge_capture_{os.getpid()}", start_parameter_services=False)
        self._topics = topics
        self._collector = collector
        self._subscribed = False
        qos = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        self.create_subscription(CameraInfo, topics.info, collector.folder.set_camera_info, qos)

    def now(self) -> int:
        return int(self.get_clock().now().nanoseconds)

    def subscribe(self) -> None:
        topic = self.resolve_topic_name(self._topics.image)
        if self._subscribed or not (publishers := self.get_publishers_info_by_topic(topic)):
            return
        name = publishers[0].topic_type
        to_grey, kind = picture_decoder(topic, name), message_class(name)

        def hear(raw: bytes) -> None:
            shot = Shot(
                read_stamp(raw), self.now(), lambda: to_grey(deserialize_message(raw, kind))
            )
            self._collector.add_picture(shot)

        # Best effort loses most of a large picture's fragments, so match the publisher.
        qos = QoSProfile(depth=1, reliability=publishers[0].qos_profile.reliability)
        self.create_subscription(kind, topic, hear, qos, raw=True)
        self._subscribed = True


def capture_live(
    follower: SourceFollower,
    topics: Topics,
    collector: Collector,
    done: Callable[[], bool],
    say: Callable[[str], None],
    ros_arguments: list[str],
) -> None:
    """Run until `done`, or until a signal comes."""
    with running(ros_arguments) as runner:
        camera = runner.add(_Camera(topics, collector))
        runtime = Runtime(camera, follower.cell, follower)
        check_at = time.monotonic() + _PATIENCE

        def step() -> bool:
            nonlocal check_at
            camera.subscribe()
            for stamp, pose in follower.take(now := camera.now()):
                collector.add_pose(stamp, now, pose)
            if time.monotonic() > check_at:
                check_at = time.monotonic() + _PATIENCE
                with runtime.lock:
                    statuses = runtime.bridge.report(runtime.inputs.connections())
                for status in statuses:
                    if status.name == follower.source.name and status.level:
                        say(f"{status.name}: {status.message}")
                if not collector.pictures:
                    say(f"No picture has come on {topics.image} yet.")
            return done()

        runtime.start()
        runner.on_close.callback(runtime.stop)
        runner.spin(until=step, every=0.02)

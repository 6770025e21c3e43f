"""A simulated KUKA KR 6 R900-2 that carries a camera, for config/demo.yaml."""

import math
import time

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from std_msgs.msg import Float64MultiArray
from tf2_msgs.msg import TFMessage

from pose_bridge.conversion import to_pose
from pose_bridge.msg import Detection, Detections
from pose_bridge.node.messages import header, transform_stamped
from pose_bridge.node.pose_messages import to_message
from pose_bridge.node.transport.tf import latched

PART = (620.0, -40.0, 25.0, 35.0, 5.0, 175.0)
"""Where the part lies in the base frame, as X Y Z A B C."""
OTHERS = [
    ("nut", 0.71, (540.0, 60.0, 10.0, 20.0, 4.0, 176.0)),
    ("bolt", 0.42, (480.0, -110.0, 25.0, -60.0, 6.0, 176.0)),
]
"""Label, score and pose of what lies beside it. The part itself is a bolt that scores best."""
FAR = ("bolt", 0.55, (1050.0, 180.0, 25.0, 20.0, 0.0, 180.0))
"""A part that the camera sees, but the arm cannot reach."""
OPTICAL = "camera_color_optical_frame"
_LENS = to_pose((0.0, 15.0, 0.0, -90.0, 0.0, -90.0), "kuka")  # In camera_link, as a RealSense's.
MOUNT = to_pose((50.0, 0.0, 100.0, -90.0, 0.0, 0.0), "kuka") @ _LENS
"""The optical frame in tool0."""
_CAMERA_DELAY = 80_000_000  # Nanoseconds from capture to detection, in which the arm moves on.


def _tool(stamp: int) -> list[float]:
    sine, cosine = math.sin(stamp / 1.5e9), math.cos(stamp / 1.5e9)
    return [550 + 80 * cosine, 120 * sine, 500 + 30 * sine, 25 * sine, 10 * cosine, 80.0]


def publish_camera_frames(node: Node) -> None:
    """Publish the optical frame, with z forward, under the camera's body, as a driver does."""
    lens = transform_stamped(_LENS, time.time_ns(), "camera_link", OPTICAL)
    node.create_publisher(TFMessage, "/tf_static", latched(1)).publish(TFMessage(transforms=[lens]))


class DemoRobot(Node):
    def __init__(self) -> None:
        super().__init__("demo_kuka")
        self._robot = self.create_publisher(Float64MultiArray, "/demo/kuka/pose", 10)
        self._camera = self.create_publisher(PoseStamped, "/demo/camera/part", 10)
        self._detector = self.create_publisher(Detections, "/demo/camera/parts", 10)
        publish_camera_frames(self)
        self._first_report = 0
        self.create_timer(0.01, self._report)
        self.create_timer(0.1, self._detect)

    def _report(self) -> None:
        now = time.time_ns()
        self._robot.publish(Float64MultiArray(data=_tool(now)))
        if not self._first_report and self._robot.get_subscription_count():
            self._first_report = now

    def _detect(self) -> None:
        captured = time.time_ns() - _CAMERA_DELAY
        if 0 < self._first_report < captured - 300_000_000:
            base_T_camera = to_pose(_tool(captured), "kuka") @ MOUNT
            picture = Detections(header=header(captured, OPTICAL))
            parts = [*OTHERS, ("bolt", 0.93, PART), FAR]
            for n, (label, score, values) in enumerate(parts, start=1):
                seen = to_message(base_T_camera.inverse() @ to_pose(values, "kuka"))
                picture.detections.append(Detection(id=str(n), label=label, score=score, pose=seen))
            self._detector.publish(picture)
            best = picture.detections[len(OTHERS)].pose
            self._camera.publish(PoseStamped(header=picture.header, pose=best))

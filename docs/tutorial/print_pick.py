"""Print the best part of the next picture that holds one, as the controller would write it."""

import sys

import rclpy
from rclpy.task import Future

from pose_bridge.msg import Detections

rclpy.init()
node, best = rclpy.create_node("print_pick"), Future()


def choose(picture: Detections) -> None:
    if picture.detections:
        best.set_result(max(picture.detections, key=lambda detection: detection.score))


node.create_subscription(Detections, "/pose_bridge/pick/detections", choose, 10)
rclpy.spin_until_future_complete(node, best, timeout_sec=30.0)
rclpy.shutdown()
if not best.done():
    sys.exit("no part was seen within 30 s; see the bridge's log")
print(best.result().vendor_pose.text)

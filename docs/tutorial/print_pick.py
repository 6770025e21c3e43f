"""Print the next pick pose, as the robot's controller would write it."""

import sys

import rclpy
from rclpy.task import Future

from pose_bridge.msg import VendorPose

rclpy.init()
node, pick = rclpy.create_node("print_pick"), Future()
node.create_subscription(VendorPose, "/pose_bridge/pick/vendor_pose", pick.set_result, 10)
rclpy.spin_until_future_complete(node, pick, timeout_sec=30.0)
rclpy.shutdown()
if not pick.done():
    sys.exit("no pick pose came within 30 s; see the bridge's log")
print(pick.result().text)

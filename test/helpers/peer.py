"""A process to kill or freeze, for at most five minutes: `driver [best_effort]` or `listener`."""

import sys
import time

import rclpy
from geometry_msgs.msg import PoseStamped
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Float64MultiArray
from tf2_msgs.msg import TFMessage

rclpy.init()
node = rclpy.create_node(sys.argv[1])
if sys.argv[1] == "driver":
    qos = qos_profile_sensor_data if "best_effort" in sys.argv else 10
    publisher = node.create_publisher(Float64MultiArray, "/robot", qos)
    pose = Float64MultiArray(data=[500.0, 0.0, 0.0, 0.0, 0.0, 0.0])
    node.create_timer(0.02, lambda: publisher.publish(pose))
else:
    node.create_subscription(PoseStamped, "/pose_bridge/arm/pose", lambda _: None, 10)
    node.create_subscription(TFMessage, "/tf", lambda _: None, 10)
end = time.monotonic() + 300
while time.monotonic() < end:
    rclpy.spin_once(node, timeout_sec=0.1)

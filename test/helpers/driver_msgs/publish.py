"""Publish the KUKA pose 500 -200 300 30 20 10 as each driver would, for at most five minutes."""

import time

import numpy as np
import rclpy
from driver_msgs import msg
from geometry_msgs.msg import Point32, TwistStamped
from scipy.spatial.transform import Rotation

turn = Rotation.from_euler("ZYX", [30, 20, 10], degrees=True)
mm, m = [500.0, -200.0, 300.0], [0.5, -0.2, 0.3]
rad, deg = turn.as_euler("xyz").tolist(), turn.as_euler("xyz", degrees=True).tolist()
x, y, z, w = turn.as_quat().tolist()
matrix = np.eye(4)
matrix[:3, :3], matrix[:3, 3] = turn.as_matrix(), m


def filled(message, values):
    for name, value in zip(message.get_fields_and_field_types(), values, strict=True):
        setattr(message, name, value)
    return message


jaka, franka = TwistStamped(), msg.NewFranka()
filled(jaka.twist.linear, mm), filled(jaka.twist.angular, deg)
filled(franka.o_t_ee.pose.position, m), filled(franka.o_t_ee.pose.orientation, [x, y, z, w])
MESSAGES = {
    "xarm": msg.RobotMsg(pose=mm + rad),
    "techman": msg.FeedbackState(tool_pose=m + rad),
    "doosan": msg.Doosan(current_posx=mm + turn.as_euler("ZYZ", degrees=True).tolist()),
    "dobot": filled(msg.ToolVectorActual(), mm + deg),
    "fairino": filled(msg.RobotNonrtState(), mm + deg + [0.0] * 6),
    "fanuc": msg.CurCartesian(pose=mm + deg),
    "jaka": jaka,
    "abb": msg.Abb(trans=filled(Point32(), mm), rot=filled(msg.Orient(), [w, x, y, z])),
    "old_franka": msg.OldFranka(o_t_ee=matrix.T.ravel().tolist()),
    "new_franka": franka,
}
rclpy.init()
node = rclpy.create_node("drivers")
publishers = {name: node.create_publisher(type(v), f"/{name}", 10) for name, v in MESSAGES.items()}
for _ in range(6000):
    for name, message in MESSAGES.items():
        publishers[name].publish(message)
    time.sleep(0.05)

"""The other processes of the node benchmarks: `usual`, `floor`, and `listener COUNT`."""

import json
import math
import sys
import time
from array import array

import rclpy
from geometry_msgs.msg import PoseStamped, TransformStamped
from rclpy.executors import ExternalShutdownException
from rclpy.serialization import serialize_message
from std_msgs.msg import Float64MultiArray
from tf2_msgs.msg import TFMessage
from transforms3d.euler import euler2quat

from pose_bridge.node.runner import running
from pose_bridge.node.subscription import DEPTH
from pose_bridge.node.wire import sender


def usual() -> None:
    """The node that an integrator writes, with queues as deep as ours."""
    rclpy.init()
    node = rclpy.create_node("pose_bridge")
    poses = node.create_publisher(PoseStamped, "~/arm0/pose", DEPTH)
    tf = node.create_publisher(TFMessage, "/tf", 100)

    def convert(message: Float64MultiArray) -> None:
        x, y, z, a, b, c = message.data
        q = euler2quat(math.radians(a), math.radians(b), math.radians(c), "rzyx")
        pose = PoseStamped()
        pose.header.stamp = node.get_clock().now().to_msg()
        pose.header.frame_id = "base"
        p, o = pose.pose.position, pose.pose.orientation
        p.x, p.y, p.z = x / 1000, y / 1000, z / 1000
        o.w, o.x, o.y, o.z = map(float, q)
        poses.publish(pose)
        transform = TransformStamped(header=pose.header, child_frame_id="tool0")
        t = transform.transform.translation
        t.x, t.y, t.z = p.x, p.y, p.z
        transform.transform.rotation = o
        tf.publish(TFMessage(transforms=[transform]))

    node.create_subscription(Float64MultiArray, "/robot0", convert, DEPTH)
    try:
        rclpy.spin(node)
    except (KeyboardInterrupt, ExternalShutdownException):
        rclpy.try_shutdown()


def floor() -> None:
    """No decoding, no conversion, no clock: constant bytes out, on the fastest executor."""
    with running([]) as runner:
        node = runner.add(rclpy.create_node("pose_bridge"))
        poses = node.create_publisher(PoseStamped, "~/arm0/pose", DEPTH)
        tf = node.create_publisher(TFMessage, "/tf", 100)
        pose = serialize_message(PoseStamped())
        transform = serialize_message(TFMessage(transforms=[TransformStamped()]))

        send_pose, send_tf = sender(poses), sender(tf)

        def answer(_: bytes) -> None:
            send_pose(pose)
            send_tf(transform)

        node.create_subscription(Float64MultiArray, "/robot0", answer, DEPTH, raw=True)
        runner.start("auto")
        runner.spin()


def listener(count: str) -> None:
    """When stopped, print when each PoseStamped and each TF message came."""
    topics = {f"/pose_bridge/arm{n}/pose": PoseStamped for n in range(int(count))}
    topics["/tf"] = TFMessage
    times = {topic: array("d") for topic in topics}

    def recorder(topic: str) -> object:
        return lambda _: times[topic].append(time.monotonic())

    with running([]) as runner:
        node = runner.add(rclpy.create_node("listener"))
        for topic, kind in topics.items():
            node.create_subscription(kind, topic, recorder(topic), 5 * DEPTH, raw=True)
        runner.start("auto")
        runner.spin()
    print(json.dumps([list(stamps) for stamps in times.values()]))


if __name__ == "__main__":
    {"usual": usual, "floor": floor, "listener": listener}[sys.argv[1]](*sys.argv[2:])

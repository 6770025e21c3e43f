import random

from geometry_msgs.msg import PoseStamped, TwistStamped
from harness import stamped, tf_message
from rclpy.serialization import deserialize_message
from tf2_msgs.msg import TFMessage

from pose_bridge.geometry.history import pack_pose
from pose_bridge.node.transport import wire


def test_rclpy_reads_our_bytes_back_equal():
    rng = random.Random(0)
    for _ in range(500):
        parent, child = ("".join(rng.choices("ab_/0é手", k=rng.randrange(40))) for _ in range(2))
        stamp = rng.randrange(2**31 * 10**9)
        values = [rng.uniform(-1, 1) * 10.0 ** rng.randrange(-30, 30) for _ in range(7)]
        pose = stamped(values, stamp, parent)
        when, row = wire.pack_time(*divmod(stamp, 10**9)), pack_pose(*values)
        start = wire.STAMPED_HEAD + when + wire.names(wire.STAMPED_HEAD, parent)
        assert deserialize_message(start + row, PoseStamped) == pose
        raw = wire.TF_HEAD + when + wire.names(wire.TF_HEAD, parent, child) + row
        assert deserialize_message(raw, TFMessage) == tf_message(values, stamp, parent, child)
        twist = deserialize_message(start + wire.pack_twist(*values[:6]), TwistStamped)
        v, w = twist.twist.linear, twist.twist.angular
        assert (twist.header, [v.x, v.y, v.z, w.x, w.y, w.z]) == (pose.header, values[:6])

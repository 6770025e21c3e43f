"""Our tree beside upstream's, on the same transforms."""

import time

import numpy as np
import pytest
from harness import LATCHED, SECOND, stamp_of, tf_message, time_of, values_of
from oracles import assert_pose, random_ros
from rclpy.time import Time
from scipy.spatial.transform import Rotation
from tf2_msgs.msg import TFMessage

tf2_ros = pytest.importorskip("tf2_ros", reason="tf2_ros comes only with a ROS 2 install")


def test_lookups_and_a_source_from_tf_agree_with_tf2(ros):
    ros.bridge(sources={"arm": {"from": "tf", "parent": "base", "child": "tool0"}})
    buffer, rng, offsets = tf2_ros.Buffer(), np.random.default_rng(0), random_ros(9)
    fixed = ros.publisher(TFMessage, "/tf_static", LATCHED)
    moving, poses = ros.publisher(TFMessage, "/tf"), ros.poses()
    for values, link in zip(offsets[7:], [("link0", "base"), ("link7", "tool0")], strict=True):
        fixed.publish(message := tf_message(values, 0, *link))
        buffer.set_transform_static(message.transforms[0], "test")
    ros.wait(lambda: ros.call("lookup", parent="link7", child="tool0").success)
    start, angles = time.time_ns() - 2 * SECOND, np.zeros(7)
    for n in range(100):
        angles += rng.uniform(0.02, 0.3, 7)
        message = TFMessage()
        for k, offset in enumerate(offsets[:7]):
            turn = Rotation.from_quat(offset[3:]) * Rotation.from_euler("z", angles[k])
            values, frames = [*offset[:3], *turn.as_quat()], (f"link{k}", f"link{k + 1}")
            message.transforms += tf_message(values, start + n * 10**7, *frames).transforms
            buffer.set_transform(message.transforms[-1], "test")
        moving.publish(message)
    ros.wait(lambda: len(poses) == 100)
    for pose in poses:
        theirs = buffer.lookup_transform("base", "tool0", Time(nanoseconds=stamp_of(pose)))
        assert_pose(values_of(pose), values_of(theirs))
    frames = ["base", "tool0", *(f"link{k}" for k in range(8))]
    for stamp in [0, *(start + rng.integers(99 * 10**7, size=40)).tolist()]:
        parent, child = rng.choice(frames, 2, replace=False).tolist()
        ours = ros.call("lookup", parent=parent, child=child, stamp=time_of(stamp))
        theirs = buffer.lookup_transform(parent, child, Time(nanoseconds=stamp))
        assert_pose(values_of(ours.pose), values_of(theirs))

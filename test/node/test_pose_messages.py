"""`to_message` and `from_message` on the real geometry_msgs."""

import subprocess
import sys

import numpy as np
import pytest
from builtin_interfaces.msg import Time
from geometry_msgs import msg
from oracles import ROOT
from python_page import NEED_ROS, run_examples
from rclpy import time
from rclpy.serialization import deserialize_message, serialize_message

from pose_bridge import Pose, PoseBridgeError, from_message, to_message

VALUES = [1.0, 2.0, 3.0, 0.1, 0.5, 0.7, 0.5]
POSE = Pose.unchecked(np.array(VALUES))  # Its values are numpy's floats.
STAMP = 1_700_000_000_123_456_789


def sent(message):
    return deserialize_message(serialize_message(message), type(message))


def numbers(p, q):
    return [p.x, p.y, p.z, q.x, q.y, q.z, q.w]


def test_plain_messages():
    pose, transform = to_message(POSE), to_message(POSE, msg.Transform)
    assert type(pose) is msg.Pose
    for values in (
        numbers(pose.position, pose.orientation),
        numbers(transform.translation, transform.rotation),
    ):
        assert values == VALUES and set(map(type, values)) == {float}
    for message in pose, transform:
        assert from_message(sent(message)).values == pytest.approx(VALUES)


@pytest.mark.parametrize(
    "stamp",
    [
        STAMP,
        np.int64(STAMP),
        Time(sec=1_700_000_000, nanosec=123_456_789),
        time.Time(nanoseconds=STAMP),
    ],
)
def test_stamped_messages(stamp):
    pose = sent(to_message(POSE, msg.PoseStamped, parent="base", stamp=stamp))
    link = sent(to_message(POSE, msg.TransformStamped, parent="base", child="tool0", stamp=stamp))
    assert link.child_frame_id == "tool0"
    for message in pose, link:
        head = message.header
        assert (head.frame_id, head.stamp.sec, head.stamp.nanosec) == ("base", 1.7e9, 123_456_789)
        assert from_message(message).values == pytest.approx(VALUES)


@pytest.mark.parametrize(
    ("kind", "given", "cause"),
    [
        (msg.PoseStamped, {"stamp": 0}, "needs `parent`"),
        (msg.PoseStamped, {"parent": "a"}, "needs `stamp`"),
        (msg.TransformStamped, {"parent": "a", "stamp": 0}, "needs `child`"),
        (msg.PoseStamped, {"parent": "a", "child": "b", "stamp": 0}, "no place for `child`"),
        (None, {"parent": "a"}, "no place for `parent`"),
        (msg.PoseStamped, {"parent": "", "stamp": 0}, "not a frame name"),
        (msg.PoseStamped, {"parent": 1, "stamp": 0}, "a frame's name"),
        (msg.PoseStamped, {"parent": "a", "stamp": 1.7e9}, "integer nanoseconds"),
        (msg.PoseStamped, {"parent": "a", "stamp": -1}, "from 0 to"),
        (msg.PoseStamped, {"parent": "a", "stamp": 10**19}, "from 0 to"),
        (msg.Twist, {}, "got .*Twist"),
        (msg.PoseWithCovarianceStamped, {"parent": "a", "stamp": 0}, "geometry_msgs' class"),
        (Pose, {}, "got .*pose_bridge"),
        ("PoseStamped", {}, "geometry_msgs' class"),
    ],
)
def test_nothing_is_invented_or_dropped(kind, given, cause):
    with pytest.raises(PoseBridgeError, match=cause):
        to_message(POSE, kind, **given)


def test_the_python_pages_examples():
    run_examples(NEED_ROS)


def test_the_generated_messages_load_none_of_the_package_from_a_checkout():
    script = "import sys, pose_bridge.msg; assert 'pose_bridge.geometry' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)

"""The node beside one that has its frames on /tf_static, as robot_state_publisher has."""

import json
import struct
import time

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped
from harness import ARM, LATCHED, PICK, at_x, numbers, stamped, tf_message, values_of
from oracles import assert_pose, kuka_matrix
from std_msgs.msg import Float64MultiArray
from tf2_msgs.msg import TFMessage


def latch(ros, *links):
    transforms = [tf_message(values, 0, a, b).transforms[0] for a, b, values in links]
    publisher = ros.node.create_publisher(TFMessage, "/tf_static", LATCHED)
    publisher.publish(TFMessage(transforms=transforms))
    return publisher


def test_a_camera_in_the_urdf_is_calibrated_for_picks_and_keeps_its_one_parent(ros):
    np.savetxt(ros.folder / "hand_eye.txt", kuka_matrix([130, 0, 0, 0, 0, 0]))
    latch(ros, ("base", "screw", at_x(0.1)), ("screw", "camera_link", at_x(0.01)))
    latch(ros, ("camera_link", "optical", at_x(0.015)))
    entry = {"parent": "base", "file": "hand_eye.txt", "unit": "m", "measured_at": "optical"}
    ros.bridge(frames={"camera_link": entry}, targets={"pick": PICK})
    status = ros.status("(tf_static)", '<origin xyz="0.105 0 0" rpy="0 0 0"/>')
    fixed, picks = ros.listen(TFMessage, "/tf_static", LATCHED), ros.poses("pick")
    ros.publisher(PoseStamped, "/seen").publish(stamped(at_x(1), time.time_ns(), "optical"))
    assert_pose(values_of(ros.wait(lambda: picks)[0]), at_x(1.13))
    assert_pose(
        values_of(ros.call("lookup", parent="base", child="optical").pose.pose), at_x(0.125)
    )
    ros.idle(5)
    parents = {
        t.header.frame_id for m in fixed for t in m.transforms if t.child_frame_id == "camera_link"
    }
    assert (parents, status["level"]) == ({"screw"}, 1)


def test_two_nodes_that_disagree_on_tf_static_are_reported_until_one_goes(ros):
    ros.bridge(frames={"tcp": {"parent": "tool0", "format": "ros", "pose": at_x(0.1)}})
    latch(ros, ("base", "table", at_x(1)))
    other = latch(ros, ("base", "table", at_x(1.02)))
    ros.status("(tf_static)", "gives table two poses, 20.0 mm")
    ros.idle(5)  # Longer than the node remembers a disagreement that it does not see again.
    assert ros.status("(tf_static)", "gives table two poses")["level"] == 1
    ros.node.destroy_publisher(other)
    ros.status("(tf_static)", "ok")
    # The remaining node's value counts once the bridge has read /tf_static again.
    ros.wait(lambda: values_of(ros.call("lookup", parent="base", child="table").pose) == at_x(1))


@pytest.mark.parametrize(
    ("given", "level"),
    [("robot:=ur5e", 0), ("format:=kuka", 2), ("format:=kuka publish_tf:=false", 0)],
)
def test_a_source_from_parameters_beside_the_owner_of_its_frame(ros, given, level):
    latch(ros, ("flange", "tool0", at_x(0)), ("flange", "cable", at_x(0)))
    words = [word for each in ["topic:=/robot", *given.split()] for word in ("-p", each)]
    bridge = ros.bridge(*words)
    # The bridge waits only so long to discover the owner; test/bridge has that rule.
    ros.wait(lambda: ros.call("lookup", parent="flange", child="cable").success)
    ros.status("arm")
    moving, robot = ros.listen(TFMessage, "/tf"), ros.publisher(Float64MultiArray)
    ros.node.create_timer(
        0.05, lambda: robot.publish(numbers(*[500 * ("kuka" in given), 0, 0, 1, 2, 3]))
    )
    ros.wait(lambda: int(ros.status("arm")["taken"]) > 40)  # By now it has decided about /tf.
    assert ros.status("arm", "publish_tf:=false" if level else "ok")["level"] == level
    assert moving == []
    cell = json.loads(bridge.log().partition("this cell file: ")[2].splitlines()[0])
    assert (
        cell["sources"]["arm"].items() >= {k: ARM[k] for k in ("topic", "parent", "child")}.items()
    )


def test_tf_in_xcdr2_is_read(ros):
    raw = b"\0\7\0\0" + struct.pack("<IiII8sI8s7d", 1, 0, 0, 5, b"base", 6, b"table", *at_x(0.25))
    ros.bridge()
    publisher = ros.node.create_publisher(TFMessage, "/tf_static", LATCHED)
    publisher.publish(raw)
    ros.wait(lambda: ros.call("lookup", parent="base", child="table").success)
    assert_pose(values_of(ros.call("lookup", parent="base", child="table").pose.pose), at_x(0.25))

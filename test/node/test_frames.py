import math
import time

import numpy as np
from geometry_msgs.msg import PoseStamped
from harness import (
    ARM,
    CAMERA,
    HUNG,
    LATCHED,
    MOUNT,
    PICK,
    SECOND,
    at_x,
    chain,
    numbers,
    stamp_of,
    stamped,
    tf_message,
    time_of,
    values_of,
)
from oracles import assert_pose, kuka_matrix, random_ros, ros_matrix
from std_msgs.msg import Float64MultiArray
from tf2_msgs.msg import TFMessage

from pose_bridge.msg import VendorPose

LEFT, RIGHT = [500, 0, 300, 30, 20, 10], [100, 200, 300, -40, 50, 60]
OFFSET = random_ros(1)[0]


def kuka(values):
    return VendorPose(format="kuka", values=[float(value) for value in values])


def fixed_set(ros):
    """What a node that joins now is given."""
    heard = ros.listen(TFMessage, "/tf_static", LATCHED)
    return {t.child_frame_id: t for message in ros.wait(heard.copy) for t in message.transforms}


def successful_lookup(ros, parent, child, stamp=0):
    answer = ros.call("lookup", parent=parent, child=child, stamp=time_of(stamp))
    return answer if answer.success else None


def test_two_robots_and_two_cameras(ros):
    ros.bridge(
        sources={
            "arm": ARM,
            "b": ARM | {"topic": "/b", "parent": "base_b", "child": "tool_b", "hold": True},
        },
        frames={
            "wrist": CAMERA,
            "ceiling": CAMERA | {"parent": "base"},
            "base_b": CAMERA | {"parent": "base", "pose": RIGHT},
        },
    )
    first = ros.call("lookup", parent="wrist", child="tool0")
    assert_pose(values_of(first.pose), np.linalg.inv(kuka_matrix(MOUNT)))
    assert "no pose has arrived" in ros.call("lookup", parent="base", child="wrist").message
    assert set(fixed_set(ros)) == {"wrist", "ceiling", "base_b"}
    ros.publisher(Float64MultiArray, "/b").publish(numbers(*LEFT))
    ros.status(": b", taken="1")
    ros.publisher(Float64MultiArray).publish(numbers(*LEFT))
    ros.status("arm", "no pose from /robot for")
    answer = ros.call("lookup", parent="wrist", child="tool_b", format="kuka")
    left, right, mount = map(kuka_matrix, (LEFT, RIGHT, MOUNT))
    assert_pose(values_of(answer.pose), np.linalg.inv(left @ mount) @ right @ left)
    assert_pose(values_of(answer.pose), kuka_matrix(list(answer.output.values)))
    assert "arm is silent" in answer.message


def test_set_frame(ros):
    ros.bridge(sources={"arm": ARM}, frames={"camera": CAMERA})
    assert ros.call("set_frame", parent="base", child="table", pose=kuka(LEFT)).success
    assert ros.call("set_frame", parent="table", child="camera", pose=kuka(RIGHT)).success
    refusals = {
        "loop": ("camera", "base", LEFT),
        "source arm": ("world", "tool0", LEFT),
        "6 values": ("base", "x", LEFT[:5]),
        "not a frame name": ("base", "/x", LEFT),
    }
    for cause, (parent, child, values) in refusals.items():
        answer = ros.call("set_frame", parent=parent, child=child, pose=kuka(values))
        assert (answer.success, cause in answer.message) == (False, True)
    late = fixed_set(ros)
    assert set(late) == {"table", "camera"}
    expected = kuka_matrix(LEFT) @ kuka_matrix(RIGHT)
    assert np.allclose(chain(late["table"], late["camera"]), expected)
    assert_pose(values_of(ros.call("lookup", parent="base", child="camera").pose), expected)
    assert ros.status("(tf_static)")["message"] == "ok"


def test_measured_at_waits_for_the_driver_and_follows_it(ros):
    ros.bridge(frames={"camera": CAMERA | {"measured_at": "optical"}, "tip": CAMERA})
    ros.status("(tf_static)", "waiting for the driver's transform camera -> optical")
    assert set(fixed_set(ros)) == {"tip"}
    heard = ros.listen(TFMessage, "/tf_static", LATCHED)
    driver = ros.publisher(TFMessage, "/tf_static", LATCHED)
    for offset in random_ros(2):
        heard.clear()
        driver.publish(tf_message(offset, 0, "camera", "optical"))
        (ours,) = ros.wait(
            lambda: [t for m in heard for t in m.transforms if t.child_frame_id == "camera"]
        )
        assert np.allclose(chain(ours) @ ros_matrix(offset), kuka_matrix(MOUNT))
    assert_pose(
        values_of(ros.call("lookup", parent="tool0", child="optical").pose), kuka_matrix(MOUNT)
    )


def test_tf_is_subscribed_only_when_others_moving_frames_are_needed(ros):
    ros.bridge(sources={"arm": ARM}, frames={"camera": CAMERA}, targets={"pick": PICK})
    other = ros.node.create_publisher(TFMessage, "/tf", 100)
    ros.node.create_timer(
        0.02, lambda: other.publish(tf_message(OFFSET, time.time_ns(), "base", "cart"))
    )
    fixed = ros.publisher(TFMessage, "/tf_static", LATCHED)
    fixed.publish(tf_message(OFFSET, 0, "world", "base"))
    # A lookup that came before it would make the node search /tf for a minute. The refusal of a
    # later transform shows that it has come.
    fixed.publish(tf_message([0] * 7, 0, "world", "broken"))
    ros.status("(tf_static)", refused="1")
    assert_pose(values_of(ros.call("lookup", parent="world", child="base").pose), OFFSET)
    ros.wait(lambda: ros.node.count_subscribers("/tf"))
    ros.wait(lambda: not ros.node.count_subscribers("/tf"))
    answer = ros.wait(lambda: successful_lookup(ros, "world", "cart"))
    assert_pose(values_of(answer.pose), ros_matrix(OFFSET) @ ros_matrix(OFFSET))
    refused = ros.call("set_frame", parent="camera", child="cart", pose=kuka(LEFT))
    assert "another node publishes cart" in refused.message


def test_a_robot_from_another_node_is_checked_interpolated_and_may_loop(ros):
    other = ros.node.create_publisher(TFMessage, "/tf", 100)
    ros.bridge(
        frames={"camera": CAMERA | {"pose": [0] * 6}},
        targets={"pick": PICK | {"tolerance_mm": "off"}},
    )
    ros.wait(other.get_subscription_count)
    picks, camera = ros.poses("pick"), ros.publisher(PoseStamped, "/seen")
    start = time.time_ns() - 50 * SECOND

    def has_arrived(second, x):
        answer = successful_lookup(ros, "base", "tool0", start + second * SECOND)
        return answer and math.isclose(values_of(answer.pose)[0], x)

    for lap in 0, 1:
        for second, x in (0, lap), (1, math.inf), (3600, 9), (2, lap + 2), (20, 0):
            other.publish(tf_message(at_x(x), start + second * SECOND, "base", "tool0"))
            if second == 2:
                ros.wait(lambda n=lap: has_arrived(1, n + 1))
                camera.publish(stamped(at_x(10), start + SECOND, "camera"))
                ros.wait(lambda n=lap: len(picks) > n)
        ros.wait(lambda: has_arrived(20, 0))  # Else the next lap's start may seem sent before it.
        assert_pose(values_of(picks[lap]), at_x(11 + lap))
    late = ros.call("lookup", parent="base", child="tool0", stamp=time_of(start + 30 * SECOND))
    assert "extrapolation" in late.message


def test_a_rival_for_one_of_our_fixed_frames_is_reported(ros):
    ros.bridge(frames={"camera": CAMERA})
    rival = ros.publisher(TFMessage, "/tf_static", LATCHED)
    rival.publish(tf_message(OFFSET, 0, "world", "camera"))
    assert ros.status("(tf_static)", "another node also publishes our frame camera")["level"] == 2
    assert_pose(
        values_of(ros.call("lookup", parent="tool0", child="camera").pose), kuka_matrix(MOUNT)
    )
    ros.node.destroy_publisher(rival)
    ros.status("(tf_static)", "ok")


def keep_sending(ros, parent, child):
    """Another node's moving frame. Returns what stops it."""
    other = ros.node.create_publisher(TFMessage, "/tf", 100)
    return ros.node.create_timer(
        0.02, lambda: other.publish(tf_message(OFFSET, time.time_ns(), parent, child))
    )


def test_another_publisher_on_tf_is_told_from_our_own_echo(ros):
    ros.peer("driver")
    keep_sending(ros, "base", "cart")
    bridge = ros.bridge(sources={"arm": ARM})
    ros.wait(lambda: successful_lookup(ros, "base", "cart"))  # From now on it listens to /tf.
    tf = ros.listen(TFMessage, "/tf")
    ros.wait(lambda: sum(m.transforms[0].child_frame_id == "tool0" for m in tf) > 100)
    assert "also publishes" not in ros.status("arm")["message"] + bridge.log()
    rival = keep_sending(ros, "base", "tool0")
    assert ros.status("arm", "also publishes our frame tool0")["level"] == 2
    rival.cancel()
    ros.status("arm", "ok")


def test_the_first_requests_see_another_nodes_frames(ros):
    ros.peer("driver")
    keep_sending(ros, "world", "base")
    keep_sending(ros, "world", "cart")
    ros.bridge(sources={"arm": ARM})
    ros.wait(ros.poses().copy)
    ros.wait(lambda: ros.node.count_subscribers("/tf"))
    ros.wait(lambda: not ros.node.count_subscribers("/tf"))
    refused = ros.call("set_frame", parent="base", child="cart", pose=kuka(LEFT))
    assert "another node publishes cart" in refused.message
    answer = ros.call("lookup", parent="world", child="tool0")
    assert_pose(values_of(answer.pose), ros_matrix(OFFSET) @ ros_matrix(at_x(0.5)))


def test_the_first_detection_from_a_camera_in_another_nodes_tree(ros):
    ros.peer("driver")
    keep_sending(ros, "tool0", "camera")
    ros.bridge(
        sources={"arm": ARM | {"timeout": HUNG}},
        frames={"gripper": CAMERA},
        targets={"pick": PICK | {"wait": 30}},
    )
    picks, camera = ros.poses("pick"), ros.publisher(PoseStamped, "/seen")
    ros.wait(lambda: ros.node.count_subscribers("/tf"))
    tf = ros.listen(TFMessage, "/tf")

    def stamps(child):
        return [stamp_of(t) for m in tf for t in m.transforms if t.child_frame_id == child]

    # These take 2 s or more, which outlasts the node's first look at /tf.
    ros.wait(lambda: min(len(stamps("tool0")), len(stamps("camera"))) > 100)
    camera.publish(stamped(at_x(0), min(stamps("tool0")[-5], stamps("camera")[-5]), "camera"))
    assert_pose(values_of(ros.wait(picks.copy)[0]), ros_matrix(at_x(0.5)) @ ros_matrix(OFFSET))

"""The error bound, steps and checks, over DDS and beside the real robot_state_publisher."""

import math
import shutil
import subprocess
import time

import pytest
from geometry_msgs.msg import PoseStamped
from harness import (
    ARM,
    CAMERA,
    PICK,
    SECOND,
    at_x,
    numbers,
    stamped,
    tf_message,
    time_of,
    values_of,
)
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray, Header
from tf2_msgs.msg import TFMessage

from pose_bridge.msg import Detections

URDF = """<robot name="slide"><link name="base"/><link name="tool0"/>
  <joint name="x" type="prismatic"><parent link="base"/><child link="tool0"/><axis xyz="1 0 0"/>
    <limit lower="-2" upper="2" effort="1" velocity="1"/></joint></robot>"""
ON_TOOL = {"camera": CAMERA | {"pose": [0] * 6}}


def x_at(stamp):
    """Up to 0.8 m/s."""
    return 0.08 * math.sin(10 * (stamp % (1000 * SECOND)) / 1e9)


@pytest.mark.parametrize("with_joints", [False, True])
def test_beside_robot_state_publisher_at_its_default_rate(ros, with_joints):
    package = "robot_state_publisher"
    if not shutil.which("ros2") or subprocess.call(["ros2", "pkg", "prefix", package]):
        pytest.skip("robot_state_publisher comes only with a ROS 2 install")
    settings = ros.write({"/**": {"ros__parameters": {"robot_description": URDF}}})
    ros.spawn("ros2", "run", package, package, "--ros-args", "--params-file", settings)
    joints = {"topic": "/joint_states", "urdf_topic": "/robot_description"}
    sources = {"arm": joints | {"parent": "base", "child": "tool0"}} if with_joints else {}
    ros.bridge(sources=sources, frames=ON_TOOL, targets={"pick": PICK})
    picks, camera = ros.poses("pick"), ros.publisher(PoseStamped, "/seen")
    answers = ros.listen(Detections, "/pose_bridge/pick/detections")
    robot, tf = ros.publisher(JointState, "/joint_states"), ros.listen(TFMessage, "/tf")

    def move():
        now = time.time_ns()
        robot.publish(
            JointState(header=Header(stamp=time_of(now)), name=["x"], position=[x_at(now)])
        )

    def look():
        captured = time.time_ns() - 80_000_000
        camera.publish(stamped(at_x(1 - x_at(captured)), captured, "camera"))

    ros.node.create_timer(0.008, move)
    ros.wait(lambda: len(tf) > 40)
    ros.node.create_timer(0.03, look)
    if with_joints:
        ros.wait(lambda: sum(bool(answer.detections) for answer in answers[-200:]) > 100)
    else:
        ros.status("pick", "'publish_frequency'")
    assert all(abs(values_of(pick)[0] - 1) < 0.002 for pick in picks)


def test_a_second_driver_is_an_error_that_names_both_nodes(ros):
    ros.bridge(sources={"arm": ARM})
    ros.peer("driver")
    robot = ros.publisher(Float64MultiArray)
    ros.node.create_timer(0.1, lambda: robot.publish(numbers(*[0] * 6)))
    phrases = "keeps jumping, last by a step of 500 mm", "/robot has 2 publishers: /driver, /tester"
    assert ros.status("arm", *phrases)["level"] == 2


def test_a_check_stops_the_picks_after_a_change_of_tool(ros):
    check = {"parent": "flange", "child": "tool0", "guards": ["pick"]}
    ros.bridge(sources={"arm": ARM}, frames=ON_TOOL, targets={"pick": PICK}, checks={"tool": check})
    picks, camera = ros.poses("pick"), ros.publisher(PoseStamped, "/seen")
    robot, joints, tool = ros.publisher(Float64MultiArray), ros.publisher(TFMessage, "/tf"), [0]

    def report():
        robot.publish(numbers(500 + tool[0], 0, 0, 0, 0, 0))
        joints.publish(tf_message(at_x(0.5), time.time_ns(), "base", "flange"))
        camera.publish(stamped(at_x(1), time.time_ns() - 80_000_000, "camera"))

    ros.node.create_timer(0.02, report)
    ros.wait(lambda: picks and ros.status("tool", "ok"))
    tool[0] = 180
    assert ros.status("tool", "off by 180.0 mm and 0.00 degrees; another tool")["level"] == 2
    ros.status("pick", "the check tool fails")
    assert {round(values_of(pick)[0], 6) for pick in picks} == {1.5}

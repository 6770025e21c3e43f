import json
import signal
import sys
import time

import pytest
from harness import HUNG, LATCHED, tf_message, with_more_time
from oracles import kuka_matrix, kuka_values, ros_values
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

ARM, TOOL = [500, -200, 300, 30, 20, 10], [0, 0, 150, 90, 0, 0]
TIMEOUTS = (3, 10, 30)
EXPECTED = kuka_values(kuka_matrix(ARM) @ kuka_matrix(TOOL))


@pytest.fixture
def echo(ros):
    moving = ros.node.create_publisher(TFMessage, "/tf", 100)
    fixed = ros.node.create_publisher(TFMessage, "/tf_static", LATCHED)
    arm, tool = ros_values(kuka_matrix(ARM)), ros_values(kuka_matrix(TOOL))
    fixed.publish(tf_message(tool, 0, "flange", "tool0"))
    fixed.publish(tf_message(tool, 0, "camera_link", "lens"))
    timer = ros.node.create_timer(
        0.02, lambda: moving.publish(tf_message(arm, time.time_ns(), "base", "flange"))
    )

    def start(*words, status=None, timeout=HUNG):
        command = [sys.executable, "-m", "pose_bridge.cli", "echo", "--timeout", timeout]
        process = ros.spawn(*command, *words)
        if status is not None:
            assert ros.exit_status(process) == status, process.log()
        return process

    start.stop_robot = timer.cancel
    return start


def test_once_prints_the_pendants_numbers_or_its_literal(echo):
    numbers = echo("base", "tool0", "--format", "kuka", "--once", status=0).log().splitlines()[-1]
    assert [float(word) for word in numbers.split()] == pytest.approx(EXPECTED)
    text = echo("flange", "/tool0", "--format=kuka", "--once", "--text", status=0).log()
    assert text.endswith("{X 0, Y 0, Z 150, A 90, B 0, C 0}\n")
    text = echo("flange", "tool0", "--to", "kuka", "--json", status=0).log().splitlines()[-1]
    frames = {"parent": "flange", "child": "tool0", "stamp": None}
    assert json.loads(text) == frames | {"format": "kuka", "pose": TOOL}


def test_live_lines_are_labelled_and_stop_with_the_robot(ros, echo):
    process = echo("base", "flange", "--format", "fanuc")
    line = "X 500.000 mm  Y -200.000 mm  Z 300.000 mm  W 10.0000 deg  P 20.0000 deg  R 30.0000 deg"
    ros.wait(lambda: process.log().count(line) > 1)
    echo.stop_robot()
    ros.wait(lambda: "flange is silent" in process.log())
    process.send_signal(signal.SIGINT)
    assert ros.exit_status(process) == 0


@pytest.mark.parametrize(
    ("child", "cause"), [("tool_0", "did you mean tool0"), ("lens", "not connected")]
)
def test_frames_that_cannot_be_joined_get_the_trees(echo, child, cause):
    def attempt(seconds):
        log = echo("base", child, status=2, timeout=seconds).log()
        assert cause in log
        assert "2 tree(s):\n  base\n    flange\n      tool0\n  camera_link\n    lens\n" in log

    with_more_time(attempt, TIMEOUTS)


def test_joints_for_which_no_state_has_come_are_named(ros, echo):
    urdf = """<robot name="r"><link name="tool0"/><link name="finger"/>
      <joint name="grip" type="continuous">
      <parent link="tool0"/><child link="finger"/></joint></robot>"""
    ros.node.create_publisher(String, "/left/robot_description", LATCHED).publish(String(data=urdf))

    def attempt(seconds):
        log = echo("base", "finger", status=2, timeout=seconds).log()
        assert "no joint state has come for 'grip'" in log

    with_more_time(attempt, TIMEOUTS)

"""pose-bridge status, beside real bridges."""

import json
import signal
import sys

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from harness import ARM, numbers, with_more_time
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Float64MultiArray

KUKA = [500, 0, 300, 30, 20, 10]
PATIENT = ARM | {"timeout": 30}


def start(ros, *words):
    return ros.spawn(sys.executable, "-m", "pose_bridge.cli", "status", *words)


def finish(ros, *words):
    process = start(ros, *words)
    ros.wait(lambda: process.poll() is not None)
    return process.returncode, process.log()


def drive(ros):
    robot = ros.publisher(Float64MultiArray)
    ros.node.create_timer(0.02, lambda: robot.publish(numbers(*KUKA)))
    ros.wait(lambda: ros.status("arm")["taken"] != "0")


def publish_other_diagnostics(ros):
    motor = DiagnosticStatus(level=DiagnosticStatus.ERROR, name="pose_bridge: motor", message="hot")
    for qos in 10, qos_profile_sensor_data:
        publisher = ros.node.create_publisher(DiagnosticArray, "/diagnostics", qos)
        ros.node.create_timer(0.1, lambda p=publisher: p.publish(DiagnosticArray(status=[motor])))


def test_once_finds_every_bridge_under_any_name_and_nothing_else(ros):
    ros.bridge("-r", "__ns:=/left", "-r", "__node:=cell", sources={"arm": PATIENT})
    ros.bridge()
    drive(ros)
    publish_other_diagnostics(ros)
    status, text = finish(ros, "--json", "--to", "fanuc", "--timeout", "30")
    left, bare = json.loads(text)
    assert (status, left["node"], bare["node"]) == (0, "/left/cell", "/pose_bridge")
    (arm,), (cell,) = left["statuses"], bare["statuses"]
    assert arm["latest"]["pose"] == pytest.approx([500, 0, 300, 10, 20, 30])
    assert (cell["level"], cell["message"]) == ("ok", "services only")
    status, text = finish(ros, "--once", "--timeout", "30")
    assert status == 0 and "X 500.000  Y 0.000  Z 300.000  A 30.0000  B 20.0000  C 10.0000" in text
    assert "motor" not in text and "\x1b" not in text


def test_an_error_gives_status_1_and_doubts_are_shown(ros):
    ros.bridge(sources={"arm": ARM | {"type": "no_such_msgs/msg/Pose", "latency": 16}})
    ros.status("arm", "not installed")
    status, text = finish(ros, "--once", "--timeout", "30")
    assert status == 1 and "ERROR" in text and "'latency: 0.016'" in " ".join(text.split())


def test_no_bridge_hides_behind_another(ros):
    ros.bridge(sources={"arm": PATIENT})
    drive(ros)
    ros.bridge(sources={"arm": PATIENT | {"topic": "/dead", "parent": "a", "child": "b"}})
    ros.bridge("-r", "__ns:=/far", "-r", "/diagnostics:=/health")

    def attempt(seconds):
        status, text = finish(ros, "--json", "--timeout", seconds)
        reports = json.loads(text) if status == 1 else []
        assert [each["node"] for each in reports] == [*["/pose_bridge"] * 2, "/far/pose_bridge"]
        assert "no report of it has come" in reports[-1]["statuses"][0]["message"]

    with_more_time(attempt, (5, 15, 45))


def test_no_bridge_is_one_message(ros):
    publish_other_diagnostics(ros)
    status, text = finish(ros, "--timeout", "1.5", "--ros-args", "-r", "__node:=mine")
    assert status == 2 and text.count("\n") == 1
    assert "no bridge has reported on /diagnostics within 1.5 s" in text


def test_a_bridge_that_dies_in_a_live_view_shows_as_gone(ros):
    bridge = ros.bridge("-r", "/diagnostics:=/health", sources={"arm": PATIENT})
    robot = ros.publisher(Float64MultiArray)
    ros.node.create_timer(0.02, lambda: robot.publish(numbers(*KUKA)))
    view = start(ros, "--timeout", "30", "--ros-args", "-r", "/diagnostics:=/health")
    ros.wait(lambda: "    tool0 in base" in view.log())
    bridge.kill()
    ros.wait(lambda: "OLD: tool0 in base" in view.log().partition("/pose_bridge is GONE")[2])
    view.send_signal(signal.SIGINT)
    assert ros.exit_status(view) == 0

import math
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped
from harness import ARM, CAMERA, LATCHED, SECOND, numbers, stamp_of, values_of
from oracles import ROOT
from std_msgs.msg import Float64MultiArray, String
from tf2_msgs.msg import TFMessage

from pose_bridge.node.isolation import isolate

both_executors = pytest.mark.parametrize("executor", ["executor:=auto", "executor:=standard"])


def x_values(poses):
    return [round(values_of(pose)[0] * 1000) for pose in poses]


@both_executors
def test_a_driver_is_killed_and_comes_back_with_another_qos(ros, executor):
    ros.bridge("-p", executor, sources={"arm": ARM | {"timeout": 0.3}})
    assert ros.status("arm", "no node publishes /robot")["level"] == 3
    driver = ros.peer("driver")
    # Humble's executor gives no send times, and the node warns of that for as long as it runs.
    undated = executor == "executor:=standard" and os.environ.get("ROS_DISTRO") == "humble"
    healthy = "this executor does not say when a message was sent" if undated else "ok"
    ros.wait(lambda: float(ros.status("arm", healthy)["rate_hz"]) > 0)
    driver.kill()
    assert float(ros.status("arm", "silent")["age_s"]) >= 0.3
    poses = ros.poses()
    ros.peer("driver", "best_effort")
    assert x_values(ros.wait(poses.copy))[0] == 500


def test_the_bridge_is_killed_and_restarted(ros):
    cell = {"sources": {"arm": ARM}, "frames": {"camera": CAMERA}}
    ros.peer("driver")
    bridge = ros.bridge(**cell)
    poses, fixed = ros.poses(), ros.listen(TFMessage, "/tf_static", LATCHED)
    ros.wait(lambda: poses and fixed)
    bridge.kill()
    ros.exit_status(bridge)
    killed_at, old_mark = time.time_ns(), fixed[0].transforms[0].header.stamp.nanosec
    ros.bridge(**cell)
    ros.wait(lambda: stamp_of(poses[-1]) > killed_at)
    ros.wait(lambda: fixed[-1].transforms[0].header.stamp.nanosec != old_mark)
    assert (x_values(poses)[-1], fixed[-1].transforms[0].child_frame_id) == (500, "camera")
    assert ros.status("(tf_static)")["message"] == "ok"


@both_executors
def test_bad_messages_among_good_ones(ros, executor):
    bridge = ros.bridge("-p", executor, sources={"arm": ARM})
    poses, robot = ros.poses(), ros.publisher(Float64MultiArray)
    bad = [numbers(), numbers(1, 2, 3), numbers(*[math.nan] * 6), numbers(*[1] * 20_000)]
    start = time.monotonic()
    for n in range(400):
        robot.publish(bad[n % 4] if n % 4 < 3 or n < 8 else bad[0])
        robot.publish(numbers(n, 0, 0, 0, 0, 0))
    ros.wait(lambda: len(poses) == 400)
    assert x_values(poses) == list(range(400))
    assert "expects 6 values" in ros.status("arm", taken="400", refused="400")["last_error"]
    assert 1 <= bridge.log().count("dropped a pose") <= 1 + (time.monotonic() - start) // 5
    robot.publish(bad[0])
    ros.status("arm", "dropping", refused="401")


def test_a_frozen_subscriber_holds_up_nobody(ros):
    ros.bridge(sources={"arm": ARM})
    frozen = ros.peer("listener")
    ros.wait(lambda: ros.node.count_subscribers("/tf"))
    poses, robot = ros.poses(), ros.publisher(Float64MultiArray)
    frozen.send_signal(signal.SIGSTOP)
    for n in range(4000):
        robot.publish(numbers(n, 0, 0, 0, 0, 0))
        ros.wait(lambda n=n: len(poses) > n - 50)
    ros.wait(lambda: len(poses) == 4000)
    assert x_values(poses) == list(range(4000))
    # A bridge that was held up would have paused until DDS declared the listener dead.
    longest_pause = np.diff([stamp_of(pose) for pose in poses]).max()
    assert "listener" in ros.node.get_node_names() or longest_pause < 5 * SECOND


def test_two_bridges_in_two_namespaces(ros):
    for name in "left", "right":
        ros.bridge("-r", f"__ns:=/{name}", sources={"arm": ARM | {"topic": "robot", "child": name}})
    for name, x in ("left", 100), ("right", 200):
        poses = ros.listen(PoseStamped, f"/{name}/pose_bridge/arm/pose")
        ros.publisher(Float64MultiArray, f"/{name}/robot").publish(numbers(x, 0, 0, 0, 0, 0))
        assert x_values(ros.wait(poses.copy)) == [x]
        assert ros.call("lookup", node=f"/{name}/pose_bridge", parent="base", child=name).success
        assert ros.status(f"{name}/pose_bridge: arm", taken="1")["name"].startswith(name)


def test_faults_are_said_in_plain_words(ros):
    keys = {
        "typed": {"topic": "/text", "type": "std_msgs/msg/Float64MultiArray"},
        "absent": {"topic": "/nothing", "type": "nowhere_msgs/msg/State"},
        "misspelt": {"fields": "dta"},
        "large": {"format": "kuka:m"},
        "small": {"format": "kuka:um"},
        "good": {},
    }
    ros.bridge(sources={name: ARM | {"child": name} | more for name, more in keys.items()})
    ros.peer("driver")
    ros.node.create_publisher(String, "/text", 10)
    ros.status("typed", "has another type: std_msgs/msg/String")
    ros.status("absent", "not installed")
    ros.status("misspelt", "has no field dta; did you mean data?")
    ros.status("large", "millimetres read as metres")
    ros.status("small", "metres read as millimetres")
    assert ros.status("good", "ok")["level"] == 0
    ros.node.create_subscription(PoseStamped, "/pose_bridge/good/pose", lambda _: None, LATCHED)
    ros.status("good", "the QoS of tester does not match")


def test_a_driver_that_comes_back_with_another_type(ros):
    ros.bridge(sources={"arm": ARM})
    poses = ros.poses()
    ros.node.destroy_publisher(ros.publisher(Float64MultiArray))
    ros.publisher(String).publish(String(data="700 0 0 0 0 0"))
    assert x_values(ros.wait(poses.copy)) == [700]


@both_executors
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signals_end_it_cleanly(ros, executor, number):
    ros.peer("driver")
    bridge = ros.bridge("-p", executor, sources={"arm": ARM})
    ros.wait(ros.poses().copy)
    for _ in range(2):
        bridge.send_signal(number)
    assert ros.exit_status(bridge) == 0
    assert "Traceback" not in bridge.log()


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        (["config:=nowhere.yaml"], "nowhere.yaml: cannot read it"),
        (["format:=kuka"], "give topic:="),
        (["format:=kuka", "topic:=/pose_bridge/arm/pose"], "its own output"),
        ([f"config:={ROOT}/config/kuka.yaml", "topic:=/robot"], "not both"),
        (["executor:=fast"], "expected auto or events or standard"),
    ],
)
def test_bad_parameters_get_one_line(ros, parameters, cause):
    words = [word for parameter in parameters for word in ("-p", parameter)]
    # Alone in its domain: beside a peer, so short a life has crashed Fast DDS 3.2's type lookup.
    isolate(alone := dict(os.environ))
    command = [sys.executable, "-m", "pose_bridge.cli", "run", "--ros-args", *words]
    bridge = ros.spawn(*command, env=alone)
    assert ros.exit_status(bridge) == 2
    # Cyclone DDS logs a line of its own.
    (line,) = [line for line in bridge.log().splitlines() if line.startswith("pose-bridge:")]
    assert cause in line and "Traceback" not in bridge.log()


def test_the_node_loads_neither_scipy_nor_matplotlib():
    code = "import sys, pose_bridge.cli.verbs.run, pose_bridge.node.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "rclpy" in loaded
    assert not {"scipy", "matplotlib"} & set(loaded)


def test_a_mount_in_the_wrong_unit_is_reported(ros):
    ros.bridge(frames={"camera": {"parent": "a", "format": "rpy", "pose": [50, 0, 100, 0, 0, 0]}})
    assert ros.status("(tf_static)", "frame camera: the position is 112 m")["level"] == 1

"""The cells of config/drivers, and those that init writes, against stand-ins for the drivers."""

import os
import re
import subprocess
import sys
import time

import pytest
import yaml
from driver_graphs import GRAPHS, crowd, numbers_in
from geometry_msgs.msg import PoseStamped
from harness import HERE, MOUNT, SECOND, stamped, with_more_time
from oracles import ROOT, kuka_matrix, ros_values
from sensor_msgs.msg import CameraInfo
from std_msgs.msg import Header

from pose_bridge.msg import VendorPose

SEEN = kuka_matrix([40, -30, 400, 25, -15, 35])
DURATIONS = (4, 15, 45)
COMMAND = [sys.executable, "-m", "pose_bridge.cli"]


@pytest.fixture
def drive(ros, driver_msgs):
    def start(which):
        path = os.pathsep.join([driver_msgs["PYTHONPATH"], str(HERE)])
        script = HERE / "driver_msgs/drivers.py"
        process = ros.spawn(sys.executable, script, which, env=driver_msgs | {"PYTHONPATH": path})
        ros.wait(lambda: "ready" in process.log() or process.poll() is not None)
        assert process.poll() is None, process.log()

    return start


def init(ros, *words, env=None):
    process = subprocess.Popen(
        [*COMMAND, "init", *map(str, words)],
        cwd=ros.folder,
        env=os.environ | (env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    try:
        ros.wait(lambda: process.poll() is not None)
    finally:
        process.kill()
    return process.returncode, *process.communicate()


def first_messages(ros, topics):
    heard = {}
    for topic in topics:
        ros.node.create_subscription(
            VendorPose, topic, lambda message, t=topic: heard.setdefault(t, message), 10
        )
    try:
        ros.wait(lambda: len(heard) == len(topics))
    finally:
        print("silent:", set(topics) - set(heard))
    return [heard[topic] for topic in topics]


def assert_shows(message, format, matrix, name=""):
    assert message.format == format, name
    assert list(message.values) == pytest.approx(numbers_in(format, matrix), abs=1e-4), name


def test_every_shipped_cell_gives_the_pendants_numbers_and_a_camera_chain(ros, drive, driver_msgs):
    paths = []
    for name in GRAPHS:
        text = (ROOT / f"config/drivers/{name}.yaml").read_text()
        cell = yaml.safe_load(text)
        # Hang the camera where the cell's comment says.
        (parent,) = re.findall(r"(?m)^#     parent: (.*)$", text)
        camera = {"parent": parent, "format": "kuka", "pose": MOUNT}
        cell["frames"] = cell.get("frames", {}) | {"camera": camera}
        paths.append(ros.folder / f"{name}.yaml")
        paths[-1].write_text(yaml.safe_dump(cell))
    drive("apart")
    ros.spawn(sys.executable, HERE / "many_bridges.py", *paths, env=driver_msgs)
    arms = first_messages(ros, [f"/{name}/pose_bridge/arm/vendor_pose" for name in GRAPHS])
    camera = ros.node.create_publisher(PoseStamped, "/camera/object", 10)
    ros.node.create_timer(
        0.3,
        lambda: camera.publish(stamped(ros_values(SEEN), time.time_ns() - SECOND // 5, "camera")),
    )
    picks = first_messages(ros, [f"/{name}/pose_bridge/pick/vendor_pose" for name in GRAPHS])
    for (name, graph), arm, pick in zip(GRAPHS.items(), arms, picks, strict=True):
        assert_shows(arm, graph.pendant, graph.shows, name)
        part = graph.camera_on @ kuka_matrix(MOUNT) @ SEEN
        assert_shows(pick, graph.goal or graph.pendant, part, name)


def test_init_writes_a_working_cell_for_every_driver_at_once(ros, drive, driver_msgs):
    drive("crowd")

    def attempt(seconds):
        cell = ros.folder / f"after_{seconds}_s.yaml"
        status, out, err = init(ros, "--output", cell, "--duration", seconds, env=driver_msgs)
        assert (status, out) == (0, ""), err
        assert "sent nothing" not in err
        arms = {
            int(re.search(r"cell(\d+)", source.get("topic", source["parent"]))[1]): name
            for name, source in yaml.safe_load(cell.read_text())["sources"].items()
            if not name.endswith("_flange")
        }
        assert sorted(arms) == list(range(len(GRAPHS)))
        return cell, arms

    cell, arms = with_more_time(attempt, DURATIONS)
    ros.spawn(*COMMAND, "run", cell, env=driver_msgs)
    heard = first_messages(ros, [f"/pose_bridge/{arms[n]}/vendor_pose" for n in sorted(arms)])
    for name, graph, message in zip(GRAPHS, crowd(), heard, strict=True):
        assert_shows(message, graph.pendant, graph.shows, name)


def test_init_prints_the_cell_and_lists_cameras_and_detectors(ros, drive):
    drive("franka")
    info = ros.node.create_publisher(CameraInfo, "/camera/color/camera_info", 10)
    ros.node.create_timer(0.1, lambda: info.publish(CameraInfo(header=Header(frame_id="optical"))))
    ros.node.create_publisher(PoseStamped, "/part", 10)
    shipped = yaml.safe_load((ROOT / "config/drivers/franka.yaml").read_text())

    def attempt(seconds):
        status, out, err = init(ros, "--duration", seconds)
        assert status == 0, err
        assert yaml.safe_load(out) == {key: shipped[key] for key in ("sources", "checks")}
        assert "/camera/color/camera_info (sensor_msgs/msg/CameraInfo, in the frame optical)" in out
        assert "# - /part " in out
        assert "with the pendant" in err

    with_more_time(attempt, DURATIONS)


def test_init_with_no_robot_gives_one_line_and_no_file(ros):
    status, out, err = init(ros, "--duration", "0.5", "--output", "cell.yaml")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "no robot was recognised" in err
    assert not (ros.folder / "cell.yaml").exists()

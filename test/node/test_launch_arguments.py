"""cell.launch.py under upstream's ros2 launch, alone and inside other launch files."""

import shutil
import subprocess
from pathlib import Path
from typing import Any

import pytest
from geometry_msgs.msg import PoseStamped
from harness import ARM, CAMERA, HUNG, LATCHED, Harness, numbers, values_of
from oracles import assert_pose, kuka_matrix
from std_msgs.msg import Float64MultiArray
from tf2_msgs.msg import TFMessage

pytest.importorskip("launch_ros", reason="launch_ros comes only with a ROS 2 install")
if not shutil.which("ros2"):
    pytest.skip("the ros2 command comes only with a ROS 2 install", allow_module_level=True)

KUKA = [500, 0, 300, 30, 20, 10]
CELL = {"sources": {"arm": ARM | {"parent": "from_file"}}, "frames": {"camera": CAMERA}}
NO_FILE = {"format": "kuka", "topic": "/robot"}
FOREIGN = {
    "config": "rviz.yaml",
    "robot": "ur5e",
    "format": "fanuc",
    "topic": "/image",
    "type": "mobile",
    "parent": "world",
    "child": "lidar",
    "fields": "x,y",
    "executor": "threaded",
}
PARENT = """
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, LogInfo
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.substitutions import FindPackageShare

def generate_launch_description():
    path = [FindPackageShare("pose_bridge"), "/launch/cell.launch.py"]
    cell = PythonLaunchDescriptionSource(path)
    return LaunchDescription([
        *(DeclareLaunchArgument(name, default_value=value) for name, value in {own}.items()),
        *(IncludeLaunchDescription(cell, launch_arguments=passed.items()) for passed in {includes}),
        DeclareLaunchArgument("child", default_value="its own"),
        LogInfo(msg=["The parent's child is ", LaunchConfiguration("child")]),
    ])
"""
Arguments = dict[str, str]


def launch(ros: Harness, *words: str | Path) -> Any:
    (ros.folder / "cell.yaml").write_text(ros.write(CELL).read_text())
    return ros.spawn("ros2", "launch", *words, env={"PYTHONUNBUFFERED": "1"})


def include(ros: Harness, own: Arguments, *includes: Arguments) -> Any:
    path = ros.folder / "parent.launch.py"
    path.write_text(PARENT.format(own=own, includes=includes))
    return launch(ros, path)


def frame_of_the_arm(ros: Harness, namespace: str = "", topic: str = "/robot") -> str:
    """Check that a KUKA's numbers come out right, and give their frame."""
    poses = ros.listen(PoseStamped, f"{namespace}/pose_bridge/arm/pose")
    ros.publisher(Float64MultiArray, topic).publish(numbers(*KUKA))
    assert_pose(values_of(ros.wait(poses.copy)[0]), kuka_matrix(KUKA))
    return poses[0].header.frame_id


def logged(process: Any, note: str) -> set[str]:
    """The arguments on the log lines that hold `note`."""
    words = [word for line in process.log().splitlines() if note in line for word in line.split()]
    return {word.split(":=")[0] for word in words if ":=" in word}


@pytest.mark.parametrize(
    ("passed", "frame"),
    [
        ({"config": "cell.yaml"}, "from_file"),
        (NO_FILE, "base"),
        (NO_FILE | {"parent": "1", "fields": "data", "executor": "events"}, "1"),
    ],
)
def test_a_parents_own_arguments_are_passed_over(
    ros: Harness, passed: Arguments, frame: str
) -> None:
    process = include(ros, FOREIGN, passed)
    assert frame_of_the_arm(ros) == frame
    assert logged(process, "passes over") == FOREIGN.keys() - passed.keys()
    assert not logged(process, "takes from")


@pytest.mark.parametrize(
    ("own", "passed", "taken", "frame"),
    [
        ({"config": "cell.yaml", "robot": "mine"}, {}, {"config"}, "from_file"),
        (NO_FILE | {"parent": "world"}, {}, {"format", "topic", "parent"}, "world"),
        (
            {"topic": "/robot", "robot": "mine", "config": "x"},
            {"format": "kuka"},
            {"topic"},
            "base",
        ),
    ],
)
def test_what_the_include_leaves_open_is_inherited_aloud(
    ros: Harness, own: Arguments, passed: Arguments, taken: set[str], frame: str
) -> None:
    process = include(ros, own, passed)
    assert frame_of_the_arm(ros) == frame
    assert logged(process, "takes from") == taken
    assert logged(process, "passes over") == own.keys() - taken


def test_a_parents_robot_does_not_stop_a_bridge_with_no_cell(ros: Harness) -> None:
    process = include(ros, {"robot": "mine"}, {})
    assert ros.call("forward_kinematics", robot="ur5e", joints=[0.0] * 6).success
    assert logged(process, "passes over") == {"robot"}


def test_two_includes_keep_apart_and_no_default_leaks(ros: Harness) -> None:
    first = {"namespace": "a", "config": "cell.yaml"}
    second = {"namespace": "b", "format": "kuka", "topic": "/other", "parent": "b_base"}
    process = include(ros, {}, first, second)
    assert frame_of_the_arm(ros, "/a") == "from_file"
    assert frame_of_the_arm(ros, "/b", "/other") == "b_base"
    assert "The parent's child is its own" in process.log()


def test_an_xml_parent(ros: Harness) -> None:
    path = ros.folder / "parent.launch.xml"
    path.write_text("""<launch>
      <arg name="format" default="json"/>
      <include file="$(find-pkg-share pose_bridge)/launch/cell.launch.py">
        <arg name="robot" value="ur5e"/>
        <arg name="topic" value="/joint_states"/>
      </include>
    </launch>""")
    process = launch(ros, path, "parent:=world")
    ros.poses()
    assert logged(process, "passes over") == {"format", "parent"}


def test_a_cell_file_comes_first_on_the_command_line(ros: Harness) -> None:
    process = launch(ros, "pose_bridge", "cell.launch.py", "config:=cell.yaml", "robot:=ur5e")
    assert frame_of_the_arm(ros) == "from_file"
    assert logged(process, "has a cell file") == {"robot"}


def test_a_passed_source_with_no_topic_is_refused(ros: Harness) -> None:
    process = include(ros, {"config": "cell.yaml"}, {"format": "kuka"})
    ros.wait(lambda: process.poll() is not None)
    assert "give topic:=" in process.log()


def test_tf_goes_to_a_robots_own_topics(ros: Harness) -> None:
    words = ["config:=cell.yaml", "namespace:=a", "tf_topic:=tf", "tf_static_topic:=/b/tf_static"]
    launch(ros, "pose_bridge", "cell.launch.py", *words)
    moving = ros.listen(TFMessage, "/a/tf")
    fixed = ros.listen(TFMessage, "/b/tf_static", LATCHED)
    assert frame_of_the_arm(ros, "/a") == "from_file"
    assert ros.wait(moving.copy)[0].transforms[0].child_frame_id == "tool0"
    assert ros.wait(fixed.copy)[0].transforms[0].child_frame_id == "camera"
    assert ros.node.count_publishers("/tf") == ros.node.count_publishers("/tf_static") == 0


def test_show_args_lists_every_argument() -> None:
    command = ["ros2", "launch", "pose_bridge", "cell.launch.py", "--show-args"]
    shown = subprocess.check_output(command, text=True, timeout=HUNG)
    for name in [*FOREIGN, "namespace", "use_sim_time", "listen_to_tf", "tf_topic"]:
        assert f"'{name}':" in shown

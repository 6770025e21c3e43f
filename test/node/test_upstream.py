"""Against what users run: ros2 launch, ros2 run, ros2 service and tf2_ros."""

import shutil
import signal
import subprocess

import pytest
from geometry_msgs.msg import PoseStamped
from harness import ARM, CAMERA, HUNG, MOUNT, numbers, stamp_of, values_of
from oracles import assert_pose, kuka_matrix
from rclpy.time import Time
from std_msgs.msg import Float64MultiArray

from pose_bridge.msg import VendorPose

tf2_ros = pytest.importorskip("tf2_ros", reason="tf2_ros comes only with a ROS 2 install")
if not shutil.which("ros2"):
    pytest.skip("the ros2 command comes only with a ROS 2 install", allow_module_level=True)

KUKA = [500, 0, 300, 30, 20, 10]


def test_a_launched_cell_answers_tf2_and_ros2_service_call(ros):
    cell = ros.write({"sources": {"arm": ARM}, "frames": {"camera": CAMERA}})
    launch = ros.spawn("ros2", "launch", "pose_bridge", "cell.launch.py", f"config:={cell.name}")
    buffer = tf2_ros.Buffer()
    listener = tf2_ros.TransformListener(buffer, ros.node)
    robot = ros.publisher(Float64MultiArray)
    ros.node.create_timer(0.05, lambda: robot.publish(numbers(*KUKA)))
    ros.wait(lambda: buffer.can_transform("base", "camera", Time()))
    found = buffer.lookup_transform("base", "camera", Time())
    assert_pose(values_of(found), kuka_matrix(KUKA) @ kuka_matrix(MOUNT))

    request = "{parent: tool0, child: camera, pose: {format: kuka, values: [0, 0, 250, 0, 0, 0]}}"
    call = [
        "ros2",
        "service",
        "call",
        "/pose_bridge/set_frame",
        "pose_bridge/srv/SetFrame",
        request,
    ]
    assert "success=True" in subprocess.check_output(call, text=True, timeout=HUNG)
    ros.wait(lambda: values_of(buffer.lookup_transform("tool0", "camera", Time()))[2] == 0.25)
    listener.unregister()
    launch.send_signal(signal.SIGINT)
    ros.exit_status(launch)
    assert "TF through tf2_ros" in launch.log()
    assert "finished cleanly" in launch.log()


def test_launch_with_no_file_in_a_namespace(ros):
    arguments = [
        "format:=kuka",
        "topic:=/robot",
        "parent:=1",
        "namespace:=a",
        "use_sim_time:=false",
    ]
    ros.spawn("ros2", "launch", "pose_bridge", "cell.launch.py", *arguments)
    poses = ros.listen(PoseStamped, "/a/pose_bridge/arm/pose")
    ros.publisher(Float64MultiArray).publish(numbers(*KUKA))
    assert_pose(values_of(ros.wait(poses.copy)[0]), kuka_matrix(KUKA))
    assert poses[0].header.frame_id == "1"
    assert stamp_of(poses[0]) > 0


def test_the_demo_launches(ros):
    ros.spawn("ros2", "launch", "pose_bridge", "demo.launch.py")
    parts = ros.listen(VendorPose, "/pose_bridge/pick/vendor_pose")
    assert list(ros.wait(parts.copy)[0].values) == pytest.approx([620, -40, 25, 35, 5, 175], abs=10)


def test_ros2_run_finds_the_node(ros):
    words = ["pose_bridge", "pose_bridge_node", "--ros-args", "-p", "config:=nowhere.yaml"]
    node = ros.spawn("ros2", "run", *words)
    assert ros.exit_status(node) == 2
    assert "nowhere.yaml: cannot read it" in node.log()

"""pip installs, outside the checkout. Slow, so they run only with `-m packaging`."""

import subprocess
import sys

import pytest
from geometry_msgs.msg import Pose
from harness import at_x, filled, values_of
from oracles import ROOT, assert_pose

pytestmark = pytest.mark.packaging

_OURS = ("_ROS_WHEELS_BOOTSTRAP_COMPLETE", "LD_LIBRARY_PATH", "PYTHONPATH", "AMENT_PREFIX_PATH")
CLEAN = ["env", *(f"--unset={name}" for name in _OURS)]


def run(folder, *command):
    words = [*CLEAN, *map(str, command)]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def venv(tmp_path):
    run(tmp_path, sys.executable, "-m", "venv", "venv")
    return tmp_path / "venv"


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_pip_gives_a_working_node(ros, venv, tmp_path, route):
    pip, package = venv / "bin/pip", f"git+file://{ROOT}"
    if route == "wheel":
        run(tmp_path, "git", "clone", ROOT, "clone")
        run(tmp_path, pip, "wheel", "--no-deps", "./clone")
        (package,) = tmp_path.glob("*.whl")
        run(tmp_path, "rm", "-rf", "clone")
    run(tmp_path, pip, "install", package)
    cell = venv / "share/pose_bridge/config/kuka.yaml"
    node = venv / "lib/pose_bridge/pose_bridge_node"
    ros.spawn(*CLEAN, node, "--ros-args", "-p", f"config:={cell}")
    assert_pose(values_of(ros.call("invert", pose=filled(Pose(), at_x(2)))), at_x(-2))
    assert ros.call("lookup", parent="tool0", child="camera_link").success
    assert ros.call("forward_kinematics", robot="ur5e", joints=[0.0] * 6).success
    assert "TF base -> camera_link" in run(
        tmp_path, venv / "bin/pose-bridge", "demo", "--duration=1"
    )


def test_a_platform_without_ros_wheels_gets_the_offline_verbs(venv, tmp_path):
    run(tmp_path, "git", "clone", ROOT, "clone")
    run(tmp_path, venv / "bin/pip", "install", "setuptools>=70.1")
    build = (
        "import platform, backend; platform.machine = lambda: 'aarch64'; backend.build_wheel('..')"
    )
    run(tmp_path / "clone", "env", "PYTHONPATH=embedded", venv / "bin/python", "-c", build)
    (wheel,) = tmp_path.glob("*-none-any.whl")
    run(tmp_path, venv / "bin/pip", "install", wheel)
    assert "ros-" not in run(tmp_path, venv / "bin/pip", "freeze")
    command = venv / "bin/pose-bridge"
    assert run(tmp_path, command, "invert", "--format", "kuka", *"100000") == "-1 0 0 0 0 0\n"
    assert run(tmp_path, command, "fk", "--robot", "ur5e", *"000000").startswith("-0.8172 ")
    demo = subprocess.run([*CLEAN, command, "demo"], capture_output=True, text=True)
    assert (demo.returncode, "needs ROS 2" in demo.stderr) == (2, True)


def test_the_library_alone_can_be_asked_for(venv, tmp_path):
    run(tmp_path, "git", "clone", ROOT, "clone")
    run(tmp_path, "env", "POSE_BRIDGE_NO_ROS=1", venv / "bin/pip", "wheel", "--no-deps", "./clone")
    (wheel,) = tmp_path.glob("*.whl")
    assert wheel.name.endswith("-none-any.whl")

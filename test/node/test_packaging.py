"""pip and colcon install, outside the checkout. Slow, so they run only with `-m packaging`."""

import os
import runpy
import shutil
import subprocess
import sys
from importlib.util import find_spec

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


def assert_installed(prefix, source):
    """Every file of the source's package is there as it is: __init__.py and py.typed too."""
    (package,) = {path.parent.resolve() for path in prefix.glob("**/pose_bridge/py.typed")}
    files = [p for p in (source / "pose_bridge").rglob("*") if p.is_file() and p.suffix != ".pyc"]
    assert (source / "pose_bridge/__init__.py").read_text()
    for path in files:
        installed = package / path.relative_to(source / "pose_bridge")
        assert installed.read_bytes() == path.read_bytes(), installed
    return package


def sdist_of(source, venv):
    run(source, venv / "bin/pip", "install", "setuptools>=70.1")
    build = "import backend; backend.build_sdist('..')"
    run(source, "env", "PYTHONPATH=embedded", venv / "bin/python", "-c", build)
    (sdist,) = source.parent.glob("*.tar.gz")
    return sdist


@pytest.fixture
def clone(tmp_path):
    """The committed tree."""
    run(tmp_path, "git", "clone", ROOT, "clone")
    return tmp_path / "clone"


@pytest.fixture
def venv(tmp_path):
    run(tmp_path, sys.executable, "-m", "venv", "venv")
    return tmp_path / "venv"


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_pip_gives_a_working_node(ros, venv, clone, tmp_path, route):
    pip, package = venv / "bin/pip", f"git+file://{ROOT}"
    if route == "wheel":
        run(tmp_path, pip, "wheel", "--no-deps", sdist_of(clone, venv))
        (package,) = tmp_path.glob("*.whl")
    run(tmp_path, pip, "install", package)
    assert_installed(venv, clone)
    shutil.rmtree(clone)
    cell = venv / "share/pose_bridge/config/kuka.yaml"
    node = venv / "lib/pose_bridge/pose_bridge_node"
    ros.spawn(*CLEAN, node, "--ros-args", "-p", f"config:={cell}")
    assert_pose(values_of(ros.call("invert", pose=filled(Pose(), at_x(2)))), at_x(-2))
    assert ros.call("lookup", parent="tool0", child="camera_link").success
    assert ros.call("forward_kinematics", robot="ur5e", joints=[0.0] * 6).success
    assert "TF base -> camera_link" in run(
        tmp_path, venv / "bin/pose-bridge", "demo", "--duration=1"
    )


def test_a_platform_without_ros_wheels_gets_the_offline_verbs(venv, clone, tmp_path):
    run(tmp_path, venv / "bin/pip", "install", "setuptools>=70.1")
    build = (
        "import platform, backend; platform.machine = lambda: 'aarch64'; backend.build_wheel('..')"
    )
    run(clone, "env", "PYTHONPATH=embedded", venv / "bin/python", "-c", build)
    (wheel,) = tmp_path.glob("*-none-any.whl")
    run(tmp_path, venv / "bin/pip", "install", wheel)
    assert_installed(venv, clone)
    assert "ros-" not in run(tmp_path, venv / "bin/pip", "freeze")
    command = venv / "bin/pose-bridge"
    assert run(tmp_path, command, "invert", "--format", "kuka", *"100000") == "-1 0 0 0 0 0\n"
    assert run(tmp_path, command, "fk", "--robot", "ur5e", *"000000").startswith("-0.8172 ")
    demo = subprocess.run([*CLEAN, command, "demo"], capture_output=True, text=True)
    assert (demo.returncode, "needs ROS 2" in demo.stderr) == (2, True)


def test_the_library_alone_can_be_asked_for(venv, clone, tmp_path):
    pip, sdist = venv / "bin/pip", sdist_of(clone, venv)
    run(tmp_path, "env", "POSE_BRIDGE_NO_ROS=1", pip, "wheel", "--no-deps", sdist)
    (wheel,) = tmp_path.glob("*.whl")
    assert wheel.name.endswith("-none-any.whl")
    run(tmp_path, pip, "install", "--no-deps", wheel)
    assert_installed(venv, clone)


@pytest.fixture(scope="module")
def colcon(tmp_path_factory):
    """The command, from PyPI. It is kept out of our environment, since it brings pytest plugins."""
    folder = tmp_path_factory.mktemp("colcon")
    run(folder, sys.executable, "-m", "pip", "install", "--target", folder, "colcon-ros")
    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    return ["env", f"PYTHONPATH={path}", sys.executable, "-m", "colcon"]


@pytest.mark.parametrize("flags", [[], ["--symlink-install"]], ids=["copies", "links"])
def test_colcon_installs_every_file_and_leaves_the_source_alone(colcon, clone, tmp_path, flags):
    build = [*colcon, "build", "--paths", clone, *flags, "--cmake-args"]
    build += ["-DBUILD_TESTING=OFF", f"-DPython3_EXECUTABLE={sys.executable}"]
    environment = os.environ
    if find_spec("ros_wheels_bootstrapper"):
        environment = runpy.run_path(str(ROOT / "embedded/wheels.py"))["build_environment"]()
        build += ["-GNinja", f"-DCMAKE_PROJECT_INCLUDE={ROOT}/embedded/wheels.cmake"]
    front_door = clone / "pose_bridge/__init__.py"
    original = front_door.read_text()
    # The second build is incremental, and the third runs the interface generator's CMake again.
    for number, more in enumerate([[], [], ["--cmake-force-configure"]]):
        front_door.write_text(text := f"{original}\nBUILD = {number}\n")
        (clone / f"pose_bridge/new_{number}.py").write_text("")
        subprocess.run([*build, *more], cwd=tmp_path, env=environment, check=True, timeout=900)
        assert front_door.read_text() == text
        package = assert_installed(tmp_path / "install", clone)
        assert not (package / "__init__.py").is_symlink()
        assert (package / "errors.py").is_symlink() == bool(flags)
        script = "import pose_bridge.srv; print(pose_bridge.BUILD, pose_bridge.srv.__file__)"
        command = ["sh", "-c", '. install/setup.sh && "$0" -c "$1"', sys.executable, script]
        shown = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
        assert shown == f"{number} {package}/srv/__init__.py\n"

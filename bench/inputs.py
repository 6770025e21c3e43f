"""What the benchmarks' robot sends, and the lines of a cell that read it."""

import math
import os
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

HERE = Path(__file__).resolve().parent
MARK = b"\x7fSTAMP\x01\x02"
"""Stands in a message's bytes wherever the driver is to write the time."""
_UR_JOINTS = ("shoulder_pan", "shoulder_lift", "elbow", "wrist_1", "wrist_2", "wrist_3")


class Input(NamedTuple):
    message: Callable[[int], Any]
    """The nth of a thousand."""
    source: dict[str, str]


def marked(message: Any, frame: str) -> Any:
    stamp = message.header.stamp
    stamp.sec, stamp.nanosec = (int.from_bytes(half, "little") for half in (MARK[:4], MARK[4:]))
    message.header.frame_id = frame
    return message


def _array(n: int) -> Float64MultiArray:
    return Float64MultiArray(data=[500.0, n / 9, 300.0, n * 0.36 - 180, 20.0, 9.0])


def _pose(n: int) -> PoseStamped:
    message = marked(PoseStamped(), "base")
    p, q = message.pose.position, message.pose.orientation
    p.x, p.y, p.z, q.z, q.w = 0.5, n / 9000, 0.3, math.sin(n / 318), math.cos(n / 318)
    return message


def _joints(n: int) -> JointState:
    values = [n / 1000 + joint / 10 for joint in range(6)]
    names = [f"{name}_joint" for name in _UR_JOINTS]
    return marked(JointState(name=names, position=values, velocity=values, effort=values), "")


def _state(n: int) -> Any:
    from bench_msgs.msg import RobotState

    message = RobotState(o_t_ee=_pose(n))
    for name in message.get_fields_and_field_types():
        part = getattr(message, name)
        if hasattr(part, "header"):
            marked(part, "base")
        if isinstance(part, JointState):
            part.name = [f"fr3_joint{joint}" for joint in range(1, 8)]
            part.position = part.effort = [n / 1000] * 7
            part.velocity = [n / 1000] * (7 if name.endswith("joint_state") else 0)
    return marked(message, "")


INPUTS = {
    "array": Input(_array, {"format": "kuka"}),
    "pose": Input(_pose, {"format": "ros"}),
    "joints": Input(_joints, {"robot": "ur5e"}),
    "state": Input(_state, {"format": "ros", "fields": "o_t_ee"}),
}


@cache
def with_bench_msgs() -> dict[str, str]:
    """Build bench_msgs in the build folder, and give the variables that make it importable."""
    runtime = os.environ.get("ROS_DISTRO", "") + Path(sys.prefix).name
    folder = HERE.parent / "build" / f"bench_msgs-{runtime}"
    prefix = os.environ.get("AMENT_PREFIX_PATH", sys.prefix)
    env = os.environ | {"AMENT_PREFIX_PATH": prefix, "CMAKE_PREFIX_PATH": prefix}
    configure = ["-S", HERE / "bench_msgs", "-B", folder / "build", "-DBUILD_TESTING=OFF"]
    configure += [f"-DCMAKE_INSTALL_PREFIX={folder}", f"-DPython3_EXECUTABLE={sys.executable}"]
    configure += ["-DCMAKE_BUILD_TYPE=Release"]
    if "ros_wheels_bootstrapper" in sys.modules:
        configure += [f"-DCMAKE_PROJECT_INCLUDE={HERE.parent / 'embedded/wheels.cmake'}"]
    for arguments in configure, ["--build", folder / "build", "-j2", "--target", "install"]:
        done = subprocess.run(["cmake", *arguments], env=env, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{done.stdout}{done.stderr}\nbench_msgs did not build")
    packages = next(folder.glob("l*/**/bench_msgs/msg/__init__.py")).parents[2]
    paths = {"PYTHONPATH": packages, "LD_LIBRARY_PATH": folder / "lib"}
    return {
        name: os.pathsep.join(filter(None, [str(path), os.environ.get(name)]))
        for name, path in paths.items()
    }

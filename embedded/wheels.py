"""Build the package over the ROS wheels. setup.py calls this, and so does the Makefile."""

import os
import platform
import shutil
import subprocess
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path

HERE = Path(__file__).resolve().parent


def available() -> bool:
    """Whether ROS wheels exist for this platform."""
    libc, version = platform.libc_ver()
    return (
        (sys.platform, platform.machine(), libc) == ("linux", "x86_64", "glibc")
        and tuple(map(int, version.split(".")[:2])) >= (2, 28)
        and sys.implementation.name == "cpython"
        and (3, 10) <= sys.version_info[:2] <= (3, 14)
    )


def wanted() -> bool:
    """Whether pip installs the node and its ROS, and not the library alone."""
    return available() and os.environ.get("POSE_BRIDGE_NO_ROS", "") in ("", "0")


def requirements(name: str) -> list[str]:
    lines = (HERE / name).read_text().splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def require_prerequisites() -> None:
    """Stop, and name what is missing."""
    for prefix in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        wheels = any(Path(prefix).glob("lib/*/site-packages/ros_wheels_bootstrapper.pth"))
        if Path(prefix, "share/rclpy").is_dir() and not wheels:
            sys.exit(
                f"The ROS 2 in {prefix} is sourced, and the ROS wheels would clash with it. "
                "Build with colcon, or use a shell without it."
            )
    needs = {
        "Linux x86-64 with glibc 2.28 and CPython 3.10 to 3.14, or a sourced ROS 2": available(),
        "a C compiler (apt install gcc)": shutil.which(os.environ.get("CC", "cc").split()[0]),
        "a C++ compiler (apt install g++)": shutil.which(os.environ.get("CXX", "c++").split()[0]),
        "Python's headers (apt install python3-dev)": Path(
            sysconfig.get_path("include"), "Python.h"
        ).exists(),
        "Python's venv module (apt install python3-venv)": sys.prefix != sys.base_prefix
        or find_spec("ensurepip"),
    }
    if missing := [need for need, found in needs.items() if not found]:
        sys.exit("Missing prerequisite: " + "; ".join(missing))


def build_environment() -> dict[str, str]:
    """The environment in which CMake, or colcon, finds the ROS wheels."""
    spec = find_spec("ament_package")
    if spec is None or spec.origin is None:
        sys.exit("Missing prerequisite: the packages of embedded/build.txt and runtime.txt")
    ros = Path(spec.origin).parents[4]
    libraries = [ros / "lib", *Path(spec.origin).parents[1].glob("ros_*.libs")]
    return os.environ | {
        "AMENT_PREFIX_PATH": str(ros),
        "CMAKE_PREFIX_PATH": str(ros),
        "PATH": f"{ros / 'bin'}{os.pathsep}{os.environ.get('PATH', '')}",
        "LD_LIBRARY_PATH": os.pathsep.join(map(str, libraries)),
    }


def build(build_folder: Path, prefix: Path) -> None:
    """Generate tf2_msgs and our interfaces, and install them with the package into `prefix`."""
    environment = build_environment()
    for source in (HERE / "tf2_msgs", HERE.parent):
        folder = build_folder / ("pose_bridge" if source == HERE.parent else source.name)
        configure = [
            *("-S", source, "-B", folder, "-G", "Ninja", "-DBUILD_TESTING=OFF"),
            "-DCMAKE_BUILD_TYPE=Release",
            f"-DCMAKE_INSTALL_PREFIX={prefix}",
            f"-DCMAKE_PROJECT_INCLUDE={HERE / 'wheels.cmake'}",
            f"-DPython3_EXECUTABLE={sys.executable}",
        ]
        if not (folder / "build.ninja").exists():
            _cmake(configure, environment)
        _cmake(["--build", folder, "--target", "install"], environment)


def _cmake(arguments: list[str | Path], environment: dict[str, str]) -> None:
    done = subprocess.run(["cmake", *arguments], env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}\ncmake failed with status {done.returncode}")


if __name__ == "__main__":
    require_prerequisites()
    if sys.argv[1:] != ["--check"]:
        build(Path(sys.argv[1]).resolve(), Path(sys.prefix))

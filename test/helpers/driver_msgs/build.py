"""Build this package of messages once, for every test file and every later run."""

import fcntl
import hashlib
import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]


def environment(cache):
    """The variables with which a process finds driver_msgs, which is built under `cache`."""
    prefix = os.environ.get("AMENT_PREFIX_PATH", sys.prefix)
    sources = [HERE / "CMakeLists.txt", HERE / "package.xml", *sorted(HERE.glob("msg/*.msg"))]
    inputs = [sys.executable, sys.version, prefix, *((p.name, p.read_text()) for p in sources)]
    folder = cache / hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]
    folder.mkdir(exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # Several test files may run at a time.
        if not (folder / "done").exists():
            _build(folder, prefix)
            (folder / "done").touch()
    packages = next(folder.glob("l*/**/driver_msgs/msg/__init__.py")).parents[2]
    paths = {"PYTHONPATH": packages, "LD_LIBRARY_PATH": folder / "lib"}
    return {
        name: os.pathsep.join(filter(None, [str(path), os.environ.get(name)]))
        for name, path in paths.items()
    }


def _build(folder, prefix):
    env = os.environ | {"AMENT_PREFIX_PATH": prefix, "CMAKE_PREFIX_PATH": prefix}
    configure = ["-S", HERE, "-B", folder / "build", "-DBUILD_TESTING=OFF"]
    configure += [f"-DCMAKE_INSTALL_PREFIX={folder}", f"-DPython3_EXECUTABLE={sys.executable}"]
    if "ros_wheels_bootstrapper" in sys.modules:
        configure += [f"-DCMAKE_PROJECT_INCLUDE={ROOT / 'embedded/wheels.cmake'}"]
    for arguments in configure, ["--build", folder / "build", "-j2", "--target", "install"]:
        subprocess.run(["cmake", *arguments], env=env, check=True)

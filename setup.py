"""For pip. Where ROS wheels exist, CMakeLists.txt builds the node; elsewhere, the library alone."""

import runpy
import shutil
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

HERE = Path(__file__).resolve().parent
wheels = runpy.run_path(str(HERE / "embedded/wheels.py"))
WITH_ROS = wheels["wanted"]()
LIBRARY = [
    "argcomplete",
    "chardet",
    "matplotlib",
    "numpy>=1.21",
    "PyYAML",
    "rich",
    "scipy>=1.8",
    "tqdm",
    "transforms3d>=0.4.2",
]


class WithInterfaces(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class BuildWithCMake(build_py):
    def run(self) -> None:
        stage = Path(self.get_finalized_command("build").build_temp, "prefix").resolve()
        for old in (stage, self.build_lib):
            shutil.rmtree(old, ignore_errors=True)
        with tempfile.TemporaryDirectory() as folder:
            wheels["build"](Path(folder), stage)
        (packages,) = (path.parents[1] for path in stage.glob("**/pose_bridge/errors.py"))
        unwanted = shutil.ignore_patterns("*.egg-info", "__pycache__", "*.c")
        shutil.copytree(packages, self.build_lib, ignore=unwanted)
        for done in (packages, stage / "bin"):
            shutil.rmtree(done)
        # `ros2 run` looks here. CMake's scripts name the Python that built them; pip's do not.
        for script in (stage / "lib/pose_bridge").iterdir():
            script.write_text(f'#!/bin/sh\nexec "${{0%/*}}/../../bin/{script.name}" "$@"\n')
        files = [path for path in stage.rglob("*") if path.is_file()]
        self.distribution.data_files = [(str(f.parent.relative_to(stage)), [str(f)]) for f in files]


setup(
    version=ElementTree.parse(HERE / "package.xml").findtext("version"),
    install_requires=LIBRARY + (wheels["requirements"]("runtime.txt") if WITH_ROS else []),
    extras_require={
        "images": ["opencv-python-headless>=4.7"],
        "workbooks": ["openpyxl"],
        "bags": ["rosbags>=0.11.9", "lz4"],
    },
    **({"distclass": WithInterfaces, "cmdclass": {"build_py": BuildWithCMake}} if WITH_ROS else {}),
)

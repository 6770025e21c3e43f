"""Imports point up the list of layers only, and only the node imports ROS."""

import ast
import sys

from oracles import ROOT

LAYERS = [
    "errors",
    "version",
    "files",
    "geometry",
    "conversion",
    "kinematics",
    "calibration",
    "explanation",
    "cell",
    "bridge",
    "bags",
    "node",
    "cli",
]
LIBRARIES = {"rosbags", "cv2", "matplotlib", "mpl_toolkits", "numpy", "scipy", "tqdm", "yaml"}
LIBRARIES |= {"argcomplete", "chardet", "openpyxl", "lz4", "rich", "transforms3d"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_layers():
    paths = [*ROOT.glob("pose_bridge/*/**/*.py"), ROOT / "pose_bridge/errors.py"]
    assert len(paths) > 20
    for path in paths:
        layer = path.relative_to(ROOT).parts[1].removesuffix(".py")
        for top, *rest in imports(path):
            if top == "pose_bridge" and rest and rest[0] in LAYERS:
                assert LAYERS.index(rest[0]) <= LAYERS.index(layer), f"{path} imports {rest[0]}"
            elif top not in LIBRARIES | sys.stdlib_module_names:
                assert layer == "node", f"{path} imports {top}, which is for the node alone"


def test_the_bridge_reads_no_clock_and_does_no_io():
    outside = {"time", "datetime", "os", "sys", "pathlib", "io", "socket", "threading", "logging"}
    paths = list(ROOT.glob("pose_bridge/bridge/**/*.py"))
    assert len(paths) > 10
    for path in paths:
        assert not {top for top, *_ in imports(path)} & {*outside, "random", "secrets"}, path
        names = {n.id for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.Name)}
        assert not names & {"open", "print", "input"}, path


def test_opencv_is_imported_in_one_place_and_only_on_demand():
    paths = ROOT.glob("pose_bridge/**/*.py")
    (path,) = (path for path in paths if any(top == "cv2" for top, *_ in imports(path)))
    assert path.name == "opencv.py"
    assert "\nimport cv2" not in path.read_text()

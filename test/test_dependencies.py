"""transforms3d adds details. It loads when called, and all else works where it is broken."""

import ast
import os
import subprocess
import sys

import pytest
from oracles import ROOT

# Ubuntu 22.04's 0.3.1 fails at import beside numpy 1.24, and 0.4.1 beside numpy 2.
FAULTS = {
    "missing": (
        "import sys; sys.modules[__name__] = None; import transforms3d",
        "sudo apt install",
    ),
    "broken at import": ("raise AttributeError('numpy has no float')", "fails beside numpy"),
    "broken in use": ("", "fails beside numpy"),
}
SCALED = ["convert", "--from", "rt", "--to", "kuka", *"200020002000"]
TURNED = ["explain", "--format", "kuka", "500 0 300 0 0 180", "446.41 200 305 30 0 180"]


def python(*words, before=()):
    path = os.pathsep.join(map(str, [*before, ROOT, os.environ.get("PYTHONPATH", "")]))
    environment = os.environ | {"PYTHONPATH": path}
    return subprocess.run([sys.executable, *words], env=environment, capture_output=True, text=True)


def test_transforms3d_is_declared_for_rosdep_and_for_pip():
    assert "<exec_depend>python3-transforms3d<" in (ROOT / "package.xml").read_text()
    assert '"transforms3d>=' in (ROOT / "setup.py").read_text()


def test_one_file_imports_transforms3d():
    importers = [
        path.name
        for path in [*ROOT.glob("pose_bridge/**/*.py"), *ROOT.glob("launch/*.py")]
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Import | ast.ImportFrom) and "transforms3d" in ast.unparse(node)
    ]
    assert importers == ["decompositions.py"]


def test_transforms3d_loads_only_for_a_detail():
    script = """
import sys
from importlib import import_module
from pose_bridge.cli.main import VERBS, main
for verb in VERBS:
    import_module(f"pose_bridge.cli.verbs.{verb}")
assert main("convert --from sxyz --to matrix 1 2 3 .1 .2 .3".split()) == 0
assert main(["explain", "--format", "kuka", "500 0 300 30 20 10", "500 0 300 10 20 30"]) == 0
assert "transforms3d" not in sys.modules
assert main(sys.argv[1:]) == 2
assert "transforms3d" in sys.modules
"""
    done = python("-c", script, *SCALED)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(("source", "words"), FAULTS.values(), ids=FAULTS)
def test_without_transforms3d_only_the_detail_is_left_out(tmp_path, source, words):
    (tmp_path / "transforms3d.py").write_text(source)
    refused, explained = (
        python("-m", "pose_bridge.cli", *command, before=[tmp_path]) for command in (SCALED, TURNED)
    )
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert "the matrix is scaled, not a rotation: an axis has length 2;" in refused.stderr
    assert (explained.returncode, explained.stderr) == (0, "")
    assert "207 mm and 30 degrees apart" in explained.stdout
    for text in refused.stderr, explained.stdout:
        assert "left out" in text and words in text
        assert 'pip install "transforms3d>=0.4.2"' in text

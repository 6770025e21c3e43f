import subprocess
import sys
from xml.etree import ElementTree

import yaml
from oracles import ROOT, assert_pose, kuka_matrix

from pose_bridge.cell import load_cell
from pose_bridge.cli.pictures.fixed_axes import rigid_groups

A, B = [100, 0, 0, 90, 0, 0], [0, 50, 0, 0, 30, 0]
CELL = {
    "sources": {
        "arm": {"topic": "/joints", "robot": "dh.yaml", "parent": "base", "child": "tool0"}
    },
    "frames": {
        "base": {"parent": "world", "format": "kuka", "pose": A},
        "table": {"parent": "base", "format": "kuka", "pose": B},
        "camera": {"parent": "tool0", "format": "kuka", "pose": B, "measured_at": "optical"},
    },
    "targets": {"pick": {"topic": "/seen", "frame": "elsewhere"}},
}
ROBOT = r"$\bad{$ <b>&手"


def write(folder):
    table = {"convention": "standard", "length_unit": "m", "angle_unit": "rad", "name": ROBOT}
    (folder / "dh.yaml").write_text(
        yaml.safe_dump(table | {"joints": [{"a": 1, "alpha": 0, "d": 0}]})
    )
    (folder / "cell.yaml").write_text(yaml.safe_dump(CELL))
    return folder / "cell.yaml"


def test_an_svg_holds_every_name_as_text(cli, tmp_path):
    cli("view", write(tmp_path), "--output", tmp_path / "cell.svg")
    texts = {text.strip() for text in ElementTree.parse(tmp_path / "cell.svg").getroot().itertext()}
    assert {"world", "table", "optical", "target pick", "Fixed to world", "Fixed to tool0"} <= texts
    assert f"source arm: /joints (joints of {ROBOT})" in texts


def test_the_axes_stand_where_the_cell_puts_them(tmp_path):
    world, tool = sorted(rigid_groups(load_cell(write(tmp_path))), key=len, reverse=True)
    assert_pose(world["table"][0].values, kuka_matrix(A) @ kuka_matrix(B))
    assert list(tool) == ["tool0", "optical"]


def test_a_png_and_the_refusals(cli, tmp_path):
    cli("view", ROOT / "config/demo.yaml", "--output", tmp_path / "a.PNG")
    assert (tmp_path / "a.PNG").read_bytes().startswith(b"\x89PNG")
    cli("view", ROOT / "config/demo.yaml", "--output", tmp_path / "a.jpg", fails=".png or .svg")
    (tmp_path / "empty.yaml").write_text("")
    cli("view", tmp_path / "empty.yaml", "--output", tmp_path / "a.svg", fails="has 0 sources")


def test_reading_a_cell_loads_neither_scipy_nor_matplotlib(tmp_path):
    code = (
        "import sys; from pose_bridge.cli.main import main; main(['check', sys.argv[1]]);"
        "sys.exit('scipy' in sys.modules or 'matplotlib' in sys.modules)"
    )
    assert b"ok" in subprocess.check_output([sys.executable, "-c", code, write(tmp_path)])

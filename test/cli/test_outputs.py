"""No verb destroys a file, and each writes what the output's name says."""

import json
import os

import pytest
import yaml
from oracles import ROOT, assert_pose, kuka_values, ros_values
from rigs import CAMERA, rig, scattered_hands

from pose_bridge.calibration import read_calibration

CELL = (ROOT / "config/demo.yaml").read_text()
CONVERT = "convert --from kuka --to fanuc --input robot.csv --output"
CALIBRATE = (
    "calibrate --robot robot.csv --robot-format kuka --camera camera.csv --camera-format ros "
    "--mount eye-in-hand --output"
)
WRITERS = {
    "out.csv": CONVERT,
    "out.tsv": CONVERT,
    "out.xlsx": CONVERT,
    "out.json": CONVERT,
    "out.mod": CONVERT.replace("fanuc", "abb --text"),
    "out.png": "view cell.yaml --output",
    "out.svg": "view cell.yaml --output",
    "out.pdf": "board chess:9x6:25mm --output",
}


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hands, seen = rig(scattered_hands(10))
    for name, rows in ("robot", map(kuka_values, hands)), ("camera", map(ros_values, seen)):
        lines = (",".join(map(str, row)) + "\n" for row in rows)
        (tmp_path / f"{name}.csv").write_text("".join(lines))
    (tmp_path / "cell.yaml").write_text(CELL)
    return lambda command, *more, **how: cli(*command.split(), *more, **how)


def kept(folder):
    return {path.name: path.read_text() for path in folder.glob("*.bak")}


@pytest.mark.parametrize(("name", "command"), WRITERS.items())
def test_another_file_is_kept_and_an_earlier_output_is_replaced(run, cli, tmp_path, name, command):
    (tmp_path / name).write_text("my notes\n")
    run(command, name)
    assert f"is kept as {name}.bak" in cli.err
    try:
        os.setxattr(tmp_path / "cell.yaml", "user.test", b"")
    except (OSError, AttributeError):
        pytest.skip("this file system has no extended attributes, so every file is kept")
    run(command, name)
    assert "kept" not in cli.err
    assert kept(tmp_path) == {f"{name}.bak": "my notes\n"}


def test_a_table_that_only_looks_like_ours_or_was_edited_is_kept(run, tmp_path):
    (path := tmp_path / "out.csv").write_text(mine := "X,Y,Z,W,P,R\n1,2,3,4,5,6\n")
    run(CONVERT, "out.csv")
    with path.open("a") as file:
        file.write("7,8,9,0,0,0\n")
    edited = path.read_text()
    run(CONVERT, "out.csv")
    assert kept(tmp_path) == {"out.csv.bak": mine, "out.csv.2.bak": edited}


def test_no_other_output_replaces_a_calibration(run, tmp_path):
    run(CALIBRATE, "out.json")
    run(CONVERT, "out.json")
    assert "pose_bridge_calibration" in kept(tmp_path)["out.json.bak"]


def test_every_calibration_is_kept_and_no_copy_replaces_another(run, cli, tmp_path):
    run(CALIBRATE, "cell.yaml")
    first = (tmp_path / "cell.yaml").read_text()
    run(CALIBRATE, "cell.yaml")
    assert "is kept as cell.yaml.2.bak" in cli.err
    assert kept(tmp_path) == {"cell.yaml.bak": CELL, "cell.yaml.2.bak": first}


@pytest.mark.parametrize(("name", "command"), [*WRITERS.items(), ("out.yaml", CALIBRATE)])
def test_a_read_only_file_is_refused(run, tmp_path, name, command):
    (tmp_path / name).write_text("mine")
    (tmp_path / name).chmod(0o444)
    run(command, name, fails=f"{name} is read-only")
    assert (tmp_path / name).read_text() == "mine" and not kept(tmp_path)


def test_a_run_that_fails_leaves_the_file_and_no_copy(run, tmp_path):
    (tmp_path / "out.csv").write_text("mine")
    run(CONVERT.replace("kuka", "ros"), "out.csv", fails="robot.csv")
    assert (tmp_path / "out.csv").read_text() == "mine" and not kept(tmp_path)


@pytest.mark.parametrize(("name", "load"), [("out.json", json.loads), ("out", yaml.safe_load)])
def test_a_calibration_is_written_as_its_name_says(run, tmp_path, name, load):
    run(CALIBRATE, name)
    assert_pose(load((tmp_path / name).read_text())["pose"], CAMERA, 1e-6, 1e-6)
    assert read_calibration(tmp_path / name).mount == "eye-in-hand"


@pytest.mark.parametrize(("command", "name"), [(CALIBRATE, "o.csv"), ("init --output", "o.json")])
def test_a_name_that_says_another_kind_is_refused(run, tmp_path, command, name):
    run(command, name, fails="cannot be written as")
    assert not (tmp_path / name).exists()


def test_strict_writes_no_poor_calibration(run, cli, tmp_path):
    _, seen = rig(scattered_hands(10), noise=12)
    (tmp_path / "camera.csv").write_text(
        "".join(",".join(map(str, ros_values(m))) + "\n" for m in seen)
    )
    command = CALIBRATE.replace("--output", "--max-scatter 90 --plot p.png --output")
    run(command, "out.yaml", "--strict", fails="Verdict: poor")
    assert not (tmp_path / "out.yaml").exists() and not (tmp_path / "p.png").exists()
    run(command, "out.yaml")
    assert "verdict: poor" in (tmp_path / "out.yaml").read_text()
    (tmp_path / "out.json").write_text(run(command, "out.yaml", "--json"))
    for name in "out.yaml", "out.json":
        run("convert --to kuka --strict --input", name, fails="own verdict is poor")


def test_a_calibration_is_printed_in_the_format_asked_for(run, cli):
    command, expected = CALIBRATE.replace("--output", "--to kuka"), kuka_values(CAMERA)
    entry = yaml.safe_load(run(command))["frames"]["camera_optical_frame"]
    for value in entry, json.loads(run(command, "--json")):
        assert (value["format"], value["pose"]) == ("kuka", pytest.approx(expected, abs=1e-4))
    run(command, "--output", "out.yaml")
    assert "In format kuka: " in cli.err
    assert_pose(read_calibration("out.yaml").pose.values, CAMERA, 1e-6, 1e-6)


def test_the_robots_poses_and_their_format_have_two_spellings(run):
    new = CALIBRATE.replace("--robot ", "--robot-poses ").replace("--robot-format", "--from")
    assert run(new, "out.yaml") == run(CALIBRATE, "out.yaml")


def test_calibrate_needs_no_format_where_the_file_states_its_own(run):
    run(CONVERT, "robot.json")
    command = CALIBRATE.replace(" --robot-format kuka", "").replace("--output", "--json")
    run(command, fails="robot.csv states no format; give --robot-format, which may be auto")
    assert_pose(
        json.loads(run(command.replace("robot.csv", "robot.json")))["pose"], CAMERA, 1e-6, 1e-6
    )

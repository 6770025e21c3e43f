import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from binary_files import workbook
from oracles import assert_pose, data_file, kuka_values, ros_values
from rigs import CAMERA, MOUNTS, rig, scattered_hands

from pose_bridge.cell import load_cell

TABLES = ["--robot", "robot.csv", "--camera", "camera.csv", "--camera-format", "ros"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(mount="eye-in-hand", header="X,Y,Z,A,B,C", before=""):
    hand, seen = rig(scattered_hands(12), mount)
    seen[5] = seen[6]
    rows = [before.format(n) + ",".join(map(str, kuka_values(m))) for n, m in enumerate(hand)]
    Path("robot.csv").write_text("\n".join([header, *rows]))
    np.savetxt("camera.csv", [ros_values(matrix) for matrix in seen])
    return ["calibrate", *TABLES, "--mount", mount]


@pytest.mark.parametrize("mount", MOUNTS)
@pytest.mark.parametrize("output", [[], ["--output", "hand eye.yaml", "--child", "1"]])
def test_the_printed_lines_are_a_cell(cli, mount, output):
    Path("cell.yaml").write_text(cli(*save(mount), "--robot-format", "kuka", *output))
    (frame,) = load_cell("cell.yaml").frames
    assert frame.parent == ("tool0" if mount == "eye-in-hand" else "base")
    assert_pose(frame.pose.values, CAMERA, 1e-8, 1e-8)
    assert "Outliers (rows from 0): 5\n" in cli.err


@pytest.mark.parametrize(
    ("header", "before"),
    [("X,Y,Z,A,B,C", ""), ("", ""), ("", "{},"), ("id,x [mm],y,z,rx,ry,rz", "p{},")],
)
@pytest.mark.parametrize("format", ["auto", "kuka"])
def test_json_whatever_the_header(cli, header, before, format):
    found = json.loads(cli(*save(header=header, before=before), "--robot-format", format, "--json"))
    assert_pose(found["pose"], CAMERA, 1e-8, 1e-8)
    assert (found["robot_format"], found["vendors"]) == ("kuka", ["kuka", "nachi"])
    assert (found["outliers"], found["scatter_mm"]) == ([5], 0)


def test_a_refusal_writes_nothing(cli):
    words = [*save(), "--output", "out.yaml", "--plot", "fit.png", "--robot-format"]
    cli(*words, "fanuc", fails="the robot format kuka")
    cli(*words, "abb", fails="robot.csv: line 1")
    cli(*words, "kuka", "--plot", "fit.pdf", fails=".png or .svg")
    cli(*words, "kuka", "--output", "robot.csv", fails="is an input too")
    cli(*words[:-1], fails="give --robot-format")
    assert sorted(path.name for path in Path().iterdir()) == ["camera.csv", "robot.csv"]
    cli(*words, "kuka", "--plot", "fit.svg")
    assert ">outlier<" in Path("fit.svg").read_text()


def test_auto_does_not_overrule_the_units_in_a_header(cli):
    cli(*save(header="X [m],Y,Z,A,B,C"), "--robot-format", "auto", fails="kuka fits: line 1")


def test_two_real_streams(cli):
    hand, eye = (data_file(f"ethz_robot_arm_{which}.csv") for which in ("hand", "eye"))
    words = ["--robot", hand, "--robot-format", "auto", "--camera", eye, "--camera-format", "ros"]
    found = json.loads(
        cli("calibrate", *words, "--invert-camera", "--mount", "eye-in-hand", "--json")
    )
    assert found["latency"] == pytest.approx(0.02, abs=0.008)
    assert "give its target 'latency: 0.01" in cli.err


def transform(matrix):
    x, y, z, *q = map(float, ros_values(matrix))
    return {"translation": {"x": x, "y": y, "z": z}, "rotation": dict(zip("xyzw", q, strict=True))}


@pytest.mark.parametrize("mount", MOUNTS)
def test_the_sample_files_of_easy_handeye2_and_moveit(cli, mount):
    def solved(content, *words, fails=None):
        Path("samples").write_text(yaml.safe_dump(content))
        out = cli("calibrate", "--samples", "samples", "--json", *words, fails=fails)
        return out and json.loads(out)["pose"]

    hand, seen = rig(scattered_hands(8), mount)
    moveit = [
        {"effector_wrt_world": a.ravel().tolist(), "object_wrt_sensor": b.ravel().tolist()}
        for a, b in zip(hand, seen, strict=True)
    ]
    assert_pose(solved(moveit, "--mount", mount), CAMERA)
    on_hand = mount == "eye-in-hand"
    stored = zip(hand if on_hand else np.linalg.inv(hand), seen, strict=True)
    easy = {"samples": [{"robot": transform(a), "tracking": transform(b)} for a, b in stored]}
    easy["parameters"] = {"calibration_type": ""}
    solved(easy, fails="give --mount")
    assert_pose(solved(easy, "--mount", mount), CAMERA)
    easy["parameters"] = {"calibration_type": "eye_in_hand" if on_hand else "eye_on_base"}
    assert_pose(solved(easy), CAMERA)
    solved(easy, "--mount", MOUNTS[on_hand], fails=f"the file says {mount}")
    solved({"samples": []}, "--mount", mount, fails="too few poses, 0")


@pytest.mark.parametrize(("name", "cells"), [("robot.csv", ",1" * 5), ("camera.csv", " 1" * 6)])
def test_a_row_of_totals_gets_a_note_or_with_strict_a_refusal(cli, name, cells):
    words = [*save(), "--robot-format", "kuka", "--output", "out.yaml"]
    Path(name).write_text(f"{Path(name).read_text().rstrip()}\nTotal{cells}\n")
    cli(*words, "--strict", fails="row of totals, and is left out (refused by --strict)")
    assert not Path("out.yaml").exists()
    cli(*words)
    assert cli.err.startswith(f"Note: {name}: line 1")


def test_strict_refuses_doubtful_units_and_passes_sound_ones(cli):
    words = [*save(header=""), "--strict", "--robot-format"]
    cli(*words, "kuka")
    cli(*words, "auto")
    cli(*words, "kuka:rad", fails="degrees read as radians")
    cli(*words, "kuka", "--camera-format", "ros:mm", fails="camera.csv: the position is")


def test_the_camera_may_be_a_folder_or_a_controllers_text(cli):
    words = [*save(), "--robot-format", "kuka", "--json"]
    seen = rig(scattered_hands(12), "eye-in-hand")[1]
    Path("seen").mkdir()
    for number, matrix in enumerate(seen):
        np.savetxt(f"seen/{number}.txt", matrix)
    folder = [*words, "--camera", "seen", "--camera-format", "matrix"]
    assert_pose(json.loads(cli(*folder))["pose"], CAMERA, 1e-8, 1e-8)
    cli(*folder, "--output", "seen/3.txt", fails="is an input too")
    line = "{{X {}, Y {}, Z {}, A {}, B {}, C {}}}\n"
    Path("seen.txt").write_text("".join(line.format(*kuka_values(matrix)) for matrix in seen))
    found = json.loads(cli(*words, "--camera", "seen.txt", "--camera-format", "kuka"))
    assert_pose(found["pose"], CAMERA, 1e-8, 1e-8)


def test_both_tables_in_one_workbook(cli):
    hand, seen = rig(scattered_hands(12), "eye-in-hand")
    arm, board = (
        [list(map(float, f(m))) for m in side]
        for f, side in ((kuka_values, hand), (ros_values, seen))
    )
    Path("both.xlsx").write_bytes(workbook(arm=arm, board=board))
    words = ["calibrate", "--mount", "eye-in-hand", "--robot", "both.xlsx", "--camera", "both.xlsx"]
    words += ["--robot-format", "kuka", "--camera-format", "ros", "--robot-key", "arm", "--json"]
    cli(*words, fails="name one with --camera-key")
    assert_pose(json.loads(cli(*words, "--camera-key", "board"))["pose"], CAMERA, 1e-8, 1e-8)

"""Whatever a cell's `file` reads, convert and calibrate read too."""

import contextlib
import json
import random

import numpy as np
import pytest
import yaml
from binary_files import array, workbook
from oracles import assert_pose, kuka_matrix, ros_values

from pose_bridge.calibration import read_robot_poses
from pose_bridge.cell import cell_from_dict
from pose_bridge.conversion import convert, get_format
from pose_bridge.conversion.saved.any_file import Hints, read_saved
from pose_bridge.conversion.saved.poses import SavedPoses
from pose_bridge.errors import PoseBridgeError

KUKA = [500, -120, 300, 30, 20, 10]
POSE = kuka_matrix(KUKA)
ROWS, ROS = POSE.tolist(), list(map(float, ros_values(POSE)))
LITERAL = "{X 500,Y -120,Z 300,A 30,B 20,C 10}"
MESSAGE = {
    "position": dict(zip("xyz", ROS, strict=False)),
    "orientation": dict(zip("xyzw", ROS[3:], strict=True)),
}


def grid(rows, separator):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


FILES = {
    "4x4": (grid(ROWS, " "), "matrix", None),
    "3x4": ("# camera\n" + grid(ROWS[:3], ", "), "matrix", None),
    "german": ("Kamera;;;\n" + grid(ROWS, ";").replace(".", ","), "matrix", None),
    "npy": (array(POSE), "matrix", None),
    "xlsx 4x4": (workbook(a=ROWS), "matrix", None),
    "xlsx": (workbook(a=[list("XYZABC"), KUKA], b=ROWS), "kuka", "a"),
    "table": (grid([list("XYZABC"), KUKA], ","), "kuka", None),
    "text": (LITERAL, None, None),
    "labels": ("X = 500 mm, Y = -120 mm, Z = 300 mm, A = 30.0, B = 20.0, C = 10.0", "kuka", None),
    "program": (
        f"DEFDAT a\nDECL POS a={LITERAL}\nDECL POS b={{X 1,Y 2,Z 3,A 4,B 5,C 6}}\n",
        None,
        "a",
    ),
    "json": (json.dumps({"hand": ROWS, "other": np.eye(4).tolist()}), "matrix", "hand"),
    "parts": (
        json.dumps({"R_cam2hand": POSE[:3, :3].tolist(), "t_cam2hand": POSE[:3, 3:].tolist()}),
        "matrix",
        None,
    ),
    "message": (yaml.safe_dump({"pose": MESSAGE}) + "---\n", "ros", None),
    "rpy": ("x: 500\ny: -120\nz: 300\nroll: 10\npitch: 20\nyaw: 30\n", "kuka", None),
    "halcon": ("f 2\nr 10 20 30\nt 0.5 -0.12 0.3\n", None, None),
    "opencv": (
        yaml.safe_dump({"X": {"rows": 4, "cols": 4, "data": POSE.ravel().tolist()}}),
        "matrix",
        None,
    ),
}


def frame(path, **keys):
    given = {key: value for key, value in keys.items() if value}
    return cell_from_dict({"frames": {"a": {"parent": "b", "file": str(path), **given}}}).frames[0]


@pytest.mark.parametrize("name", FILES)
def test_a_cell_convert_and_calibrate_agree(cli, tmp_path, name):
    content, format, key = FILES[name]
    (path := tmp_path / "a").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    assert_pose(frame(path, format=format, key=key).pose.values, POSE)
    found = read_robot_poses(path, format, key=key)
    assert_pose(convert(found.values, found.format, "ros")[0], POSE)
    flags = [*["--from", format] * bool(format), *["--key", key] * bool(key)]
    _, row = cli("convert", "--to", "ros", "--input", path, *flags, "--strict").splitlines()
    assert_pose([float(cell) for cell in row.split(",")[-7:]], POSE)


def test_a_bare_matrix_needs_its_unit(cli, tmp_path):
    (path := tmp_path / "a").write_text(grid(ROWS, " "))
    assert_pose(frame(path, unit="m").pose.values, POSE)
    assert "metres read as millimetres" in frame(path, unit="mm").unit_warning
    with pytest.raises(PoseBridgeError, match="state no unit; give 'unit'"):
        frame(path)
    cli("convert", "--to", "ros", "--input", path, fails="matrix:mm")
    cli("convert", "--from", "kuka", "--to", "ros", "--input", path, fails="rows of a 4x4")


@pytest.mark.parametrize(
    "text",
    [
        grid(ROWS + ROWS, " "),
        json.dumps([ROWS, ROWS]),
        (yaml.safe_dump({"T": ROWS}) + "---\n") * 2,
    ],
)
def test_several_poses_are_rows_but_no_fixed_frame(cli, tmp_path, text):
    (path := tmp_path / "a").write_text(text)
    assert cli("convert", "--from", "matrix", "--to", "kuka", "--input", path).count(",500,") == 2
    with pytest.raises(PoseBridgeError, match="expected one pose, got 2"):
        frame(path, unit="m")


@pytest.mark.parametrize(
    "text",
    ["width: 640\nheight: 480\n", '<?xml version="1.0"?>\n<a>\n<b c="1"/>\n</a>', '{\n"a": 1\n}'],
)
def test_a_refusal_blames_no_vendor(cli, tmp_path, text):
    (path := tmp_path / "a").write_text(text)
    cli("convert", "--to", "ros", "--input", path, fails="no other pose was found")


def attempt(text, format):
    try:
        read_saved(text.splitlines(True), Hints(get_format(format) if format else None))
    except PoseBridgeError:
        return False
    return True


def test_fuzzed_files_give_poses_or_our_error():
    rng, read = random.Random(0), 0
    texts = [file for file in FILES.values() if isinstance(file[0], str)]
    for _ in range(1500):
        text, format, _ = rng.choice(texts)
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice([*'[]{}:,;-"<(#\n ', ""]) + text[at + rng.randrange(20) :]
        read += attempt(text, rng.choice([format, None]))
    assert 0 < read < 1500


def long_runs(length):
    """bench/reader_growth.py times these."""
    for part in "[", " ", "a:", "1 2 3 4\n", "---\n", "(1,\n", "<a ", "$(":
        yield "a: (" + part * (length // len(part))
        yield part * (length // len(part)) + ":"


def test_long_runs_give_no_pose():
    for text in long_runs(200_000):
        with contextlib.suppress(PoseBridgeError):
            assert not isinstance(read_saved(text.splitlines(True), Hints()), SavedPoses), text[:20]


@pytest.mark.parametrize(
    ("line", "format"),
    [
        ("X = {} mm, Y = -120 mm, Z = 300 mm, A = 30.0, B = 20.0, C = 10.0", "kuka"),
        ("x: {} y: -120 z: 300 rx: 10 ry: 20 rz: 30", "fanuc"),
        ("yaw=30 pitch=20 roll=10 x={} y=-120 z=300", "rpy:mm,deg"),
    ],
)
def test_a_labelled_pose_on_each_line(cli, tmp_path, line, format):
    path = tmp_path / "poses.txt"
    path.write_text("".join(line.format(x) + "\r\n" for x in (500, 600, 700)))
    rows = cli("convert", "--from", format, "--to", "kuka", "--input", path).splitlines()[1:]
    found = np.array([row.split(",")[-6:] for row in rows], float)
    assert found == pytest.approx(np.array([[x, *KUKA[1:]] for x in (500, 600, 700)]))
    path.write_text("".join(line.format(x) + "\n" for x in (500, "", 700)))
    cli("convert", "--from", format, "--to", "kuka", "--input", path, fails="line 2")


@pytest.mark.parametrize("title", ["# robot poses (cell 2)", "# name x(mm) y(mm) z(mm) rx ry rz"])
@pytest.mark.parametrize("names", [["a.png"], ["a.png", "b.png"], ["pose[0]", "pose[1]"]])
def test_named_rows_are_not_taken_for_kawasakis(cli, tmp_path, title, names):
    path = tmp_path / "poses.txt"
    path.write_text(f"{title}\n" + "".join(f"{name} 500 -120 300 10 20 30\n" for name in names))
    cli("convert", "--to", "ros", "--input", path, fails="a table needs --from")
    out = cli("convert", "--from", "kawasaki", "--to", "kawasaki", "--input", path)
    assert out.replace(",", " ").count("500 -120 300 10 20 30") == len(names)


def test_a_unit_in_the_positions_key_holds(cli, tmp_path):
    path = tmp_path / "a.json"
    turn = POSE[:3, :3].tolist()
    path.write_text(json.dumps({"rotation_matrix": turn, "translation_mm": [5, -12, 3]}))
    assert "5,-12,3,30,20,10" in cli("convert", "--to", "kuka", "--input", path)
    cli("convert", "--from", "matrix", "--to", "kuka", "--input", path, fails="translation_mm")


@pytest.mark.parametrize("format", ["ros", "horst"])
@pytest.mark.parametrize(
    "turn", [{"rotation_xyzw": ROS[3:]}, {"quaternion_wxyz": [ROS[6], *ROS[3:6]]}]
)
def test_a_quaternions_key_gives_its_order(cli, tmp_path, turn, format):
    path = tmp_path / "a.yaml"
    path.write_text(yaml.safe_dump({"camera": {"translation_xyz": ROS[:3], **turn}}))
    words = "convert", "--to", "kuka", "--input", path
    assert "500,-120,300,30,20,10" in cli(*words, "--from", format)
    cli(*words, "--from", "ur", fails="this is a quaternion")
    cli(*words, fails="state no unit")
    path.write_text(yaml.safe_dump({"translation_m": ROS[:3], **turn}))
    assert "500,-120,300,30,20,10" in cli(*words)
    path.write_text(yaml.safe_dump({"translation_m": ROS[:3], **turn, "T": ROWS}))
    assert "500,-120,300,30,20,10" in cli(*words, "--from", "matrix")


@pytest.mark.parametrize(("rows", "cols"), [(1, 7), (7, 1), (3, 7)])
def test_an_opencv_matrix_with_a_pose_in_each_row(cli, tmp_path, rows, cols):
    path, count = tmp_path / "a.xml", rows * cols // 7
    path.write_text(
        f"<opencv_storage><X><rows>{rows}</rows><cols>{cols}</cols><dt>d</dt>"
        f"<data>{grid([ROS] * count, ' ')}</data></X></opencv_storage>"
    )
    words = "convert", "--to", "kuka", "--input", path
    assert cli(*words, "--from", "ros").count("500,-120,300,30,20,10") == count
    cli(*words, "--from", "ur", fails="X, row 1: format ur expects 6")
    cli(*words, fails="does not say how its numbers are meant")

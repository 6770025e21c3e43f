"""Each row provokes a message, takes the advice in its words, and must then get the true pose."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from binary_files import workbook
from oracles import ROOT, assert_pose, kuka_matrix, kuka_values, ros_values, rotvec_matrix
from rigs import CAMERA, rig, scattered_hands

from pose_bridge.calibration import calibrate, read_calibration, read_pose_table, read_robot_poses
from pose_bridge.cell import load_cell
from pose_bridge.cli.main import main
from pose_bridge.errors import PoseBridgeError

KUKA = [1234, 200, 300, 30, 20, 10]
POSE = kuka_matrix(KUKA)
ROS = ros_values(POSE)
RADIANS = [1.234, 0.2, 0.3, *np.radians(KUKA[3:])]
HANDS, SEEN = rig(scattered_hands(10))
SCARA = rig([kuka_matrix(np.multiply(kuka_values(m), [1, 1, 1, 1, 0, 0])) for m in HANDS])
ARM = ROOT / "test/fixtures/arm.urdf"


def rows(*lines, between=","):
    return "".join(between.join(map(str, line)) + "\n" for line in lines)


def keyed(names, values):
    return dict(zip(names.split(), map(float, values), strict=True))


def opencv(**matrices):
    return "%YAML:1.0\n---\n" + "".join(
        f"{name}: !!opencv-matrix\n  rows: {len(m)}\n  cols: {len(m[0])}\n  dt: d\n"
        f"  data: {m.ravel().tolist()}\n"
        for name, m in matrices.items()
    )


def publisher(child, values):
    words = " ".join(map(str, values))
    return f'<node pkg="tf2_ros" exec="static_transform_publisher" args="{words} tool0 {child}"/>'


def in_mm(pose, factor=1000):
    return np.vstack([np.column_stack([pose[:3, :3], factor * pose[:3, 3]]), pose[3]])


FILES = {
    "plain.csv": rows("XYZABC", KUKA),
    "my pose.csv": rows("XYZABC", KUKA),
    "other.csv": rows("uvwklm", KUKA),
    "wide.csv": rows([*KUKA, 7, 7]),
    "twice.csv": rows("XYZABCX", [*KUKA, 7]),
    "two.csv": rows([f"{p}_{n}" for p in "pq" for n in "xyzabc"], [*KUKA, *range(6)]),
    "mark.csv": "X;Y;Z;A;B;C\n1.234;200;300;30;20;10\n",
    "units.csv": rows(["X [m]", "Y [m]", "Z [m]", "A [rad]", "B [rad]", "C [rad]"], RADIANS),
    "points.csv": "x [m],y [m],z [m]\n0,0,0\n",
    "joints.csv": "shoulder,elbow,lift\n90,0,0\n",
    "old.xls": b"\xd0\xcf\x11\xe0",
    "sheets.xlsx": workbook(arm=[list("XYZABC"), KUKA], spare=[list("XYZABC"), [0] * 6]),
    "keys.json": json.dumps({"arm": KUKA, "spare": [0] * 6}),
    "angle.json": json.dumps({"angle_unit": "rad", "arm": keyed("x y z a b c", RADIANS)}),
    "suffix.json": json.dumps({"position_mm": KUKA[:3], "rotation_xyzw": ROS[3:]}),
    "matrix.txt": rows(*POSE, between=" "),
    "opencv.yml": opencv(T=in_mm(POSE)),
    "pair.yml": opencv(arm=POSE, spare=np.eye(4)),
    "parts.yml": opencv(R=POSE[:3, :3], t=POSE[:3, 3:], spare=np.ones((3, 1))),
    "zivid.yaml": "__version__: {serializer: 1, data: 1}\n"
    f"FloatMatrix:\n  Data: {in_mm(POSE).tolist()}",
    "two.launch": f"<launch>{publisher('arm', ROS)}{publisher('spare', [0] * 6)}</launch>",
    "points.dat": "DEFDAT p\nDECL FRAME arm={X 1234,Y 200,Z 300,A 30,B 20,C 10}\n"
    "DECL FRAME spare={X 0,Y 0,Z 9,A 0,B 0,C 0}\nENDDAT\n",
    "robot.csv": rows("XYZABC", *map(kuka_values, HANDS)),
    "robot_other.csv": rows("uvwklmno", *([*kuka_values(m), 0, 0] for m in HANDS)),
    "scara.csv": rows("XYZABC", *map(kuka_values, SCARA[0])),
    "scara_camera.csv": rows(*map(ros_values, SCARA[1])),
    "robot_ros.csv": rows(*map(ros_values, HANDS)),
    "camera_far.csv": rows(*(ros_values(in_mm(m, 300)) for m in SEEN[::-1])),
    "camera.csv": rows(*map(ros_values, SEEN)),
    "camera_mm.csv": rows(*(ros_values(in_mm(m)) for m in SEEN)),
    "camera_long.csv": rows(*(ros_values(in_mm(m, 1.05)) for m in SEEN)),
    "camera_longer.csv": rows(*(ros_values(in_mm(m, 1.4)) for m in SEEN)),
    "camera_inverse.csv": rows(*map(ros_values, np.linalg.inv(SEEN))),
    "camera_noisy.csv": rows(*map(ros_values, rig(HANDS, noise=1)[1])),
    "camera.yml": opencv(seen=np.array([*map(ros_values, SEEN)]), spare=np.ones((9, 7))),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("advice")
    for name, content in FILES.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


@pytest.fixture(autouse=True)
def in_the_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


@pytest.fixture
def follow(cli, capfd):
    """`change` is added to the command, or is (old, new). {0} is what `advice` took from it."""

    def run(command, advice, change):
        main(shlex.split(command))
        message = capfd.readouterr().err
        found = re.search(advice, message)
        assert found, message
        if isinstance(change, str):
            command += " " + change.format(*found.groups())
        else:
            command = command.replace(change[0], change[1].format(*found.groups()))
        out = cli(*shlex.split(command))
        assert "Note:" not in cli.err
        return out

    return run


def last_numbers(out, count):
    return list(map(float, re.split("[ ,]", out.strip().splitlines()[-1])[-count:]))


FLAG, SAY = r"(--[a-z-]+)$", r"say (\S+?)\.?$"
TABLE_ADVICE = [
    ("other.csv", FLAG, "{0} u,v,w,k,l,m"),
    ("wide.csv", FLAG, "{0} 1,2,3,4,5,6"),
    ("twice.csv", FLAG, "{0} 1,2,3,4,5,6"),
    ("two.csv", FLAG, "{0} p_x,p_y,p_z,p_a,p_b,p_c"),
    ("mark.csv", r"if not, (.*)", "{0}"),
    ("sheets.xlsx", FLAG, "{0} arm"),
]


@pytest.mark.parametrize(("file", "advice", "change"), TABLE_ADVICE)
def test_a_table_on_each_verb(follow, file, advice, change):
    for verb in "convert", "apply --format ros '0 0 0 0 0 0 1'":
        out = follow(f"{verb} --from kuka --to ros --input {file}", advice, change)
        assert_pose(pose_columns(out), POSE)
    for first, second in (file, "plain.csv"), ("plain.csv", file):
        command = f"explain --format kuka --input {first} --second-input {second}"
        assert "the same pose" in follow(command, advice, change)


def pose_columns(out):
    titles, cells = (line.split(",") for line in out.splitlines())
    return list(map(float, cells[titles.index("qw") - 6 :][:7]))


TEXT = "'X 1234 Y 200 Z 300 A 30 B 20 C 10'"
LITERAL = "'{X 1.234,Y 0.2,Z 0.3,A 30,B 20,C 10}'"
FIT = r"bare numbers would fit (\S+)\.$"


@pytest.mark.parametrize(
    ("words", "advice", "change"),
    [
        ("--from kuka 'my pose.csv'", r"say (--input .*)", ("'my pose.csv'", "{0}")),
        ("--input plain.csv", FLAG, "{0} kuka"),
        ("--from kuka --input units.csv", SAY, "--from {0}"),
        ("--from kuka --input old.xls", "save it as CSV", "--input plain.csv"),
        ("--from kuka --input plain.csv --encoding no", r"try (\w+)", "--encoding {0}"),
        ("--from kuka --input keys.json", FLAG, "{0} arm"),
        ("--input keys.json --key arm", FLAG, "{0} kuka"),
        ("--from kuka:m --input angle.json", SAY, "--from {0}"),
        ("--from ros --input suffix.json", SAY, "--from {0}"),
        ("--from kuka --input matrix.txt", r"say (\S+) or", "--from {0}"),
        ("--input opencv.yml", r"say (--from) \S+ for metres, or (\S+)", "{0} {1}"),
        ("--from matrix --input pair.yml", r"one with (\S+),", "{0} arm"),
        ("--from matrix --input parts.yml", r"with (\S+), or .* as (\S+);", "{0} {1}"),
        ("--from kuka --input zivid.yaml", r"; say (\S+)$", "--from {0}"),
        ("--input two.launch", r"child frame of one with (\S+);", "{0} arm"),
        ("--from kukka 1234 200 300 30 20 10", r"did you mean (\w+)", "--from {0}"),
        ("--from denso 1234 200 300 10 20 30", r"such as (\S+)", "--from {0}"),
        ("--from kuka:m 1234 200 300 30 20 10", FIT, "--from {0}"),
        (LITERAL, FIT, (LITERAL, "--from {0} 1.234 0.2 0.3 30 20 10")),
        (TEXT, "give a format", "--from kuka"),
        ("--from kuka 'a = [1234, 200, 300, 30, 20, 10]'", "without its name", ("a = ", "")),
        (
            "--from ur_pendant 'X 1234 Y 200 Z 300 RX 10° RY 20° RZ 30°'",
            r"format (\S+)\.$",
            "--from {0}",
        ),
    ],
)
def test_convert(follow, words, advice, change):
    out = follow(f"convert --to ros {words}", advice, change)
    assert_pose(last_numbers(out, 7), POSE)


FLAT = ros_values(kuka_matrix([300, 20, 10, 30, 0, 0]))
FAR = [1.6, 0.2, 0.3, 0.1, 0.2, 0.3]
FK = f"fk --robot {shlex.quote(str(ARM))}"


@pytest.mark.parametrize(
    ("command", "advice", "change", "expected"),
    [
        ("convert --to ros --from dobot:m 0.3 0.02 0.01 30 0 0", SAY, "--from {0}", FLAT),
        ("convert --to ros '0,{300,20,10,30,0,0},GetPose();'", r"or (\S+)$", "--from {0}", FLAT),
        (
            f"convert --to ros --from ur '{FAR}'",
            r"as (p\[)",
            ("'[", "'{0}"),
            ros_values(rotvec_matrix(FAR)),
        ),
        (
            "apply --format kuka '1234 200 300 30 20 10' --points --input points.csv",
            FLAG,
            "{0} m",
            ROS[:3],
        ),
        (
            "apply --format kuka 1234 200 300 30 20 10 0 0 0",
            "pose in one pair",
            ("1234 200 300 30 20 10", "'1234 200 300 30 20 10'"),
            KUKA[:3],
        ),
        (
            "apply --format ros '0 0 0 0 0 0 1' --to ros --input plain.csv",
            r"(--from) FORMAT",
            "{0} kuka",
            ROS,
        ),
        (
            "invert --format kuka:m --to ros 1234 200 300 30 20 10",
            FIT,
            "--format {0}",
            ros_values(np.linalg.inv(POSE)),
        ),
        (
            f"compose --to ros {TEXT} {TEXT}",
            "give a format",
            "--format kuka",
            ros_values(POSE @ POSE),
        ),
        (
            f"{FK} 0 0 0",
            r"bases: '(\w+)'.* tips: '(\w+)'",
            "--base {0} --tip {1}",
            [0.6, 0, 0.45, 1, 0, 0, 0],
        ),
        (
            f"{FK} --base base_link --tip tool0 --format kuka --input joints.csv",
            SAY,
            "{0}",
            [0, 600, 450, 90, 0, 180],
        ),
    ],
)
def test_the_other_verbs(follow, command, advice, change, expected):
    out = follow(command, advice, change)
    assert last_numbers(out, len(expected)) == pytest.approx(expected, abs=1e-6)


def test_the_second_readings_format(follow):
    command = f"explain --format kuka '1234 200 300 30 20 10' {TEXT}"
    assert "the same pose" in follow(command, FLAG, "{0} kuka")


def test_a_taught_point(follow):
    command = f"convert --from kuka --to kuka --text --like {TEXT} 1234 200 300 30 20 10"
    literal = "'{{X 1,Y 2,Z 3,A 0,B 0,C 0,S 6,T 35}}'"
    out = follow(command, "as the controller writes it", (TEXT, literal))
    assert list(map(float, re.findall(r"[\d.]+", out))) == [*KUKA, 6, 35]


CALIBRATE = (
    "calibrate --json --mount eye-in-hand --robot robot.csv --robot-format kuka "
    "--camera camera.csv --camera-format ros"
)


@pytest.mark.parametrize(
    ("words", "advice", "change", "metres"),
    [
        ("--robot robot_other.csv", FLAG, "{0} u,v,w,k,l,m", 1e-6),
        ("--camera camera.yml", r"one with (\S+),", "{0} seen", 1e-6),
        ("--robot-format fanuc", r"the robot format (\S+)", "--robot-format {0}", 1e-6),
        ("--camera camera_mm.csv", r"the camera format (\S+)", "--camera-format {0}", 1e-6),
        (
            "--robot robot_ros.csv --robot-format ros --camera camera_mm.csv",
            r"the camera format (\S+) \(other units\)$",
            "--camera-format {0}",
            1e-6,
        ),
        ("--camera camera_far.csv", "rows pair up.* nothing moved$", "--camera camera.csv", 1e-6),
        ("--mount eye-to-hand", r"the other mount, (\S+),", "--mount {0}", 1e-6),
        ("--camera camera_inverse.csv", r"\(with (\S+)\)", "{0}", 1e-6),
        ("--invert-camera", r"\(without --invert-camera\)", (" --invert-camera", ""), 1e-6),
        ("--camera camera_long.csv", r"or give (\S+),", "{0}", 1e-6),
        ("--camera camera_longer.csv", FLAG, "{0}", 1e-6),
        ("--camera camera_noisy.csv --max-scatter 0.5", r"(--\S+) accepts", "{0} 5", 0.005),
        ("--robot scara.csv --camera scara_camera.csv", r"give (\S+) in mill", "{0} 100", 1e-6),
        ("--along-axis 100", "leave --along-axis out", (" --along-axis 100", ""), 1e-6),
        ("--keep-intrinsics", "leave out --keep-intrinsics", (" --keep-intrinsics", ""), 1e-6),
    ],
)
def test_calibrate(follow, words, advice, change, metres):
    found = json.loads(follow(f"{CALIBRATE} {words}", advice, change))
    assert_pose(found["pose"], CAMERA, metres, metres)


def test_the_advice_in_json_names_the_flag(cli):
    found = json.loads(cli(*CALIBRATE.split(), "--camera", "camera_long.csv"))
    assert "give --fit-scale," in found["advice"]


def in_a_cell(file, **keys):
    frame = {"parent": "tool0", "file": file, **keys}
    Path("cell.yaml").write_text(json.dumps({"frames": {"arm": frame}}))
    return load_cell("cell.yaml").frames[0].pose.values


def in_python(file, **keywords):
    return read_calibration(file, **keywords).pose.values


def named_option(function, *given, **keywords):
    """The first option that the refusal names."""
    with pytest.raises(PoseBridgeError) as refusal:
        function(*given, **keywords)
    assert "--" not in str(refusal.value)
    return re.search(r"(?:give|with|say|; ) ?['`](\w+)['`]", str(refusal.value))[1]


@pytest.mark.parametrize("read", [in_a_cell, in_python])
@pytest.mark.parametrize(
    ("file", "keys", "value"),
    [
        ("opencv.yml", {}, "mm"),
        ("plain.csv", {}, "kuka"),
        ("keys.json", {"format": "kuka"}, "arm"),
        ("sheets.xlsx", {"format": "kuka"}, "arm"),
        ("pair.yml", {"unit": "m"}, "arm"),
        ("parts.yml", {"unit": "m"}, "R,t"),
        ("two.launch", {}, "arm"),
        ("points.dat", {}, "arm"),
    ],
)
def test_the_file_of_a_frame(read, file, keys, value):
    assert_pose(read(file, **keys, **{named_option(read, file, **keys): value}), POSE)


@pytest.mark.parametrize(("file", "advice", "change"), TABLE_ADVICE[:-1])
def test_a_table_for_which_a_cell_has_no_key(follow, file, advice, change):
    with pytest.raises(PoseBridgeError, match="; first rewrite it with pose-bridge convert$"):
        in_a_cell(file, format="kuka")
    follow(f"convert --from kuka --to ros --input {file} --output new.csv", advice, change)
    assert_pose(in_a_cell("new.csv", format="ros"), POSE)


@pytest.mark.parametrize(
    ("read", "file", "value"),
    [
        (read_pose_table, "mark.csv", "comma"),
        (read_robot_poses, "wide.csv", list("123456")),
        (read_robot_poses, "sheets.xlsx", "arm"),
    ],
)
def test_a_table_in_python(read, file, value):
    found = read(file, "kuka", **{named_option(read, file, "kuka"): value})
    assert found.values.tolist() == [KUKA]


def test_a_sheet_is_left_to_the_reader_that_takes_one():
    with pytest.raises(PoseBridgeError, match="the `key` of read_robot_poses"):
        read_pose_table("sheets.xlsx")


@pytest.mark.parametrize(
    ("hands", "seen", "value"),
    [
        (HANDS, [in_mm(m, 1.4) for m in SEEN], True),
        (HANDS, np.linalg.inv(SEEN), True),
        (*SCARA, 100),
    ],
)
def test_calibrate_in_python(hands, seen, value):
    tables = [[*map(ros_values, poses)] for poses in (hands, seen)]
    given = {"robot_format": "ros", "camera_format": "ros", "mount": "eye-in-hand"}
    given[named_option(calibrate, *tables, **given)] = value
    assert_pose(calibrate(*tables, **given).pose.values, CAMERA, 1e-6, 1e-6)


def test_a_picture_that_exists(follow):
    pytest.importorskip("matplotlib")
    Path("my cell.yaml").write_text("frames: {arm: {parent: tool0, file: zivid.yaml}}")
    Path("my cell.png").write_text("old")
    follow("view 'my cell.yaml'", "say (.*) to replace it", "{0}")
    assert Path("my cell.png").read_bytes().startswith(b"\x89PNG")


@pytest.fixture(scope="module")
def shots(folder):
    """A capture, with intrinsics beside it whose focal length is far off."""
    cv2 = pytest.importorskip("cv2")
    import picture_rigs as rigs
    from rendering import render

    (shots := folder / "shots").mkdir()
    seen = rigs.views(6)
    for n, pose in enumerate(seen):
        cv2.imwrite(
            str(shots / f"{n}.png"), render(rigs.CHESS, pose, rigs.LENS.matrix, rigs.SIZE, [0] * 5)
        )
    hands = rigs.table(rigs.hands(seen, "eye-in-hand"))
    header = ["picture", *"xyz", "qx", "qy", "qz", "qw"]
    (shots / "robot.csv").write_text(rows(header, *([f"{n}.png", *h] for n, h in enumerate(hands))))
    (shots / "capture.yaml").write_text("pose_bridge_capture: 1\nboard: chess:9x6:25mm")
    (folder / "lens.yaml").write_text(
        "{k: [1200, 0, 470, 0, 1200, 368, 0, 0, 1], d: [0, 0, 0, 0, 0]}"
    )


@pytest.mark.parametrize(
    ("words", "advice", "change"),
    [
        (
            "--keep-intrinsics",
            "give --intrinsics, or leave out --keep-intrinsics",
            ("--keep-intrinsics", ""),
        ),
        (
            "--intrinsics lens.yaml --keep-intrinsics --fit-scale --max-scatter 3",
            "leave out --keep-intrinsics",
            ("--keep-intrinsics", ""),
        ),
        ("--board chess:9x6:50mm", r"seem to be (\S+) mm.* correct (\S+),", "{1} chess:9x6:{0}mm"),
    ],
)
def test_calibrate_from_pictures(follow, shots, words, advice, change):
    out = follow(f"calibrate --json --images shots --mount eye-in-hand {words}", advice, change)
    assert_pose(json.loads(out)["pose"], CAMERA, 0.002, 0.005)


def test_intrinsics_in_an_archive_are_not_sent_to_a_spreadsheet(cli, shots):
    np.savez("lens.npz", k=np.eye(3))
    words = ["--images", "shots", "--mount", "eye-in-hand", "--intrinsics", "lens.npz"]
    cli("calibrate", *words, fails="an archive, not text\n")

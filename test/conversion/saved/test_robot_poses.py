import json

import numpy as np
import pytest
from oracles import assert_pose, data_file, kuka_values, ros_values
from rigs import CAMERA, rig, scattered_hands
from scipy.spatial.transform import Rotation

from pose_bridge.calibration import read_robot_poses
from pose_bridge.conversion import convert
from pose_bridge.errors import PoseBridgeError

HAND, SEEN = rig(scattered_hands(11))
EXPECTED = [ros_values(matrix) for matrix in HAND]


def filled(template, values=ros_values):
    return lambda matrix: template.format(*map(float, values(matrix)))


def ur_values(matrix):
    return [*matrix[:3, 3], *Rotation.from_matrix(matrix[:3, :3]).as_rotvec()]


def mm_values(matrix):
    return np.multiply(ros_values(matrix), [1000, 1000, 1000, 1, 1, 1, 1])


FLAT = "x: {0}\ny: {1}\nz: {2}\nqw: {6}\nqz: {5}\nqx: {3}\nqy: {4}"
ECHO = (
    "pose:\n  position: {{x: {}, y: {}, z: {}}}\n  orientation: {{x: {}, y: {}, z: {}, w: {}}}\n---"
)
LITERALS = {
    "kuka": filled("{{X {},Y {},Z {},A {},B {},C {}}}", kuka_values),
    "ur": filled("p[{},{},{},{},{},{}]", ur_values),
    "abb": filled("[[{0},{1},{2}],[{6},{3},{4},{5}]]", mm_values),
    "fanuc": filled(
        "P[1]{{\n GP1:\n UF : 0, UT : 1, CONFIG : 'N U T, 0, 0, 0',\n X = {0} mm, Y = {1} mm, "
        "Z = {2} mm,\n W = {5} deg, P = {4} deg, R = {3} deg\n}};",
        kuka_values,
    ),
}
FILES = [
    ("yaml", "ros", filled(FLAT)),
    ("yaml", "abb", filled(FLAT, mm_values)),
    ("yml", "ros", filled(ECHO)),
    ("json", "ros", filled('{{"position": [{}, {}, {}], "quaternion": [{}, {}, {}, {}]}}')),
    ("json", "kuka", filled('{{"X":{},"Y":{},"Z":{},"A":{},"B":{},"C":{}}}', kuka_values)),
    ("json", "matrix", lambda m: json.dumps({"joints": [0] * 6, "flange": m.tolist()})),
    ("txt", "matrix", lambda m: "\n".join(" ".join(map(str, row)) for row in m.tolist())),
    ("txt", "kuka", filled("# flange\n{}, {}, {}, {}, {}, {}\n", kuka_values)),
    ("csv", "kuka", filled("X,Y,Z,A,B,C\n{},{},{},{},{},{}\n", kuka_values)),
    *(("txt", name, write) for name, write in LITERALS.items()),
]


def save(folder, suffix, write):
    for number, matrix in enumerate(HAND):
        (folder / f"pose{number}.{suffix}").write_text(write(matrix))


@pytest.mark.parametrize(("suffix", "format", "write"), FILES)
def test_a_file_for_each_pose(tmp_path, suffix, format, write):
    save(tmp_path, suffix, write)
    (tmp_path / "camera_info.yaml").write_text("width: 640")
    (tmp_path / "pose0.png").write_bytes(b"\x89PNG")
    found = read_robot_poses(tmp_path, format)
    assert [file.stem for file in found.files] == [f"pose{n}" for n in range(11)]
    assert_pose(convert(found.values, format, "ros"), EXPECTED)
    assert read_robot_poses(tmp_path).values.shape == found.values.shape


@pytest.mark.parametrize("name", LITERALS)
@pytest.mark.parametrize("stated", [True, False])
def test_one_literal_after_another(tmp_path, name, stated):
    (path := tmp_path / "poses.txt").write_text("\n\n".join(map(LITERALS[name], HAND)))
    found = read_robot_poses(path, name if stated else None)
    assert_pose(convert(found.values, found.format, "ros"), EXPECTED)


def test_a_bad_pose_is_named_and_never_skipped(tmp_path):
    with pytest.raises(PoseBridgeError, match="no file of a pose"):
        read_robot_poses(tmp_path)
    save(tmp_path, "txt", LITERALS["ur"])
    for text, cause in ("p[1,2,3]", "pose3.txt: ur text"), ("1 2 3 4 5 6", "pose3.txt holds 6"):
        (tmp_path / "pose3.txt").write_text(text)
        with pytest.raises(PoseBridgeError, match=cause):
            read_robot_poses(tmp_path)
    (path := tmp_path / "all").write_text("p[0,0,1,0,0,0]\n\np[0,0,1,0,0]\n")
    with pytest.raises(PoseBridgeError, match="all: line 3"):
        read_robot_poses(path)


@pytest.mark.parametrize("name", ["charuco_fixed_camera", "circles_on_hand"])
def test_real_folders(name):
    found = read_robot_poses(data_file(f"hand_eye/{name}/poses"))
    assert [int(file.stem) for file in found.files] == list(range(len(found.values)))
    assert np.linalg.norm(found.values[:, 3:], axis=1) == pytest.approx(1)


def test_the_command_takes_a_folder_and_names_its_own_flags(cli, tmp_path):
    (folder := tmp_path / "poses").mkdir()
    save(folder, "yaml", filled(FLAT))
    np.savetxt(camera := tmp_path / "camera.csv", [ros_values(matrix) for matrix in SEEN])
    np.savetxt(wide := tmp_path / "wide.csv", np.ones((11, 9)))
    words = [
        "calibrate",
        "--robot-format",
        "auto",
        "--camera-format",
        "ros",
        "--mount",
        "eye-in-hand",
    ]
    found = json.loads(cli(*words, "--robot", folder, "--camera", camera, "--json"))
    assert_pose(found["pose"], CAMERA, 1e-8, 1e-8)
    cli(*words, "--robot", wide, "--camera", camera, fails="with --robot-columns")
    cli(*words, "--robot", folder, "--camera", wide, fails="with --camera-columns")

"""`calibrate --images`: its folders, its intrinsics files, and the verb on rendered pictures."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from python_page import NEED_PICTURES, run_examples

from pose_bridge import Pose, PoseBridgeWarning, calibrate_images
from pose_bridge.calibration import RobotPoses
from pose_bridge.calibration.images.board import parse_board
from pose_bridge.calibration.images.folder import pair
from pose_bridge.calibration.images.lens import Lens
from pose_bridge.calibration.images.lens_file import read_lens
from pose_bridge.cli.main import main
from pose_bridge.errors import PoseBridgeError

pytestmark = pytest.mark.filterwarnings("error::pose_bridge.PoseBridgeWarning")
cv2 = pytest.importorskip("cv2")
import picture_rigs as rigs  # noqa: E402
from rendering import render  # noqa: E402

BOARD = "charuco:7x6:30mm:22mm:5X5_100"
K, D = [900.0, 0.0, 470.0, 0.0, 901.0, 368.0, 0.0, 0.0, 1.0], [-0.12, 0.06, 0.0008, -0.0005, 0.0]
INFO = "header:\n  frame_id: c\nheight: 720\nwidth: 960\ndistortion_model: plumb_bob\n"
INFO += f"d: {D}\nk: {K}\n"
ROS_YAML = (
    f"image_width: 960\nimage_height: 720\ncamera_matrix: {{rows: 3, cols: 3, data: {K}}}\n"
    f"distortion_coefficients: {{rows: 1, cols: 5, data: {D}}}\n"
)


@pytest.fixture(scope="module")
def rendered(tmp_path_factory):
    folder, seen = tmp_path_factory.mktemp("capture"), rigs.views(10)
    lines = ["picture,time,x,y,z,qx,qy,qz,qw"]
    for n, hand in enumerate(rigs.table(rigs.hands(seen, "eye-in-hand"))):
        picture = render(parse_board(BOARD), seen[n], rigs.LENS.matrix, rigs.SIZE, D)
        cv2.imwrite(str(folder / f"{n:03}.png"), picture)
        lines.append(",".join([f"{n:03}.png", *map(str, [n, *hand])]))
    (folder / "robot.csv").write_text("\n".join(lines))
    (folder / "capture.yaml").write_text(
        f"pose_bridge_capture: 1\nboard: '{BOARD}'\nbase: world\nflange: wrist\ncamera: ''\n"
    )
    return folder


@pytest.fixture
def folder(rendered, tmp_path):
    return shutil.copytree(rendered, tmp_path / "capture")


def run(folder, *words):

    return main(["calibrate", "--images", str(folder), "--mount", "eye-in-hand", *map(str, words)])


def test_a_capture_needs_only_its_mount(folder, tmp_path, capfd):
    (folder / "003.png").rename(folder / "stray.png")
    cv2.imwrite(str(folder / "005.png"), np.zeros((720, 960), np.uint8))
    (folder / "camera_info.yaml").write_text(ROS_YAML)
    assert run(folder, "--json", "--output", tmp_path / "x.yaml", "--plot", tmp_path / "x.svg") == 0
    out, err = capfd.readouterr()
    assert rigs.miss(np.array(json.loads(out)["pose"]), "eye-in-hand")[0] < 0.3
    for words in "missing: 003.png", "robot.csv: stray.png", "found: 005.png", "Verdict: good":
        assert words in err
    assert yaml.safe_load((tmp_path / "x.yaml").read_text())["parent"] == "wrist"
    assert "no board" in (tmp_path / "x.svg").read_text()


def test_a_capture_is_one_call_in_python(folder):
    (folder / "003.png").unlink()
    cv2.imwrite(str(folder / "005.png"), np.zeros((720, 960), np.uint8))
    with pytest.warns(PoseBridgeWarning) as caught:
        result = calibrate_images(str(folder), mount="eye-in-hand")
    assert [(w.filename, str(w.message)[-7:]) for w in caught] == [
        (__file__, "003.png"),
        (__file__, "005.png"),
    ]
    assert rigs.miss(np.array(result.pose.values), "eye-in-hand")[0] < 0.3
    assert (result.parent, result.child, len(result.sightings)) == ("wrist", None, 9)
    assert "intrinsics, fitted: fx " in repr(result) and len(repr(result.sightings)) < 500


def test_files_poses_and_a_board_are_one_call_in_python(rendered):
    files = sorted(rendered.glob("*.png"))[::-1]
    hands = list(map(Pose.from_matrix, rigs.hands(rigs.views(10), "eye-in-hand")))[::-1]
    result = calibrate_images(files, hands, board=BOARD, mount="eye-in-hand", lens=rigs.LENS)
    assert rigs.miss(np.array(result.pose.values), "eye-in-hand")[0] < 0.3
    for images, given, cause in (
        (files, {"robot": hands}, "give `board`"),
        (files, {"board": BOARD}, "give `robot`"),
        (files, {"board": BOARD, "robot": hands[1:]}, "10 pictures, but 9 robot poses"),
        (rendered, {"robot_format": "kuka"}, "is in format ros"),
        (rendered, {"lens": np.eye(3)}, "a Lens or a file"),
        ([np.zeros((9, 9))], {}, "the pictures' files"),
        ([], {}, "is empty"),
    ):
        with pytest.raises(PoseBridgeError, match=cause):
            calibrate_images(images, mount="eye-in-hand", **given)


def test_the_python_pages_examples(folder, monkeypatch):
    monkeypatch.chdir(folder.rename(folder.with_name("shots")).parent)
    run_examples(NEED_PICTURES)


def test_a_captures_table_may_come_from_a_spreadsheet(folder, capfd):
    header, *rows = (folder / "robot.csv").read_text().splitlines()
    rows = [row.replace(",", ";").replace(".", ",").replace(",png", ".png") for row in rows[::-1]]
    lines = [header.replace(",", ";") + ";Notiz", *(f"{row};geprüft" for row in rows), ";" * 9]
    (folder / "robot.csv").write_bytes("\r\n".join(lines).encode("cp1252"))
    assert run(folder, "--json") == 0
    assert rigs.miss(np.array(json.loads(capfd.readouterr().out)["pose"]), "eye-in-hand")[0] < 0.3


def test_plain_pictures_give_the_pose_and_the_intrinsics(folder, tmp_path, capfd):
    (folder / "capture.yaml").unlink()
    words = ["--board", BOARD, "--robot", folder / "robot.csv", "--robot-format", "auto", "--json"]
    assert run(folder, *words, "--intrinsics-output", tmp_path / "k.yaml") == 0
    assert rigs.miss(np.array(json.loads(capfd.readouterr().out)["pose"]), "eye-in-hand")[0] < 0.3
    written = yaml.safe_load((tmp_path / "k.yaml").read_text())
    assert written["camera_matrix"]["data"] == pytest.approx(K, abs=1)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("002.png", "text", "002.png: this picture is damaged"),
        (
            "robot.csv",
            "picture,time,x,y,z,qx,qy,qz,qw\n000.png,1,2",
            "line 2: the row does not match",
        ),
        ("robot.csv", "x,y,z,qx,qy,qz,qw\n1,2,3,0,0,0,1", "expected the columns picture,"),
        (
            "robot.csv",
            "picture,x,y,z,qx,qy,qz,qw" + "\na.png,1,2,3,0,0,0,1" * 2,
            "line 3: the picture",
        ),
        ("robot.csv", "picture,x,y,z,qx,qy,qz,qw\na.png,1,2,3,0,0,0,0", "robot.csv: line 2: "),
        ("capture.yaml", "pose_bridge_capture: 2", "upgrade pose_bridge"),
        ("camera_info.yaml", ROS_YAML.replace("960", "640"), "for pictures of 640 x 720"),
        ("camera_info.yaml", INFO.replace("plumb_bob", "equidistant"), "line 5: distortion_model"),
    ],
)
def test_a_damaged_capture_is_refused(folder, capfd, name, text, cause):
    (folder / name).write_text(text)
    assert run(folder) == 2
    assert cause in capfd.readouterr().err


def test_no_picture_is_overwritten(folder, capfd):
    assert run(folder, "--plot", folder / "001.png") == 2
    assert "is an input too" in capfd.readouterr().err


@pytest.mark.parametrize(
    "text",
    [
        ROS_YAML,
        INFO,
        f"{INFO}---\n{INFO}---\n",
        INFO.replace("\nk:", "\nK:").replace("\nd:", "\nD:"),
    ],
)
def test_intrinsics_from_ros(tmp_path, text):
    (tmp_path / "k.yaml").write_text(text)
    assert read_lens(tmp_path / "k.yaml") == rigs.LENS


@pytest.mark.parametrize("suffix", ["yml", "xml", "json"])
def test_intrinsics_that_opencv_wrote(tmp_path, suffix):
    file = cv2.FileStorage(str(path := tmp_path / f"k.{suffix}"), cv2.FILE_STORAGE_WRITE)
    for key, value in ("R", np.eye(3)), ("mtx", np.reshape(K, (3, 3))), ("dist", np.array([D])):
        file.write(key, value)
    file.release()
    assert read_lens(path) == Lens(rigs.LENS.values)


def paired(pictures, poses, count=None):
    values = np.arange(count or len(poses))[:, None]
    robot = RobotPoses(values, None, tuple(Path(f"pose{n}.txt") for n in poses))
    pairs = pair([Path(f"cam2_{n:02}.png") for n in pictures], robot)
    return pairs.robot.ravel().tolist(), " ".join(pairs.remarks)


def test_pairing():
    rows, remarks = paired([0, 1, 3, 4, 5], [0, 1, 2, 3, 4])
    assert rows == [0, 1, 3, 4]
    assert "cam2_05.png" in remarks and "pose2.txt" in remarks
    rows, remarks = paired([1, 2, 3, 4], [0, 1, 2, 3])
    assert rows == [0, 1, 2, 3] and "paired by order" in remarks
    with pytest.raises(PoseBridgeError, match="3 pictures, but 4 robot poses"):
        paired([0, 1, 3], [], 4)

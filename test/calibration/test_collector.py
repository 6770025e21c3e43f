"""Which pictures `capture` keeps, with time as an argument."""

from types import SimpleNamespace

import numpy as np
import pytest
from oracles import kuka_matrix

from pose_bridge.calibration.capture.collector import Collector, Shot, missing_motion
from pose_bridge.calibration.capture.folder_writer import CaptureFolder
from pose_bridge.calibration.capture.pixels import Topics, from_image
from pose_bridge.calibration.images.board import parse_board
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose

pytest.importorskip("cv2", reason="OpenCV is not installed")
from rendering import render

BOARD, MS = parse_board("chess:7x4:25mm"), 10**6
K = np.array([[400.0, 0, 200], [0, 400, 150], [0, 0, 1]])
SEEN = render(BOARD, kuka_matrix([0, 0, 350, 5, 5, 5]), K, (400, 300))


def pose(*kuka):
    return Pose.from_matrix(kuka_matrix(kuka))


def collect(folder, x_at, seconds, picture=SEEN, delay=0.0, robot_gap=()):
    lines = []
    samples = CaptureFolder(folder, BOARD, "base", "tool0", False)
    collector = Collector(samples, BOARD, 1.0, lines.append)
    for n in range(1, round(seconds * 100)):
        now = 10**12 + n * 10 * MS
        if n not in robot_gap:
            collector.add_pose(now, now, pose(x_at(n / 100), 0, 0, 0, 0, 0))
        if n % 10 == 0:
            collector.add_picture(Shot(now - round(delay * 1e9), now, lambda: (picture, "optical")))
    return [round(p.position[0] * 1000) for p in samples.poses], lines


def stop_and_go(t):
    return np.interp(t, [0, 1.5, 2, 2.4, 3, 4.5, 5], [0, 0, 100, 100, 200, 200, 5])


def test_one_sample_for_each_rest_in_a_new_place(tmp_path):
    places, _ = collect(tmp_path, stop_and_go, 7)
    assert places == [0, 200]
    assert sorted(path.name for path in tmp_path.glob("*.png")) == ["000.png", "001.png"]


def test_the_arm_must_rest_from_the_pictures_stamp_until_it_arrives(tmp_path):
    assert collect(tmp_path, stop_and_go, 5, delay=1.2)[0] == []


def test_silence_is_no_rest(tmp_path):
    assert collect(tmp_path, lambda t: 0, 2.4, robot_gap=range(30, 200))[0] == []


def test_a_missing_board_is_said_once_for_each_place(tmp_path):
    places, lines = collect(tmp_path, stop_and_go, 5, picture=np.full_like(SEEN, 128))
    assert (places, len(lines)) == ([], 2) and "not in view" in lines[0]


def test_a_capture_is_carried_on_and_overwrites_nothing(tmp_path):
    collect(tmp_path, stop_and_go, 5)
    (tmp_path / "001.png").unlink()
    assert collect(tmp_path, stop_and_go, 5)[0] == [0, 200]
    assert (tmp_path / "robot.csv").read_text().splitlines()[-1].startswith("002.png,")
    with pytest.raises(PoseBridgeError, match="name another folder"):
        CaptureFolder(tmp_path, BOARD, "base", "flange", False)
    with pytest.raises(PoseBridgeError, match="pictures: this capture's is rectified"):
        CaptureFolder(tmp_path, BOARD, "base", "tool0", True)
    (tmp_path / "capture.yaml").unlink()
    with pytest.raises(PoseBridgeError, match="holds other files"):
        CaptureFolder(tmp_path, BOARD, "base", "tool0", False)


def test_the_advice_names_the_axes_that_are_missing():
    about_z = [pose(0, 0, 0, a, 0, 0) for a in (-30, 0, 30)]
    about_y = [pose(0, 0, 0, 0, b, 0) for b in (-30, 30)]
    about_x = [pose(0, 0, 0, 0, 0, c) for c in (-30, 30)]
    assert missing_motion(about_z).endswith("about each of its x and y axes.")
    assert missing_motion(about_z + about_y).endswith("about its x axis.")
    assert "8 more" in missing_motion(about_z + about_y + about_x)


@pytest.mark.parametrize(
    ("encoding", "pixel", "grey"),
    [
        ("mono8", [7], 7),
        ("rgb8", [255, 0, 0], 76),
        ("bgra8", [255, 0, 0, 9], 29),
        ("mono16", [1, 2], 255),
    ],
)
def test_encodings_with_padded_rows(encoding, pixel, grey):
    row = bytes(pixel * 2 + [99] * 3)
    keys = {"height": 2, "width": 2, "is_bigendian": 0, "step": len(row), "data": row * 2}
    assert from_image(SimpleNamespace(encoding=encoding, **keys)).tolist() == [[grey] * 2] * 2
    with pytest.raises(PoseBridgeError, match="are no 2x3"):
        from_image(SimpleNamespace(encoding=encoding, **keys | {"height": 3}))


@pytest.mark.parametrize(
    ("topic", "rectified"),
    [
        ("/camera/image_rect_color/compressed", True),
        ("/camera/infra1/image_rect_raw", True),
        ("/zed/rgb/color/rect/image", True),
        ("/camera/image_color_corrected", False),
        ("/camera/image_unrectified", False),
        ("/rect/image_raw", False),
    ],
)
def test_only_the_word_rect_marks_a_rectified_topic(topic, rectified):
    assert Topics.beside(topic, None).rectified == rectified

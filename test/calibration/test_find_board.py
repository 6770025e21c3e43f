"""Boards' strings, and their corners in rendered pictures and in OpenCV's own drawings."""

import sys

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pose_bridge.calibration.images.board import Board, parse_board
from pose_bridge.calibration.images.detect import find_board
from pose_bridge.calibration.images.opencv import load_opencv
from pose_bridge.errors import PoseBridgeError

cv2 = pytest.importorskip("cv2")
from rendering import render  # noqa: E402

K = np.array([[900.0, 0, 470], [0, 905, 365], [0, 0, 1]])
SIZE = (960, 720)
LENS = np.array([-0.12, 0.05, 0.001, -0.0005, 0.0])
EVEN = "charuco:7x6:30mm:22mm:5X5_100"


def pose(spin, place=(0.01, -0.02, 0.55)):
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_euler("zxy", [spin, 20, -15], degrees=True).as_matrix()
    matrix[:3, 3] = place
    return matrix


def miss(found, board, camera_T_board):
    points = board.points[found.ids] @ camera_T_board[:3, :3].T + camera_T_board[:3, 3]
    truth = cv2.projectPoints(points, np.zeros(3), np.zeros(3), K, LENS)[0].reshape(-1, 2)
    return np.sqrt(np.mean((found.pixels - truth) ** 2))


def test_a_board_is_read_and_spelt():
    text = "charuco:5x7:36.195mm:18.256mm:6X6_250"
    assert parse_board(text) == Board("charuco", 5, 7, 0.036195, 0.018256, "6X6_250")
    assert str(parse_board(text)) == text
    assert str(parse_board(" Circles:10X8:1in")) == "circles:10x8:25.4mm"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("checker:9x6:25mm", "chess:9x6:25mm"),
        ("chess:9x6", "a square's size"),
        ("chess:9x6:25", "with its unit"),
        ("chess:9x6:25m", "0.1 mm to 1 m"),
        ("chess:9:25mm", "columns and rows"),
        ("chess:2x6:25mm", "from 3 to 100"),
        ("charuco:5x7:20mm:30mm:4X4_50", "smaller than its square"),
        ("charuco:5x7:30mm:20mm:4X4_25", "did you mean 4X4_250"),
        ("charuco:12x12:30mm:20mm:4X4_50", "needs 72 markers"),
    ],
)
def test_a_bad_board_is_refused(text, cause):
    with pytest.raises(PoseBridgeError, match=cause):
        parse_board(text)


def test_without_opencv_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "cv2", None)
    with pytest.raises(PoseBridgeError, match="pip install opencv-python-headless"):
        load_opencv()


@pytest.mark.parametrize("spin", [10, 100, 200])
@pytest.mark.parametrize(
    "text", ["chess:9x6:25mm", "chess:7x5:25mm", "circles:6x6:30mm", "circles:7x5:30mm", EVEN]
)
def test_corners_lie_where_opencv_projects_them(text, spin):
    board = parse_board(text)
    found = find_board(render(board, pose(spin), K, SIZE, LENS), board)
    assert len(found) == len(board.points)
    assert min(miss(found, board, pose(spin + 90 * n)) for n in board.quarter_turns) < 0.07


@pytest.mark.parametrize("white_first", [False, True])
def test_either_charuco_pattern_is_found_half_out_of_view(white_first):
    board, where = parse_board(EVEN), pose(30, (0.27, 0.0, 0.55))
    found = find_board(render(board, where, K, SIZE, LENS, white_first=white_first), board)
    assert 8 < len(found) < 25
    assert miss(found, board, where) < 0.1


@pytest.mark.parametrize("rows", [6, 7])
def test_the_board_that_this_opencv_draws(rows):
    words = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50)
    if hasattr(cv2.aruco, "ArucoDetector"):
        drawn = cv2.aruco.CharucoBoard((5, rows), 4, 3, words).generateImage((400, 80 * rows))
    else:
        drawn = cv2.aruco.CharucoBoard_create(5, rows, 4, 3, words).draw((400, 80 * rows))
    board = parse_board(f"charuco:5x{rows}:40mm:30mm:4X4_50")
    found = find_board(np.pad(drawn, 80, constant_values=255), board)
    expected = [(80 * x - 0.5, 80 * y - 0.5) for y in range(2, rows + 1) for x in range(2, 6)]
    assert found.pixels == pytest.approx(np.array(expected), abs=0.05)


@pytest.mark.parametrize("text", ["chess:9x6:25mm", "circles:6x6:30mm", EVEN])
def test_no_board_is_found_where_there_is_none(text):
    noise = np.random.default_rng(0).integers(100, 140, (240, 320), dtype=np.uint8)
    for picture in noise, np.zeros((240, 320), np.uint8), noise[:3]:
        assert find_board(picture, parse_board(text)) is None


def test_a_charuco_board_with_columns_and_rows_swapped_is_not_found():
    picture = render(parse_board("charuco:5x7:30mm:22mm:5X5_100"), pose(10), K, SIZE)
    assert find_board(picture, parse_board("charuco:7x5:30mm:22mm:5X5_100")) is None

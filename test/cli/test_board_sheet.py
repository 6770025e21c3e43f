"""The printed board, read back from the PDF by poppler and found by OpenCV."""

import re
import shutil
import subprocess

import numpy as np
import pytest

cv2 = pytest.importorskip("cv2", reason="OpenCV is not installed")
PER_MM = 5


def raster(path):
    if not shutil.which("pdftoppm"):
        pytest.skip("pdftoppm, of poppler-utils, is not installed")
    command = ["pdftoppm", "-gray", "-r", str(PER_MM * 25.4), path]
    return cv2.imdecode(np.frombuffer(subprocess.check_output(command), np.uint8), 0)


@pytest.mark.parametrize(("board", "paper"), [("9x6:25mm", (297, 210)), ("9x6:40mm", (594, 420))])
def test_the_paper_is_the_smallest_that_fits(cli, tmp_path, board, paper):
    cli("board", f"chess:{board}", "--output", tmp_path / "b.pdf")
    box = re.search(rb"MediaBox \[ 0 0 (\S+) (\S+) \]", (tmp_path / "b.pdf").read_bytes())
    assert sorted(float(n) / 72 * 25.4 for n in box.groups()) == pytest.approx(sorted(paper))


def test_squares_and_dots_have_their_true_size(cli, tmp_path):
    finders = {"chess": cv2.findChessboardCorners, "circles": cv2.findCirclesGrid}
    for kind, find in finders.items():
        cli("board", f"{kind}:9x6:15mm", "--output", tmp_path / "b.pdf")
        found, points = find(raster(tmp_path / "b.pdf"), (9, 6))
        assert found
        assert np.ptp(points.reshape(-1, 2), axis=0) / PER_MM == pytest.approx([120, 75], abs=0.3)


def test_a_charuco_board_is_opencvs_own(cli, tmp_path):
    if not hasattr(cv2.aruco, "CharucoDetector"):
        pytest.skip("this OpenCV has only the old pattern")
    cli("board", "charuco:5x6:30mm:22mm:5X5_100", "--output", tmp_path / "b.pdf")
    markers = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_5X5_100)
    detector = cv2.aruco.CharucoDetector(cv2.aruco.CharucoBoard((5, 6), 30, 22, markers))
    corners = detector.detectBoard(raster(tmp_path / "b.pdf"))[0].reshape(-1, 2)
    assert (corners[-1] - corners[0]) / PER_MM == pytest.approx([90, 120], abs=0.3)


def test_refusals(cli, tmp_path):
    cli("board", "chess:9x6:25mm", "--output", tmp_path / "b.png", fails="must end in .pdf")
    cli("board", "chess:9x6:250mm", "--output", tmp_path / "b.pdf", fails="does not fit on A0")
    assert not list(tmp_path.iterdir())

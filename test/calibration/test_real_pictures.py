"""`calibrate --images` on other people's pictures, which have no ground truth."""

import re

import pytest
from oracles import data_file

pytest.importorskip("cv2", reason="OpenCV is not installed")


# The limit is the left-out error of release 0.1.0 in mm, on corners from OpenCV's own detector.
@pytest.mark.parametrize(
    ("name", "poses", "format", "board", "count", "limit"),
    [
        ("ur_charuco", "robot.csv", "ur", "charuco:9x6:40mm:35mm:4X4_250", 7, 0.8),
        ("circles_on_hand", "poses", "ros", "circles:10x10:25.4mm", 15, 7.6),
    ],
)
def test_every_board_is_found_and_stays_still(cli, name, poses, format, board, count, limit):
    folder = data_file("hand_eye") / name
    given = ["--images", folder / "images", "--robot", folder / poses, "--robot-format", format]
    cli("calibrate", *given, "--board", board, "--mount", "eye-in-hand", "--fit-scale")
    assert f"Pictures: {count} of {count} show the board" in cli.err
    assert float(re.search(r"Scatter: ([\d.]+) mm", cli.err)[1]) < limit

"""Calibration from corners, in simulated cells whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import kuka_matrix

from pose_bridge.calibration.images.board import Corners, parse_board
from pose_bridge.calibration.images.lens import Lens
from pose_bridge.calibration.images.procedure import calibrate_pictures
from pose_bridge.errors import PoseBridgeError

cv2 = pytest.importorskip("cv2")
import picture_rigs as rigs  # noqa: E402

HAND = "eye-in-hand"


def solve(seen, mount=HAND, board=rigs.CHESS, scale=1.0, edit=None, stated=None, **options):
    """The result, and the millimetres by which it misses."""
    found = rigs.corners(board, seen, np.random.default_rng(0), 0.02, scale)
    robot = rigs.table(rigs.hands(seen, mount))
    if edit:
        edit(robot, found)
    result = calibrate_pictures(
        robot, found, board, rigs.SIZE, robot_format="ros", mount=stated or mount, **options
    )
    return result, rigs.miss(np.array(result.calibration.pose.values), mount)[0]


def test_the_lens_projects_as_opencv_does():
    lens = Lens((900, 910, 470, 360, 0.3, -0.2, 0.01, -0.02, 0.1, 0.4, -0.1, 0.05))
    points = np.random.default_rng(0).uniform([-0.2, -0.2, 0.4], [0.2, 0.2, 0.8], (20, 3))
    pixels, slopes = cv2.projectPoints(
        points, np.zeros(3), np.zeros(3), lens.matrix, lens.distortion
    )
    expected = (pixels, slopes[:, 3:6], slopes[:, 6:15])
    for ours, theirs in zip(lens.project(points), expected, strict=True):
        assert ours.ravel() == pytest.approx(theirs.ravel(), abs=1e-8)


def test_a_wrong_square_is_measured_and_owned_up_to():
    result, mm = solve(rigs.views(10), scale=0.97)
    fit = result.calibration.fit
    assert fit.scale.value == pytest.approx(0.97, abs=5e-4)
    assert 2 < mm < fit.region_95[0]
    assert result.lens.values[0] == pytest.approx(900, abs=1)
    assert solve(rigs.views(10), scale=0.97, fit_scale=True)[1] < 0.3


def test_a_square_that_is_far_off_is_named():
    with pytest.raises(PoseBridgeError, match="squares seem to be 13.8 mm, not 25"):
        solve(rigs.views(8), scale=0.552)


def test_turned_boards_an_outlier_and_a_picture_without_a_board():
    def edit(robot, found):
        grid = np.arange(36).reshape(6, 6)
        for row, quarters in (2, 1), (5, 2), (7, 3):
            found[row] = Corners(
                found[row].ids, found[row].pixels[np.rot90(grid, quarters).ravel()]
            )
        found[0] = None
        robot[9, 0] += 0.03

    board = parse_board("circles:6x6:30mm")
    result, mm = solve(rigs.views(13), "eye-to-hand", board, edit=edit)
    assert sorted(result.calibration.turned) == [2, 5, 7]
    assert result.calibration.outliers == [9]
    assert mm < 0.3


def test_stated_intrinsics_are_kept_if_true_and_refitted_if_not():
    result, mm = solve(rigs.views(10), lens=rigs.LENS)
    assert (result.lens, result.stated.fits_badly) == (rigs.LENS, False)
    assert mm < 0.3
    straight = replace(rigs.LENS, values=(*rigs.LENS.values[:4], 0, 0, 0, 0, 0))
    result, mm = solve(rigs.views(10), lens=straight)
    assert result.stated.fits_badly
    assert mm < 0.3
    assert solve(rigs.views(10), lens=straight, keep_lens=True)[0].lens == straight


def test_a_scara_is_solved_but_for_its_axis():
    rows = np.random.default_rng(1).uniform(-1, 1, (10, 6)) * [60, 40, 80, 80, 0, 0]
    flanges = [kuka_matrix(row) for row in rows + np.array([550, 50, 750, 0, 0, 180])]
    seen = np.linalg.inv(flanges @ rigs.ON_HAND) @ rigs.ON_TABLE
    with pytest.raises(PoseBridgeError, match="`along_axis_mm`"):
        solve(seen)
    result, mm = solve(seen, along_axis_mm=100)
    assert result.calibration.pose.position[2] == pytest.approx(0.1)
    assert mm < 0.3


def test_the_wrong_mount_is_named_alone():
    with pytest.raises(PoseBridgeError, match="the other mount, eye-in-hand$"):
        solve(rigs.views(8), stated="eye-to-hand")


def test_the_region_is_neither_too_small_nor_too_large():
    """bench/picture_coverage.py has the runs that it takes to measure the 95%."""
    shares = []
    for seed in range(10):
        given = rigs.noisy_pictures(seed, count=10)
        fit = calibrate_pictures(**given, fit_scale=True).calibration.fit
        shares.append(max(rigs.miss(np.array(fit.pose.values), given["mount"]) / fit.region_95))
    assert np.sum(np.array(shares) > 1) <= 2
    assert np.median(shares) > 0.3

"""The faults of real calibrations: a wrong size, turned boards, and too few kinds of motion."""

import json

import numpy as np
import pytest
from noisy_cells import miss, noisy_cell, slips
from oracles import assert_pose, data_file, kuka_matrix, kuka_values, ros_values
from rigs import CAMERA, MOUNTS, rig, scattered_hands

from pose_bridge.calibration import Uncertainty, calibrate, solve_hand_eye
from pose_bridge.errors import PoseBridgeError


def run(hand, seen, robot="kuka", mount="eye-in-hand", **options):
    rows = hand if robot == "matrix" else [kuka_values(matrix) for matrix in hand]
    return calibrate(rows, seen, robot_format=robot, camera_format="matrix", mount=mount, **options)


def stretched(factor, count=15):
    hand, seen = rig(scattered_hands(count), noise=0.2)
    seen[:, :3, 3] *= factor
    return hand, seen


def turned(seen, turns):
    centre = kuka_matrix([100, 75, 0, 0, 0, 0])
    for row, degrees in turns.items():
        seen[row] = (
            seen[row] @ centre @ kuka_matrix([0, 0, 0, degrees, 0, 0]) @ np.linalg.inv(centre)
        )
    return seen


def scara_hands(count=12):
    rows = np.random.default_rng(0).uniform(-1, 1, (count, 6)) * [150, 150, 50, 90, 0, 0]
    return [kuka_matrix(row) for row in rows + np.array([500, 0, 400, 0, 0, 180])]


@pytest.mark.parametrize(("factor", "robot"), [(1.05, "kuka"), (0.95, "auto"), (1.25, "kuka")])
def test_the_scale_is_found_and_applied(factor, robot):
    found = run(*stretched(factor), robot, fit_scale=True)
    assert found.fit.scale.value == pytest.approx(1 / factor, abs=0.002)
    assert_pose(found.pose.values, CAMERA, 0.001, 0.002)


def test_a_scale_that_is_not_applied_widens_the_region():
    right, wrong = run(*stretched(1)), run(*stretched(1.05))
    assert (right.fit.scale.differs, right.assessment.grade) == (False, "good")
    assert 2 * right.fit.region_95[0] < miss(wrong.pose.values)[0] < wrong.fit.region_95[0]
    assert wrong.assessment.grade != "good" and "`fit_scale`" in wrong.assessment.advice


def test_a_size_too_wrong_to_fit_is_named():
    with pytest.raises(PoseBridgeError, match=r"seem to be (20\.0|19\.9). mm, not 28.*`fit_scale`"):
        run(*stretched(1.4), square_mm=28)


def test_a_scale_that_the_motions_cannot_show_is_not_claimed():
    views = [
        np.linalg.inv(kuka_matrix([0, 0, 400, *kuka_values(m)[3:]])) for m in scattered_hands(15)
    ]
    target = np.linalg.inv(rig([np.eye(4)], camera=np.eye(4))[1][0])
    hand = np.linalg.inv(target) @ np.array(views) @ np.linalg.inv(CAMERA)
    found = run(*rig(hand, noise=0.3))
    assert not found.fit.scale.differs and "nearer" in found.assessment.advice


def test_the_region_holds_the_truth_about_95_times_in_100():
    fits = [solve_hand_eye(*noisy_cell(seed)) for seed in range(80)]
    assert 0.9 <= np.mean([(miss(fit.pose.values) <= fit.region_95).all() for fit in fits]) <= 0.99


def test_the_region_of_a_round_normal_error():
    """Each of two independent limits holds with sqrt(0.95): chi with 3 degrees gives 3.05."""
    region = Uncertainty(np.diag([1e-6] * 3 + [np.radians(0.1) ** 2] * 3)).region
    assert region == pytest.approx((3.05, 0.305), rel=0.03)


@pytest.mark.parametrize("mount", MOUNTS)
@pytest.mark.parametrize(
    ("robot", "turns"),
    [
        ("kuka", {4: 180}),
        ("auto", dict.fromkeys([0, 2, 3, 7, 9], 180)),
        ("auto", {0: 90, 1: 270, 2: 180, 5: 90, 6: 180, 8: 270, 11: 90}),
    ],
)
def test_turned_boards_are_turned_back(mount, robot, turns):
    hand, seen = rig(scattered_hands(12), mount, noise=0.2)
    found = run(hand, turned(seen, turns), robot, mount)
    assert (found.turned, found.outliers, found.robot_format.name) == (turns, [], "kuka")
    assert_pose(found.pose.values, CAMERA, 0.0015, 0.003)


def test_turned_boards_hide_neither_the_scale_nor_a_wrong_format():
    hand, seen = rig(scattered_hands(12), noise=0.2)
    turned(seen, dict.fromkeys([1, 2, 6, 7, 8], 180))[:, :3, 3] *= 1.05
    assert_pose(run(hand, seen, fit_scale=True).pose.values, CAMERA, 0.0015, 0.003)
    with pytest.raises(PoseBridgeError, match="the robot format kuka"):
        run(hand, seen, "fanuc")


@pytest.mark.parametrize(("robot", "shared", "turning"), [("kuka", 30, 3), ("auto", 16, 4)])
def test_the_few_samples_that_turn_are_kept(robot, shared, turning):
    hand = np.array(scattered_hands(shared + turning))
    hand[:shared, :3, :3] = hand[0, :3, :3]
    _, seen = rig(hand, noise=0.02)
    hand[shared:] = hand[shared:] @ slips(np.random.default_rng(0), turning, 0.5, 0.1)
    found = run(hand, seen, robot)
    assert found.outliers == []
    assert (miss(found.pose.values) <= found.fit.region_95).all()


@pytest.mark.parametrize("mount", MOUNTS)
def test_a_scara_is_solved_but_for_its_axis(mount):
    hand, seen = rig(scara_hands(), mount, noise=0.2)
    with pytest.raises(PoseBridgeError, match="`along_axis_mm`"):
        run(hand, seen, "matrix", mount)
    found = run(hand, turned(seen, {3: 180, 4: 180}), "matrix", mount, along_axis_mm=100)
    assert_pose(found.pose.values, CAMERA, 0.001, 0.002)
    assert found.fit.given_axis == pytest.approx([0, 0, 1])
    assert found.turned == {3: 180, 4: 180}


def test_along_axis_does_not_excuse_other_faults():
    with pytest.raises(PoseBridgeError, match="leave `along_axis_mm` out"):
        run(*stretched(1), along_axis_mm=100)
    hand = np.array(scara_hands())
    hand[:, :3, 3] = hand[0, :3, 3]  # Now nothing shows the camera's angle about the axis.
    with pytest.raises(PoseBridgeError, match="one fixed line"):
        run(*rig(hand, noise=0.2), "matrix", along_axis_mm=100)


def real(cli, name, robot, camera, *words, target=None):
    folder = data_file("hand_eye") / name
    tables = ["--robot", folder / "robot.csv", "--camera", target or folder / "target.csv"]
    formats = ["--robot-format", robot, "--camera-format", camera, "--mount", "eye-in-hand"]
    return json.loads(cli("calibrate", *tables, *formats, "--json", *words))


def test_a_real_scara(cli):
    found = real(cli, "scara", "matrix", "matrix", "--along-axis", "-112")
    assert found["pose"][:3] == pytest.approx([-0.457, 0.0028, -0.112], abs=0.002)


def test_real_distances_made_longer(cli, tmp_path):
    seen = np.loadtxt(data_file("hand_eye/doosan/target.csv"), delimiter=",")
    np.savetxt(target := tmp_path / "target.csv", seen * [1.05, 1.05, 1.05, 1, 1, 1])
    right = real(cli, "doosan", "matrix:mm", "rotvec")
    wrong = real(cli, "doosan", "matrix:mm", "rotvec", "--square", "30", target=target)
    assert wrong["scale"] == pytest.approx(right["scale"] / 1.05, abs=0.001)
    assert wrong["uncertainty_mm"] > 15 and wrong["verdict"] == "poor"
    assert "the squares seem to be 28." in cli.err
    assert cli.err.splitlines()[-1].startswith("To improve it most, measure the target")


def test_the_json_states_the_region_and_the_turns(cli, tmp_path):
    hand, seen = rig(scattered_hands(12), noise=0.3)
    for name, poses in ("robot", hand), ("camera", turned(seen, {2: 180, 5: 180})):
        np.savetxt(tmp_path / name, [ros_values(matrix) for matrix in poses])
    words = [
        w for s in ("robot", "camera") for w in (f"--{s}", tmp_path / s, f"--{s}-format", "ros")
    ]
    found = json.loads(cli("calibrate", *words, "--mount", "eye-in-hand", "--json"))
    assert (miss(found["pose"]) < [found["region_95"]["mm"], found["region_95"]["deg"]]).all()
    assert found["turned"] == [{"row": 2, "degrees": 180}, {"row": 5, "degrees": 180}]
    assert "turned by 180 degrees, and turned back (rows from 0): 2, 5\n" in cli.err

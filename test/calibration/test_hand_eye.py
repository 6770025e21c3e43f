import numpy as np
import pytest
from oracles import (
    assert_pose,
    camodocal_pairs,
    ethz,
    ethz_pairs,
    franka_pairs,
    homogeneous,
    kuka_matrix,
    kuka_values,
    left_out_mm,
    ros_values,
)
from rigs import CAMERA, MOUNTS, rig, scattered_hands
from scipy.spatial.transform import Rotation

from pose_bridge.calibration import calibrate, solve_hand_eye
from pose_bridge.conversion import convert, get_format
from pose_bridge.errors import PoseBridgeError


def run(hand, seen, robot="matrix", camera="matrix", mount="eye-in-hand", **options):
    return calibrate(hand, seen, robot_format=robot, camera_format=camera, mount=mount, **options)


def as_kuka(hand):
    return [kuka_values(matrix) for matrix in hand]


@pytest.mark.parametrize("mount", MOUNTS)
@pytest.mark.parametrize("count", [4, 5, 30])
def test_exact_samples_give_the_exact_answer(mount, count):
    for seed in range(3):
        found = run(*rig(scattered_hands(count, seed), mount), mount=mount)
        assert_pose(found.pose.values, CAMERA, 1e-8, 1e-8)
        assert found.outliers == []


def test_motions_of_half_turns_alone():
    rng = np.random.default_rng(0)
    turns = [Rotation.from_rotvec(np.pi * axis) for axis in [*np.eye(3), np.zeros(3)] * 2]
    for camera in CAMERA, kuka_matrix([10, 20, 30, 0, 0, 180]), kuka_matrix([0, 0, 0, 90, 0, 180]):
        hand = [homogeneous(rng.uniform(-0.5, 0.5, 3), turn) for turn in turns]
        assert_pose(run(*rig(hand, camera=camera)).pose.values, camera, 1e-8, 1e-8)


def test_outliers_are_named_and_the_uncertainty_is_honest():
    ratios = []
    for seed in range(12):
        hand, seen = rig(scattered_hands(25, seed), noise=1, seed=seed)
        seen[3] = seen[3] @ kuka_matrix([60, 0, 0, 0, 0, 0])
        seen[7] = seen[7] @ kuka_matrix([0, 0, 0, 0, 0, 180])
        seen[8] = seen[20]
        found = run(hand, seen)
        assert found.outliers == [3, 7, 8]
        assert found.fit.scatter_mm == pytest.approx(1.6, abs=0.6)
        miss = np.linalg.inv(CAMERA) @ found.pose.as_matrix()
        ratios.append(1000 * np.linalg.norm(miss[:3, 3]) / found.fit.uncertainty_mm)
    assert 0.5 < np.sqrt(np.mean(np.square(ratios))) < 1.5


@pytest.mark.parametrize("mount", MOUNTS)
def test_a_quarter_of_the_boards_seen_upside_down(mount):
    for seed in range(4):
        hand, seen = rig(scattered_hands(20, seed), mount, noise=0.5)
        seen[::4] = seen[::4] @ kuka_matrix([200, 150, 0, 180, 0, 0])
        found = run(hand, seen, mount=mount)
        assert (found.outliers, found.turned) == ([], dict.fromkeys([0, 4, 8, 12, 16], 180))


def test_swapped_tables_are_suspected():
    hand, seen = rig(scattered_hands(12), noise=0.3)
    with pytest.raises(PoseBridgeError, match="swapped"):
        run(convert(seen, "matrix", "rotvec"), as_kuka(hand), "auto", "rotvec")


def test_repeated_shots_are_not_more_poses():
    with pytest.raises(PoseBridgeError, match="count once: too few poses, 3"):
        run(*rig(scattered_hands(3) * 4, noise=0.5))


def test_a_camera_in_the_wrong_unit_is_caught_though_the_tool_hardly_travels():
    rows = np.random.default_rng(0).uniform(-1, 1, (15, 6)) * [10, 10, 10, 40, 30, 30]
    hand, seen = rig(
        [kuka_matrix(row) for row in rows + np.array([550, 50, 400, 0, 0, 180])], noise=0.3
    )
    with pytest.raises(PoseBridgeError, match="camera format matrix:in"):
        run(hand, convert(seen, "matrix", "matrix:in"), camera="matrix:cm")


@pytest.mark.parametrize("robot", ["kuka", "auto"])
def test_a_large_offset_with_fast_motion(robot):
    def at(times):
        waves = np.sin(np.outer(times, [1.1, 1.7, 2.3, 1.9, 1.3, 2.9]))
        return waves * [100, 100, 50, 50, 25, 25] + [500, 0, 500, 0, 0, 180]

    robot_times, shots = np.arange(0, 20, 0.02), np.arange(2, 18, 0.1)
    _, seen = rig([kuka_matrix(row) for row in at(shots)], noise=0.3)
    found = run(at(robot_times), seen, robot, robot_times=robot_times, camera_times=shots + 0.8)
    assert (found.robot_format.name, found.latency) == ("kuka", pytest.approx(0.8, abs=0.002))


REAL = {
    "franka": (franka_pairs, "eye-in-hand", 3.73),
    "camodocal": (camodocal_pairs, "eye-to-hand", 5.28),
    "ethz": (lambda: ethz_pairs(every=17), "eye-in-hand", 3.90),
}


@pytest.mark.parametrize("name", REAL)
def test_real_data_fit_better_than_opencvs_best(name):
    def solve(hand, seen, mount):
        poses = ([ros_values(matrix) for matrix in side] for side in (hand, seen))
        return solve_hand_eye(*poses, mount).pose.as_matrix()

    pairs, mount, opencv = REAL[name]
    assert left_out_mm(solve, *pairs(), mount) < opencv


def test_real_results_agree_with_the_published_ones():
    author = [0.048177, 0.009555, -0.036528, -0.011432, -0.016272, 0.719536, 0.694170]
    assert_pose(run(*franka_pairs()).pose.values, author, 0.003, 0.01)
    park = [1.3553, -0.3028, 0.7027, -0.376508, 0.005551, 0.921307, 0.096974]
    found = run(*camodocal_pairs(), mount="eye-to-hand")
    assert_pose(found.pose.values, park, 0.015, 0.02)
    assert 36 in found.outliers and len(found.outliers) <= 2


@pytest.mark.parametrize(
    "name",
    ["kuka", "yaskawa", "doosan", "ur", "xarm", "abb", "ros", "franka", "extrinsic_yxy:in,deg"],
)
def test_auto_finds_the_convention_of_real_data(name):
    hand, seen = franka_pairs()
    found = run(convert(hand, "matrix", name), seen, "auto")
    assert found.robot_format.same_meaning(get_format(name))
    assert found.indistinguishable == ()


WRONG = {
    "fit, to .* the robot format kuka .the same as nachi": {"robot": "fanuc"},
    "the robot format kuka:mm,deg .other units": {"robot": "kuka:rad"},
    "the other mount, eye-in-hand": {"mount": "eye-to-hand"},
    "inverted camera poses .without `invert_camera`": {"invert_camera": True},
    "no robot format fits as eye-to-hand.* kuka.* other mount": {
        "robot": "auto",
        "mount": "eye-to-hand",
    },
    "0.000412 m from the camera.* camera format matrix:m ": {"camera": "matrix:mm"},
    "no other format, unit or mount fits": {"max_scatter_mm": 1},
}


@pytest.mark.parametrize("advice", WRONG)
def test_a_wrong_reading_is_refused_with_what_would_fit(advice):
    hand, seen = franka_pairs()
    with pytest.raises(PoseBridgeError, match=advice):
        run(as_kuka(hand), seen, **{"robot": "kuka"} | WRONG[advice])


def test_a_wrong_reading_that_stays_under_the_limit_is_refused_too():
    rng = np.random.default_rng(0)
    rows = rng.uniform(-1, 1, (15, 6)) * [50, 50, 50, 12, 12, 12] + [400, 0, 300, 0, 0, 0]
    _, seen = rig([kuka_matrix(row) for row in rows], noise=0.05)
    with pytest.raises(PoseBridgeError, match="robot format kuka"):
        run(rows, seen, "extrinsic_zyx:mm,deg")
    assert run(rows, seen, "extrinsic_zyx:mm,deg", max_scatter_mm=20).fit.scatter_mm < 20


def test_formats_that_the_data_cannot_tell_apart_are_named():
    rows = np.random.default_rng(0).uniform(-1, 1, (15, 6)) * [200, 200, 200, 60, 60, 0]
    _, seen = rig([kuka_matrix(row) for row in rows], noise=0.1)
    found = run(rows, seen, "auto")
    assert_pose(found.pose.values, CAMERA, 0.001, 0.005)
    assert {f.name for f in (found.robot_format, *found.indistinguishable)} == {"kuka", "kawasaki"}


def test_formats_that_fit_alike_and_disagree_are_refused():
    """With the tool at one point, angles about other axes fit too, with the camera turned."""
    rows = np.random.default_rng(0).uniform(-60, 60, (15, 6)) * [0, 0, 0, 1, 1, 1]
    rows[:, 0] = 400
    _, seen = rig([kuka_matrix(row) for row in rows], noise=0.1)
    with pytest.raises(PoseBridgeError, match="cannot tell .* from"):
        run(rows, seen, "auto")


MOTIONS = {
    "too few poses, 3": (3, [100, 100, 100, 40, 40, 40]),
    "almost no rotation": (12, [100, 100, 100, 0, 0, 0]),
    r"one axis, \(0 0 1\).* tilt": (12, [100, 100, 100, 90, 0, 0]),
}


@pytest.mark.parametrize("advice", MOTIONS)
@pytest.mark.parametrize("robot", ["kuka", "auto"])
def test_motions_that_cannot_fix_the_answer(advice, robot):
    count, spread = MOTIONS[advice]
    rows = np.random.default_rng(0).uniform(-1, 1, (count, 6)) * spread + [400, 0, 300, 0, 0, 180]
    _, seen = rig([kuka_matrix(row) for row in rows], noise=1)
    with pytest.raises(PoseBridgeError, match=advice):
        run(rows, seen, robot)


@pytest.mark.parametrize("shift", [0, -0.3])
def test_the_time_offset_of_two_real_streams(shift):
    hand, eye = ethz("hand"), ethz("eye")
    times = {"robot_times": hand[:, 0], "camera_times": eye[:, 0] + shift}
    found = run(hand[:, 1:], eye[:, 1:], "auto", "ros", invert_camera=True, **times)
    assert found.latency == pytest.approx(0.02 + shift, abs=0.008)
    assert (found.robot_format.name, found.fit.scatter_mm < 3.8) == ("ros", True)
    times["camera_times"] = eye[:, 0] + 3
    with pytest.raises(PoseBridgeError, match="clocks disagree"):
        run(hand[:, 1:], eye[:, 1:], "ros", "ros", invert_camera=True, **times)


def test_no_offset_is_claimed_for_a_robot_that_stands_still_at_each_shot():
    hand, seen = rig(scattered_hands(10), noise=0.5)
    times = {"robot_times": np.arange(300) / 10, "camera_times": np.arange(10) * 3 + 1.5}
    found = run(np.repeat(hand, 30, axis=0), seen, **times)
    assert found.latency is None
    assert_pose(found.pose.values, CAMERA, 0.003, 0.01)

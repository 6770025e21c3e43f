"""Every solution of a pose. Joints are drawn at random, and must be found again."""

import csv
import math
from dataclasses import replace

import numpy as np
import pytest
import yaml
from oracles import ROOT, assert_pose, data_file, random_ros

from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose
from pose_bridge.kinematics import (
    Chain,
    all_solutions,
    all_solutions_array,
    inverse_kinematics,
    load_chain,
    posture_of,
)

# a, alpha and d of each joint, in millimetres and degrees.
OFFSET_SHOULDER = [
    (150, -90, 450),
    (600, 0, 0),
    (120, -90, 0),
    (0, 90, 640),
    (0, -90, 0),
    (0, 0, 100),
]
TABLES = {
    "offset shoulder": OFFSET_SHOULDER,
    "equal arms": [(0, -90, 300), (400, 0, 0), (0, 90, 0), (0, -90, 400), (0, 90, 0), (0, 0, 70)],
    "skew axes": [
        (90, -70, 400),
        (500, 180, 60),
        (80, 75, 30),
        (0, 60, 550),
        (0, -60, 0),
        (20, 30, 90),
    ],
    "skew and three parallel": [
        (40, 80, 150),
        (400, 180, 20),
        (350, 0, 0),
        (30, 70, 120),
        (0, -100, 100),
        (0, 0, 90),
    ],
}


@pytest.fixture
def arm(tmp_path):
    def load(name, **changes):
        if name == "calibrated":
            return load_chain(ROOT / "test/fixtures/ur5_calibration.yaml")
        if name not in TABLES:
            return load_chain(name)
        rows = [
            {"a": a, "alpha": alpha, "d": d} | changes.get(f"joint{number}", {})
            for number, (a, alpha, d) in enumerate(TABLES[name], start=1)
        ]
        table = {"convention": "standard", "length_unit": "mm", "angle_unit": "deg", "joints": rows}
        table["base"] = table["tool"] = {"format": "kuka", "pose": [10, 20, 30, 40, 50, 60]}
        (tmp_path / "arm.yaml").write_text(yaml.safe_dump(table))
        return load_chain(tmp_path / "arm.yaml")

    return load


def random_joints(chain, count):
    limits = chain.limits.clip(-math.tau, math.tau)
    return np.random.default_rng(0).uniform(*limits, (count, len(chain.joints)))


def apart(some, others):
    return np.abs((np.subtract(some, others) + math.pi) % math.tau - math.pi).max(axis=-1)


def share_found_again(chain, count):
    joints = random_joints(chain, count)
    poses = chain.forward_array(joints)
    found = all_solutions_array(chain, poses)
    assert_pose(chain.forward_array(found.joints), poses[found.rows], 1e-6, 1e-6)
    assert (found.joints == found.joints.clip(*chain.limits)).all()
    return len(set(found.rows[apart(found.joints, joints[found.rows]) < 1e-5])) / count


def test_every_description_has_its_class_and_its_joints_are_found_again():
    with data_file("arms/index.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) >= 273
    for row in rows:
        chain = load_chain(data_file(f"arms/{row['file']}"), base=row["base"], tip=row["tip"])
        spherical = {"spherical wrist": True, "three parallel": False}.get(row["class"])
        assert (chain.closed_form and chain.closed_form.arm.spherical) == spherical, row["file"]
        assert spherical is None or share_found_again(chain, 500) > 0.995, row["file"]


@pytest.mark.parametrize("name", [*TABLES, "ur5e", "calibrated"])
def test_random_joints_are_found_again(arm, name):
    assert share_found_again(arm(name), 1000) > 0.995


@pytest.mark.parametrize("name", [*TABLES, "ur5e", "calibrated"])
def test_one_pose_gives_what_a_batch_does_and_all_that_a_search_finds(arm, name):
    chain = arm(name)
    joints, seed = random_joints(chain, 8), [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
    batch = all_solutions_array(chain, chain.forward_array(joints), seed)
    for row, values in enumerate(joints):
        pose = chain.forward(values)
        found = all_solutions(chain, pose, seed)
        table, own = np.array([each.joints for each in found]), batch.rows == row
        assert table == pytest.approx(batch.joints[own], abs=1e-7)
        assert [each.posture for each in found] == [posture_of(chain, each) for each in table]
        assert [each.posture for each in found] == batch.postures[own].tolist()
        assert len({each.posture for each in found}) == len(found)
        assert (np.diff(np.linalg.norm(table - seed, axis=1)) >= 0).all()
        for start in joints[:5]:
            assert apart(table, inverse_kinematics(chain, pose, start).joints).min() < 1e-4


def test_a_batch_can_keep_to_one_posture(arm):
    chain = arm("ur5e")
    poses = chain.forward_array(random_joints(chain, 50))
    every, one = all_solutions_array(chain, poses), all_solutions_array(chain, poses, posture=5)
    assert 20 < len(one.rows) < 50
    assert one.joints == pytest.approx(every.joints[every.postures == 5])


def test_each_joint_takes_the_turn_nearest_the_seed_within_its_limits(arm):
    limits = {"joint1": [-100, 100], "joint4": [-200, 200], "joint6": [-720, 720]}
    chain = arm("offset shoulder", **{name: {"limits": ends} for name, ends in limits.items()})
    pose = chain.forward(np.radians([30, -50, 20, 120, 40, 10]))
    found = all_solutions(chain, pose, np.radians([30, 300, 20, -190, 40, 350]))
    assert (len(found), found.complete, found.notes) == (4, True, [])
    same = [np.degrees(each.joints) for each in found if each.joints[4] == pytest.approx(0.6981317)]
    assert same == [pytest.approx([30, 310, 20, 120, 40, 370])]


def test_a_joint_on_its_limit_is_within_it(arm):
    chain = arm("offset shoulder", joint1={"limits": [-30, 30]})
    for turn, count in (30, 4), (-30, 4), (30.001, 0):
        assert (
            len(all_solutions(chain, chain.forward(np.radians([turn, -50, 20, 9, 40, 9])))) == count
        )


def test_coupled_joints_keep_the_closed_form_if_their_turns_are_whole(arm):
    assert (
        share_found_again(arm("offset shoulder", joint3={"sign": -1, "plus": {"joint2": 1}}), 200)
        == 1
    )
    assert not arm("offset shoulder", joint6={"plus": {"joint5": 0.02}}).closed_form


@pytest.mark.parametrize(
    ("name", "degrees"),
    [
        ("offset shoulder", [10, -50, 20, 35, 0, 70]),
        ("equal arms", [25, -60, 30, 35, 50, 70]),
        ("equal arms", [25, -50, 90, 35, 50, 70]),
        ("equal arms", [25, -50, -90, 35, 50, 70]),
        ("equal arms", [25, -90, 90, 35, 0, 70]),
        ("ur5e", [10, -50, 80, 35, 0, 70]),
        ("ur5e", [0, 0, 0, 0, 0, 0]),
        ("ur5e", [0, -90, 0, -90, 0, 0]),
        ("calibrated", [0, -90, 0, -90, 0, 0]),
    ],
)
def test_at_a_singularity_the_seed_is_kept_and_that_is_said(arm, name, degrees):
    chain, joints = arm(name), np.radians(degrees)
    found = all_solutions(chain, chain.forward(joints), joints)
    assert found[0].joints == pytest.approx(joints, abs=1e-6)
    assert found[0].singular
    assert "at a singularity" in found.notes[-1]
    table = np.array([each.joints for each in found])
    assert (apart(table[:, None], table) + np.eye(len(found))).min() > 1e-5


def test_a_straight_wrist_shares_its_turn_unless_a_limit_is_in_the_way(arm):
    joints, seed = np.radians([[10, -50, 20, 35, 0, 65], [10, -50, 20, 0, 0, 0]])
    for limits, expected in ([-180, 180], [50, 0, 50]), ([-20, 20], [20, 0, 80]):
        chain = arm("offset shoulder", joint4={"limits": limits})
        nearest = all_solutions(chain, chain.forward(joints), seed)[0]
        assert np.degrees(nearest.joints[3:]) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("name", ["offset shoulder", "ur5e"])
def test_a_rounded_pose_at_a_singularity_still_gives_the_seed(arm, name):
    """The arm reaches forward. At a second singularity, rounding would move the joints further."""
    chain = arm(name)
    for joints in random_joints(chain, 25) * [1, 0.05, 0.05, 1, 0, 1] + [0, -1, 1, 0, 0, 0]:
        values = np.round(chain.forward(joints).values, 6)
        pose = Pose(values[:3], values[3:])
        found = all_solutions(chain, pose, joints, tolerance=2e-4)
        assert found[0].joints == pytest.approx(joints.tolist(), abs=0.01)
        assert found[0].singular and all_solutions(chain, pose, joints)


def test_a_straight_wrist_that_only_one_angle_lets_the_arm_reach(arm):
    chain, joints = arm("ur5e"), np.radians([180, 30, 0, -90, 180, 0])
    assert (
        apart([each.joints for each in all_solutions(chain, chain.forward(joints))], joints).min()
        < 0.02
    )


def test_a_calibrated_arm_is_searched_where_the_closed_form_finds_nothing(arm):
    chain = arm("calibrated")
    found = all_solutions(chain, chain.forward(np.radians([180, 180, 0, -90, 0, -90])))
    assert found and not found.complete


def test_a_rounded_description_at_two_singularities():
    chain = load_chain(data_file("arms/doosan_m1013.urdf"), base="base", tip="link6")
    joints = np.radians([-31.214334, -113.528628, 0.066996, 135.918929, -0.000961, 47.410228])
    found = all_solutions(chain, chain.forward(joints), joints)
    assert found[0].joints == pytest.approx(joints) and not found.complete


def test_a_tolerance_forgives_a_limit_and_the_miss_is_said(arm):
    chain = arm("offset shoulder", joint1={"limits": [-30, 30]})
    pose = chain.forward(np.radians([30.001, -50, 20, 9, 40, 9]))
    found = all_solutions(chain, pose, tolerance=2e-4)
    assert len(found) == 4 and "miss the pose by up to" in found.notes[0]
    assert found[0].rotation_error == pytest.approx(math.radians(0.001), rel=0.01)


def test_a_pose_out_of_reach_has_no_solution(arm):
    chain = arm("ur5e")
    stretched = chain.forward([0, 0, 0, -math.pi / 2, 1, 0])
    beyond = Pose(np.add(stretched.position, [-1e-4, 0, 0]), stretched.quaternion_xyzw)
    assert all_solutions(chain, stretched)
    for pose in beyond, Pose([1e12, 0, 0], [0, 0, 0, 1]), Pose.identity():
        found = all_solutions(chain, pose)
        assert (found, found.complete) == ([], True)
    assert not len(all_solutions_array(chain, np.empty((0, 7))).rows)


def test_another_arm_is_searched_and_the_answer_says_so(arm):
    for chain, least in (arm("offset shoulder", joint5={"d": 80}), 4), (arm("panda"), 1):
        joints = random_joints(chain, 1)[0]
        found = all_solutions(chain, chain.forward(joints), joints)
        assert len(found) >= least
        assert found[0].joints == pytest.approx(joints)
        assert not found.complete
        assert "may be incomplete" in found.notes[0]
        for each in found:
            assert_pose(chain.forward(each.joints).values, chain.forward(joints).values, 1e-6, 1e-6)


def test_bad_input_is_refused(arm):
    chain, poses = arm("ur5e"), random_ros(3)
    sliding = Chain("s", chain.base, (replace(chain.joints[0], prismatic=True), *chain.joints[1:]))
    for call, message in [
        (lambda: all_solutions("ur5e", Pose.identity()), "expected a Chain"),
        (lambda: all_solutions(chain, poses[0]), "expected a Pose"),
        (lambda: all_solutions(chain, Pose.identity(), [90] * 6), "seed: .* looks like degrees"),
        (lambda: all_solutions_array(chain, poses[0]), "expected rows"),
        (lambda: all_solutions_array(chain, poses * [1, math.nan, 1, 1, 1, 1, 1]), "y is NaN"),
        (lambda: all_solutions_array(chain, poses * 2), "norm 2"),
        (lambda: all_solutions_array(chain, poses, posture=8), "from 0 to 7"),
        (lambda: all_solutions(chain, Pose.identity(), tolerance=1), "expected a tolerance"),
        (lambda: all_solutions_array(sliding, poses), "no closed form"),
    ]:
        with pytest.raises(PoseBridgeError, match=message):
            call()

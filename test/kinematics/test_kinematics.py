import math

import numpy as np
import pytest
import yaml
from oracles import (
    assert_pose,
    data_file,
    franka_samples,
    homogeneous,
    kuka_matrix,
    ros_matrix,
    rotvec_matrix,
)
from scipy.spatial.transform import Rotation

from pose_bridge.cell import load_cell
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose
from pose_bridge.kinematics import Unreachable, inverse_kinematics, load_chain, shipped_robots

BASE, TOOL = [10, 20, 30, 40, 50, 60], [0, 5, 90, 0, 30, 0]
ROWS = [
    {"a": 100, "alpha": 30, "d": 200, "offset": 15, "limits": [-170, 170]},
    {"type": "prismatic", "a": 50, "alpha": -90, "theta": 40, "offset": 25, "limits": [0, 300]},
    {"a": -70, "alpha": 60, "d": 10},
]
TABLE = {
    "convention": "standard",
    "length_unit": "mm",
    "angle_unit": "deg",
    "joints": ROWS,
    "base": {"format": "kuka", "pose": BASE},
    "tool": {"pose": "{X 0, Y 5, Z 90, A 0, B 30, C 0}"},
}


@pytest.fixture
def table(tmp_path):
    def load(**changes):
        (tmp_path / "arm.yaml").write_text(yaml.safe_dump(TABLE | changes))
        return load_chain(tmp_path / "arm.yaml")

    return load


def random_joints(chain, count, seed=0):
    lower, upper = np.clip([(j.lower, j.upper) for j in chain.joints], -6, 6).T
    return np.random.default_rng(seed).uniform(lower, upper, (count, len(lower)))


def textbook(q, modified):
    product = kuka_matrix(BASE)
    for row, value in zip(ROWS, q, strict=True):
        if "type" in row:
            theta, d = row["theta"], row["offset"] + 1000 * value
        else:
            theta, d = row.get("offset", 0) + math.degrees(value), row["d"]
        z, x = (
            kuka_matrix([0, 0, d, theta, 0, 0]),
            kuka_matrix([row["a"], 0, 0, 0, 0, row["alpha"]]),
        )
        product = product @ (x @ z if modified else z @ x)
    return product @ kuka_matrix(TOOL)


@pytest.mark.parametrize("convention", ["standard", "modified"])
def test_a_table_with_everything_gives_the_textbook_product(table, convention):
    chain = table(convention=convention)
    assert (chain.joints[1].upper, chain.joints[0].upper) == pytest.approx((0.3, math.radians(170)))
    joints = random_joints(chain, 20)
    for q, row in zip(joints, chain.forward_array(joints), strict=True):
        expected = textbook(q, convention == "modified")
        assert_pose(chain.forward(q).values, expected)
        assert_pose(row, expected)
        found = inverse_kinematics(chain, Pose.from_matrix(expected))
        assert_pose(chain.forward(found.joints).values, expected)


def test_the_franka_log_to_a_micrometre():
    hand = homogeneous([0, 0, 0.1034], Rotation.from_euler("z", -45, degrees=True))
    for sample in franka_samples():
        flange = load_chain("panda").forward(sample["joint_pose"]).as_matrix()
        logged = np.reshape(sample["O_T_EE"], (4, 4))
        assert np.linalg.norm((flange @ hand - logged)[:3, 3]) < 1e-6
        assert np.abs(flange @ hand - logged).max() < 2e-5


def test_the_ur_log_as_nearly_as_a_nominal_table_can():
    """The log does not state its tool; it lies along the flange's axis."""
    log = np.loadtxt(data_file("ur5_rtde_standstill_at_pi.csv"), delimiter=",", skiprows=1)
    for pose, row in zip(load_chain("UR5e").forward_array(log[:, 1:7]), log, strict=True):
        tool = np.linalg.inv(ros_matrix(pose)) @ rotvec_matrix(row[7:])
        assert np.hypot(*tool[:2, 3]) < 0.005
        assert Rotation.from_matrix(tool[:3, :3]).magnitude() < 0.01


@pytest.mark.parametrize("name", [*shipped_robots(), "own"])
def test_the_jacobian_against_finite_differences(table, name):
    chain = table() if name == "own" else load_chain(name)
    for q in random_joints(chain, 3):
        for column, step in zip(chain.jacobian(q).T, np.eye(len(q)) * 1e-6, strict=True):
            a, b = chain.forward(q - step).as_matrix(), chain.forward(q + step).as_matrix()
            turn = Rotation.from_matrix(b[:3, :3] @ a[:3, :3].T).as_rotvec()
            assert np.r_[(b - a)[:3, 3], turn] / 2e-6 == pytest.approx(column, abs=1e-8)


def test_conditioning_falls_to_zero_at_the_wrist_singularity():
    found = [load_chain("ur5e").conditioning([0, -1, 1.5, 0.4, w, 0]) for w in (1.5, 0.1, 0.01, 0)]
    assert found == sorted(found, reverse=True)
    assert found[0] > 0.05 and found[-1] < 1e-12


@pytest.mark.parametrize("name", ["ur5e", "panda"])
def test_inverse_kinematics_solves_a_thousand_random_poses(name):
    chain, missed = load_chain(name), 0
    for q in random_joints(chain, 1000):
        target = chain.forward(q)
        try:
            found = inverse_kinematics(chain, target).joints
        except Unreachable:
            missed += 1
            continue
        assert chain.outside_limits(found) is None
        assert_pose(chain.forward(found).values, target.values, 1e-6, 1e-6)
    assert missed <= 2


def test_a_seed_picks_its_solution_and_its_turn():
    chain = load_chain("ur5e")
    regular = [q for q in random_joints(chain, 100) if chain.conditioning(q) > 0.02]
    assert len(regular) > 30
    for q in regular:
        found = inverse_kinematics(chain, chain.forward(q), q + 0.05)
        assert (found.joints, found.restarts) == (pytest.approx(q, abs=1e-6), 0)


@pytest.mark.parametrize(
    ("q", "seed"),
    [
        ([0] * 6, [0.1] * 6),
        ([0.3, -1, 0, 0.2, 0, 1], None),
        ([0, -math.pi / 2, 0, -math.pi / 2, 0, 0], None),
        ([0, -1, 1, 0, 1, math.pi], [0, -1, 1, 0, 1, 0]),
        ([1, -1, 1, 1, 1, 1], [0] * 6),
    ],
)
def test_singular_targets_singular_seeds_and_a_half_turn(q, seed):
    chain = load_chain("ur5e")
    found = inverse_kinematics(chain, chain.forward(q), seed)
    assert_pose(chain.forward(found.joints).values, chain.forward(q).values, 1e-6, 1e-6)


def test_a_near_miss_is_a_failure_with_its_error(table):
    none = {"format": "kuka", "pose": [0] * 6}
    chain = table(joints=[{"a": 500, "alpha": 0, "d": 0, "limits": [0, 90]}], base=none, tool=none)
    with pytest.raises(Unreachable, match="remaining error is 3e-06 m") as miss:
        inverse_kinematics(chain, Pose([0.5, 0, 3e-6], [0, 0, 0, 1]))
    assert miss.value.position_error == pytest.approx(3e-6)
    with pytest.raises(Unreachable) as miss:
        inverse_kinematics(chain, chain.forward([-0.01]))
    assert miss.value.rotation_error == pytest.approx(0.01)


BAD = {
    "convention: expected standard or modified": {"convention": "craig"},
    "check angle_unit": {"angle_unit": "rad"},
    "the key 'd' is missing": {"joints": [{"a": 1, "alpha": 0}]},
    "did you mean alpha": {"joints": [ROWS[0] | {"alfa": 1}]},
    "give one": {"joints": [ROWS[0] | {"theta": 1}]},
    "lowest, highest": {"joints": [ROWS[0] | {"limits": [1, -1]}]},
    "two joints are named": {"joints": [ROWS[0] | {"name": "a"}, ROWS[2] | {"name": "a"}]},
    "1 to 32 joints": {"joints": []},
    "need a format": {"tool": {"pose": "0 0 0 0 0 0"}},
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_table_is_refused(table, cause):
    with pytest.raises(PoseBridgeError, match=f"arm.yaml: line .*{cause}"):
        table(**BAD[cause])


def test_a_cell_finds_its_table_beside_it(table, tmp_path, monkeypatch):
    table()
    arm = {"topic": "/j", "robot": "arm.yaml", "parent": "a", "child": "b", "joint_units": "mm,deg"}
    (tmp_path / "cell.yaml").write_text(yaml.safe_dump({"sources": {"arm": arm}}))
    monkeypatch.chdir(tmp_path.parent)
    robot = load_cell(f"{tmp_path.name}/cell.yaml").sources[0].robot
    assert robot.scales == pytest.approx((180 / math.pi, 1000, 180 / math.pi))
    assert robot.names == ("joint1", "joint2", "joint3")


def test_the_verbs(cli):
    # At zero a UR lies along -x: (a2 + a3, -(d4 + d6), d1 - d5).
    zero = cli("fk", "--robot", "ur5e", "--format", "kuka", *[0] * 6)
    assert zero == "-817.2 -232.9 62.8 0 0 90\n"
    q = [-0.3, -1.2, 1.1, 0.4, 0.9, -2]
    pose = cli("fk", "--robot", "ur5e", *q).split()
    back = cli("ik", "--robot", "ur5e", "--seed", "-.3,-1.2,1,.4,1,-2", *pose).split()
    assert list(map(float, back)) == pytest.approx(q, abs=1e-8)
    joints = cli("ik", "--robot", "panda", "p[0.4,0,0.4,3.1,0,0]").split()
    reached = ros_matrix([float(word) for word in cli("fk", "--robot", "panda", *joints).split()])
    assert reached == pytest.approx(rotvec_matrix([0.4, 0, 0.4, 3.1, 0, 0]), abs=1e-8)
    assert len(cli("fk", "--robot", "panda", "--jacobian", *[0] * 7).splitlines()) == 7
    assert "panda_joint4 is 0 rad, outside" in cli.err
    beyond = cli("fk", "--robot", "ur5e", *q[:5], 6.29).split()
    cli("ik", "--robot", "ur5e", "--seed", ",".join(map(str, [*q[:5], 6.28])), *beyond)
    assert "may be far" in cli.err
    cli("ik", "--robot", "ur5e", 3, 0, 0, 0, 0, 0, 1, fails="remaining error")
    cli("fk", "--robot", "ur5e", 0, -90, 90, 0, 0, 0, fails="looks like degrees")
    cli("fk", "--robot", "ur5e", 0, fails="expects 6 joint values, got 1")
    cli("fk", "--robot", "ur5f", 0, fails="did you mean ur5")

"""DH tables that take the pendant's values, through `sign` and `plus`."""

import math

import numpy as np
import pytest
import yaml
from oracles import assert_pose, kuka_matrix
from scipy.spatial.transform import Rotation

from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose
from pose_bridge.kinematics import inverse_kinematics, load_chain

# An arm with the lengths of an LR Mate 200iD, from FANUC's world origin to its faceplate.
FANUC = [
    {"name": "J1", "a": 50, "alpha": -90, "d": 0},
    {"name": "J2", "a": 330, "alpha": 0, "d": 0, "offset": -90},
    {"name": "J3", "a": 35, "alpha": -90, "d": 0, "sign": -1, "plus": {"J2": 1}},
    {"name": "J4", "a": 0, "alpha": 90, "d": 335, "sign": -1},
    {"name": "J5", "a": 0, "alpha": -90, "d": 0, "sign": -1},
    {"name": "J6", "a": 0, "alpha": 0, "d": 80, "sign": -1},
]
# A ball screw: each turn of the spindle also moves it by 20 mm.
SCREW = [
    {"name": "arm", "a": 300, "alpha": 0, "d": 0, "limits": [-100, 100]},
    {"name": "lift", "type": "prismatic", "a": 0, "alpha": 0, "theta": 0, "limits": [0, 1]}
    | {"plus": {"spin": 20 / 360}},
    {"name": "spin", "a": 0, "alpha": 0, "d": 0, "limits": [-7200, 7200]},
]


@pytest.fixture
def table(tmp_path):
    def load(rows):
        head = {"convention": "standard", "length_unit": "mm", "angle_unit": "deg"}
        (tmp_path / "arm.yaml").write_text(yaml.safe_dump(head | {"joints": rows}))
        return load_chain(tmp_path / "arm.yaml")

    return load


@pytest.mark.parametrize(("j2", "j3"), [(0, 0), (40, 0), (-25, 30), (60, -50)])
def test_a_fanuc_measures_j3_from_the_horizontal(table, j2, j3):
    lean, rise = np.radians([j2, j3])
    x = 50 + 330 * math.sin(lean) + 415 * math.cos(rise) - 35 * math.sin(rise)
    z = 330 * math.cos(lean) + 415 * math.sin(rise) + 35 * math.cos(rise)
    chain, q = table(FANUC), [0, lean, rise, 0, 0, 0]
    assert chain.forward(q).position == pytest.approx((x / 1000, 0, z / 1000), abs=1e-12)
    assert chain.forward_array([q])[0, :3] == pytest.approx((x / 1000, 0, z / 1000), abs=1e-12)


@pytest.mark.parametrize("rows", [FANUC, SCREW])
def test_the_jacobian_is_by_the_pendants_values(table, rows):
    chain = table(rows)
    q = np.random.default_rng(0).uniform(-1, 1, len(rows))
    jacobian = chain.jacobian_of(*chain.walk(q.tolist()))
    for column, step in zip(jacobian.T, np.eye(len(q)) * 1e-6, strict=True):
        a, b = chain.forward(q - step).as_matrix(), chain.forward(q + step).as_matrix()
        turn = Rotation.from_matrix(b[:3, :3] @ a[:3, :3].T).as_rotvec()
        assert np.r_[(b - a)[:3, 3], turn] / 2e-6 == pytest.approx(column, abs=1e-8)


def test_inverse_kinematics_gives_the_pendants_values(table):
    chain, q = table(FANUC), np.radians([20, 35, -15, 40, -60, 70])
    assert inverse_kinematics(chain, chain.forward(q), q + 0.1).joints == pytest.approx(q, abs=1e-6)


def test_limits_apply_to_the_pendants_values(table):
    chain = table([*FANUC[:2], FANUC[2] | {"limits": [-10, 40]}])
    assert chain.outside_limits(np.radians([0, 60, 30]).tolist()) is None
    assert "J3 is" in chain.outside_limits(np.radians([0, 30, -20]).tolist())


def test_a_screws_turns_are_not_interchangeable(table):
    chain, expected = table(SCREW), kuka_matrix([300, 0, 45.5, 90, 0, 0])
    q = [0, 0.0005, 2.25 * math.tau]
    assert_pose(chain.forward(q).values, expected)
    found = inverse_kinematics(chain, Pose.from_matrix(expected))
    assert found.joints == pytest.approx(q, abs=1e-6)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"sign": 2}, "sign: expected 1 or -1, got 2"),
        ({"plus": {"J33": 1}}, "no joint is named 'J33'; did you mean J3"),
        ({"plus": {"J2": 1}}, "added to itself"),
        ({"plus": {"J3": 1}}, "cannot all move separately"),
        ({"plus": {"J1": 1e300}}, "too large"),
        ({"plus": "J1"}, "expected keys with values"),
    ],
)
def test_a_bad_coupling_is_refused(table, change, cause):
    with pytest.raises(PoseBridgeError, match=f"arm.yaml: line .*{cause}"):
        table([FANUC[0], FANUC[1] | change, FANUC[2]])

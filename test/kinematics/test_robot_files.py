"""UR's calibration file, and the shipped arms beside it."""

import math
from dataclasses import replace

import numpy as np
import pytest
import yaml
from oracles import assert_pose, homogeneous
from scipy.spatial.transform import Rotation

from pose_bridge.errors import PoseBridgeError
from pose_bridge.kinematics import load_chain, other_joint_names

PARTS = ("shoulder", "upper_arm", "forearm", "wrist_1", "wrist_2", "wrist_3")
KEYS = ("x", "y", "z", "roll", "pitch", "yaw")
Q = [0.3, -1.2, 1.1, 0.4, 0.9, -2.0]
# The lengths in each model's default_kinematics.yaml, in ros-industrial/universal_robot.
LENGTHS = {
    "ur7e": (0.1625, -0.425, -0.3922, 0.1333, 0.0997, 0.0996),
    "ur12e": (0.1807, -0.6127, -0.57155, 0.17415, 0.11985, 0.11655),
    "ur8long": (0.2186, -0.8989, -0.7149, 0.1824, 0.1361, 0.1434),
    "ur15": (0.2186, -0.6475, -0.5164, 0.1824, 0.1361, 0.1434),
    "ur18": (0.2186, -0.475, -0.3389, 0.1824, 0.1361, 0.1434),
}


def origins(model):
    d1, a2, a3, d4, d5, d6 = LENGTHS[model]
    return np.array(
        [
            [0, 0, d1, -0.0, 0, 0],
            [0, 0, 0, math.pi / 2, 0, 0],
            [a2, 0, 0, 0, 0, 0],
            [a3, 0, d4, 0, 0, 0],
            [0, -d5, -2e-11, math.pi / 2, 0, 0],
            [0, d6, -2e-11, math.pi / 2, math.pi, math.pi],
        ]
    )


@pytest.fixture
def calibration(tmp_path):
    def load(rows, **changes):
        pairs = zip(PARTS, rows.tolist(), strict=False)
        parts = {part: dict(zip(KEYS, row, strict=True)) for part, row in pairs}
        text = yaml.safe_dump({"kinematics": parts | {"hash": "calib_1"} | changes})
        (tmp_path / "ur.yaml").write_text(text)
        return load_chain("ur.yaml", tmp_path)

    return load


@pytest.mark.parametrize("model", LENGTHS)
def test_a_nominal_calibration_is_the_shipped_table(calibration, model):
    chain, table = calibration(origins(model)), load_chain(model)
    assert chain.joint_names == table.joint_names
    assert_pose(chain.forward(Q).values, table.forward(Q).values)


def test_the_angles_are_about_fixed_axes_as_in_the_urdf(calibration):
    rows = origins("ur15") + np.random.default_rng(0).uniform(-0.01, 0.01, (6, 6))
    expected = np.eye(4)
    for row, value in zip(rows, Q, strict=True):
        turn = Rotation.from_euler("xyz", row[3:]) * Rotation.from_rotvec([0, 0, value])
        expected = expected @ homogeneous(row[:3], turn)
    assert_pose(calibration(rows).forward(Q).values, expected)


@pytest.mark.parametrize(
    ("rows", "changes", "cause"),
    [
        (origins("ur15")[:5], {}, "the key 'wrist_3' is missing"),
        (origins("ur15") * [1000, 1000, 1000, 1, 1, 1], {}, "shoulder.z: .* in metres"),
        (origins("ur15") * [1, 1, 1, 57.3, 57.3, 57.3], {}, "upper_arm.roll: .* in radians"),
        (origins("ur15") * math.nan, {}, "expected a finite number"),
        (origins("ur15"), {"wrist_4": {}}, "unknown key 'wrist_4'"),
    ],
)
def test_a_bad_calibration_is_refused(calibration, rows, changes, cause):
    with pytest.raises(PoseBridgeError, match=f"ur.yaml: line .*{cause}"):
        calibration(rows, **changes)


def test_the_panda_is_also_the_fer():
    panda, fer = load_chain("panda"), load_chain("fer")
    assert other_joint_names(panda) == (tuple(f"fer_joint{n}" for n in range(1, 8)),)
    assert fer.forward([*Q, 1]) == panda.forward([*Q, 1])
    assert other_joint_names(load_chain("fr3")) == ()
    assert other_joint_names(replace(load_chain("ur5e"), name="panda")) == ()

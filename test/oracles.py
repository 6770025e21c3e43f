"""Expected values that owe nothing to the code under test."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("POSE_BRIDGE_DATA", ROOT.parent / "shared" / "data"))


def data_file(name):
    if not (DATA / name).exists():
        pytest.skip(f"{name} is not in {DATA}; docs/development.md says where it comes from")
    return DATA / name


def franka_samples():
    return json.loads(data_file("franka_realsense_eye_in_hand.json").read_text())["samples"]


def ethz(which):
    return np.loadtxt(data_file(f"ethz_robot_arm_{which}.csv"), delimiter=",")


def homogeneous(position, rotation):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = rotation.as_matrix(), position
    return matrix


def ros_matrix(values):
    return homogeneous(values[:3], Rotation.from_quat(values[3:]))


def kuka_matrix(values):
    return homogeneous(np.divide(values[:3], 1000), Rotation.from_euler("ZYX", values[3:], True))


def rotvec_matrix(values):
    return homogeneous(values[:3], Rotation.from_rotvec(values[3:]))


def ros_values(matrix):
    return [*matrix[:3, 3], *Rotation.from_matrix(matrix[:3, :3]).as_quat()]


def kuka_values(matrix):
    return [*matrix[:3, 3] * 1000, *Rotation.from_matrix(matrix[:3, :3]).as_euler("ZYX", True)]


def random_ros(count, seed=0):
    rng = np.random.default_rng(seed)
    q = rng.normal(size=(count, 4))
    return np.hstack([rng.uniform(-2, 2, (count, 3)), q / np.linalg.norm(q, axis=1)[:, None]])


def angle_between(p, q):
    """Radians between quaternions; exact near zero, unlike the arc cosine of their product."""
    p, q = (np.asarray(r) / np.linalg.norm(r, axis=-1, keepdims=True) for r in (p, q))
    chord = np.minimum(np.linalg.norm(p - q, axis=-1), np.linalg.norm(p + q, axis=-1))
    return 4 * np.arcsin(chord / 2)


def assert_pose(values, expected, metres=1e-9, radians=1e-9):
    """Compare x y z qx qy qz qw with the same, or with a 4x4."""
    expected = ros_values(expected) if np.shape(expected) == (4, 4) else expected
    values, expected = np.asarray(values, float), np.asarray(expected, float)
    assert values.shape == expected.shape
    assert np.linalg.norm(values[..., :3] - expected[..., :3], axis=-1).max() <= metres
    assert angle_between(values[..., 3:], expected[..., 3:]).max() <= radians

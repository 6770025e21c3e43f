"""Expected values that owe nothing to the code under test."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("POSE_BRIDGE_DATA", ROOT.parent / "shared" / "data"))


def data_file(name):
    if not (DATA / name).exists():
        pytest.skip(f"{name} is not in {DATA}; docs/development.md says where it comes from")
    return DATA / name


def franka_samples():
    return json.loads(data_file("franka_realsense_eye_in_hand.json").read_text())["samples"]


ETHZ_MOUNT = [-5.0, -21.7, -1.1, -0.605053, 0.371538, -0.367033, 0.600964]
"""The camera on the hand of the ETH Zurich arm, in ros:mm."""


def scatter_mm(points):
    return 1000 * np.linalg.norm(points - np.mean(points, axis=0), axis=1).mean()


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


def franka_pairs():
    """base_T_hand and camera_T_target, as 4x4s."""
    samples = franka_samples()
    seen = [np.ravel([s["T_cam_target_tvec"], s["T_cam_target_rvec"]]) for s in samples]
    hand = np.reshape([sample["O_T_EE"] for sample in samples], (-1, 4, 4))
    return hand, np.array([rotvec_matrix(values) for values in seen])


def camodocal_pairs():
    text = data_file("camodocal_eye_to_hand_pairs.yml").read_text()
    lists = re.findall(r"data: \[([^\]]*)\]", text)
    matrices = np.reshape([[float(word) for word in data.split(",")] for data in lists], (-1, 4, 4))
    return matrices[0::2], matrices[1::2]


def ethz_pairs(every):
    """Every so many camera poses, with the hand interpolated at their stamps."""
    hand, eye = ethz("hand"), ethz("eye")
    eye = eye[(hand[0, 0] < eye[:, 0]) & (eye[:, 0] < hand[-1, 0])][::every]
    places = np.transpose([np.interp(eye[:, 0], hand[:, 0], hand[:, n]) for n in (1, 2, 3)])
    turns = Slerp(hand[:, 0], Rotation.from_quat(hand[:, 4:]))(eye[:, 0])
    hands = [homogeneous(place, turns[n]) for n, place in enumerate(places)]
    return np.array(hands), np.linalg.inv([ros_matrix(row[1:]) for row in eye])


def left_out_mm(solve, hand, seen, mount):
    """Solve without each sample in turn: how far it puts the target from the others' median."""
    a = hand if mount == "eye-in-hand" else np.linalg.inv(hand)
    misses = []
    for others in ~np.eye(len(hand), dtype=bool):
        places = (a @ solve(hand[others], seen[others], mount) @ seen)[:, :3, 3]
        misses.append(np.linalg.norm(places[~others] - np.median(places[others], axis=0)))
    return 1000 * np.mean(misses)


def released(part):
    """The (name, record) pairs that the releases froze under one heading."""
    files = sorted(ROOT.glob("test/fixtures/release_*.json"))
    return [row for file in files for row in json.loads(file.read_text()).get(part, {}).items()]

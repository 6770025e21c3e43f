"""Simulated hand-eye samples, made with scipy and matrices alone."""

import numpy as np
from oracles import homogeneous, kuka_matrix
from scipy.spatial.transform import Rotation

MOUNTS = ("eye-in-hand", "eye-to-hand")
CAMERA = kuka_matrix([50, -20, 100, -90, 5, 10])
TARGET = kuka_matrix([550, 50, 0, 30, 0, 0])


def scattered_hands(count, seed=0):
    rows = np.random.default_rng(seed).uniform(-1, 1, (count, 6)) * [150, 150, 80, 70, 30, 30]
    return [kuka_matrix(row) for row in rows + np.array([500, 0, 500, 0, 0, 180])]


def rig(hand, mount="eye-in-hand", noise=0, seed=0, camera=CAMERA):
    """base_T_hand and camera_T_target, with `noise` mm and a fifth as many degrees on each axis."""
    rng, hand = np.random.default_rng(seed), np.array(hand)
    seen = (
        np.linalg.inv((hand if mount == "eye-in-hand" else np.linalg.inv(hand)) @ camera) @ TARGET
    )
    errors = rng.normal(size=(len(hand), 6)) * noise
    slips = [homogeneous(e[:3] / 1000, Rotation.from_rotvec(np.radians(e[3:]) / 5)) for e in errors]
    return hand, seen @ np.array(slips)

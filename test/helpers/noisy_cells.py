"""Simulated calibrations with errors in the robot, the camera and the scale; the truth is known."""

import numpy as np
from oracles import homogeneous, ros_values
from rigs import CAMERA, MOUNTS, rig, scattered_hands
from scipy.spatial.transform import Rotation


def slips(rng, count, mm, degrees):
    places, turns = rng.normal(size=(2, count, 3))
    turns = Rotation.from_rotvec(np.radians(turns * degrees))
    return np.array([homogeneous(places[n] * mm / 1000, turns[n]) for n in range(count)])


def noisy_cell(seed, count=15, robot=1.0, camera=1.0, scale=0.01):
    """The arguments of solve_hand_eye. The camera is worst in depth and tilt, like real ones."""
    rng, mount = np.random.default_rng([seed, 1]), MOUNTS[seed % 2]
    hand, seen = rig(scattered_hands(count, seed), mount)
    hand = hand @ slips(rng, count, 0.3 * robot, 0.03 * robot)
    seen = seen @ slips(rng, count, 0, camera * np.array([0.15, 0.15, 0.04]))
    seen[:, :3, 3] += rng.normal(size=(count, 3)) * camera * [0.0002, 0.0002, 0.0008]
    seen[:, :3, 3] *= 1 + scale * rng.normal()
    return [ros_values(m) for m in hand], [ros_values(m) for m in seen], mount


def miss(pose):
    """The millimetres and degrees from a pose's seven values to the truth."""
    turn = Rotation.from_quat(pose[3:]).inv() * Rotation.from_matrix(CAMERA[:3, :3])
    return np.array([1000 * np.linalg.norm(pose[:3] - CAMERA[:3, 3]), np.degrees(turn.magnitude())])

"""Simulated cells that look at a board, made with scipy and OpenCV alone. The truth is known."""

import cv2
import numpy as np
from oracles import homogeneous, kuka_matrix, ros_values
from scipy.spatial.transform import Rotation

from pose_bridge.calibration.images.board import Corners, parse_board
from pose_bridge.calibration.images.lens import Lens

SIZE = (960, 720)
LENS = Lens((900.0, 901.0, 470.0, 368.0, -0.12, 0.06, 0.0008, -0.0005, 0.0), SIZE)
CHESS = parse_board("chess:9x6:25mm")
MOUNTS = ("eye-in-hand", "eye-to-hand")
ON_HAND, ON_TABLE = kuka_matrix([50, -20, 100, -90, 5, 10]), kuka_matrix([550, 50, 0, 30, 0, 180])
CAMERA = {"eye-in-hand": ON_HAND, "eye-to-hand": kuka_matrix([600, 100, 900, 80, 5, 170])}
BOARD = {"eye-in-hand": ON_TABLE, "eye-to-hand": kuka_matrix([20, 60, 80, 10, 0, 175])}


def views(count, seed=0, spin=60):
    """camera_T_board, with the whole board in the picture."""
    rows = np.random.default_rng(seed).uniform(-1, 1, (count, 6)) * [90, 40, 90, spin, 30, 30]
    return np.array([kuka_matrix(row) for row in rows + np.array([0, 0, 580, 0, 0, 0])])


def hands(seen, mount):
    """The base_T_hand that gives each view."""
    a = BOARD[mount] @ np.linalg.inv(CAMERA[mount] @ seen)
    return a if mount == "eye-in-hand" else np.linalg.inv(a)


def table(poses):
    return np.array([ros_values(pose) for pose in poses])


def corners(board, seen, rng, pixels=0.1, scale=1.0, lens=LENS):
    """The board is really `scale` times its stated size."""
    found = []
    for pose in seen:
        points = scale * board.points @ pose[:3, :3].T + pose[:3, 3]
        exact = cv2.projectPoints(points, np.zeros(3), np.zeros(3), lens.matrix, lens.distortion)
        noisy = exact[0].reshape(-1, 2) + pixels * rng.normal(size=(len(points), 2))
        found.append(Corners(np.arange(len(points)), noisy))
    return found


def slipped(poses, rng, robot=1.0):
    """Each is off by 0.3 mm and 0.03 degrees on each axis, times `robot`."""
    errors = rng.normal(size=(len(poses), 6)) * robot
    slips = [
        homogeneous(0.0003 * e[:3], Rotation.from_rotvec(np.radians(0.03 * e[3:]))) for e in errors
    ]
    return poses @ np.array(slips)


def noisy_pictures(seed, count=15, robot=1.0, pixels=0.2, scale=0.01):
    """Arguments for calibrate_pictures, with noise in the robot, the corners and the scale."""
    rng, mount, seen = np.random.default_rng([seed, 2]), MOUNTS[seed % 2], views(count, seed)
    return {
        "robot": table(slipped(hands(seen, mount), rng, robot)),
        "corners": corners(CHESS, seen, rng, pixels, 1 + scale * rng.normal()),
        "board": CHESS,
        "size": SIZE,
        "robot_format": "ros",
        "mount": mount,
    }


def miss(pose, mount, truth=None):
    """The millimetres and degrees from a pose's seven values to the truth."""
    truth = CAMERA[mount] if truth is None else truth
    turn = Rotation.from_quat(pose[3:]).inv() * Rotation.from_matrix(truth[:3, :3])
    return np.array([1000 * np.linalg.norm(pose[:3] - truth[:3, 3]), np.degrees(turn.magnitude())])

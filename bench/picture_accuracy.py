"""Calibration from pictures beside release 0.1.0 and OpenCV, leaving one picture out.

The folder $POSE_BRIDGE_SETS holds a folder for each set, with images/, robot.csv (a row for each
picture) and set.yaml, whose keys are board, mount and robot_format.
"""

import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import cv2
import numpy as np
import yaml
from report import heading, row
from scipy.spatial.transform import Rotation

from pose_bridge.calibration import read_pose_table
from pose_bridge.calibration.images.board import parse_board
from pose_bridge.calibration.images.folder import list_pictures
from pose_bridge.calibration.images.procedure import calibrate_pictures
from pose_bridge.calibration.images.search import search
from pose_bridge.conversion import convert

RELEASE = "01fd321"
_RELEASED_SOLVER = """
import pickle, sys
from pose_bridge.calibration import solve_hand_eye
folds = pickle.load(sys.stdin.buffer)
pickle.dump([solve_hand_eye(*fold).pose.as_matrix() for fold in folds], sys.stdout.buffer)
"""
METHODS = ("TSAI", "PARK", "HORAUD", "ANDREFF", "DANIILIDIS", "SHAH", "LI")


def _released(folds: list) -> list[np.ndarray]:
    root = Path(__file__).resolve().parents[1]
    tree = subprocess.check_output(["git", "-C", root, "archive", RELEASE, "pose_bridge"])
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(tree)) as files:
        files.extractall(folder)
        command = [sys.executable, "-c", _RELEASED_SOLVER]
        return pickle.loads(subprocess.check_output(command, input=pickle.dumps(folds), cwd=folder))


def _opencv(method: str, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    def parts(*poses: np.ndarray) -> list:
        return [list(m[:, :3, columns].copy()) for m in poses for columns in (slice(3), 3)]

    if method in METHODS[:5]:
        flag = getattr(cv2, f"CALIB_HAND_EYE_{method}")
        turn, place = cv2.calibrateHandEye(*parts(a, b), method=flag)
        return np.block([[turn, place], [0, 0, 0, 1]])
    flag = getattr(cv2, f"CALIB_ROBOT_WORLD_HAND_EYE_{method}")
    *_, turn, place = cv2.calibrateRobotWorldHandEye(*parts(b, np.linalg.inv(a)), method=flag)
    return np.linalg.inv(np.block([[turn, place], [0, 0, 0, 1]]))


def _boards(points: list, pixels: list, matrix: np.ndarray, distortion: np.ndarray) -> np.ndarray:
    """camera_T_board by solvePnP, for every method alike."""
    poses = np.tile(np.eye(4), (len(points), 1, 1))
    for pose, *seen in zip(poses, points, pixels, strict=True):
        _, turn, place = cv2.solvePnP(*seen, matrix, distortion)
        pose[:3, :3], pose[:3, 3] = Rotation.from_rotvec(turn.ravel()).as_matrix(), place.ravel()
    return poses


def _miss(a: np.ndarray, x: np.ndarray, b: np.ndarray, others: np.ndarray) -> float:
    places = (a @ x @ b)[:, :3, 3]
    return 1000 * np.linalg.norm(places[~others] - np.median(places[others], axis=0))


def left_out(folder: Path) -> tuple[int, dict[str, float]]:
    """The number of pictures that show the board, and each method's mean error in mm."""
    about = yaml.safe_load((folder / "set.yaml").read_text())
    board, mount = parse_board(about["board"]), about["mount"]
    sightings = list(search(list_pictures(folder / "images"), board))
    robot = convert(read_pose_table(folder / "robot.csv").values, about["robot_format"], "ros")
    robot = robot[[bool(one.corners) for one in sightings]]
    corners, size = [one.corners for one in sightings if one.corners], sightings[0].size

    def ours(rows: np.ndarray, fit_scale: bool):
        some = [corners[n] for n in np.flatnonzero(rows)]
        return calibrate_pictures(
            robot[rows], some, board, size, robot_format="ros", mount=mount, fit_scale=fit_scale
        )

    # The other methods cannot tell which way up a board is, so all get the corners in order.
    for n, angle in ours(np.ones(len(robot), bool), True).calibration.turned.items():
        corners[n] = corners[n].turned_back(board, angle // 90)
    points = [board.points[found.ids].astype(np.float32) for found in corners]
    pixels = [found.pixels.astype(np.float32) for found in corners]
    hand = convert(robot, "ros", "matrix").reshape(-1, 4, 4)
    a = hand if mount == "eye-in-hand" else np.linalg.inv(hand)
    misses: dict[str, list[float]] = {name: [] for name in ("scaled", "plain", *METHODS)}
    masks, seen = ~np.eye(len(robot), dtype=bool), []
    for others in masks:
        for name in "scaled", "plain":
            result = ours(others, name == "scaled")
            b = _boards(points, pixels, result.lens.matrix, result.lens.distortion)
            b[:, :3, 3] *= result.calibration.fit.scale.value if name == "scaled" else 1.0
            misses[name].append(_miss(a, result.calibration.pose.as_matrix(), b, others))
        some = ([part[n] for n in np.flatnonzero(others)] for part in (points, pixels))
        seen.append(
            b := _boards(points, pixels, *cv2.calibrateCamera(*some, size, None, None)[1:3])
        )
        for method in METHODS:
            misses[method].append(_miss(a, _opencv(method, a[others], b[others]), b, others))
    folds = [
        (robot[others], convert(b[others].reshape(-1, 16), "matrix", "ros"), mount)
        for b, others in zip(seen, masks, strict=True)
    ]
    misses["released"] = [_miss(a, *f) for f in zip(_released(folds), seen, masks, strict=True)]
    return len(robot), {name: float(np.mean(values)) for name, values in misses.items()}


def compare() -> None:
    folders = sorted(Path(os.environ.get("POSE_BRIDGE_SETS", "sets")).glob("*/set.yaml"))
    if not folders:
        sys.exit(f"no sets were found. {__doc__}")
    heading("Set", "Pictures", "--fit-scale", "Without", "Release 0.1.0", "OpenCV's best")
    ratios = []
    for folder in (path.parent for path in folders):
        count, mm = left_out(folder)
        best = min(METHODS, key=lambda method: np.nan_to_num(mm[method], nan=np.inf))
        figures = [mm[name] for name in ("scaled", "plain", "released", best)]
        *cells, last = (f"{value:.2f}" for value in figures)
        row(folder.name, count, *cells, f"{last} ({best.title()})")
        ratios.append(np.array(figures) / mm["released"])
    means = np.exp(np.log(ratios).mean(axis=0))
    row("Geometric mean, of the release's", "", *(f"{value:.2f}" for value in means))
    row("Worst set, of the release's", "", *(f"{value:.2f}" for value in np.max(ratios, axis=0)))

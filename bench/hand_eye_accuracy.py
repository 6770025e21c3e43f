"""Hand-eye calibration beside OpenCV's five methods, on real data, leaving one sample out."""

import sys
import time
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from report import heading, row

from pose_bridge.calibration import calibrate

sys.path.append(str(Path(__file__).resolve().parents[1] / "test/helpers"))
import oracles

METHODS = ("TSAI", "PARK", "HORAUD", "ANDREFF", "DANIILIDIS")


def _ours(hand: np.ndarray, seen: np.ndarray, mount: str) -> np.ndarray:
    found = calibrate(hand, seen, robot_format="matrix", camera_format="matrix", mount=mount)
    return found.pose.as_matrix()


def _opencv(method: str, hand: np.ndarray, seen: np.ndarray, mount: str) -> np.ndarray:
    a = hand if mount == "eye-in-hand" else np.linalg.inv(hand)
    parts = (list(m[:, :3, columns].copy()) for m in (a, seen) for columns in (slice(3), 3))
    turn, place = cv2.calibrateHandEye(*parts, method=getattr(cv2, f"CALIB_HAND_EYE_{method}"))
    return np.block([[turn, place], [0, 0, 0, 1]])


def compare() -> None:
    sets = {
        "Franka": (*oracles.franka_pairs(), "eye-in-hand"),
        "camodocal": (*oracles.camodocal_pairs(), "eye-to-hand"),
        "ETH Zurich": (*oracles.ethz_pairs(every=17), "eye-in-hand"),
    }
    solvers = {"pose_bridge": _ours} | {
        f"OpenCV, {m.title()}": partial(_opencv, m) for m in METHODS
    }
    names = [f"{name} ({len(data[0])}), mm" for name, data in sets.items()]
    heading("Solver", *names, "Seconds for the last set")
    for name, solve in solvers.items():
        misses = [f"{oracles.left_out_mm(solve, *data):.2f}" for data in sets.values()]
        start = time.perf_counter()
        solve(*sets["ETH Zurich"])
        row(name, *misses, f"{time.perf_counter() - start:.2f}")

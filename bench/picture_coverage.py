"""How often the truth lies inside the 95% region that a calibration from pictures states."""

import sys
from pathlib import Path

import numpy as np
from report import heading, row

from pose_bridge.calibration.images.procedure import calibrate_pictures

sys.path.append(str(Path(__file__).resolve().parents[1] / "test/helpers"))
from picture_rigs import LENS, miss, noisy_pictures

CASES = {
    "15 pictures, scale off by 1%": ({}, {}),
    "with --fit-scale": ({}, {"fit_scale": True}),
    "with true --intrinsics": ({}, {"lens": LENS}),
    "8 pictures": ({"count": 8}, {}),
    "robot 4 times as noisy": ({"robot": 4}, {}),
    "robot 4 times as exact, corners off by 0.5 pixels": ({"robot": 0.25, "pixels": 0.5}, {}),
}


def coverage(runs: int = 200) -> None:
    heading("Case", "Inside, %", "Median error, mm", "Median limit, mm")
    for name, (case, options) in CASES.items():
        misses, limits = [], []
        for seed in range(runs):
            given = noisy_pictures(seed, **case)
            fit = calibrate_pictures(**given, **options).calibration.fit
            misses.append(miss(np.array(fit.pose.values), given["mount"]))
            limits.append(fit.region_95)
        inside = 100 * (np.array(misses) <= limits).all(axis=1).mean()
        row(name, f"{inside:.1f}", *(f"{np.median(a, axis=0)[0]:.2f}" for a in (misses, limits)))

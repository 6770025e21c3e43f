"""How often the truth lies inside the 95% region that a calibration states, in simulation."""

import sys
from pathlib import Path

import numpy as np
from report import heading, row

from pose_bridge.calibration import solve_hand_eye

sys.path.append(str(Path(__file__).resolve().parents[1] / "test/helpers"))
from noisy_cells import miss, noisy_cell

CASES: dict[str, dict[str, float]] = {
    "15 poses, scale off by 1%": {},
    "6 poses": {"count": 6},
    "40 poses": {"count": 40},
    "robot 4 times as noisy": {"robot": 4},
    "camera 4 times as noisy": {"camera": 4},
    "scale off by 0.2%": {"scale": 0.002},
    "scale off by 5%": {"scale": 0.05},
    "scale exact": {"scale": 0},
}


def coverage(runs: int = 300) -> None:
    heading("Case", "Inside, %", "Median limit, mm", "With --fit-scale: inside, %", "limit, mm")
    for name, case in CASES.items():
        cells = []
        samples = [noisy_cell(seed, **case) for seed in range(runs)]
        for fit_scale in False, True:
            fits = [solve_hand_eye(*sample, fit_scale=fit_scale) for sample in samples]
            inside = np.mean([(miss(fit.pose.values) <= fit.region_95).all() for fit in fits])
            cells += [f"{100 * inside:.1f}", f"{np.median([fit.region_95[0] for fit in fits]):.2f}"]
        row(name, *cells)

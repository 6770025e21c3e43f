"""`convert --input` beside the usual script, which loads the whole table with numpy."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from report import heading, row

MAKE = """
import sys, numpy as np
rows = np.random.default_rng(0).uniform(-180, 180, (100_000, 7))
block = "".join("%.3f,%.6f,%.6f,%.6f,%.6f,%.6f,%.6f\\n" % tuple(row) for row in rows)
with open(sys.argv[1], "w") as file:
    file.write("time,X,Y,Z,A,B,C\\n")
    file.writelines([block] * (int(sys.argv[2]) // 100_000))
"""
PEER = """
import sys, numpy as np
from scipy.spatial.transform import Rotation
t = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
q = Rotation.from_euler("ZYX", t[:, 4:], degrees=True).as_quat()
np.savetxt(sys.stdout, np.hstack([t[:, :1], t[:, 1:4] / 1000, q]), "%.14g", ",")
"""
OURS = ["-m", "pose_bridge.cli", "convert", "--from", "kuka", "--to", "ros", "--input"]


def timed(*words: object) -> tuple[float, float]:
    """Seconds and peak megabytes. The peak starts from this process's, so run `tables` alone."""
    start = time.monotonic()
    process = subprocess.Popen([sys.executable, *map(str, words)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("the command failed")
    return time.monotonic() - start, usage.ru_maxrss * 1024 / 1e6


def tables() -> None:
    heading("Rows", "pose_bridge, s", "MB", "numpy and scipy, s", "MB", "Times as fast")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "poses.csv")
        for count in 1_000_000, 10_000_000:
            timed("-c", MAKE, path, count)
            ours, peer = timed(*OURS, path), timed("-c", PEER, path)
            row(f"{count:,}", *(f"{v:.1f}" for v in (*ours, *peer, peer[0] / ours[0])))

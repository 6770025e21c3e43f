"""`convert` beside scipy's Rotation, and beside transforms3d for one pose."""

import timeit
from collections.abc import Callable

import numpy as np
from report import heading, row
from scipy.spatial.transform import Rotation
from transforms3d.euler import euler2quat

from pose_bridge.conversion import convert, get_format


def _best(work: Callable[[], object], number: int = 1) -> float:
    return min(timeit.repeat(work, number=number, repeat=5)) / number


def arrays() -> None:
    kuka = np.random.default_rng(0).uniform(-180, 180, (1_000_000, 6))
    ros = convert(kuka, "kuka", "ros")
    one, read = kuka[0].tolist(), get_format("kuka").read

    def scipy_forth() -> np.ndarray:
        turns = Rotation.from_euler("ZYX", kuka[:, 3:], degrees=True)
        return np.hstack([kuka[:, :3] / 1000, turns.as_quat()])

    def scipy_back() -> np.ndarray:
        angles = Rotation.from_quat(ros[:, 3:]).as_euler("ZYX", degrees=True)
        return np.hstack([ros[:, :3] * 1000, angles])

    def transforms3d_one() -> object:
        return [v / 1000 for v in one[:3]], euler2quat(*(v / 57.29578 for v in one[3:]), "rzyx")

    cases = {
        "a million, kuka to ros (scipy)": (lambda: convert(kuka, "kuka", "ros"), scipy_forth, 1),
        "a million, ros to kuka (scipy)": (lambda: convert(ros, "ros", "kuka"), scipy_back, 1),
        "one, as the node reads it (transforms3d)": (lambda: read(one), transforms3d_one, 10_000),
    }
    heading("Poses (peer)", "pose_bridge, ms", "Peer, ms", "Times as fast")
    for name, (ours, peer, number) in cases.items():
        a, b = _best(ours, number), _best(peer, number)
        row(name, f"{a * 1e3:.3g}", f"{b * 1e3:.3g}", f"{b / a:.1f}")

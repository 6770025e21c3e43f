"""Every solution of a pose: the sets beside EAIK's, and the time beside it and roboticstoolbox."""

import csv
import math
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from eaik.IK_HP import HPRobot
from ik_speed import toolbox
from report import heading, row

from pose_bridge.geometry import Pose
from pose_bridge.kinematics import Chain, all_solutions, all_solutions_array, load_chain

sys.path.append(str(Path(__file__).resolve().parents[1] / "test/helpers"))
from oracles import ROOT, data_file

POSES = 1000
TIMED = "kuka_kr210_r2700_2", "ur_ur5e", "kuka_kr10_r1100_3", "doosan_m1013", "a calibrated UR5"


def _arms() -> dict[str, Chain]:
    with data_file("arms/index.csv").open() as file:
        rows = [
            r for r in csv.DictReader(file) if r["class"] in ("spherical wrist", "three parallel")
        ]
    arms = {
        r["file"].removesuffix(".urdf"): load_chain(
            data_file(f"arms/{r['file']}"), base=r["base"], tip=r["tip"]
        )
        for r in rows
    }
    ur5 = load_chain(ROOT / "test/fixtures/ur5_calibration.yaml")
    joints = tuple(replace(joint, lower=-math.tau, upper=math.tau) for joint in ur5.joints)
    return arms | {TIMED[-1]: replace(ur5, joints=joints)}


def _joints(chain: Chain) -> np.ndarray:
    return np.random.default_rng(0).uniform(*chain.limits.clip(-math.tau, math.tau), (POSES, 6))


def _eaik(chain: Chain) -> tuple[HPRobot, np.ndarray]:
    """EAIK's model, and the turn that takes our tip to its own."""
    tip, frames = chain.walk([0.0] * 6)
    points, axes = np.hsplit(np.array(frames), 2)
    robot = HPRobot(axes, np.diff([np.zeros(3), *points, tip[:3]], axis=0))
    return robot, Pose((0, 0, 0), tip[3:]).inverse().as_matrix()


def _apart(some: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.abs((some[:, None] - others + math.pi) % math.tau - math.pi).max(axis=2)


def _sets(chain: Chain) -> tuple[int, int, int, int]:
    """Joints found again; then our solutions, those that EAIK lacks, and its that we lack."""
    joints, (robot, turn), (lower, upper) = _joints(chain), _eaik(chain), chain.limits
    found = all_solutions_array(chain, chain.forward_array(joints))
    again = only_ours = only_theirs = 0
    for index, values in enumerate(joints):
        ours, pose = found.joints[found.rows == index], chain.forward(values)
        again += bool((_apart(ours, values[None]) < 1e-5).any())
        if not robot.hasKnownDecomposition():
            continue
        theirs = np.reshape(robot.IK(pose.as_matrix() @ turn).Q, (-1, 6))
        theirs = theirs[(lower.clip(-99) + (theirs - lower.clip(-99)) % math.tau <= upper).all(1)]
        exact = np.abs(chain.forward_array(theirs) - pose.values).max(axis=1, initial=0) < 1e-7
        same = _apart(ours, theirs[exact]) < 1e-4
        only_ours += (~same.any(axis=1)).sum()
        only_theirs += (~same.any(axis=0)).sum()
    return again, len(found.rows), only_ours, only_theirs


def _medians(*work: tuple[Callable[[Any], object], Sequence[Any]]) -> list[float]:
    """The median microseconds of each call. They take turns, so that all meet the same load."""
    times: list[list[float]] = [[] for _ in work]
    for part in range(10):
        for (call, inputs), own in zip(work, times, strict=True):
            for each in inputs[part::10]:
                start = time.perf_counter()
                call(each)
                own.append(time.perf_counter() - start)
    return [1e6 * float(np.median(own)) for own in times]


def _times(name: str, chain: Chain) -> None:
    table, seed = chain.forward_array(_joints(chain)), np.array(chain.middle)
    poses, (robot, turn) = [Pose(each[:3], each[3:]) for each in table], _eaik(chain)
    one_solution, known = toolbox(chain, "ik_LM"), robot.hasKnownDecomposition()
    one, batch, eaik, peer = _medians(
        (lambda pose: all_solutions(chain, pose, seed), poses),
        (lambda rows: all_solutions_array(chain, rows, seed), np.split(table, POSES // 100)),
        (robot.IK if known else id, [pose.as_matrix() @ turn for pose in poses]),
        (lambda pose: one_solution(pose, seed), poses),
    )
    beside = f"{peer:.0f}", f"{one / peer:.1f}"
    row(name, f"{one:.0f}", f"{batch / 100:.0f}", f"{eaik:.0f}" if known else "refused", *beside)


def compare() -> None:
    arms = _arms()
    heading("Arm", "One pose, µs", "Each of 100", "EAIK", "roboticstoolbox", "Of its time")
    for name in TIMED:
        _times(name, arms[name])
    print()
    peer = "Arms that EAIK takes", "Only ours", "Only EAIK's"
    heading("Descriptions", "Arms", "Found again, worst", "Solutions", *peer)
    for kind, exact in ("exact", True), ("rounded or calibrated", False):
        chains = [c for c in arms.values() if (c.closed_form.arm.deviation <= 1e-9) == exact]
        counts = np.array([_sets(chain) for chain in chains])
        taken = sum(_eaik(chain)[0].hasKnownDecomposition() for chain in chains)
        worst = f"{counts[:, 0].min() / POSES:.1%}"
        row(kind, len(chains), worst, counts[:, 1].sum(), taken, *counts[:, 2:].sum(axis=0))

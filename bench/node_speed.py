"""This node beside the usual hand-written one, and the floor."""

import numpy as np
from load import Result, measure
from report import heading, row

ROUNDS, SECONDS = 3, 6
CASES = {
    "usual node": ("usual", 1000, 1, "array"),
    "floor": ("floor", 1000, 1, "array"),
    "pose_bridge": ("auto", 1000, 1, "array"),
    "pose_bridge, PoseStamped": ("auto", 1000, 1, "pose"),
    "pose_bridge, JointState of a UR5e": ("auto", 1000, 1, "joints"),
    "pose_bridge, one pose of 2.8 kB": ("auto", 1000, 1, "state"),
    "pose_bridge, 20 sources at 100 Hz": ("auto", 2000, 20, "array"),
    "pose_bridge, standard executor": ("standard", 1000, 1, "array"),
}
RATES = (1000, 2000, 3000, 4000, 6000, 8000, 12_000, 16_000, 24_000)


def _cpu(results: list[Result]) -> float:
    return float(np.median([result.cpu_seconds / result.sent for result in results]))


def compare() -> None:
    results: dict[str, list[Result]] = {name: [] for name in CASES}
    for _ in range(ROUNDS):  # In turns, so that a busy moment does not hit one case alone.
        for name, (kind, rate, sources, input) in CASES.items():
            results[name].append(measure(kind, rate, SECONDS, sources, input))
    heading("Node", "CPU a pose, us", "of usual", "of floor", "p50, us", "p99, us", "Lost", "MB")
    for name, runs in results.items():
        p50, p99 = np.median([np.percentile(run.latencies, [50, 99]) for run in runs], axis=0) * 1e6
        row(
            name,
            f"{_cpu(runs) * 1e6:.0f}",
            *(f"{_cpu(runs) / _cpu(results[peer]):.2f}" for peer in ("usual node", "floor")),
            f"{p50:.0f}",
            f"{p99:.0f}",
            sum(run.lost for run in runs),
            f"{max(run.megabytes[-1] for run in runs):.0f}",
        )
    print()
    heading("No input", "Share of a core")
    for sources in 1, 20:
        idle = measure("auto", 0, 20, sources)
        row(f"{sources} source(s)", f"{idle.cpu_seconds / idle.seconds:.2%}")


def highest_rates() -> None:
    heading("Node", "Highest rate without loss, Hz")
    for name in "usual node", "floor", "pose_bridge":
        best = 0
        for rate in RATES:
            result = measure(CASES[name][0], rate, 4)
            if result.lost or result.seconds > 4.2:  # The driver itself may fall behind.
                break
            best = rate
        row(name, best)


def stall() -> None:
    heading("At 1 kHz", "p99, ms", "Longest, ms", "Lost")
    for name, hopeless in ("alone", False), ("with a hopeless IK request each second", True):
        result = measure("auto", 1000, 10, hopeless=hopeless)
        row(
            name,
            *(f"{v * 1e3:.1f}" for v in np.percentile(result.latencies, [99, 100])),
            result.lost,
        )


def soak() -> None:
    result = measure("auto", 1000, 600)
    heading("Poses", "Lost", "Most memory, MB", "Growth after the first minute, MB")
    most = max(result.megabytes)
    row(result.sent, result.lost, f"{most:.1f}", f"{most - result.megabytes[60]:.1f}")

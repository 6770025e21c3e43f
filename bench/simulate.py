"""The simulated cell of test/helpers/simulation.py, for ten million messages."""

import random
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from report import heading, row

sys.path.append(str(Path(__file__).resolve().parents[1] / "test/helpers"))
import simulation

MESSAGES = 10_000_000
_BATCH = 50


def _one(seed: int) -> tuple[Counter[str], float, list[str]]:
    scenario = simulation.random_scenario(random.Random(seed))
    outcome = simulation.Simulation(scenario).run()
    group = f"{scenario.motion}, {'with' if scenario.faults else 'no'} faults"
    counts = Counter(messages=outcome.delivered.total())
    counts.update(
        {f"sent {group}": outcome.sent["pick"], f"out {group}": outcome.published["pick"]}
    )
    counts.update(sent=outcome.sent["pick"], out=outcome.published["pick"])
    faults = [f"{fault}, in {scenario}" for fault in simulation.faults_in(scenario, outcome)]
    return counts, outcome.worst["pick"], faults


def run() -> None:
    start, total, cells, worst, failures = time.monotonic(), Counter[str](), 0, 0.0, []
    with ProcessPoolExecutor() as pool:
        while total["messages"] < MESSAGES:
            for counts, miss, faults in pool.map(_one, range(cells, cells + _BATCH)):
                total, worst, failures = total + counts, max(worst, miss), failures + faults
            cells += _BATCH
    heading("Cells", "Messages", "Picks out", "Worst pick, mm", "Failures", "Seconds")
    seconds = f"{time.monotonic() - start:.0f}"
    share = f"{total['out'] / total['sent']:.0%}"
    row(cells, total["messages"], share, f"{worst * 1000:.2f}", len(failures), seconds)
    print()
    heading("Arm", "Picks out")
    for group in sorted(key[5:] for key in total if key.startswith("sent ")):
        row(group, f"{total[f'out {group}'] / total[f'sent {group}']:.0%}")
    if failures:
        sys.exit("\n".join(failures))

"""Drive one node with poses for a fixed time, on loopback, and measure it from outside."""

import json
import math
import os
import select
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from inputs import INPUTS, with_bench_msgs

from pose_bridge.node.isolation import isolate

PEERS = [sys.executable, str(Path(__file__).with_name("peers.py"))]


@dataclass(frozen=True)
class Result:
    sent: int
    lost: int
    seconds: float
    cpu_seconds: float
    latencies: np.ndarray
    """Seconds from the driver's publish to the listener's PoseStamped; NaN if any was lost."""
    megabytes: list[float]
    """Resident memory, each second."""


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


@contextmanager
def started(command: list[str], env: Mapping[str, str]) -> Iterator[subprocess.Popen]:
    """A process that ends with the block."""
    pipe = subprocess.PIPE
    process = subprocess.Popen(command, env=env, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()


def _command(kind: str, input: str, sources: int, folder: Path) -> list[str]:
    if kind in ("usual", "floor"):
        return [*PEERS, kind]
    shared = {"parent": "base", **INPUTS[input].source}
    cell = {
        f"arm{n}": {"topic": f"/robot{n}", "child": f"tool{n}", **shared} for n in range(sources)
    }
    (folder / "cell.yaml").write_text(json.dumps({"sources": cell}))
    run = [sys.executable, "-m", "pose_bridge.cli", "run", str(folder / "cell.yaml")]
    return [*run, "--ros-args", "-p", f"executor:={kind}"]


def measure(
    kind: str,
    rate: float,
    seconds: float,
    sources: int = 1,
    input: str = "array",
    hopeless: bool = False,
) -> Result:
    """`kind` is usual, floor, or our `executor` parameter. `rate` is of all sources together.

    `hopeless` asks each second for the joints of a pose that is just out of reach.
    """
    isolate()
    env = os.environ | (with_bench_msgs() if input == "state" else {})
    plan = json.dumps([input, rate, seconds, sources, hopeless])
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        subject = stack.enter_context(started(_command(kind, input, sources, folder), env))
        listener = stack.enter_context(started([*PEERS, "listener", str(sources)], env))
        driver = stack.enter_context(started([*PEERS, "driver", plan], env))
        if not driver.stdout.readline():
            sys.exit(f"the {kind} node or its driver did not start")
        cpu, megabytes = cpu_seconds(subject.pid), [_megabytes(subject.pid)]
        while not select.select([driver.stdout], [], [], 1.0)[0]:
            megabytes.append(_megabytes(subject.pid))
        cpu = cpu_seconds(subject.pid) - cpu
        listener.send_signal(signal.SIGINT)
        elapsed, sent = json.loads(driver.stdout.readline())
        *heard, tf = json.loads(listener.communicate(timeout=60)[0])

    lost = len(sent) - min(sum(map(len, heard)), len(tf))
    if lost or not sent:
        return Result(len(sent), lost, elapsed, cpu, np.array([math.nan]), megabytes)
    latencies = np.concatenate([np.subtract(t, sent[n::sources]) for n, t in enumerate(heard)])
    return Result(len(sent), lost, elapsed, cpu, latencies, megabytes)

"""Picks from a moving arm whose poses come from another host, while things go wrong."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from host_peers import CAMERAS, DEPTHS, PICKS
from load import started
from namespaces import Host, require_tools, two_hosts
from report import heading, row

from pose_bridge.node.isolation import isolate

MAX_ERROR = 0.003
PEERS = [sys.executable, str(Path(__file__).with_name("host_peers.py"))]
FAKETIME = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)


class Rig(NamedTuple):
    node: subprocess.Popen
    hosts: tuple[Host, Host]
    clock_file: Path

    def stall(self, seconds: float) -> None:
        self.node.send_signal(signal.SIGSTOP)
        try:
            time.sleep(seconds)
        finally:
            self.node.send_signal(signal.SIGCONT)

    def drop(self, percent: int, seconds: float) -> None:
        for host in self.hosts:
            host.drop(percent)
        time.sleep(seconds)
        for host in self.hosts:
            host.drop(0)


class Case(NamedTuple):
    fault: Callable[[Rig], None] = lambda _: None
    """It strikes a second after the first pick."""
    far_clock: int | None = None
    """Seconds by which it starts ahead. None leaves libfaketime out."""
    all_placed: bool = False


def _set_clock(file: Path, seconds: int) -> None:
    file.with_suffix(".new").write_text(f"{seconds:+d}\n")
    file.with_suffix(".new").replace(file)


CASES = {
    "none": Case(all_placed=True),
    "node stalled for 0.6 s": Case(lambda rig: rig.stall(0.6), all_placed=True),
    "link cut for 3 s": Case(lambda rig: rig.drop(100, 3)),
    "2% loss for 6 s": Case(lambda rig: rig.drop(2, 6)),
    "far clock 5 s ahead": Case(far_clock=5, all_placed=True),
    "far clock steps 2 s on": Case(lambda rig: _set_clock(rig.clock_file, 2), 0),
    "far clock steps 2 s back": Case(lambda rig: _set_clock(rig.clock_file, -2), 0),
}


def _cell() -> dict[str, dict[str, object]]:
    cell: dict[str, dict[str, object]] = {"sources": {}, "frames": {}, "targets": {}}
    for d in DEPTHS:
        link = {"parent": f"base{d}", "child": f"tool{d}"}
        cell["sources"][f"arm{d}"] = {"topic": f"/arm{d}", "format": "kuka", **link}
        cell["frames"][f"camera{d}"] = {"parent": f"tool{d}", "format": "kuka", "pose": [0] * 6}
        cell["targets"][f"near{d}"] = {"topic": f"/near{d}", "frame": f"base{d}"}
        # A stall can cost a packet. Until DDS has resent it, no prompt message dates the burst.
        unstamped = {"stamp": "receive", "wait": 3}
        cell["targets"][f"far{d}"] = {"topic": f"/far{d}", "frame": f"base{d}", **unstamped}
    return cell


def _environment() -> dict[str, str]:
    """With no peers or profiles of the user's. The subnet is the link between our two hosts."""
    env = dict(os.environ)
    isolate(env)
    env.pop("ROS_LOCALHOST_ONLY", None)
    return env | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}


def _faked_clock(file: Path, seconds: int) -> list[str]:
    _set_clock(file, seconds)
    return [
        *("env", f"LD_PRELOAD={FAKETIME}", f"FAKETIME_TIMESTAMP_FILE={file}"),
        *("FAKETIME_NO_CACHE=1", "FAKETIME_DONT_FAKE_MONOTONIC=1"),
        "FAKETIME_FORCE_MONOTONIC_FIX=0",
    ]


def _play(case: Case) -> tuple[dict[str, list[float]], dict[str, dict[str, str]]]:
    """Each target's errors in metres, and each stream's last status."""
    env = _environment()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        near, far = hosts = stack.enter_context(two_hosts())
        cell, clock_file = folder / "cell.yaml", folder / "clock"
        cell.write_text(json.dumps(_cell()))
        faked = [] if case.far_clock is None else _faked_clock(clock_file, case.far_clock)
        node, judge, arms = (
            stack.enter_context(started(command, env))
            for command in (
                near.command(sys.executable, "-m", "pose_bridge.cli", "run", str(cell)),
                near.command(*PEERS, "near"),
                far.command(*faked, *PEERS, "far"),
            )
        )
        if not (judge.stdout.readline() and arms.stdout.readline()):
            sys.exit("the hosts did not find the node")
        start = time.monotonic() + 2
        for peer in judge, arms:
            os.write(peer.stdin.fileno(), f"{start}\n".encode())
        time.sleep(3)
        case.fault(Rig(node, hosts, clock_file))
        errors, statuses = json.loads(judge.communicate(timeout=60)[0])
    return errors, statuses


def faults() -> None:
    require_tools()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So the namespaces are removed.
    heading(
        *("Fault", "Far queue", "Detector", "Sent", "Placed", "Refused", "Lost"),
        *("Worst error, mm", "Arm poses lost"),
    )
    failed = []
    for name, case in CASES.items():
        if case.far_clock is not None and not FAKETIME:
            row(name, "skipped: apt install libfaketime")
            continue
        errors, statuses = _play(case)
        for depth in DEPTHS:
            for camera in CAMERAS:
                placed, status = errors[f"{camera}{depth}"], statuses[f"{camera}{depth}"]
                worst, lost = max(placed, default=0.0), statuses[f"arm{depth}"]["lost"]
                counts = (PICKS, len(placed), status["refused"], status["lost"])
                row(name, depth, camera, *counts, f"{worst * 1e3:.2f}", lost)
                if worst >= MAX_ERROR or len(placed) < (PICKS if case.all_placed else 1):
                    failed.append(name)
    if failed:
        sys.exit(f"picks were wrong or missing with: {'; '.join(dict.fromkeys(failed))}")

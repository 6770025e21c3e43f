"""Drive one node with KUKA poses for a fixed time, on loopback, and measure it from outside."""

import json
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rclpy
from rclpy.serialization import serialize_message
from std_msgs.msg import Float64MultiArray

from pose_bridge.msg import VendorPose
from pose_bridge.node.isolation import isolate
from pose_bridge.srv import InverseKinematics

OUT_OF_REACH = VendorPose(format="ur", values=[0.95, 0.4, 0.0, 0.0, 0.0, 0.0])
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


def _cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


@contextmanager
def _process(command: list[str]) -> Iterator[subprocess.Popen]:
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()


def _command(kind: str, sources: int, folder: Path) -> list[str]:
    if kind in ("usual", "floor"):
        return [*PEERS, kind]
    cell = {
        f"arm{n}": {"topic": f"/robot{n}", "format": "kuka", "parent": "base", "child": f"tool{n}"}
        for n in range(sources)
    }
    (folder / "cell.yaml").write_text(json.dumps({"sources": cell}))
    run = [sys.executable, "-m", "pose_bridge.cli", "run", str(folder / "cell.yaml")]
    return [*run, "--ros-args", "-p", f"executor:={kind}"]


def measure(
    kind: str, rate: float, seconds: float, sources: int = 1, hopeless: bool = False
) -> Result:
    """`kind` is usual, floor, or one of our executors. `rate` is of all sources together.

    `hopeless` asks each second for the joints of a pose that is just out of reach.
    """
    isolate()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        subject = stack.enter_context(_process(_command(kind, sources, folder)))
        listener = stack.enter_context(_process([*PEERS, "listener", str(sources)]))
        context = rclpy.Context()
        context.init(args=[], domain_id=int(os.environ["ROS_DOMAIN_ID"]))
        stack.callback(context.try_shutdown)
        node = rclpy.create_node("driver", context=context)
        stack.callback(node.destroy_node)
        robots = [
            node.create_publisher(Float64MultiArray, f"/robot{n}", 1000) for n in range(sources)
        ]
        solver = hopeless and node.create_client(
            InverseKinematics, "/pose_bridge/inverse_kinematics"
        )
        deadline = time.monotonic() + 30
        while not (
            all(r.get_subscription_count() for r in robots) and node.count_subscribers("/tf")
        ):
            if time.monotonic() > deadline:
                sys.exit(f"the {kind} node did not start")
            time.sleep(0.1)
        time.sleep(2)

        poses = [
            serialize_message(
                Float64MultiArray(data=[500.0, n / 9, 300.0, n * 0.36 - 180, 20.0, 9.0])
            )
            for n in range(1000)
        ]
        sent, megabytes = [], []
        cpu, start = _cpu_seconds(subject.pid), time.monotonic()
        for n in range(int(rate * seconds)):
            if (early := start + n / rate - time.monotonic()) > 0:
                time.sleep(early)
            sent.append(time.monotonic())
            robots[n % sources].publish(poses[n % 1000])
            if n % rate == 0:
                megabytes.append(_megabytes(subject.pid))
                if solver:
                    solver.call_async(InverseKinematics.Request(robot="ur5e", pose=OUT_OF_REACH))
        time.sleep(max(0.0, start + seconds - time.monotonic()))
        elapsed = time.monotonic() - start
        time.sleep(0.3 if sent else 0)  # What is still queued after this counts as lost.
        cpu = _cpu_seconds(subject.pid) - cpu
        megabytes.append(_megabytes(subject.pid))
        listener.send_signal(signal.SIGINT)
        *heard, tf = json.loads(listener.communicate(timeout=60)[0])

    lost = len(sent) - min(sum(map(len, heard)), len(tf))
    if lost or not sent:
        return Result(len(sent), lost, elapsed, cpu, np.array([math.nan]), megabytes)
    latencies = np.concatenate([np.subtract(t, sent[n::sources]) for n, t in enumerate(heard)])
    return Result(len(sent), lost, elapsed, cpu, latencies, megabytes)

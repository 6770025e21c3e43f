"""What the bridge's work costs as a cell or its TF grows, beside the same work when it is small.

It needs no ROS: the messages go straight into a bridge.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

from report import heading, row

from pose_bridge.bridge import Delivery
from pose_bridge.bridge.frame_requests import lookup
from pose_bridge.bridge.output import NoOutput

sys.path.append(str(Path(__file__).resolve().parents[1] / "test/helpers"))
import cdr_writer as cdr
from stage import CELL, Stage, at_x


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _hear(stage: Stage, children: list[str]) -> float:
    """The seconds that one message of /tf takes."""
    raw = cdr.tf(*(("base", child, stage.wall, at_x(1)) for child in children))
    return _seconds(lambda: stage.bridge.receive_tf(raw, Delivery(stage.now), fixed=False))


def _sources_from_tf(count: int) -> float:
    names = [f"tool{n:03}" for n in range(count)]
    stage = Stage({"sources": {n: {"from": "tf", "parent": "base", "child": n} for n in names}})
    stage.out.source_pose = NoOutput().source_pose
    spent = 0.0
    for _ in range(100):
        spent += _seconds(lambda: stage.run(0.01))
        spent += sum(_hear(stage, [name]) for name in names)
    return spent / (100 * count)


def _first_lookup(messages: int) -> float:
    stage = Stage({}, listen_to_tf=True)
    for _ in range(messages):
        stage.run(0.002)
        _hear(stage, [f"link{n:03}" for n in range(20)])
    return _seconds(lambda: stage.finish(lookup(stage.bridge, "base", "link007", 0)))


def _misspelt_frame(frames: int) -> float:
    stage = Stage(CELL | {"targets": {"pick": CELL["targets"]["pick"] | {"wait": 0}}})
    _hear(stage, [f"id{n:05}" for n in range(frames - 2)])
    return _seconds(lambda: [stage.send("pick", 1, stage.wall, "camra") for _ in range(30)]) / 30


def _too_many_poses(count: int) -> float:
    stage = Stage()
    stage.bridge.connect("pick", cdr.type_of("geometry_msgs/PoseArray"))
    raw = cdr.pose_array([at_x(1)] * count, stage.wall, "base")
    return _seconds(lambda: stage.deliver("pick", raw))


def _tracker_ids(fresh: bool) -> tuple[int, str, float]:
    """A minute of 10 Hz, with 1,000 frames a message. Frames kept, refusals, and MB."""
    stage = Stage(CELL, listen_to_tf=True)
    tracemalloc.start()
    for turn in range(600):
        stage.run(0.1)
        _hear(stage, [f"i{n + turn * 100 * fresh:06}" for n in range(1000)])
    megabytes = tracemalloc.get_traced_memory()[0] / 1e6
    tracemalloc.stop()
    return len(stage.bridge.frames.foreign), stage.status("fixed")["refused"], megabytes


def run() -> None:
    heading("Work", "Small, ms", "Large, ms", "Ratio")
    for name, cost, small, large in (
        ("a pose, among 10 and 200 sources `from: tf`", _sources_from_tf, 10, 200),
        ("the first lookup, after 10 and 5,000 messages", _first_lookup, 10, 5000),
        ("a misspelt frame, among 10 and 10,000", _misspelt_frame, 10, 10_000),
        ("placing 10,000 poses, and refusing 500,000", _too_many_poses, 10_000, 500_000),
    ):
        a, b = (min(cost(size) for _ in range(3)) for size in (small, large))
        row(name, f"{a * 1e3:.3f}", f"{b * 1e3:.3f}", f"{b / a:.2g}")
    heading("1,000 frames at 10 Hz for a minute", "Frames kept", "Refused", "MB")
    for name, fresh in ("the same ones", False), ("61,000 ids in turn", True):
        kept, refused, megabytes = _tracker_ids(fresh)
        row(name, kept, refused, f"{megabytes:.0f}")

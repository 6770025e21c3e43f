"""`replay` beside a script that only decodes the same messages with rosbags."""

import tempfile
from pathlib import Path

from report import heading, row
from table_speed import timed

MAKE = """
import math, struct, sys
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore
store, kind = get_typestore(Stores.LATEST), "geometry_msgs/msg/PoseStamped"
with Writer(sys.argv[1], version=9, storage_plugin=StoragePlugin.MCAP) as bag:
    robot, camera = (bag.add_connection(t, kind, typestore=store) for t in ("/robot", "/seen"))
    pack = struct.Struct("<4siII12s7d").pack
    for n in range(int(sys.argv[2])):
        time, seen = 1_700_000_000_000_000_000 + n * 2_000_000, n % 50 == 49
        frame = b"camera" if seen else b"base"
        stamp = divmod(time - seen * 80_000_000, 10**9)
        pose = (0.5, math.sin(n / 900) / 4, 0.3, 0, 0, math.sin(n / 999), math.cos(n / 999))
        raw = pack(b"\\0\\1\\0\\0", *stamp, len(frame) + 1, frame, *pose)
        bag.write(camera if seen else robot, time, raw)
"""
PEER = """
import sys, pathlib
from rosbags.highlevel import AnyReader
with AnyReader([pathlib.Path(sys.argv[1])]) as bag:
    for connection, _, raw in bag.messages():
        bag.deserialize(raw, connection.msgtype)
"""
CELL = """
sources: {arm: {topic: /robot, format: ros, parent: base, child: tool0, output_format: kuka}}
frames: {camera: {parent: tool0, format: kuka, pose: [50, 0, 100, -90, 0, 0]}}
targets: {pick: {topic: /seen, frame: base, format: kuka}}
"""


def replay(counts: tuple[int, ...] = (1_000_000, 10_000_000)) -> None:
    heading("Messages", "replay, s", "MB", "rosbags alone, s", "MB", "Times as long")
    for count in counts:
        with tempfile.TemporaryDirectory() as folder:
            cell, bag = Path(folder, "cell.yaml"), Path(folder, "bag")
            cell.write_text(CELL)
            timed("-c", MAKE, bag, count)
            ours = timed("-m", "pose_bridge.cli", "replay", cell, bag, "--output", folder)
            peer = timed("-c", PEER, bag)
            row(f"{count:,}", *(f"{v:.1f}" for v in (*ours, *peer)), f"{ours[0] / peer[0]:.2f}")

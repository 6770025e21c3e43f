"""One stream's poses as CSV, written a block at a time."""

from itertools import chain
from typing import IO

import numpy as np

from pose_bridge.bridge.output import Detection
from pose_bridge.cell import Target
from pose_bridge.conversion import Format, convert
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.tables.writer import pose_cells, text_cell
from pose_bridge.files.numerals import fixed
from pose_bridge.geometry.history import pack_pose
from pose_bridge.geometry.ops import Array, Components

_MOST_POINTS = 4096


class PoseLog:
    def __init__(self, file: IO[bytes], format: Format, target: Target | None) -> None:
        self._file = file
        self._format = format
        self._stamps: list[int] = []
        self._rows: list[bytes] = []
        self._about: list[str] = []
        self._count, self._stride = 0, 1
        self.path: Array = np.empty((0, 4))
        """Rows of seconds, x, y and z for the plot, thinned so that memory stays constant."""
        self._columns = ["time", *(["id", "label", "score"] if target else [])]
        self._columns += ["flags", "travel", "margin"] if target and target.reach else []
        robot = target and target.reach and target.reach.robot
        self._joint_names = robot.names if robot else ()

    def add(self, stamp: int, pose: Components) -> None:
        self._stamps.append(stamp)
        self._rows.append(pack_pose(*pose))

    def add_detection(self, stamp: int, detection: Detection) -> None:
        id, label = (text_cell(text.replace("\r", " ")) for text in detection[:2])
        about = f"{id},{label},{detection.score:.9g},"
        if grasp := detection.grasp:
            self._joint_names = grasp.names
            numbers = (fixed(value, 9) for value in (grasp.travel, grasp.margin, *grasp.joints))
            about += f"{text_cell(str(grasp.flags or ''))},{','.join(numbers)},"
        self._about.append(about)
        self.add(stamp, detection.pose)

    def flush(self, at_least: int = 0) -> None:
        if len(self._rows) < at_least:
            return
        if self._columns:  # The header waits for the joints' names, which a URDF's topic may bring.
            names = [*self._columns, *map(text_cell, self._joint_names), *self._format.labels]
            self._file.write(f"{','.join(names)}\n".encode())
            self._columns = []
        if not self._rows:
            return
        poses: Array = np.frombuffer(b"".join(self._rows), "<f8").reshape(-1, 7)
        stamps = np.array(self._stamps)
        cells = pose_cells(convert(poses, ROS, self._format), self._format, ",")
        seconds, fractions = (part.tolist() for part in np.divmod(stamps, 1_000_000_000))
        rows = zip(seconds, fractions, self._about or [""] * len(cells), cells, strict=True)
        self._file.write(("%d.%09d,%s%s\n" * len(cells) % tuple(chain(*rows))).encode())
        points = np.column_stack([stamps / 1e9, poses[:, :3]])
        self.path = np.vstack([self.path, points[-self._count % self._stride :: self._stride]])
        while len(self.path) > _MOST_POINTS:
            self.path, self._stride = self.path[::2], 2 * self._stride
        self._count += len(poses)
        self._stamps, self._rows, self._about = [], [], []

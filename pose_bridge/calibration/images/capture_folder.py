"""Read the folder that `pose-bridge capture` writes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pose_bridge.calibration.images.board import Board, parse_board
from pose_bridge.calibration.images.folder import Pairs, remark
from pose_bridge.conversion import convert
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.tables.lines import Lines
from pose_bridge.conversion.tables.table import Table
from pose_bridge.errors import PoseBridgeError, located, quoted, without_options
from pose_bridge.files.document import Entry
from pose_bridge.files.encoding import open_bytes
from pose_bridge.files.yaml_reader import read_yaml
from pose_bridge.geometry.ops import Array
from pose_bridge.geometry.tree import checked_frame_name

DESCRIPTION, POSES, INTRINSICS = "capture.yaml", "robot.csv", "camera_info.yaml"
VERSION_KEY, VERSION = "pose_bridge_capture", 1
HEADER = ("picture", "time", "x", "y", "z", "qx", "qy", "qz", "qw")


@dataclass(frozen=True)
class Capture:
    board: Board
    base: str | None
    flange: str | None
    camera: str | None


def read_capture(folder: Path) -> Capture | None:
    """Read the folder's capture.yaml, or give None if `capture` did not write the folder."""
    path = folder / DESCRIPTION
    if not path.is_file():
        return None
    with located(str(path)):
        root = read_yaml(path)
        if VERSION_KEY not in root:
            return None
        if root[VERSION_KEY].text() != str(VERSION):
            root[VERSION_KEY].fail(f"this release reads version {VERSION}; upgrade pose_bridge")
        text = root["board"].text()
        with root["board"].blame():
            board = parse_board(text)
        return Capture(board, *(_frame(root, key) for key in ("base", "flange", "camera")))


def _frame(root: Entry, key: str) -> str | None:
    if key not in root or not root[key].value:
        return None
    name = root[key].text()
    with root[key].blame():
        return checked_frame_name(name)


def pair_captured(folder: Path, pictures: list[Path]) -> Pairs:
    """Pair pictures with poses, in format `ros`, by the column `picture` of the folder's table."""
    poses = read_poses(folder)
    paired = [file for file in pictures if file.name in poses]
    gone = poses.keys() - {file.name for file in paired}
    remarks = remark("Skipped, as the picture is missing", sorted(map(Path, gone)))
    remarks += remark(f"Passed over, with no row in {POSES}", sorted({*pictures} - {*paired}))
    return Pairs(paired, np.array([poses[file.name] for file in paired]).reshape(-1, 7), remarks)


def read_poses(folder: Path) -> dict[str, Array]:
    """The table's poses, by their pictures' names. It may have been through a spreadsheet."""
    poses: dict[str, Array] = {}
    advice = f"write it as capture does, with decimal points and the columns {','.join(HEADER)}"
    with (
        located(str(folder / POSES)),
        without_options("columns", "decimal", advice=advice),
        open_bytes(folder / POSES) as file,
    ):
        table = Table(Lines(file), ROS)
        titles = [title.lower() for title in table.layout.titles]
        if HEADER[0] not in titles:
            raise PoseBridgeError(f"expected the columns {','.join(HEADER)}")
        for block in table.blocks():
            with block.blame():
                values = convert(block.values, ROS, ROS)
            for line, row, pose in zip(block.lines, block.rows, values, strict=True):
                if (name := row[titles.index(HEADER[0])].strip()) in poses:
                    raise PoseBridgeError(
                        f"line {line}: the picture {quoted(name)} has a row already"
                    )
                poses[name] = pose
    return poses

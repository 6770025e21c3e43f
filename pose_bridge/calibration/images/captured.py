"""Read the folder that `pose-bridge capture` writes."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pose_bridge.calibration.images.board import Board, parse_board
from pose_bridge.calibration.images.folder import Pairs, remark
from pose_bridge.conversion import to_pose
from pose_bridge.errors import PoseBridgeError, located, quoted
from pose_bridge.files.document import Entry
from pose_bridge.files.encoding import read_text
from pose_bridge.files.numerals import parse_number
from pose_bridge.files.yaml_reader import read_yaml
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
    """None if `capture` did not write this folder."""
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
    """By the column `picture` of the folder's table, whose poses are in format `ros`."""
    with located(str(folder / POSES)):
        poses = _poses(read_text(folder / POSES))
    paired = [file for file in pictures if file.name in poses]
    gone = poses.keys() - {file.name for file in paired}
    remarks = remark("Skipped, as the picture is missing", sorted(map(Path, gone)))
    remarks += remark(f"Passed over, with no row in {POSES}", sorted({*pictures} - {*paired}))
    return Pairs(paired, np.array([poses[file.name] for file in paired]).reshape(-1, 7), remarks)


def _poses(text: str) -> dict[str, list[float]]:
    poses: dict[str, list[float]] = {}
    for number, line in enumerate(text.splitlines() or [""], start=1):
        with located(f"line {number}"):
            try:
                cells = [cell.strip() for cell in next(csv.reader([line]), [])]
            except csv.Error as error:
                raise PoseBridgeError(str(error)) from None
            if number == 1:
                if tuple(cells) != HEADER:
                    raise PoseBridgeError(f"expected {','.join(HEADER)}, got {quoted(line)}")
            elif any(cells):
                if len(cells) != len(HEADER):
                    raise PoseBridgeError(f"expected {len(HEADER)} values, got {len(cells)}")
                if cells[0] in poses:
                    raise PoseBridgeError(f"the picture {quoted(cells[0])} has a row already")
                poses[cells[0]] = list(to_pose(list(map(parse_number, cells[2:])), "ros").values)
    return poses

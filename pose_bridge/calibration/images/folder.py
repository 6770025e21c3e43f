"""A folder's pictures, and the robot's pose that goes with each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pose_bridge.conversion.saved.robot_poses import RobotPoses
from pose_bridge.conversion.saved.whole_file import natural_key
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry.ops import Array

SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".pgm", ".ppm", ".webp")
MAX_PICTURES = 500


@dataclass(frozen=True, eq=False)
class Pairs:
    pictures: list[Path]
    robot: Array
    """A row for each picture."""
    remarks: list[str]
    """What was left out, and why."""


def list_pictures(folder: Path) -> list[Path]:
    """The folder's picture files, in natural order."""
    try:
        files = [f for f in folder.iterdir() if f.suffix.lower() in SUFFIXES and f.name[0] != "."]
    except OSError as error:
        raise PoseBridgeError(f"{folder}: cannot read the folder: {error.strerror}") from None
    files = [file for file in files if file.is_file()]
    if not files:
        raise PoseBridgeError(f"{folder}: no picture is here; expected {', '.join(SUFFIXES)}")
    if len(files) > MAX_PICTURES:
        raise PoseBridgeError(f"{folder}: {len(files)} pictures; the limit is {MAX_PICTURES}")
    return sorted(files, key=natural_key)


def listed(names: Sequence[object]) -> str:
    return ", ".join(map(str, names[:20])) + (", ..." if len(names) > 20 else "")


def remark(what: str, files: Sequence[Path]) -> list[str]:
    return [f"{what}: {listed([file.name for file in files])}"] if files else []


def pair(pictures: list[Path], robot: RobotPoses) -> Pairs:
    """Pair pictures with poses by the number in their names if both have one, or else by order."""
    remarks: list[str] = []
    numbered = [file for file in pictures if re.search("[0-9]", file.stem)]
    if len(pictures) > len(numbered) == len(robot.values):
        remarks = remark("Passed over, with no number", [f for f in pictures if f not in numbered])
        pictures = numbered
    ours, theirs = _numbers(pictures), _numbers(robot.files)
    both = sorted(ours.keys() & theirs.keys())
    shifted = len(ours) == len(theirs) and [n - min(ours) for n in sorted(ours)] == [
        n - min(theirs) for n in sorted(theirs)
    ]
    if 2 * len(both) > max(len(ours), len(theirs)) and not shifted:
        lone = [pictures[row] for number, row in ours.items() if number not in theirs]
        remarks += remark("Skipped, with no pose of that number", lone)
        lone = [robot.files[row] for number, row in theirs.items() if number not in ours]
        remarks += remark("Skipped, with no picture of that number", lone)
        values = robot.values[[theirs[number] for number in both]]
        return Pairs([pictures[ours[number]] for number in both], values, remarks)
    if len(pictures) != len(robot.values):
        raise PoseBridgeError(
            f"{len(pictures)} pictures, but {len(robot.values)} robot poses; they are paired by "
            f"order, so give one pose for each picture, from {pictures[0].name} to "
            f"{pictures[-1].name}"
        )
    if theirs and ours.keys() != theirs.keys():
        remarks.append(
            f"The names' numbers differ, so the files are paired by order: {pictures[0].name} "
            f"with {robot.files[0].name}, and so on."
        )
    return Pairs(pictures, robot.values, remarks)


def _numbers(files: Sequence[Path]) -> dict[int, int]:
    """Each file's place by its number: the one number in the names that differs in all of them."""
    found = [[int(digits) for digits in re.findall("[0-9]+", file.stem)] for file in files]
    if len(set(map(len, found))) != 1:
        return {}
    distinct = [column for column in zip(*found, strict=True) if len(set(column)) == len(files)]
    return {number: row for row, number in enumerate(distinct[0])} if len(distinct) == 1 else {}

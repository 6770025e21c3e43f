"""The part of `calibrate` that starts from pictures."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from pose_bridge.calibration import RobotPoses
from pose_bridge.calibration.hand_eye.procedure import stated_format
from pose_bridge.calibration.images import capture_folder as captured
from pose_bridge.calibration.images.board import Board, parse_board
from pose_bridge.calibration.images.folder import Pairs, list_pictures, pair, remark
from pose_bridge.calibration.images.lens import Lens
from pose_bridge.calibration.images.lens_file import read_lens
from pose_bridge.calibration.images.procedure import PictureCalibration, calibrate_pictures
from pose_bridge.calibration.images.search import Sighting, common_size, search
from pose_bridge.cli.inputs.calibrate_input import read_side
from pose_bridge.cli.options.common import note
from pose_bridge.conversion.saved.stored import EYE_IN_HAND
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.output import require_writable

OPTIONS = ("board", "intrinsics", "keep_intrinsics", "intrinsics_output")
_FOR_TABLES = (
    *("camera", "camera_format", "camera_columns", "camera_key", "invert_camera"),
    *("samples", "pair", "square"),
)


@dataclass(frozen=True, eq=False)
class FromPictures:
    result: PictureCalibration
    sightings: list[Sighting]
    """One for each row that the result counts."""
    robot: RobotPoses | None
    """None for a capture's own table."""
    parent: str | None
    child: str | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("from pictures, in place of --camera").add_argument
    add("--images", type=Path, metavar="DIR", help="a picture of the board for each robot pose")
    add("--board", help="chess:9x6:25mm, charuco:5x7:36mm:27mm:6X6_250 or circles:10x10:25mm")
    add("--intrinsics", type=Path, metavar="FILE", help="ROS's YAML, a CameraInfo, or OpenCV's")
    add("--keep-intrinsics", action="store_true", help="even if the pictures disagree with them")
    add("--intrinsics-output", type=Path, metavar="FILE", help="write those used, as ROS's YAML")


def flags(names: list[str]) -> str:
    return ", ".join("--" + name.replace("_", "-") for name in names)


def from_pictures(arguments: argparse.Namespace) -> FromPictures:
    from tqdm import tqdm

    if extra := [name for name in _FOR_TABLES if getattr(arguments, name)]:
        raise PoseBridgeError(f"with --images, leave out {flags(extra)}")
    folder = arguments.images
    pictures, capture = list_pictures(folder), captured.read_capture(folder)
    needed = ("mount",) if capture else ("board", "robot", "mount")
    if missing := [name for name in needed if not getattr(arguments, name)]:
        raise PoseBridgeError(f"give {flags(missing)}; see pose-bridge calibrate --help")
    board: Board = (
        capture.board if capture and not arguments.board else parse_board(arguments.board)
    )
    pairs, robot = _pairs(arguments, pictures, capture is not None)
    own = [folder / name for name in (captured.DESCRIPTION, captured.POSES, captured.INTRINSICS)]
    for output in arguments.output, arguments.plot, arguments.intrinsics_output:
        used = [*pairs.pictures, *(robot.files if robot else ()), *(own if capture else ())]
        require_writable(output, *used)
    lens = _lens(arguments.intrinsics, folder / captured.INTRINSICS if capture else None)
    for line in pairs.remarks:
        note(line)
    if not pairs.pictures:
        raise PoseBridgeError(f"{folder}: no picture has a row in {captured.POSES}")

    looks = search(pairs.pictures, board)
    sightings = list(
        tqdm(looks, total=len(pairs.pictures), unit="picture", leave=False, disable=None)
    )
    empty = [one.path for one in sightings if not one.corners]
    for line in remark("Skipped with their poses, as no board was found", empty):
        note(line)
    result = calibrate_pictures(
        pairs.robot,
        [one.corners for one in sightings],
        board,
        common_size(sightings),
        robot_format=(robot.format or "auto") if robot else "ros",
        mount=arguments.mount,
        lens=lens,
        keep_lens=arguments.keep_intrinsics,
        fit_scale=arguments.fit_scale,
        along_axis_mm=arguments.along_axis,
        max_scatter_mm=arguments.max_scatter,
    )
    parent, child = arguments.parent, arguments.child
    if capture:
        parent = parent or (capture.flange if arguments.mount == EYE_IN_HAND else capture.base)
        child = child or capture.camera
    return FromPictures(result, sightings, robot, parent, child)


def _pairs(
    arguments: argparse.Namespace, pictures: list[Path], is_capture: bool
) -> tuple[Pairs, RobotPoses | None]:
    own = arguments.images / captured.POSES
    if is_capture and (arguments.robot or own).resolve() == own.resolve():
        layout = arguments.robot_columns or arguments.robot_key
        if arguments.robot_format not in (None, "ros", "auto") or layout:
            raise PoseBridgeError(f"{own} is in format ros; leave out the options for its layout")
        return captured.pair_captured(arguments.images, pictures), None
    if not arguments.robot_format:
        raise PoseBridgeError("give --robot-format, which may be auto")
    robot = read_side(arguments, "robot", stated_format(arguments.robot_format))
    return pair(pictures, robot), robot


def _lens(given: Path | None, saved: Path | None) -> Lens | None:
    """A driver that is not calibrated may well have sent the saved one."""
    if not given:
        return read_lens(saved) if saved and saved.exists() else None
    if lens := read_lens(given):
        return lens
    raise PoseBridgeError(
        f"{given}: the camera matrix is all zeros; leave out --intrinsics to have them fitted"
    )

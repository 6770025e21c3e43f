"""The part of `calibrate` that starts from pictures."""

import argparse
from dataclasses import replace
from pathlib import Path

from pose_bridge.calibration import RobotPoses, calibrate_images
from pose_bridge.calibration.images import capture_folder as captured
from pose_bridge.calibration.images.folder import list_pictures
from pose_bridge.calibration.images.procedure import PictureCalibration
from pose_bridge.cli.inputs.calibrate_input import read_side
from pose_bridge.cli.options.common import note
from pose_bridge.cli.options.flag_names import flags_of
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.output import require_writable

OPTIONS = ("board", "intrinsics", "keep_intrinsics", "intrinsics_output")
_FOR_TABLES = (
    *("camera", "camera_format", "camera_columns", "camera_key", "camera_decimal", "invert_camera"),
    *("samples", "pair", "square"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("from pictures, in place of --camera").add_argument
    add("--images", type=Path, metavar="DIR", help="a picture of the board for each robot pose")
    add("--board", help="chess:9x6:25mm, charuco:5x7:36mm:27mm:6X6_250 or circles:10x10:25mm")
    add("--intrinsics", type=Path, metavar="FILE", help="ROS's YAML, a CameraInfo, or OpenCV's")
    add("--keep-intrinsics", action="store_true", help="even if the pictures disagree with them")
    add("--intrinsics-output", type=Path, metavar="FILE", help="write those used, as ROS's YAML")


def from_pictures(arguments: argparse.Namespace) -> tuple[PictureCalibration, bool]:
    """The result, and whether the robot's format had to be found."""
    if extra := [name for name in _FOR_TABLES if getattr(arguments, name)]:
        raise PoseBridgeError(f"with --images, leave out {flags_of(extra, arguments)}")
    folder = arguments.images
    is_capture = captured.read_capture(folder) is not None
    needed = ("mount",) if is_capture else ("board", "robot", "mount")
    if missing := [name for name in needed if not getattr(arguments, name)]:
        list_pictures(folder)  # A wrong folder is the likelier fault.
        raise PoseBridgeError(
            f"give {flags_of(missing, arguments)}; see pose-bridge calibrate --help"
        )
    robot = _robot(arguments, is_capture)
    result = calibrate_images(
        folder,
        robot,
        mount=arguments.mount,
        board=arguments.board,
        robot_format="auto",  # Unless the reader was given a format, or found one.
        lens=arguments.intrinsics,
        keep_lens=arguments.keep_intrinsics,
        fit_scale=arguments.fit_scale,
        along_axis_mm=arguments.along_axis,
        max_scatter_mm=arguments.max_scatter,
        progress=True,
        on_skip=note,
    )
    used = [*(one.path for one in result.sightings), *(robot.files if robot else ())]
    if is_capture:
        used += [folder / n for n in (captured.DESCRIPTION, captured.POSES, captured.INTRINSICS)]
    for output in arguments.output, arguments.plot, arguments.intrinsics_output:
        require_writable(output, *used)
    parent, child = arguments.parent or result.parent, arguments.child or result.child
    return replace(result, parent=parent, child=child), bool(robot and not robot.format)


def _robot(arguments: argparse.Namespace, is_capture: bool) -> RobotPoses | None:
    """The poses that --robot names, or None for a capture's own table."""
    own = arguments.images / captured.POSES
    if is_capture and (arguments.robot or own).resolve() == own.resolve():
        layout = arguments.robot_columns or arguments.robot_key
        if arguments.robot_format not in (None, "ros", "auto") or layout:
            raise PoseBridgeError(f"{own} is in format ros; leave out the options for its layout")
        return None
    return read_side(arguments, "robot")

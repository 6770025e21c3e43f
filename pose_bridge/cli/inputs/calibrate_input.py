"""The poses that `calibrate` is given, of the robot or of the camera."""

import argparse

from pose_bridge.calibration import RobotPoses, read_robot_poses
from pose_bridge.calibration.hand_eye.given_poses import stated_format
from pose_bridge.cli.options.common import report_doubts
from pose_bridge.cli.options.flag_names import naming_flags
from pose_bridge.cli.options.tables import side_option
from pose_bridge.conversion.doubts import Role, table_doubts
from pose_bridge.errors import PoseBridgeError


def read_side(arguments: argparse.Namespace, side: str) -> RobotPoses:
    """Read --robot or --camera. Doubts are shown at once, since they may explain a refusal."""
    path, format = getattr(arguments, side), side_option(arguments, side, "format")
    stated = stated_format(format) if format else None
    columns, decimal, key = (side_option(arguments, side, n) for n in ("columns", "decimal", "key"))
    with naming_flags(arguments, side):
        poses = read_robot_poses(path, stated, columns, decimal or arguments.decimal, key)
    if not (format or poses.format):
        auto = ", which may be auto" * (side == "robot")
        raise PoseBridgeError(f"{path} states no format; give --{side}-format{auto}")
    # With no format yet, the fit will find the units.
    units = table_doubts(poses.values, poses.format, Role.REACH) if poses.format else []
    report_doubts((f"{path}: {doubt}" for doubt in (*poses.notes, *units)), arguments)
    return poses

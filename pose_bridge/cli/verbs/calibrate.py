import argparse
import os
from pathlib import Path
from typing import Any

from pose_bridge.calibration import (
    Calibration,
    RobotPoses,
    calibrate,
    read_samples,
    write_calibration,
)
from pose_bridge.calibration.hand_eye.given_poses import stated_format
from pose_bridge.calibration.hand_eye.pairing import is_stream
from pose_bridge.calibration.hand_eye.writer import calibration_kind
from pose_bridge.calibration.images.lens_file import write_lens
from pose_bridge.cli.inputs import calibrate_images
from pose_bridge.cli.inputs.calibrate_input import read_side
from pose_bridge.cli.options.common import (
    add_json_option,
    add_strict_option,
    note,
    print_result,
    report_doubts,
)
from pose_bridge.cli.options.flag_names import flags_of, with_flags
from pose_bridge.cli.options.formats import (
    OneSpelling,
    add_format_option,
    add_to_option,
    output_format,
    pose_value,
)
from pose_bridge.cli.options.tables import add_decimal_option, add_layout_options
from pose_bridge.cli.pictures.canvas import picture_format
from pose_bridge.cli.pictures.contact_sheet import draw_contact_sheet
from pose_bridge.cli.pictures.residuals import draw_residuals
from pose_bridge.cli.reports import calibration as report
from pose_bridge.conversion import format_numbers
from pose_bridge.conversion.doubts import Role, table_doubts, without_fit
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.saved.stored import MOUNTS
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.output import output_kind, require_writable
from pose_bridge.geometry.tree import checked_frame_name

_TABLE_OPTIONS = ("robot", "robot_format", "camera", "camera_format")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    for side, what in (
        (
            "robot",
            "the flange in the base frame: a table, controller text, or a file for each pose",
        ),
        ("camera", "the target in the camera's frame"),
    ):
        spellings = f"--{side}-poses", f"--{side}"
        add(*spellings, dest=side, action=OneSpelling, type=Path, metavar="FILE_OR_DIR", help=what)
        add_layout_options(parser, side)
    add_format_option(
        parser, "robot_format", "--robot-format", "--from", help="or auto, to find it"
    )
    add_format_option(parser, "camera_format", "--camera-format")
    add("--invert-camera", action="store_true", help="the table holds the camera in the target's")
    add("--samples", type=Path, metavar="FILE", help="easy_handeye2's or MoveIt's, for both tables")
    add("--mount", choices=MOUNTS, help="the camera is on the hand, or stands still")
    add_decimal_option(parser)
    add_strict_option(parser)
    add(
        "--pair", choices=("rows", "time"), help="default: by time if the robot's table is a stream"
    )
    add("--max-scatter", type=float, metavar="MM", help="refuse a worse fit; default 20")
    add(
        "--fit-scale", action="store_true", help="correct the camera's distances by the scale found"
    )
    add("--square", type=float, metavar="MM", help="the squares' stated size, to have it checked")
    add(
        "--along-axis",
        type=float,
        metavar="MM",
        help="for a SCARA: the camera's coordinate along the one axis that the robot turns about",
    )
    add("--parent", metavar="FRAME", help="the flange's or the base's name, for the output")
    add("--child", metavar="FRAME", help="the name of the camera's optical frame, for the output")
    add("--output", type=Path, metavar="FILE", help="for 'file:' in a cell")
    add(
        "--plot", type=Path, metavar="FILE", help="draw the residuals and pictures, as .png or .svg"
    )
    add_to_option(parser, of="the camera's pose as it is printed; default ros")
    add_json_option(parser)
    calibrate_images.add_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    _check_outputs(arguments)
    output_format(arguments, ROS)  # Refuses an unknown format before the long work.
    if arguments.images:
        _run_on_pictures(arguments)
    elif extra := [name for name in calibrate_images.OPTIONS if getattr(arguments, name)]:
        raise PoseBridgeError(f"give --images, or leave out {flags_of(extra, arguments)}")
    else:
        _run_on_poses(arguments)


def _check_outputs(arguments: argparse.Namespace) -> None:
    inputs = (arguments.robot, arguments.camera, arguments.samples, arguments.intrinsics)
    written: dict[str, str] = {}
    for name in "output", "plot", "intrinsics_output":
        if output := getattr(arguments, name):
            require_writable(output, *inputs)
            flag = arguments.flags[name]
            if (first := written.setdefault(os.path.realpath(output), flag)) != flag:
                raise PoseBridgeError(f"{first} and {flag} name the same file")
    if arguments.output:
        calibration_kind(arguments.output)
    output_kind(arguments.intrinsics_output, "ROS's camera file", ".yaml", ".yml")
    if arguments.plot:
        picture_format(arguments.plot)
    for name in filter(None, (arguments.parent, arguments.child)):
        checked_frame_name(name)


def _run_on_pictures(arguments: argparse.Namespace) -> None:
    found, auto = calibrate_images.from_pictures(arguments)
    result = found.calibration
    _require_sound(arguments, result)
    if arguments.plot:
        draw_contact_sheet(found, found.sightings, arguments.plot)
    if arguments.intrinsics_output:
        write_lens(found.lens, arguments.intrinsics_output)
    findings = report.findings(result, auto=auto, streams=False) + report.picture_findings(found)
    _deliver(arguments, result, (found.parent, found.child), findings, report.pictures_json(found))


def _run_on_poses(arguments: argparse.Namespace) -> None:
    robot = None
    remarks: list[str] = []
    if arguments.samples:
        given, remarks = _from_file(arguments)
    else:
        given, robot = _from_tables(arguments)
    result = calibrate(
        **given,
        invert_camera=arguments.invert_camera,
        max_scatter_mm=arguments.max_scatter,
        fit_scale=arguments.fit_scale,
        along_axis_mm=arguments.along_axis,
        square_mm=arguments.square,
    )
    if robot and robot.files and (named := sorted([*result.outliers, *result.turned])[:20]):
        remarks.append("Files: " + ", ".join(f"row {n} is {robot.files[n].name}" for n in named))
    if robot and robot.layout:
        fits = f"{arguments.robot}: with the camera as stated, {result.robot_format.name} fits"
        with located(fits):
            robot.layout.require_units(result.robot_format)
    _require_sound(arguments, result)
    if arguments.plot:
        draw_residuals(result, arguments.plot)
    auto = stated_format(given["robot_format"]) is None
    findings = report.findings(result, auto=auto, streams="robot_times" in given)
    _deliver(arguments, result, (arguments.parent, arguments.child), findings + remarks, {})


def _require_sound(arguments: argparse.Namespace, result: Calibration) -> None:
    """Refuse a result before any of its files is written."""
    output_format(arguments, ROS).from_pose(result.pose)  # A four-axis format cannot write a tilt.
    if arguments.strict and result.assessment.grade == "poor":
        report_doubts([" ".join(report.conclusion(result)).removesuffix(".")], arguments)


def _deliver(
    arguments: argparse.Namespace,
    result: Calibration,
    frames: tuple[str | None, str | None],
    findings: list[str],
    more_json: dict[str, object],
) -> None:
    parent, child = frames
    if arguments.output:
        write_calibration(result, arguments.output, parent=parent, child=child)
    format = output_format(arguments, ROS)
    pose = pose_value(result.pose, format)
    lines = report.cell_lines(
        result, {"file": str(arguments.output)} if arguments.output else pose, parent, child
    )
    if arguments.to and arguments.output:
        findings.append(f"In format {format.name}: {format_numbers(result.pose, format)}")
    conclusion = with_flags("\n".join(report.conclusion(result)), arguments)
    note("\n".join([*findings, *[lines] * arguments.json, conclusion]))
    more_json = more_json | pose | {"advice": with_flags(result.assessment.advice, arguments)}
    print_result(lines, report.as_json(result) | more_json, arguments)


def _from_file(arguments: argparse.Namespace) -> tuple[dict[str, Any], list[str]]:
    layout = ("robot_columns", "camera_columns", "robot_key", "camera_key")
    extra = (*_TABLE_OPTIONS, *layout, "decimal", "robot_decimal", "camera_decimal", "pair")
    if any(getattr(arguments, name) for name in extra):
        raise PoseBridgeError("--samples takes the place of the two tables and their options")
    file = read_samples(arguments.samples, arguments.mount)
    for side, values in ("robot", file.base_T_hand), ("camera", file.camera_T_target):
        doubts = without_fit(table_doubts(values, ROS, Role.REACH))
        report_doubts((f"{arguments.samples}: {side}: {doubt}" for doubt in doubts), arguments)
    given = {"robot": file.base_T_hand, "camera": file.camera_T_target, "mount": file.mount}
    remarks = [] if file.mount_is_checkable else ["This file fits either mount: check --mount."]
    return given | {"robot_format": "ros", "camera_format": "ros"}, remarks


def _from_tables(arguments: argparse.Namespace) -> tuple[dict[str, Any], RobotPoses]:
    if missing := [name for name in ("robot", "camera", "mount") if not getattr(arguments, name)]:
        flags = flags_of(missing, arguments)
        raise PoseBridgeError(f"give {flags}; see pose-bridge calibrate --help")
    robot = read_side(arguments, "robot")
    camera = read_side(arguments, "camera")
    for output in arguments.output, arguments.plot:
        require_writable(output, *robot.files, *camera.files)
    given = {
        "robot": robot.values,
        "robot_format": robot.format or "auto",
        "camera": camera.values,
        "camera_format": camera.format or "auto",
        "mount": arguments.mount,
    }
    if robot.times is None or camera.times is None:
        if arguments.pair == "time":
            raise PoseBridgeError("--pair time needs a column headed 'time' in both tables")
    elif arguments.pair == "time" or (not arguments.pair and is_stream(robot.times)):
        given |= {"robot_times": robot.times, "camera_times": camera.times}
    return given, robot

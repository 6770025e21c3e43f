import argparse
from dataclasses import replace
from functools import partial

import numpy as np

from pose_bridge.cli.inputs.input_file import InputFile
from pose_bridge.cli.inputs.plain_table import PlainTable, plain_columns
from pose_bridge.cli.options.common import (
    add_strict_option,
    print_result,
    report_doubts,
)
from pose_bridge.cli.options.formats import (
    add_format_option,
    add_from_option,
    add_pose_output_options,
    add_to_option,
    output_format,
)
from pose_bridge.cli.options.tables import (
    add_input_options,
    add_output_option,
    refuse_without_input,
)
from pose_bridge.cli.reports.rows import rewrite
from pose_bridge.conversion import convert, get_format, parse_text
from pose_bridge.conversion.doubts import text_doubts
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.tables.pose_rows import PoseRows
from pose_bridge.conversion.text import ParsedText
from pose_bridge.conversion.text.literals import asks_for_format
from pose_bridge.conversion.text.syntax import numbers
from pose_bridge.conversion.units import PER_METRE
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.numerals import fixed, is_number
from pose_bridge.geometry import Pose, batch
from pose_bridge.geometry.ops import ARRAY, Array, require_finite


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_from_option(parser, of="the file's poses, and of POSE if that is bare numbers")
    add_format_option(parser, "pose_format", "--format", help="of POSE alone")
    add("--inverse", action="store_true", help="map from the pose's parent frame to its child")
    add("--unit", choices=PER_METRE, help="of the points, in and out; default the pose's")
    add_pose_output_options(parser)
    add_strict_option(parser)
    add("pose", metavar="POSE", help="of the child frame in its parent, in one pair of quotes")
    add("point", nargs="*", metavar="POINT", help="x y z in the child frame; quote each of several")
    file = parser.add_argument_group("for a table of points, or a file of poses")
    add_input_options(file, "the point or the pose")
    file.add_argument("--points", action="store_true", help="the table holds points")
    add_to_option(file, of="the mapped poses, if another")
    add_output_option(file)


def run(arguments: argparse.Namespace) -> None:
    if is_number(arguments.pose.strip()):
        raise PoseBridgeError("put the pose in one pair of quotes")
    if bool(arguments.point) == bool(arguments.input):
        raise PoseBridgeError("give either points, or a table with --input")
    of_poses = arguments.input and not arguments.points
    with located("the pose"):
        parsed = _read_pose(arguments, of_poses)
    report_doubts((f"the pose: {doubt}" for doubt in text_doubts(parsed)), arguments)
    pose = parsed.pose.inverse() if arguments.inverse else parsed.pose
    unit = arguments.unit or parsed.format.length_unit
    if of_poses:
        if arguments.unit:
            raise PoseBridgeError("--unit is for points; give poses a suffix, as in --from kuka:m")
        rewrite(arguments, partial(_map_poses, pose, arguments))
    elif arguments.to or arguments.text:
        raise PoseBridgeError(
            "--to and --text are for a file of poses; points keep their --unit, and compose maps "
            "a single pose"
        )
    elif arguments.input:
        rewrite(arguments, partial(_map_point_table, pose, unit))
    else:
        refuse_without_input(arguments, "output")
        _map_points(pose, unit, arguments)


def _read_pose(arguments: argparse.Namespace, beside_poses: bool) -> ParsedText:
    if not beside_poses:
        if arguments.format and arguments.pose_format:
            raise PoseBridgeError("with points there is no other pose, so give --from or --format")
        return parse_text(arguments.pose, arguments.pose_format or arguments.format)
    try:
        return parse_text(arguments.pose, arguments.pose_format)
    except PoseBridgeError as error:
        if arguments.pose_format or not asks_for_format(error):
            raise
    return parse_text(arguments.pose, arguments.format)


def _map_points(pose: Pose, unit: str, arguments: argparse.Namespace) -> None:
    texts = arguments.point
    if all(is_number(text.strip()) for text in texts):
        texts = [" ".join(texts)]
    points = []
    for number, text in enumerate(texts, start=1):
        with located(f"point {number}"):
            words = text.strip().strip("[]()").split("," if "," in text else None)
            points.append(numbers(words, 3))
            require_finite(points[-1], "xyz")
    decimals = plain_columns("points", "xyz", unit).decimals
    mapped = pose.apply(np.array(points) / PER_METRE[unit]) * PER_METRE[unit]
    rows = [list(map(fixed, point, decimals)) for point in mapped.tolist()]
    value = [{"unit": unit, "point": list(map(float, row))} for row in rows]
    print_result("\n".join(map(" ".join, rows)), value, arguments)


def _map_point_table(pose: Pose, unit: str, file: InputFile) -> PoseRows:
    def to_poses(values: Array) -> Array:
        require_finite(list(values.T), "xyz", ARRAY)
        unturned = np.tile(Pose.identity().quaternion_xyzw, (len(values), 1))
        return np.column_stack([pose.apply(values / PER_METRE[unit]), unturned])

    points = plain_columns("points", "xyz", unit)
    table = PlainTable(file.table_lines("points"), points, file)
    table.require_units([unit] * 3, "give the points' unit with --unit")
    return file.rows(table, points).converted(points, to_poses)


def _map_poses(pose: Pose, arguments: argparse.Namespace, file: InputFile) -> PoseRows:
    # A table of poses has x, y and z too, and as points it would keep its old rotations.
    advice = "say what the table holds: either --points, or poses --from FORMAT"
    stated = arguments.format and get_format(arguments.format)
    found, source = file.poses(stated, points_only=True, table_advice=advice)
    rows = file.rows(found, source).in_one_frame()

    def to_poses(values: Array) -> Array:
        return batch.compose(np.array(pose.values), convert(values, source, ROS))

    # The poses are no longer in the frame that a program, or a table made of one, names.
    titles = [
        "input frame" if title == "frame" and "kind" in rows.titles else title
        for title in rows.titles
    ]
    return replace(rows, titles=titles).converted(output_format(arguments, source), to_poses)

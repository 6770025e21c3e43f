import argparse

import numpy as np

from pose_bridge.cli.inputs.mapped_table import MappedTable, plain_columns
from pose_bridge.cli.inputs.table_files import Outcome, Sink, rewrite, table_lines
from pose_bridge.cli.options.common import add_strict_option, report_doubts
from pose_bridge.cli.options.tables import (
    add_output_option,
    add_table_options,
    refuse_without_input,
)
from pose_bridge.conversion import convert, get_format, parse_text
from pose_bridge.conversion.doubts import text_doubts
from pose_bridge.conversion.tables.lines import Lines
from pose_bridge.conversion.text.syntax import numbers
from pose_bridge.conversion.units import PER_METRE
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.numerals import fixed, is_number
from pose_bridge.geometry import Pose, batch
from pose_bridge.geometry.ops import ARRAY, Array, require_finite


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--format", help="of the pose, unless it is a controller's text")
    add("--inverse", action="store_true", help="map from the pose's parent frame to its child")
    add("--unit", choices=PER_METRE, help="of the points, in and out; default the pose's")
    add_strict_option(parser)
    add("pose", metavar="POSE", help="of the child frame in its parent, in one pair of quotes")
    add("point", nargs="*", metavar="POINT", help="x y z in the child frame; quote each of several")
    table = parser.add_argument_group("for a table of points or poses")
    add_table_options(table, "the point or the pose")
    table.add_argument("--points", action="store_true", help="the table holds points")
    table.add_argument("--from", dest="source", metavar="FORMAT", help="it holds such poses")
    table.add_argument("--to", metavar="FORMAT", help="of the mapped poses, if another")
    add_output_option(table)


def run(arguments: argparse.Namespace) -> None:
    if is_number(arguments.pose.strip()):
        raise PoseBridgeError("put the pose in one pair of quotes")
    if bool(arguments.point) == bool(arguments.input):
        raise PoseBridgeError("give either points, or a table with --input")
    with located("the pose"):
        parsed = parse_text(arguments.pose, arguments.format)
    report_doubts((f"the pose: {doubt}" for doubt in text_doubts(parsed)), arguments)
    pose = parsed.pose.inverse() if arguments.inverse else parsed.pose
    unit = arguments.unit or parsed.format.length_unit
    if not arguments.input:
        if arguments.source or arguments.to:
            raise PoseBridgeError("--from and --to go with --input; compose maps a single pose")
        refuse_without_input(arguments, "output")
        _map_points(pose, unit, arguments.point)
    elif arguments.points == bool(arguments.source):
        # A table of poses has x, y and z too, and as points it would keep its old rotations.
        raise PoseBridgeError("say what the table holds: either --points, or poses --from FORMAT")
    elif arguments.points:
        _map_point_table(pose, unit, arguments)
    else:
        _map_pose_table(pose, arguments)


def _map_points(pose: Pose, unit: str, texts: list[str]) -> None:
    if all(is_number(text.strip()) for text in texts):
        texts = [" ".join(texts)]
    points = []
    for number, text in enumerate(texts, start=1):
        with located(f"point {number}"):
            words = text.strip().strip("[]()").split("," if "," in text else None)
            points.append(numbers(words, 3))
            require_finite(points[-1], "xyz")
    decimals = plain_columns("points", "xyz", unit).decimals
    for point in pose.apply(np.array(points) / PER_METRE[unit]) * PER_METRE[unit]:
        print(*map(fixed, point.tolist(), decimals))


def _map_point_table(pose: Pose, unit: str, arguments: argparse.Namespace) -> None:
    if arguments.to:
        raise PoseBridgeError("--to is for poses; points keep their --unit")

    def to_poses(values: Array) -> Array:
        require_finite(list(values.T), "xyz", ARRAY)
        unturned = np.tile(Pose.identity().quaternion_xyzw, (len(values), 1))
        return np.column_stack([pose.apply(values / PER_METRE[unit]), unturned])

    points = plain_columns("points", "xyz", unit)

    def write(lines: Lines, sink: Sink) -> Outcome:
        table = MappedTable(table_lines(lines, arguments.key), points, arguments)
        table.require_units([unit] * 3, "give the points' unit with --unit")
        return table.write(to_poses, sink)

    rewrite(arguments, points, write)


def _map_pose_table(pose: Pose, arguments: argparse.Namespace) -> None:
    if arguments.unit:
        raise PoseBridgeError("--unit is for points; give poses a suffix, as in --from kuka:m")
    source = get_format(arguments.source)

    def to_poses(values: Array) -> Array:
        return batch.compose(np.array(pose.values), convert(values, source, "ros"))

    def write(lines: Lines, sink: Sink) -> Outcome:
        table = MappedTable(table_lines(lines, arguments.key), source, arguments)
        return table.write(to_poses, sink)

    rewrite(arguments, get_format(arguments.to or source), write)

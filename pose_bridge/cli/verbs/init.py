import argparse
import os
from pathlib import Path

import yaml

from pose_bridge.bags.recorded_graph import survey_bag
from pose_bridge.cell.drivers import recognise, write_cell
from pose_bridge.cli.options.bags import add_bag_options, given_bag, require_one_input
from pose_bridge.cli.options.common import add_json_option, importing_ros, note, print_result
from pose_bridge.cli.options.formats import add_to_option
from pose_bridge.conversion import get_format
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.output import output_kind
from pose_bridge.kinematics.loading import shipped_name

_LONGEST = 600.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_to_option(parser, "--format", of="the pendant, if the graph does not settle it")
    add_json_option(parser)
    parser.add_argument(
        "--robot",
        default="",
        help="take the pose from the joints of this shipped arm, URDF or table",
    )
    parser.add_argument("--output", type=Path, help="a new file (default: standard output)")
    parser.add_argument(
        "--duration", type=float, default=4.0, metavar="S", help="seconds to look (default: 4)"
    )
    add_bag_options(parser)
    parser.set_defaults(ros_arguments=[])


def run(arguments: argparse.Namespace) -> None:
    require_one_input(arguments)
    format = None if arguments.to is None else get_format(arguments.to)
    output, seconds = arguments.output, arguments.duration
    if not 0 < seconds <= _LONGEST:
        raise PoseBridgeError(f"--duration takes seconds above 0 and up to {_LONGEST:g}")
    output_kind(output, "a cell file", ".yaml", ".yml")
    if output and os.path.lexists(output):
        raise PoseBridgeError(f"{output} exists, and init overwrites no file; name a new one")
    if output and not output.parent.is_dir():
        raise PoseBridgeError(f"cannot write {output}: there is no folder {output.parent}")
    robot = _robot(arguments.robot)
    if arguments.bag:
        with given_bag(arguments) as bag:
            survey = survey_bag(bag, seconds)
    else:
        with importing_ros():
            from pose_bridge.node.tools.live_graph import survey_graph
        survey = survey_graph(seconds, arguments.ros_arguments)
    text, notes = write_cell(survey, recognise(survey, format, robot))
    if output:
        _create(output, text)
        replay = f"replay {output} {arguments.bag} --output DIR"
        notes.append(f"Start it with: pose-bridge {replay if arguments.bag else f'run {output}'}")
    if arguments.json or not output:
        print_result(text.removesuffix("\n"), arguments.json and yaml.safe_load(text), arguments)
    for line in notes:
        note(line)


def _robot(text: str) -> str:
    """The arm's name or absolute path, which holds wherever the cell is saved."""
    return shipped_name(text) or (os.path.abspath(text) if os.path.isfile(text) else text)


def _create(path: Path, text: str) -> None:
    try:
        # The file may have appeared during the survey.
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise PoseBridgeError(f"cannot write {path}: {error.strerror}") from None

import argparse

from pose_bridge.cell import load_cell
from pose_bridge.cli.options.common import importing_ros
from pose_bridge.geometry.distortion import omit_distortions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("cell", nargs="?", help="the cell file; --ros-args ... may follow it")
    parser.set_defaults(ros_arguments=[])


def run(arguments: argparse.Namespace) -> None:
    omit_distortions()  # This process becomes the node, and reading a cell may try a matrix.
    if arguments.cell:
        load_cell(arguments.cell)  # Refuse a bad cell before anything shows on the graph.
    with importing_ros():
        from pose_bridge.node.main import run_bridge
    run_bridge(arguments.ros_arguments, arguments.cell)

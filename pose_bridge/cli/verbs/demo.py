import argparse

from pose_bridge.cli.options.common import importing_ros, note
from pose_bridge.cli.reports.status_screen import StatusScreen
from pose_bridge.errors import PoseBridgeError
from pose_bridge.node.isolation import isolate
from pose_bridge.node.tools.status_board import BridgeReport


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--duration", type=float, default=5.0, metavar="SECONDS", help="default 5")
    parser.add_argument(
        "--robot-only",
        action="store_true",
        help="run just the simulated robot, in your ROS domain, until stopped (demo.launch.py)",
    )
    parser.add_argument(
        "--jog", action="store_true", help="with --robot-only: jog it over a board, for capture"
    )
    parser.set_defaults(ros_arguments=[])


def run(arguments: argparse.Namespace) -> None:
    if not 0.0 < arguments.duration <= 86_400.0:
        raise PoseBridgeError("--duration must be above 0 and at most 86400 seconds")
    with importing_ros():
        from pose_bridge.node.tools.demo import run_demo, run_robot
    if arguments.robot_only:
        run_robot(arguments.ros_arguments, jogged=arguments.jog)
    elif arguments.ros_arguments or arguments.jog:
        raise PoseBridgeError("the demo takes --ros-args and --jog only with --robot-only")
    else:
        isolate()
        if reports := run_demo(arguments.duration):
            _show_table(reports)


def _show_table(reports: list[BridgeReport]) -> None:
    try:
        screen = StatusScreen()
    except PoseBridgeError as error:  # The rest of the demo has worked without rich.
        note(f"Note: {error}.")
        return
    print("\npose-bridge status shows any running cell like this:\n")
    screen.print(reports)

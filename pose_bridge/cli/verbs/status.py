import argparse
from contextlib import closing

from pose_bridge.cli.options.common import add_json_option, importing_ros, print_result
from pose_bridge.cli.options.formats import add_to_option
from pose_bridge.cli.reports.status import report_value
from pose_bridge.cli.reports.status_screen import StatusScreen
from pose_bridge.conversion import get_format
from pose_bridge.errors import PoseBridgeError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--once",
        action="store_true",
        help="print the table and end, as --json does; the status is 1 for an error or silence",
    )
    add_to_option(parser, of="the poses; default each one's own")
    add_json_option(parser)
    parser.add_argument(
        "--timeout", type=float, default=5.0, metavar="SECONDS", help="for a bridge; default 5"
    )
    parser.set_defaults(ros_arguments=[])


def run(arguments: argparse.Namespace) -> int | None:
    to = None if arguments.to is None else get_format(arguments.to)
    if not arguments.timeout > 0.0:
        raise PoseBridgeError("--timeout must be above 0")
    screen = None if arguments.json else StatusScreen(to)
    with importing_ros():
        from pose_bridge.node.tools.status import read_once, watch
    if screen and not arguments.once:
        period = 0.25 if screen.redraws else 1.0
        with closing(watch(period, arguments.timeout, arguments.ros_arguments)) as updates:
            screen.follow(updates)
        return None
    reports = read_once(arguments.timeout, arguments.ros_arguments)
    if screen:
        screen.print(reports)
    else:
        print_result("", [report_value(report, to) for report in reports], arguments)
    return 1 if any(report.in_error for report in reports) else None

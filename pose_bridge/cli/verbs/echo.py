import argparse
from contextlib import closing

from pose_bridge.cli.options.common import importing_ros, note, print_result
from pose_bridge.cli.options.formats import (
    add_pose_output_options,
    add_to_option,
    output_format,
    pose_result,
)
from pose_bridge.conversion import Format
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.numbers import pendant_numbers
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("parent", help="the frame that the pendant reports in, such as base")
    parser.add_argument("child", help="the frame that it reports, such as tool0")
    add_to_option(parser, "--format", of="the pendant; default ros")
    add_pose_output_options(parser)
    parser.add_argument(
        "--once", action="store_true", help="print one pose's numbers, and end, as --json does"
    )
    parser.add_argument("--rate", type=float, default=2.0, metavar="HZ", help="default 2")
    parser.add_argument(
        "--timeout", type=float, default=5.0, metavar="SECONDS", help="for the frames; default 5"
    )
    parser.set_defaults(ros_arguments=[])


def run(arguments: argparse.Namespace) -> None:
    format = output_format(arguments, ROS)
    if not 0.01 <= arguments.rate <= 50.0 or not arguments.timeout > 0.0:
        raise PoseBridgeError("--rate must be from 0.01 to 50, and --timeout above 0")
    pose_result(Pose.identity(), format, arguments)  # Refuses a bad --text or --like at once.
    with importing_ros():
        from pose_bridge.node.tools.echo import watch
    frames = arguments.parent.strip().lstrip("/"), arguments.child.strip().lstrip("/")
    answers = watch(*frames, 1.0 / arguments.rate, arguments.timeout, arguments.ros_arguments)
    with closing(answers):
        for answer in answers:
            if isinstance(answer, str):
                note(answer)
            elif arguments.once or arguments.json:
                text, value = pose_result(answer.pose, format, arguments)
                stamp = answer.stamp / 1e9 if answer.stamp else None
                print_result(
                    text,
                    {"parent": frames[0], "child": frames[1], "stamp": stamp} | value,
                    arguments,
                )
                return
            elif arguments.text:
                print(pose_result(answer.pose, format, arguments)[0], flush=True)
            else:
                when = f"at {answer.stamp / 1e9:.3f}" if answer.stamp else "fixed"
                print(f"{when}:  {_labelled(answer.pose, format)}", flush=True)


def _labelled(pose: Pose, format: Format) -> str:
    columns = zip(format.labels, pendant_numbers(pose, format), format.units, strict=True)
    return "  ".join(" ".join(words).rstrip() for words in columns)

"""The options that say how poses are read and written, and a pose that is printed by them."""

import argparse
from typing import Any

from pose_bridge.cli.options.common import add_json_option, note, print_result, report_doubts
from pose_bridge.conversion import Format, format_numbers, format_text, get_format
from pose_bridge.conversion.text.taught import TaughtPoint, has_flags, read_taught_point
from pose_bridge.errors import located
from pose_bridge.geometry import Pose

FLAGS_DROPPED = "The input's configuration flags and external axes are dropped."


class OneSpelling(argparse.Action):
    """Stores an option that has several spellings, and refuses two that disagree."""

    _spelling: str | None = None

    def __call__(
        self, parser: Any, arguments: argparse.Namespace, value: Any, spelling: str | None = None
    ) -> None:
        if self._spelling not in (None, spelling) and getattr(arguments, self.dest) != value:
            parser.error(
                f"{self._spelling} and {spelling} are one option, but are given two values"
            )
        self._spelling = spelling
        setattr(arguments, self.dest, value)


def add_format_option(
    parser: argparse._ActionsContainer, dest: str, *spellings: str, **more: Any
) -> None:
    parser.add_argument(*spellings, dest=dest, action=OneSpelling, metavar="FORMAT", **more)


def add_from_option(parser: argparse._ActionsContainer, *also: str, of: str) -> None:
    add_format_option(parser, "format", "--from", *also, help=f"the format of {of}")


def add_to_option(
    parser: argparse._ActionsContainer, *also: str, of: str, required: bool = False
) -> None:
    add_format_option(parser, "to", "--to", *also, help=f"the format of {of}", required=required)


def add_pose_output_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--text", action="store_true", help="print the controller's literal")
    add(
        "--like", metavar="POINT", help="with --text: a taught point, whose flags and axes are kept"
    )
    add_json_option(parser)


def output_format(arguments: argparse.Namespace, default: str | Format) -> Format:
    return get_format(arguments.to or default)


def taught_point(arguments: argparse.Namespace, format: Format | None) -> TaughtPoint | None:
    with located("--like"):
        return read_taught_point(arguments.like, format) if arguments.like else None


def pose_result(
    pose: Pose, format: Format, arguments: argparse.Namespace
) -> tuple[str, dict[str, object]]:
    """The pose as --text and --like ask for it, and its value for --json."""
    value = pose_value(pose, format)
    if not arguments.text:
        return format_numbers(pose, format), value
    like = taught_point(arguments, format)
    text = like.write(like.format.from_pose(pose)) if like else format_text(pose, format)
    return text, value | {"text": text}


def pose_value(pose: Pose, format: Format) -> dict[str, object]:
    """With the keys that a cell file has for a pose."""
    return {"format": format.name, "pose": list(map(float, format_numbers(pose, format).split()))}


def print_pose(
    pose: Pose,
    default: str | Format,
    texts: list[str],
    doubts: list[str],
    arguments: argparse.Namespace,
) -> None:
    """Print a pose that was made of `texts`, in the format of --to or else in `default`."""
    result = pose_result(pose, output_format(arguments, default), arguments)
    report_doubts(doubts, arguments)
    print_result(*result, arguments)
    if arguments.text and not arguments.like and any(map(has_flags, texts)):
        note(FLAGS_DROPPED)

"""What several verbs share."""

import argparse
import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from pose_bridge.errors import PoseBridgeError


def note(text: str) -> None:
    print(text, file=sys.stderr)


def add_strict_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--strict", action="store_true", help="refuse input that would get a note of doubt"
    )


def report_doubts(doubts: Iterable[str], arguments: argparse.Namespace) -> None:
    """Show each doubt, or with --strict refuse. Call it before the result is written."""
    for doubt in dict.fromkeys(doubts):
        if arguments.strict:
            raise PoseBridgeError(f"{doubt} (refused by --strict)")
        note(f"Note: {doubt}.")


def add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as one JSON value")


def print_result(text: str, value: object, arguments: argparse.Namespace) -> None:
    """Print the result's text, or with --json its value."""
    print(json.dumps(value, allow_nan=False) if arguments.json else text, flush=True)


@contextmanager
def importing_ros() -> Iterator[None]:
    """Explain a failed import of the node."""
    try:
        yield
    except ImportError as error:
        raise PoseBridgeError(
            f"this verb needs ROS 2 and the package's built interfaces ({error}); source your "
            "workspace, or install with pip in a virtual environment on Linux x86-64"
        ) from None

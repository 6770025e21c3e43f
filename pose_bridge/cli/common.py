"""What several verbs share."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from pose_bridge.conversion import Format, format_numbers
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose


def note(text: str) -> None:
    print(text, file=sys.stderr)


def print_pose(pose: Pose, format: str | Format, arguments: argparse.Namespace) -> None:
    print(format_numbers(pose, format))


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

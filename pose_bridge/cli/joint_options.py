"""What fk and ik share."""

import argparse

from pose_bridge.conversion.text.syntax import numbers
from pose_bridge.kinematics import shipped_robots


def add_robot_option(parser: argparse.ArgumentParser) -> None:
    names = ", ".join(shipped_robots())
    parser.add_argument("--robot", required=True, help=f"the path of a DH table, or one of {names}")


def joint_values(text: str) -> list[float]:
    return numbers(text.strip().strip("[]").replace(",", " ").split())

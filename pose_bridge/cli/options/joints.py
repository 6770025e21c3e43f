"""What fk and ik share."""

import argparse
import math

from pose_bridge.conversion.text.syntax import numbers
from pose_bridge.errors import PoseBridgeError
from pose_bridge.kinematics import Chain, load_chain, shipped_robots


def add_robot_options(parser: argparse.ArgumentParser) -> None:
    names = ", ".join(shipped_robots())
    kinds = f"the path of a URDF, a DH table or a UR calibration, or one of {names}"
    parser.add_argument("--robot", required=True, help=kinds)
    parser.add_argument("--base", metavar="LINK", help="the URDF's link in which poses are given")
    parser.add_argument("--tip", metavar="LINK", help="the URDF's link whose pose is meant")
    parser.add_argument("--degrees", action="store_true", help="joints that turn are in degrees")


def chosen_chain(arguments: argparse.Namespace) -> Chain:
    return load_chain(arguments.robot, base=arguments.base, tip=arguments.tip)


def joint_scales(chain: Chain, degrees: bool) -> list[float]:
    """What turns each joint's value into radians or metres."""
    return [math.radians(1.0) if degrees and not j.prismatic else 1.0 for j in chain.joints]


def joint_values(text: str, chain: Chain, degrees: bool) -> list[float]:
    """The joint values in the text, turned into radians and metres."""
    values = numbers(text.strip().strip("[]").replace(",", " ").split())
    try:
        values = chain.checked(values)
    except PoseBridgeError as error:
        raise PoseBridgeError(f"{error}; the joints are {', '.join(chain.joint_names)}") from None
    return [a * b for a, b in zip(values, joint_scales(chain, degrees), strict=True)]

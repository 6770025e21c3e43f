"""The shipped industrial arms: the rows of robots/industrial.csv, which explains its columns."""

import csv
import math
from functools import cache
from pathlib import Path

from pose_bridge.geometry import Pose
from pose_bridge.kinematics.chain import Chain, Joint
from pose_bridge.kinematics.origins import ChainBuilder, origin_pose

_TABLE = Path(__file__).with_name("robots") / "industrial.csv"
_Y, _Z = (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
_AXES = (_Z, _Y, _Y, _Z, _Y, _Z)


@cache
def industrial_arms() -> dict[str, dict[str, str]]:
    """Each arm's row, by the arm's name."""
    lines = _TABLE.read_text(encoding="utf-8").splitlines()
    return {row["name"]: row for row in csv.DictReader(x for x in lines if not x.startswith("#"))}


def vendor_of(name: str) -> str:
    """An arm's vendor, as the pose formats spell it. Descriptions call Yaskawa's arms Motoman."""
    return name.partition("_")[0].replace("motoman", "yaskawa")


def industrial_chain(name: str) -> Chain:
    row, builder = industrial_arms()[name], ChainBuilder()
    columns = (row[key].split() for key in ("joints", "zeros", "limits"))
    for joint, zero, limits, sign, axis, link in zip(
        *columns, row["signs"], _AXES, _links(row), strict=True
    ):
        lower, upper = (math.radians(float(end)) for end in limits.split(":"))
        builder.add_fixed(origin_pose((0, 0, 0), [math.radians(float(zero)) * x for x in axis]))
        builder.add_joint(
            Joint(joint, Pose.identity(), lower=lower, upper=upper),
            axis if sign == "+" else [-x for x in axis],
        )
        builder.add_fixed(origin_pose([mm / 1000 for mm in link], (0, 0, 0)))
    return builder.chain(name)


def _links(row: dict[str, str]) -> list[tuple[float, float, float]]:
    """From each joint to the next, or to the flange, in mm, with the arm stretched straight up."""
    return [
        (float(row["shoulder"]), 0, float(row["height"])),
        (0, float(row["side"]), float(row["upper_arm"])),
        (-float(row["elbow"]), 0, 0),
        (0, 0, float(row["forearm"])),
        (-float(row["wrist_back"]), float(row["wrist_side"]), 0),
        (0, 0, float(row["hand"])),
    ]

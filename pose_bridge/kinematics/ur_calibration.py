"""Read the file that UR's ur_calibration writes: six joint origins, from `base` to `tool0`."""

import math

from pose_bridge.files.document import Entry
from pose_bridge.geometry import Pose
from pose_bridge.kinematics.chain import Chain, Joint
from pose_bridge.kinematics.origins import ChainBuilder, origin_pose

# The file does not name its model, and the last joint of a UR3 or UR3e turns without end.
_JOINTS = {
    "shoulder": ("shoulder_pan_joint", math.tau),
    "upper_arm": ("shoulder_lift_joint", math.tau),
    "forearm": ("elbow_joint", math.tau),
    "wrist_1": ("wrist_1_joint", math.tau),
    "wrist_2": ("wrist_2_joint", math.tau),
    "wrist_3": ("wrist_3_joint", math.inf),
}
_LONGEST_METRES = 10.0


def read_ur_calibration(root: Entry, name: str) -> Chain:
    root.allow("kinematics")
    origins = root["kinematics"]
    origins.allow(*_JOINTS, "hash")
    builder = ChainBuilder()
    for key, (joint, limit) in _JOINTS.items():
        origin = origins[key]
        origin.allow("x", "y", "z", "roll", "pitch", "yaw")
        xyz = [_within(origin[k], _LONGEST_METRES, "metres") for k in ("x", "y", "z")]
        rpy = [_within(origin[k], math.tau + 0.01, "radians") for k in ("roll", "pitch", "yaw")]
        builder.add_fixed(origin_pose(xyz, rpy))
        builder.add_joint(Joint(joint, Pose.identity(), lower=-limit, upper=limit))
    return builder.chain(name)


def _within(entry: Entry, most: float, unit: str) -> float:
    if abs(number := entry.number()) > most:
        entry.fail(f"{number:g} is too large; UR's calibration is in {unit}")
    return number

"""Serial arms from DH tables, UR calibrations and URDF. Joint values are radians and metres."""

from pose_bridge.conversion.text.flags import Flags, read_flags
from pose_bridge.kinematics.chain import Chain, Joint
from pose_bridge.kinematics.flags import FlagRule, NoFlags, NotReached
from pose_bridge.kinematics.inverse import Solution, Unreachable, inverse_kinematics
from pose_bridge.kinematics.loading import (
    is_urdf_file,
    load_chain,
    other_joint_names,
    shipped_robots,
)
from pose_bridge.kinematics.pendant import Pendant
from pose_bridge.kinematics.plausibility import chain_doubts
from pose_bridge.kinematics.solutions import (
    Solutions,
    all_solutions,
    all_solutions_array,
    posture_of,
)
from pose_bridge.kinematics.urdf import chain_from_urdf

__all__ = [
    "Chain",
    "FlagRule",
    "Flags",
    "Joint",
    "NoFlags",
    "NotReached",
    "Pendant",
    "Solution",
    "Solutions",
    "Unreachable",
    "all_solutions",
    "all_solutions_array",
    "chain_doubts",
    "chain_from_urdf",
    "inverse_kinematics",
    "is_urdf_file",
    "load_chain",
    "other_joint_names",
    "posture_of",
    "read_flags",
    "shipped_robots",
]

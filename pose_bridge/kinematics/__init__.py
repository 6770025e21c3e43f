"""Serial arms from Denavit-Hartenberg tables. Joint values are radians and metres."""

from pose_bridge.kinematics.chain import Chain, Joint
from pose_bridge.kinematics.inverse import Solution, Unreachable, inverse_kinematics
from pose_bridge.kinematics.table import load_chain, shipped_robots

__all__ = [
    "Chain",
    "Joint",
    "Solution",
    "Unreachable",
    "inverse_kinematics",
    "load_chain",
    "shipped_robots",
]

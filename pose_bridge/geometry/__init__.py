"""Poses, rotations, twists and frames. Metres, radians, quaternions x y z w."""

from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry.history import NotYetKnown, PoseHistory
from pose_bridge.geometry.pose import Pose
from pose_bridge.geometry.scipy_forms import from_scipy, to_scipy_rotation, to_scipy_transform
from pose_bridge.geometry.tree import FrameTree, NotConnected
from pose_bridge.geometry.twist import Twist, TwistEstimator

__all__ = [
    "FrameTree",
    "NotConnected",
    "NotYetKnown",
    "Pose",
    "PoseBridgeError",
    "PoseHistory",
    "Twist",
    "TwistEstimator",
    "from_scipy",
    "to_scipy_rotation",
    "to_scipy_transform",
]

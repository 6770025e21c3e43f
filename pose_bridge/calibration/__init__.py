"""Hand-eye calibration, and the files that hold one. scipy is loaded only to solve."""

from pose_bridge.calibration.hand_eye.procedure import Calibration, calibrate
from pose_bridge.calibration.hand_eye.sample_files import read_samples
from pose_bridge.calibration.hand_eye.solver import Fit, solve_hand_eye
from pose_bridge.calibration.hand_eye.uncertainty import Scale, Uncertainty
from pose_bridge.calibration.hand_eye.writer import write_calibration
from pose_bridge.conversion.saved.calibration_file import read_calibration
from pose_bridge.conversion.saved.pose_table import read_pose_table
from pose_bridge.conversion.saved.robot_poses import RobotPoses, read_robot_poses
from pose_bridge.conversion.saved.stored import StoredCalibration

__all__ = [
    "Calibration",
    "Fit",
    "RobotPoses",
    "Scale",
    "StoredCalibration",
    "Uncertainty",
    "calibrate",
    "read_calibration",
    "read_pose_table",
    "read_robot_poses",
    "read_samples",
    "solve_hand_eye",
    "write_calibration",
]

"""Hand-eye calibration, and the files that hold one. scipy and OpenCV are loaded when needed."""

from pose_bridge.calibration.hand_eye.procedure import Calibration, calibrate
from pose_bridge.calibration.hand_eye.sample_files import SampleFile, read_samples
from pose_bridge.calibration.hand_eye.solver import Fit, solve_hand_eye
from pose_bridge.calibration.hand_eye.uncertainty import Scale, Uncertainty
from pose_bridge.calibration.hand_eye.writer import write_calibration
from pose_bridge.calibration.images.from_files import calibrate_images
from pose_bridge.calibration.images.lens import Lens
from pose_bridge.calibration.images.procedure import PictureCalibration
from pose_bridge.conversion.saved.calibration_file import read_calibration
from pose_bridge.conversion.saved.pose_table import PoseTable, read_pose_table
from pose_bridge.conversion.saved.robot_poses import RobotPoses, read_robot_poses
from pose_bridge.conversion.saved.stored import StoredCalibration

__all__ = [
    "Calibration",
    "Fit",
    "Lens",
    "PictureCalibration",
    "PoseTable",
    "RobotPoses",
    "SampleFile",
    "Scale",
    "StoredCalibration",
    "Uncertainty",
    "calibrate",
    "calibrate_images",
    "read_calibration",
    "read_pose_table",
    "read_robot_poses",
    "read_samples",
    "solve_hand_eye",
    "write_calibration",
]

"""Hand-eye calibration, and the files that hold one."""

from pose_bridge.calibration.result_file import read_calibration
from pose_bridge.calibration.stored import StoredCalibration

__all__ = ["StoredCalibration", "read_calibration"]

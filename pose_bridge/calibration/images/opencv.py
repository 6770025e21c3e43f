"""OpenCV, loaded when it is first needed."""

from typing import Any

from pose_bridge.errors import PoseBridgeError

INSTALL = (
    "install it with 'sudo apt install python3-opencv' beside a ROS 2 install, or else with "
    "'pip install opencv-python-headless'"
)


def load_opencv() -> Any:
    """The module cv2."""
    try:
        import cv2
    except ImportError as error:
        raise PoseBridgeError(f"pictures need OpenCV ({error}); {INSTALL}") from None
    return cv2

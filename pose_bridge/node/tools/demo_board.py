"""The demo's KUKA as someone jogs it over a chessboard, for trying `capture`."""

import math
import time
from functools import cache

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Float64MultiArray

from pose_bridge.calibration.images.board import parse_board
from pose_bridge.calibration.images.opencv import load_opencv
from pose_bridge.calibration.images.pattern import black_cells, extent
from pose_bridge.conversion import from_pose, to_pose
from pose_bridge.geometry import Pose
from pose_bridge.node.messages import header
from pose_bridge.node.tools.demo_robot import MOUNT, OPTICAL, publish_camera_frames

_BOARD = parse_board("chess:9x6:25mm")
_ON_TABLE = to_pose((700.0, 0.0, 0.0, -90.0, 0.0, 180.0), "kuka")
_WIDTH, _HEIGHT = 800, 600
_LENS = np.array([[760.0, 0.0, 399.5], [0.0, 760.0, 299.5], [0.0, 0.0, 1.0]])
_MOVE, _REST = 300_000_000, 1_200_000_000
_FINE, _PER_SQUARE = 3, 120  # A picture is drawn so many times as large, from so many dots.


def _board_in_camera(stop: int) -> Pose:
    turn = 2.4 * stop  # The golden angle, so that no stop is near an earlier one.
    sine, cosine = math.sin(turn), math.cos(turn)
    place = (25 * sine, 20 * cosine, 470 + 50 * math.sin(1.1 * stop))
    return to_pose((*place, 45 * math.sin(1.7 * stop), 24 * sine, 24 * cosine), "kuka")


def _flange(stop: int) -> Pose:
    return _ON_TABLE @ (MOUNT @ _board_in_camera(stop)).inverse()


@cache
def _print() -> np.ndarray:
    """The board, with a white border of one square."""
    across, down = extent(_BOARD)
    sheet = np.full(((down + 2) * _PER_SQUARE, (across + 2) * _PER_SQUARE), 235, np.uint8)
    for x, y, _ in black_cells(_BOARD):
        left, top = round((x + 1) * _PER_SQUARE), round((y + 1) * _PER_SQUARE)
        sheet[top : top + _PER_SQUARE, left : left + _PER_SQUARE] = 20
    return sheet


def _picture(stop: int) -> bytes:
    cv2, sheet, dot = load_opencv(), _print(), _BOARD.square / _PER_SQUARE
    centre = (np.array(sheet.shape[::-1]) - 1) / 2 * dot
    to_board = [[dot, 0, -centre[0]], [0, dot, -centre[1]], [0, 0, 1]]
    to_fine = [[_FINE, 0, (_FINE - 1) / 2], [0, _FINE, (_FINE - 1) / 2], [0, 0, 1]]
    warp = to_fine @ _LENS @ _board_in_camera(stop).as_matrix()[:3, [0, 1, 3]] @ to_board
    fine = cv2.warpPerspective(sheet, warp, (_FINE * _WIDTH, _FINE * _HEIGHT), borderValue=130)
    return bytes(cv2.resize(fine, (_WIDTH, _HEIGHT), interpolation=cv2.INTER_AREA).tobytes())


class JoggedRobot(Node):
    def __init__(self) -> None:
        load_opencv()
        super().__init__("demo_kuka")
        self._robot = self.create_publisher(Float64MultiArray, "/demo/kuka/pose", 10)
        self._camera = self.create_publisher(Image, "/demo/camera/image_raw", 2)
        self._lens = self.create_publisher(CameraInfo, "/demo/camera/camera_info", 2)
        publish_camera_frames(self)
        self._start = time.monotonic_ns()
        self._shown = (-1, b"")
        self.create_timer(0.02, self._report)
        self.create_timer(0.1, self._shoot)

    def _progress(self) -> tuple[int, float]:
        """The stop that the arm is bound for, and how much of the way it has come."""
        stop, since = divmod(time.monotonic_ns() - self._start, _MOVE + _REST)
        return stop, min(since / _MOVE, 1.0)

    def _report(self) -> None:
        stop, fraction = self._progress()
        pose = _flange(stop - 1).interpolate(_flange(stop), fraction)
        self._robot.publish(Float64MultiArray(data=from_pose(pose, "kuka").tolist()))

    def _shoot(self) -> None:
        (stop, fraction), head = self._progress(), header(time.time_ns(), OPTICAL)
        if fraction < 1.0:
            return
        if self._shown[0] != stop:
            self._shown = (stop, _picture(stop))
        size = {"header": head, "width": _WIDTH, "height": _HEIGHT}
        image = Image(encoding="mono8", step=_WIDTH, **size)
        image.data.frombytes(self._shown[1])
        self._camera.publish(image)
        lens = {"k": _LENS.ravel(), "d": [0.0] * 5, "distortion_model": "plumb_bob"}
        self._lens.publish(CameraInfo(**size, **lens))

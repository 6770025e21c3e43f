"""From a printed board to a pick: capture, calibrate and run, with a rendered camera."""

import signal
import sys
import time

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import PoseStamped
from harness import ARM, PICK, SECOND, numbers, stamped, values_of
from oracles import kuka_matrix, kuka_values, ros_values
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from std_msgs.msg import Float64MultiArray

from pose_bridge.calibration.images.board import parse_board

cv2 = pytest.importorskip("cv2", reason="OpenCV is not installed")
from rendering import render  # noqa: E402

BOARD, SIZE = "chess:9x6:25mm", (800, 600)
K = np.array([[760.0, 0, 402], [0, 760, 297], [0, 0, 1]])
MOUNT, ON_TABLE = kuka_matrix([50, 10, 100, -90, 2, 3]), kuka_matrix([500, 60, 0, 0, 0, 180])
TURNS = [(0, 0, 0), (30, 20, 0), (-30, 0, 22), (60, -22, 5), (-55, 5, -22), (10, 22, 20)]
TURNS += [(-15, -20, -20), (45, 10, -25), (-40, -22, 18)]


def stop(n):
    """The flange, and the board in the camera, at the nth stop."""
    seen = kuka_matrix([10 * (n % 3) - 10, 8 * (n % 2), 400 + 12 * n, *TURNS[n]])
    return ON_TABLE @ np.linalg.inv(MOUNT @ seen), seen


class Rig:
    def __init__(self, ros, kind):
        self.ros, self.flange, self.picture = ros, stop(0)[0], None
        self.topic = "/camera/image_raw" + "/compressed" * (kind is CompressedImage)
        robot = ros.node.create_publisher(Float64MultiArray, "/robot", 10)
        camera = ros.node.create_publisher(kind, self.topic, 2)
        info = ros.node.create_publisher(CameraInfo, "/camera/camera_info", 2)
        lens = CameraInfo(width=SIZE[0], height=SIZE[1], k=K.ravel(), d=[0.0] * 5)

        def shoot(picture, stamp):
            if picture is not None:
                picture.header = stamped([0] * 7, stamp, "optical").header
                camera.publish(picture)
                info.publish(lens)

        self.report = lambda: robot.publish(numbers(*kuka_values(self.flange)))
        ros.node.create_timer(0.02, self.report)
        ros.node.create_timer(0.15, lambda: shoot(self.picture, time.time_ns()))
        self.shoot = shoot
        self.kind, self.cell = kind, ros.write({"sources": {"arm": ARM}})

    def capture(self, *words):
        command = [sys.executable, "-m", "pose_bridge.cli", "capture", self.cell, *words]
        return self.ros.spawn(
            *command, "--image", self.topic, "--board", BOARD, "--output", "shots"
        )

    def visit(self, n, process):
        """The camera lags: 0.1 s after the move, by its stamp, it still shows the last stop."""
        count, (flange, seen) = process.log().count("Sample"), stop(n)
        grey = render(parse_board(BOARD), seen, K, SIZE)
        self.report()
        moved, self.flange, stale, self.picture = time.time_ns(), flange, self.picture, None
        self.ros.idle(0.1)
        self.shoot(stale, moved + SECOND // 10)
        if self.kind is Image:
            self.picture = Image(width=SIZE[0], height=SIZE[1], step=SIZE[0], encoding="mono8")
            self.picture.data.frombytes(grey.tobytes())
        else:
            self.picture = CompressedImage(format="png")
            self.picture.data.frombytes(cv2.imencode(".png", grey)[1].tobytes())
        self.ros.wait(lambda: process.log().count("Sample") > count)


def test_from_capture_to_a_pick_within_a_millimetre(ros, cli):
    rig = Rig(ros, Image)
    first = rig.capture()
    for n in range(4):
        rig.visit(n, first)
    first.send_signal(signal.SIGINT)
    assert ros.exit_status(first) == 0 and "Still missing: turn the tool" in first.log()
    second = rig.capture("--count", len(TURNS))
    for n in range(4, len(TURNS)):
        rig.visit(n, second)
    assert ros.exit_status(second) == 0

    shots, result = ros.folder / "shots", ros.folder / "hand_eye.yaml"
    lens = yaml.safe_load((shots / "camera_info.yaml").read_text())
    assert lens["camera_matrix"]["data"] == K.ravel().tolist()
    cli("calibrate", "--images", shots, "--mount", "eye-in-hand", "--output", result)
    ros.bridge(
        sources={"arm": ARM}, frames={"optical": {"file": result.name}}, targets={"pick": PICK}
    )
    picks, detector = ros.poses("pick"), ros.publisher(PoseStamped, "/seen")
    part = kuka_matrix([620, -40, 25, 35, 5, 175])
    seen = np.linalg.inv(rig.flange @ MOUNT) @ part
    ros.node.create_timer(
        0.2, lambda: detector.publish(stamped(ros_values(seen), time.time_ns(), "optical"))
    )
    assert np.linalg.norm(values_of(ros.wait(picks.copy)[0])[:3] - part[:3, 3]) < 0.001


def test_compressed_pictures(ros):
    rig = Rig(ros, CompressedImage)
    process = rig.capture("--count", 1)
    rig.visit(0, process)
    assert ros.exit_status(process) == 0
    saved = cv2.imread(str(ros.folder / "shots/000.png"), cv2.IMREAD_GRAYSCALE)
    assert (saved == render(parse_board(BOARD), stop(0)[1], K, SIZE)).all()

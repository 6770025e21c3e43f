"""Whether every call of a flood gets an answer."""

import os
import sys
import time
from collections import Counter

import rclpy
from load import started
from rclpy.qos import QoSProfile
from report import heading, row

from pose_bridge.msg import VendorPose
from pose_bridge.node.isolation import isolate
from pose_bridge.node.runner import running
from pose_bridge.srv import InverseKinematics

CALLS, PATIENCE = 2000, 40.0
HOPELESS = VendorPose(format="ros", values=[0.95, 0.4, 0.0, 0.0, 0.0, 0.0, 1.0])


def run() -> None:
    isolate()
    command = [sys.executable, "-m", "pose_bridge.cli", "run"]
    with started(command, dict(os.environ)), running([]) as runner:
        node = runner.add(rclpy.create_node("flood"))
        client = node.create_client(
            InverseKinematics,
            "/pose_bridge/inverse_kinematics",
            qos_profile=QoSProfile(depth=CALLS),
        )
        if not client.wait_for_service(30):
            sys.exit("the node did not start")
        time.sleep(1)
        start, answers = time.monotonic(), Counter[bool]()
        for _ in range(CALLS):
            call = client.call_async(InverseKinematics.Request(robot="ur5e", pose=HOPELESS))
            call.add_done_callback(lambda done: answers.update(["busy" in done.result().message]))
            time.sleep(0.0005)
        runner.spin(lambda: answers.total() == CALLS or time.monotonic() > start + PATIENCE, 0.05)
    heading("Hopeless IK calls", "Worked on", "Answered `busy`", "No answer", "Seconds")
    seconds = f"{time.monotonic() - start:.0f}"
    row(CALLS, answers[False], answers[True], CALLS - answers.total(), seconds)

"""Listen to TF, and give one frame's pose in another for as long as the caller asks."""

import os
import sys
import time
from collections.abc import Generator

from rclpy.node import Node

from pose_bridge.bridge import TICK, Level
from pose_bridge.bridge.frame_requests import Answer, latest
from pose_bridge.bridge.output import NoOutput
from pose_bridge.cell import Cell
from pose_bridge.cell.drivers.joints_seen import missing_joints
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotConnected
from pose_bridge.geometry.outline import outline
from pose_bridge.node.runner import running
from pose_bridge.node.runtime import Runtime
from pose_bridge.node.tools.live_graph import survey_from


class _Log(NoOutput):
    def log(self, level: Level, text: str) -> None:
        print(text, file=sys.stderr)


def watch(
    parent: str, child: str, period: float, timeout: float, ros_arguments: list[str]
) -> Generator[Answer | str, None, None]:
    """Each period, the pose or why there is none. Raises if the first does not come in time."""
    with running(ros_arguments) as runner:
        name = f"pose_bridge_echo_{os.getpid()}"
        node = runner.add(Node(name, start_parameter_services=False))
        runtime = Runtime(node, Cell(), _Log(), listen_to_tf=True)
        runtime.start()
        runner.on_close.callback(runtime.stop)
        deadline: float | None = time.monotonic() + timeout
        while not runner.interrupted:
            try:
                with runtime.lock:
                    answer = latest(
                        runtime.bridge, runtime.bridge.frames.require_chain(parent, child)
                    )
                if answer.note:
                    raise PoseBridgeError(answer.note)
            except PoseBridgeError as error:
                if deadline is None:
                    yield str(error)
                elif time.monotonic() > deadline:
                    if not isinstance(error, NotConnected):
                        raise
                    missing = missing_joints(survey_from(node, runner, 1.0))
                    with runtime.lock:
                        seen = outline(runtime.bridge.frames.tree)
                    lines = filter(None, [str(error), missing, *seen])
                    raise PoseBridgeError("\n".join(lines)) from None
            else:
                deadline = None
                yield answer
            due = time.monotonic() + (period if deadline is None else TICK / 1e9)
            runner.spin(until=lambda: time.monotonic() >= due, every=0.02)  # noqa: B023

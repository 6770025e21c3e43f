"""Run the bridge until it is told to stop."""

import gc
import os
from contextlib import suppress
from pathlib import Path

from rclpy.parameter import Parameter

from pose_bridge.node.bridge import BridgeNode
from pose_bridge.node.runner import running


def run_bridge(ros_arguments: list[str], config: str | None = None) -> None:
    overrides = [Parameter("config", value=config)] if config else []
    with running(ros_arguments) as runner:
        node = runner.add(BridgeNode(parameter_overrides=overrides))
        node.get_logger().info(f"ready: {node.summary()}")
        calm_dds_timers()
        gc.freeze()  # Full collections then skip all that was imported, and stay short.
        runner.spin()


def calm_dds_timers() -> None:
    """Make Fast DDS's timer thread a batch thread.

    Call this once the node exists, and only in a process that is ours alone.
    Each reliable publish wakes that thread, which takes the core, finds the publisher's lock still
    held, and gives the core back. As a batch thread it has the same share of the processor, but
    waits for the publish to end. That saves a seventh of the node's CPU (docs/performance.md).
    Other systems and middlewares, and Humble's Fast DDS, have no thread of this name.
    """
    for thread in Path("/proc/self/task").glob("*"):
        with suppress(OSError):
            is_timer = (thread / "comm").read_bytes().startswith(b"dds.ev")
            if is_timer and os.sched_getscheduler(int(thread.name)) == os.SCHED_OTHER:
                os.sched_setscheduler(int(thread.name), os.SCHED_BATCH, os.sched_param(0))

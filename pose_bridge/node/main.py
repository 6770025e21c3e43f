"""Run the bridge until it is told to stop."""

import gc

from rclpy.parameter import Parameter

from pose_bridge.node.bridge import BridgeNode
from pose_bridge.node.runner import running
from pose_bridge.node.scheduling import calm_dds_timers


def run_bridge(ros_arguments: list[str], config: str | None = None) -> None:
    overrides = [Parameter("config", value=config)] if config else []
    with running(ros_arguments) as runner:
        node = runner.add(BridgeNode(parameter_overrides=overrides))
        node.get_logger().info(f"ready: {node.summary()}")
        calm_dds_timers()
        gc.freeze()  # Full collections then skip all that was imported, and stay short.
        runner.spin()

"""Start the demo cell and its simulated KUKA, on loopback and away from any real robot."""

import os
from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from pose_bridge.node.isolation import is_on_loopback, isolate, settings


def generate_launch_description() -> LaunchDescription:
    environment = dict(os.environ)
    if not (is_on_loopback(environment) and environment.get("ROS_DOMAIN_ID")):
        isolate(environment)
    config = Path(__file__).parents[1] / "config"
    cell = str(config / "demo.yaml")
    common = {"package": "pose_bridge", "env": environment, "output": "screen"}
    return LaunchDescription(
        [
            DeclareLaunchArgument("rviz", default_value="false", description="Show it in RViz."),
            LogInfo(msg=f"To watch from another shell: export {settings(environment)}"),
            Node(executable="pose_bridge_node", parameters=[{"config": cell}], **common),
            Node(executable="pose-bridge", arguments=["demo", "--robot-only"], **common),
            Node(
                package="rviz2",
                executable="rviz2",
                arguments=["-d", str(config / "demo.rviz")],
                env=environment,
                condition=IfCondition(LaunchConfiguration("rviz")),
            ),
        ]
    )

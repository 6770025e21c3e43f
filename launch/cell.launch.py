"""Start the bridge with a cell file (config:=cell.yaml), or for one robot with none."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

PARAMETERS = {
    "config": ("", "The cell file."),
    "use_sim_time": ("false", "Take the time from /clock."),
    "format": ("", "With no cell file: the robot's format, such as kuka."),
    "robot": ("", "With no cell file, in place of format: the arm whose joints the topic holds."),
    "topic": ("", "With no cell file: the robot's topic."),
    "parent": ("base", "With no cell file: the frame that the robot reports in."),
    "child": ("tool0", "With no cell file: the frame that the robot reports."),
    "type": ("", "With no cell file: the message type, if not to be found on the graph."),
    "fields": ("", "With no cell file: field paths, separated by commas."),
    "executor": ("auto", "events, standard or auto."),
    "listen_to_tf": ("false", "Subscribe to /tf from the start."),
}


def generate_launch_description() -> LaunchDescription:
    arguments = {"namespace": ("", "The node's namespace."), **PARAMETERS}
    # Typed, or launch would read a frame named 1 as a number.
    values = {
        name: ParameterValue(LaunchConfiguration(name), value_type=bool if v == "false" else str)
        for name, (v, _) in PARAMETERS.items()
    }
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=text)
                for name, (default, text) in arguments.items()
            ),
            Node(
                package="pose_bridge",
                executable="pose_bridge_node",
                namespace=LaunchConfiguration("namespace"),
                parameters=[values],
                output="screen",
            ),
        ]
    )

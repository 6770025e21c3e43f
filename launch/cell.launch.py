"""Start the bridge with a cell file (config:=cell.yaml), or for one robot with none.

An included file sees every argument of the files above it, and those of earlier includes. Names
like `robot` and `config` may mean something else there, so what is passed to this file comes first.
"""

import inspect

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
)
from launch.substitutions import LaunchConfiguration
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions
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
    "publish_tf": ("", "With no cell file: false where another node publishes the child."),
    "executor": ("auto", "auto, or standard for rclpy's own executor; events means auto."),
    "listen_to_tf": ("false", "Subscribe to /tf from the start."),
}
ARGUMENTS = {
    "namespace": ("", "The node's namespace."),
    "tf_topic": ("/tf", "The topic to use for /tf. A relative name is in the namespace."),
    "tf_static_topic": ("/tf_static", "The topic to use for /tf_static."),
    **PARAMETERS,
}
READING = {"format", "robot", "type"}  # Any one of these says how to read the topic.
SOURCE = {"topic", "parent", "child", "fields", "publish_tf", *READING}
EXECUTORS = {"auto", "standard", "events"}


def generate_launch_description() -> LaunchDescription:
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in ARGUMENTS.items()
    ]
    # The group keeps our defaults from the including file, and from its later includes.
    return LaunchDescription([GroupAction([*declarations, OpaqueFunction(function=start)])])


def start(context: LaunchContext) -> list[Action]:
    values = {
        name: value
        for name, (default, _) in ARGUMENTS.items()
        if (value := LaunchConfiguration(name).perform(context)) != default
    }
    passed = values.keys() & passed_names(context)
    unused = passed_over(values, passed)
    notes = {
        "takes from the including launch file": values.keys() - passed - unused,
        "has a cell file, so it passes over": unused & passed,
        "passes over what was not passed to it": unused - passed,
    }
    lines = [
        f"pose_bridge {note}: {' '.join(f'{name}:={values[name]}' for name in sorted(names))}"
        for note, names in notes.items()
        if names
    ]
    # Typed, or launch would read a frame named 1 as a number.
    parameters = {
        name: ParameterValue(LaunchConfiguration(name), value_type=bool if v == "false" else str)
        for name, (v, _) in PARAMETERS.items()
        if name not in unused
    }
    node = Node(
        package="pose_bridge",
        executable="pose_bridge_node",
        namespace=LaunchConfiguration("namespace"),
        parameters=[parameters],
        remappings=[
            ("/tf", LaunchConfiguration("tf_topic")),
            ("/tf_static", LaunchConfiguration("tf_static_topic")),
        ],
        output="screen",
    )
    return [*(LogInfo(msg=line) for line in lines), node]


def passed_over(values: dict[str, str], passed: set[str]) -> set[str]:
    """Which of `values` the node must not get. Those that were not `passed` are inherited."""
    inherited = values.keys() - passed
    if "config" in passed or ("config" in inherited and not passed & SOURCE):
        unused = SOURCE
    elif "topic" not in values or ("topic" in passed and passed & READING):
        unused = inherited & {"config", *SOURCE}  # There is no source, or it is complete.
    elif passed & READING:
        unused = inherited & {"config", *READING}
    else:
        unused = {"config"}
    if "executor" in inherited and values["executor"] not in EXECUTORS:
        unused = unused | {"executor"}
    return values.keys() & unused


def passed_names(context: LaunchContext) -> set[str]:
    """The arguments of the include that is running this file. `ros2 launch` is one too.

    launch keeps passed and inherited values in one dictionary, and does not tell a file who
    included it. But it visits actions recursively, so that include is the nearest on the stack.
    With none there, every value counts as inherited.
    """
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        for value in frame.f_locals.values():
            if isinstance(value, IncludeLaunchDescription):
                return {
                    perform_substitutions(context, normalize_to_list_of_substitutions(name))
                    for name, _ in value.launch_arguments
                }
    return set()

"""The node's parameters. They are read once, at the start."""

import json
from dataclasses import dataclass, replace

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from pose_bridge.cell import Cell, cell_from_dict, load_cell
from pose_bridge.errors import PoseBridgeError, located
from pose_bridge.files.document import entry_of

_PARAMETERS = {
    "config": ("", "The cell file."),
    "topic": ("", "With no cell file: the robot's topic. It becomes ~/arm/pose."),
    "format": ("", "With no cell file: the robot's format, such as kuka."),
    "robot": ("", "With no cell file, in place of format: the arm whose joints the topic holds."),
    "parent": ("base", "With no cell file: the frame that the robot reports in."),
    "child": ("tool0", "With no cell file: the frame that the robot reports."),
    "type": ("", "With no cell file: the message type, if not to be found on the graph."),
    "fields": ("", "With no cell file: field paths, separated by commas."),
    "publish_tf": ("", "With no cell file: false where another node publishes the child."),
    "executor": ("auto", "auto, or standard for rclpy's own executor; events means auto."),
    "listen_to_tf": (False, "Subscribe to /tf from the start, not when first needed."),
}
_SOURCE_KEYS = ("topic", "format", "robot", "parent", "child", "type", "fields", "publish_tf")


@dataclass(frozen=True)
class Settings:
    cell: Cell
    executor: str
    listen_to_tf: bool
    as_file: str = ""
    """The cell file that would do the same as the parameters, where they give a source."""


def read_parameters(node: Node) -> Settings:
    values = {}
    for name, (default, text) in _PARAMETERS.items():
        # Any type, because the command line is parsed as YAML: a frame named 1 arrives as a number.
        about = ParameterDescriptor(description=text, read_only=True, dynamic_typing=True)
        value = node.declare_parameter(name, default, about).value
        values[name] = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    with located("parameters"):
        entry = entry_of(values)
        executor = entry["executor"].choice(("auto", "events", "standard"))
        listen_to_tf = entry["listen_to_tf"].truth()
    as_file = json.dumps({"sources": {"arm": _source(values)}}) if values["topic"] else ""
    return Settings(_cell(values), executor, listen_to_tf, as_file)


def _source(values: dict[str, str]) -> dict[str, object]:
    source: dict[str, object] = {key: values[key] for key in _SOURCE_KEYS if values[key]}
    return source | ({"fields": values["fields"].split(",")} if values["fields"] else {})


def _cell(values: dict[str, str]) -> Cell:
    given = [key for key in _SOURCE_KEYS if values[key] != _PARAMETERS[key][0]]
    if values["config"]:
        if given:
            raise PoseBridgeError(f"give a cell file (config) or {', '.join(given)}, not both")
        return load_cell(values["config"])
    if not given:
        return Cell()
    if not values["topic"] or not (values["format"] or values["robot"] or values["type"]):
        raise PoseBridgeError(
            "with no cell file, give topic:= and either format:= or, for joint values, robot:="
        )
    with located("parameters"):
        (arm,) = cell_from_dict({"sources": {"arm": _source(values)}}).sources
    # robot_state_publisher makes the same frame of the same joints.
    return Cell((replace(arm, gives_way=bool(arm.robot and not values["publish_tf"])),))

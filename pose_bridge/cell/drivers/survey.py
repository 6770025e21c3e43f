"""What was seen of a ROS graph, as plain data."""

from dataclasses import dataclass, field, replace
from typing import Any

from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.xml_reader import parse_xml

# Pictures and clouds are large, and say nothing that a CameraInfo does not.
_UNREAD = ("Image", "PointCloud", "OccupancyGrid", "Octomap", "PlanningScene")
_UNREAD_PACKAGES = ("rcl_interfaces", "diagnostic_msgs", "rosgraph_msgs")


def namespace_of(name: str) -> str:
    """Of a topic or a node. The root namespace is empty."""
    return name.rpartition("/")[0]


@dataclass(frozen=True)
class Topic:
    """A topic that has a publisher."""

    name: str
    type: str
    reliable: bool = True
    publishers: tuple[str, ...] = ()
    """The nodes' full names."""
    fields: tuple[str, ...] | None = None
    """The type's top-level fields, or None if it is not installed."""
    silent: bool = False
    """Whether it was listened to, and sent nothing."""
    frame_id: str = ""
    joints: tuple[str, ...] = ()
    count: int = 0
    """How many numbers a MultiArray held."""

    @property
    def short_type(self) -> str:
        return self.type.rpartition("/")[2]

    @property
    def package(self) -> str:
        return self.type.partition("/")[0]


def is_worth_hearing(topic: Topic) -> bool:
    return topic.package not in _UNREAD_PACKAGES and not any(w in topic.type for w in _UNREAD)


def heard(topic: Topic, message: Any) -> Topic:
    """The topic, with what one more of its messages shows."""
    frame_id = getattr(getattr(message, "header", None), "frame_id", "")
    topic = replace(topic, silent=False, frame_id=str(frame_id).lstrip("/"))
    if topic.type == "sensor_msgs/msg/JointState":
        # An arm and its gripper may take turns on one topic.
        return replace(topic, joints=tuple(dict.fromkeys([*topic.joints, *message.name])))
    if topic.package == "std_msgs" and topic.type.endswith("MultiArray"):
        return replace(topic, count=len(message.data) - message.layout.data_offset)
    return topic


@dataclass(frozen=True)
class Link:
    """How a frame hangs in TF."""

    parent: str
    moving: bool
    position: tuple[float, float, float] = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Description:
    """What a URDF says about whose robot it is."""

    topic: str
    name: str = ""
    links: frozenset[str] = frozenset()
    joints: frozenset[str] = frozenset()
    plugins: tuple[str, ...] = ()
    """The hardware plugins of ros2_control."""

    @classmethod
    def from_urdf(cls, topic: str, text: str) -> "Description":
        """A text that is no URDF gives a description that says nothing."""
        try:
            robot = parse_xml(text)
        except PoseBridgeError:
            return cls(topic)
        plugins = robot.iterfind("ros2_control/hardware/plugin")
        return cls(
            topic,
            robot.get("name", ""),
            frozenset(link.get("name", "") for link in robot.iterfind("link")),
            frozenset(joint.get("name", "") for joint in robot.iterfind("joint")),
            tuple((plugin.text or "").strip() for plugin in plugins),
        )


@dataclass(frozen=True)
class Survey:
    topics: tuple[Topic, ...] = ()
    trees: dict[str, dict[str, Link]] = field(default_factory=dict)
    """For the namespace of each `tf` topic, the frames by their names."""
    descriptions: tuple[Description, ...] = ()
    nodes: tuple[str, ...] = ()
    recorded: bool = False
    """Whether a bag showed it, and not a running graph."""

    def frames(self) -> set[str]:
        """Every frame of every tree, the roots too."""
        links = [item for tree in self.trees.values() for item in tree.items()]
        return {name for child, link in links for name in (child, link.parent)}

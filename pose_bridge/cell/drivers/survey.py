"""What was seen of a ROS graph, as plain data."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.xml_reader import parse_xml
from pose_bridge.kinematics.urdf_tree import UrdfTree

# Pictures and clouds are large, and say nothing that a CameraInfo does not.
_UNREAD = ("Image", "PointCloud", "OccupancyGrid", "Octomap", "PlanningScene")
_UNREAD_PACKAGES = ("rcl_interfaces", "diagnostic_msgs", "rosgraph_msgs")


def namespace_of(name: str) -> str:
    """The namespace of a topic or a node. The root namespace is empty."""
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
    """The type's top-level fields, or None if the type is not installed."""
    silent: bool = False
    """Whether the topic was subscribed to, and no message came."""
    frame_id: str = ""
    joints: tuple[str, ...] = ()
    count: int = 0
    """How many numbers a MultiArray held."""
    rate: float = 0.0
    """Messages a second; 0 if that is not known."""

    @property
    def short_type(self) -> str:
        return self.type.rpartition("/")[2]

    @property
    def package(self) -> str:
        return self.type.partition("/")[0]


def is_tf(topic: Topic) -> bool:
    return topic.short_type in ("TFMessage", "tfMessage") and topic.name.endswith(
        ("/tf", "/tf_static")
    )


def is_description(topic: Topic) -> bool:
    return topic.type == "std_msgs/msg/String" and topic.name.endswith("robot_description")


def is_worth_hearing(topic: Topic) -> bool:
    return topic.package not in _UNREAD_PACKAGES and not any(w in topic.type for w in _UNREAD)


@dataclass(frozen=True)
class Link:
    """A frame's transform from its parent, as TF has it."""

    parent: str
    moving: bool
    position: tuple[float, ...] = (0.0, 0.0, 0.0)
    rate: float = 0.0
    """Transforms a second; 0 if that is not known."""


def ancestry(tree: dict[str, Link], frame: str) -> list[str]:
    """The frame, its parent and so on. TF may hold a loop, which ends it."""
    line = {frame: None}
    while frame in tree and (frame := tree[frame].parent) not in line:
        line[frame] = None
    return list(line)


@dataclass(frozen=True)
class Description:
    """What a URDF says about whose robot it is."""

    topic: str
    name: str = ""
    links: frozenset[str] = frozenset()
    joints: frozenset[str] = frozenset()
    plugins: tuple[str, ...] = ()
    """The hardware plugins of ros2_control."""
    text: str = field(default="", repr=False)

    @classmethod
    def from_urdf(cls, topic: str, text: str) -> "Description":
        """Read a URDF. A text that is no URDF gives an empty description."""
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
            text,
        )

    @cached_property
    def driven(self) -> dict[str, str]:
        """The child link of each joint that needs a joint state."""
        with suppress(PoseBridgeError):
            joints = UrdfTree(self.text, "").joints.values()
            return {
                joint.name: joint.child for joint in joints if not (joint.fixed or joint.mimic())
            }
        return {}

    def tree(self) -> dict[str, Link]:
        """The links that robot_state_publisher would publish for this URDF."""
        joints = UrdfTree(self.text, self.topic).joints.values()
        return {j.child: Link(j.parent, not j.fixed, j.origin().position) for j in joints}


@dataclass(frozen=True)
class Survey:
    topics: tuple[Topic, ...] = ()
    trees: dict[str, dict[str, Link]] = field(default_factory=dict)
    """For the namespace of each `tf` topic, the frames by their names."""
    descriptions: tuple[Description, ...] = ()
    nodes: tuple[str, ...] = ()
    recorded: bool = False
    """Whether the survey is of a bag, and not of a running graph."""

    def ancestry(self, frame: str) -> list[str]:
        """`ancestry`, in the first tree that gives the frame a parent."""
        return ancestry(next((tree for tree in self.trees.values() if frame in tree), {}), frame)

    def frames(self) -> set[str]:
        """Every frame of every tree, the roots too."""
        links = [item for tree in self.trees.values() for item in tree.items()]
        return {name for child, link in links for name in (child, link.parent)}


class Tally:
    """Makes a survey of the messages of a graph or a bag. Times are in nanoseconds."""

    def __init__(self) -> None:
        self.topics: dict[str, Topic] = {}
        self._trees: dict[str, dict[str, Link]] = {}
        self._descriptions: dict[str, Description] = {}
        self._counts: dict[tuple[str, str], tuple[int, int]] = {}

    def hear(self, name: str, message: Any, time: int) -> None:
        topic = self.topics[name]
        frame_id = str(getattr(getattr(message, "header", None), "frame_id", "")).lstrip("/")
        topic = replace(topic, silent=False, frame_id=frame_id, rate=self._rate(name, "", time))
        if topic.type == "sensor_msgs/msg/JointState":
            # An arm and its gripper may take turns on one topic.
            topic = replace(topic, joints=tuple(dict.fromkeys([*topic.joints, *message.name])))
        elif topic.package == "std_msgs" and topic.type.endswith("MultiArray"):
            topic = replace(topic, count=len(message.data) - message.layout.data_offset)
        elif is_description(topic):
            self._descriptions[name] = Description.from_urdf(name, message.data)
        self.topics[name] = topic

    def hear_transforms(
        self, name: str, transforms: Iterable[tuple[str, str, int, Sequence[float]]]
    ) -> None:
        self.topics[name] = replace(self.topics[name], silent=False)
        tree, moving = self._trees.setdefault(namespace_of(name), {}), name.endswith("/tf")
        for parent, child, stamp, (x, y, z, *_) in transforms:
            if math.isfinite(x + y + z):
                tree[child] = Link(parent, moving, (x, y, z), self._rate(name, child, stamp))

    def survey(self) -> Survey:
        topics = tuple(topic for _, topic in sorted(self.topics.items()))
        return Survey(topics, self._trees, tuple(d for _, d in sorted(self._descriptions.items())))

    def _rate(self, name: str, child: str, time: int) -> float:
        first, count = self._counts.get((name, child), (time, 0))
        self._counts[name, child] = first, count + 1
        return count * 1e9 / (time - first) if time > first else 0.0

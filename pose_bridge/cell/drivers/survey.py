"""What was seen of a ROS graph, as plain data."""

from dataclasses import dataclass, field

from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.xml_reader import parse_xml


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

    def frames(self) -> set[str]:
        """Every frame of every tree, the roots too."""
        links = [item for tree in self.trees.values() for item in tree.items()]
        return {name for child, link in links for name in (child, link.parent)}

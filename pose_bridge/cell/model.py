"""What a cell file says. docs/cell-file.md explains each key. Times are in seconds."""

from dataclasses import dataclass, field
from typing import NamedTuple

from pose_bridge.cell.field_path import FieldPath
from pose_bridge.conversion import Format
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.text.taught import TaughtPoint
from pose_bridge.conversion.units import unit_warning
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose
from pose_bridge.kinematics import Chain, other_joint_names

TOLERANCE_MM = 2.0
"""By how much time alone may have moved a pose, unless the cell says otherwise."""
MAX_SPEED = 5.0
"""Metres a second. A step that needs more is no motion, unless the cell says otherwise."""


@dataclass(frozen=True)
class Feed:
    """Where poses come from, and how they get their time."""

    topic: str
    type: str | None
    fields: tuple[FieldPath, ...]
    stamp: str | None
    """`header`, `receive`, or None for the header's where it is not zero."""
    latency: float


@dataclass(frozen=True)
class Robot:
    """How a source's joint values become a pose."""

    chain: Chain
    names: tuple[str, ...]
    """The joints' names in a JointState."""
    scales: tuple[float, ...]
    """The topic's units in a radian or a metre, for each joint."""
    other_names: tuple[tuple[str, ...], ...] = ()
    """Whole sets of names that some drivers use in place of `names`."""


@dataclass(frozen=True)
class JointNaming:
    """What a cell says about a topic's joints."""

    names: tuple[str, ...] | None
    prefix: str
    per_metre: float
    per_radian: float

    def robot(self, chain: Chain) -> Robot:
        names = chain.joint_names if self.names is None else self.names
        if not len(names) == len(set(names)) == len(chain.joints):
            raise PoseBridgeError(f"expected {len(chain.joints)} different names for {chain.name}")
        scales = (self.per_metre if joint.prismatic else self.per_radian for joint in chain.joints)
        others = other_joint_names(chain) if self.names is None else ()
        own, *rest = (tuple(self.prefix + name for name in each) for each in (names, *others))
        return Robot(chain, own, tuple(scales), tuple(rest))


@dataclass(frozen=True)
class DescriptionTopic:
    """A robot whose URDF comes on a topic."""

    topic: str
    naming: JointNaming


@dataclass(frozen=True)
class Source:
    name: str
    feed: Feed
    format: Format | None
    """The topic's format. None if each message names its own, or holds joint values."""
    parent: str
    child: str
    timeout: float
    hold: bool
    twist: bool = False
    robot: Robot | None = None
    parent_alias: tuple[str, ...] = ()
    """What the driver calls `parent` in its frame_id."""
    from_tf: bool = False
    """Whether the pose is read from TF. Then the topic is /tf, and the source adds no link."""
    output_format: Format | None = None
    publish_tf: bool = True
    description: DescriptionTopic | None = None
    max_speed: float = MAX_SPEED
    """In metres a second. Infinite for `off`."""
    tolerance_mm: float = TOLERANCE_MM
    """The largest error bound of a pose that comes in a moving frame. Infinite for `off`."""
    gives_way: bool = False
    """Whether it is no error that another node has the child on /tf_static."""

    @property
    def reads(self) -> str:
        """What the topic holds, in brief."""
        if self.from_tf:
            return "TF"
        if self.description:
            return f"joints of the URDF on {self.description.topic}"
        if self.robot:
            return f"joints of {self.robot.chain.name}"
        return self.format.name if self.format else "auto"

    @property
    def robot_format(self) -> Format:
        """The robot's own numbers, as far as the cell names them."""
        return self.output_format or self.format or ROS


@dataclass(frozen=True)
class FixedFrame:
    parent: str
    child: str
    pose: Pose
    """The pose in `parent` of `measured_at`, or else of `child`."""
    measured_at: str | None = None
    mount: str | None = None
    """`eye-in-hand` or `eye-to-hand`, where a calibration file says so."""
    doubts: tuple[str, ...] | None = field(default=None, compare=False)
    """Doubts about the numbers or the file that gave the pose; None if it was not read."""
    calibrated: bool = field(default=False, compare=False)
    """Whether the entry has `file` or `measured_at`."""
    unnamed: bool = field(default=False, compare=False)
    """Whether neither the file nor the entry says which frame was calibrated."""
    publish_tf: bool = True

    @property
    def all_doubts(self) -> tuple[str, ...]:
        """The reader's doubts, or for a pose that was not read, any about its position."""
        if self.doubts is None:
            return tuple(filter(None, [unit_warning(self.pose.position, nearest=0.0)]))
        return self.doubts

    @property
    def unit_warning(self) -> str | None:
        """The frame's doubts as one text."""
        return f"frame {self.child}: {'; '.join(self.all_doubts)}" if self.all_doubts else None


class Columns(NamedTuple):
    """Where a message says more about each detection than its pose."""

    id: FieldPath | None = None
    label: FieldPath | None = None
    score: FieldPath | None = None
    frame: FieldPath | None = None


@dataclass(frozen=True)
class Reach:
    """The arm that must be able to get to a target's detections."""

    source: str | None
    """The source of the arm's present joints. None for an arm that is given by name or file."""
    robot: Robot | None
    """None if the source's URDF comes on a topic."""
    base: str
    flange: str
    """The frames at the two ends of the arm's chain."""
    tool: str
    symmetry: float = 1
    """In how many equal steps a grasp may be turned about its z. Infinite for `any`."""
    any_posture: bool = False
    turn_axes: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Target:
    name: str
    feed: Feed
    frame: str
    format: Format
    input_format: Format | None
    wait: float
    timeout: float | None
    child: str | None = None
    """With `from: tf`, the frame whose sightings are the detections."""
    columns: Columns = field(default=Columns())
    labels: frozenset[str] | None = None
    min_score: float | None = None
    orientation: tuple[float, ...] | None = None
    """A quaternion in `frame`, in place of the detection's own."""
    offset: Pose | None = None
    like: TaughtPoint | None = None
    doubts: tuple[str, ...] = field(default=(), compare=False)
    """Doubts about the units of `orientation` and `offset`."""
    tolerance_mm: float = TOLERANCE_MM
    """The largest error bound of a pick. Infinite for `off`."""
    ids: frozenset[str] | None = None
    reach: Reach | None = None

    @property
    def reads(self) -> str:
        return f"{self.child} on /tf" if self.child else self.feed.topic


@dataclass(frozen=True)
class Check:
    """Something that must stay where it is: `child` in `parent`, or else what `target` sees."""

    name: str
    parent: str
    child: str
    target: str
    pose: Pose | None
    """The pose that the subject must keep. None for its first steady value."""
    within_metres: float
    within_radians: float
    guards: frozenset[str]
    """The targets that give nothing while the check fails."""
    doubts: tuple[str, ...] = field(default=(), compare=False)
    """Doubts about the units of `pose`."""

    @property
    def subject(self) -> str:
        return f"what {self.target} sees" if self.target else f"{self.child} in {self.parent}"


@dataclass(frozen=True)
class Cell:
    sources: tuple[Source, ...] = ()
    frames: tuple[FixedFrame, ...] = ()
    targets: tuple[Target, ...] = ()
    checks: tuple[Check, ...] = ()
    from_file: bool = field(default=False, compare=False)

    @property
    def is_empty(self) -> bool:
        return self == Cell()

    def links(self) -> list[Source]:
        """The sources that place their child. One that publishes no TF gives way to any other."""
        placed = {fixed.child for fixed in self.frames}
        placed |= {source.child for source in self.sources if source.publish_tf}
        links = []
        for source in self.sources:
            if source.publish_tf or not (source.from_tf or source.child in placed):
                links.append(source)
                placed.add(source.child)
        return links

    def roots(self) -> list[str]:
        """The frames that the cell uses and does not place. Only another node can join two."""
        links: list[Source | FixedFrame] = [*self.links(), *self.frames]
        placed = {link.child for link in links} | {fixed.measured_at for fixed in self.frames}
        used = {link.parent for link in links} | {target.frame for target in self.targets}
        for reach in filter(None, (target.reach for target in self.targets)):
            used |= {reach.base} | (
                {reach.flange, reach.tool} if reach.tool != reach.flange else set()
            )
        # A chain on TF ties its child to its parent, by links that other nodes publish.
        on_tf = [source for source in self.sources if source.from_tf]
        used |= {source.parent for source in on_tf}
        return sorted(used - placed - {self.rigid_root(source.child) for source in on_tf})

    def rigid_root(self, frame: str) -> str:
        """The topmost frame to which fixed frames alone tie this one."""
        parents = {fixed.child: fixed.parent for fixed in self.frames}
        while frame in parents:
            frame = parents[frame]
        return frame

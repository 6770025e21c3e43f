"""The one way out of a bridge. The node publishes what comes here; a test keeps it in lists."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple, Protocol

from pose_bridge.cell import FixedFrame
from pose_bridge.conversion.text.flags import Flags
from pose_bridge.geometry.ops import Components


class Level(IntEnum):
    """The level of a status, numbered as in diagnostic_msgs."""

    OK = 0
    WARN = 1
    ERROR = 2
    STALE = 3


class Grasp(NamedTuple):
    """How an arm reaches a pose. msg/Grasp.msg explains the fields."""

    names: tuple[str, ...]
    joints: Sequence[float]
    flags: Flags | None
    travel: float
    margin: float
    needs_flags: bool
    """Whether the arm has a rule for flags. Its pose then has no text without them."""


class Detection(NamedTuple):
    id: str
    label: str
    score: float
    pose: Components
    grasp: Grasp | None = None
    """Given if, and only if, the target has `reach`."""


class Output(Protocol):
    """`name` is a source's or a target's. A pose is x y z qx qy qz qw."""

    def source_pose(self, name: str, stamp: int, pose: Components, on_tf: bool) -> None:
        """A source's pose of its child in its parent. With `on_tf`, it goes to /tf too."""

    def vendor_pose(self, name: str, stamp: int, pose: Components) -> None:
        """A source's pose, to be written in its `output_format`."""

    def transform(self, name: str, stamp: int, pose: Components) -> None:
        """A source's pose for /tf alone: one that is held, or that was withheld."""

    def twist(self, name: str, stamp: int, twist: Components) -> None:
        """A source's velocity: three linear values, then three angular ones."""

    def target_poses(
        self, name: str, stamp: int, poses: Sequence[Components], grasps: Sequence[Grasp] = ()
    ) -> None:
        """Detections in the target's frame, as soon as they are placed. `reach` adds grasps."""

    def detections(self, name: str, stamp: int, detections: Sequence[Detection]) -> None:
        """All placed detections of one message that came in. The list may be empty."""

    def fixed_frames(self, frames: Sequence[FixedFrame], stamp: int) -> None:
        """The frames for /tf_static: all of them, since a late joiner gets only the last call."""

    def log(self, level: Level, text: str) -> None:
        """One line for the user."""


class NoOutput:
    """An Output that drops everything. A subclass overrides the methods that it needs."""

    def source_pose(self, name: str, stamp: int, pose: Components, on_tf: bool) -> None: ...

    def vendor_pose(self, name: str, stamp: int, pose: Components) -> None: ...

    def transform(self, name: str, stamp: int, pose: Components) -> None: ...

    def twist(self, name: str, stamp: int, twist: Components) -> None: ...

    def target_poses(
        self, name: str, stamp: int, poses: Sequence[Components], grasps: Sequence[Grasp] = ()
    ) -> None: ...

    def detections(self, name: str, stamp: int, detections: Sequence[Detection]) -> None: ...

    def fixed_frames(self, frames: Sequence[FixedFrame], stamp: int) -> None: ...

    def log(self, level: Level, text: str) -> None: ...

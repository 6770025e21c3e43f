"""What all the parts of one bridge share."""

from dataclasses import dataclass, field

from pose_bridge.bridge.frames.conflicts import Conflicts
from pose_bridge.bridge.frames.tree import Frames
from pose_bridge.bridge.output import Output
from pose_bridge.bridge.time.senders import Senders
from pose_bridge.bridge.time.timebase import Timebase


@dataclass(frozen=True)
class Context:
    timebase: Timebase
    frames: Frames
    conflicts: Conflicts
    output: Output
    tf_senders: Senders
    """The publishers of /tf and their clocks. They are forgotten when the node stops listening."""
    waiting: set[str] = field(default_factory=set)
    """The names of the streams with a message that waits. They retry after every message."""

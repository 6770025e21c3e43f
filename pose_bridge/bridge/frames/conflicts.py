"""Tell our own transforms, as they come back to us, from another node's for the same frames."""

from collections.abc import Container

from pose_bridge.bridge.frames.listener import DISCOVERY
from pose_bridge.bridge.frames.tree import Frames
from pose_bridge.bridge.health import Finding
from pose_bridge.bridge.messages.transforms import Transform
from pose_bridge.bridge.output import Level
from pose_bridge.bridge.time.timebase import KEEP, NEVER, PATIENCE, SECOND, Timebase
from pose_bridge.cell import Cell
from pose_bridge.conversion.formats import ROS
from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import Components

_MAX_ECHOES = 20_000  # More than can be in transit: the subscription queues 1,000 messages.
_GONE = 2 * DISCOVERY  # A publisher that two rounds of discovery have not found has stopped.


class Conflicts:
    """Finds frames with two publishers. Before Kilted, only its content shows a message as ours."""

    def __init__(self, cell: Cell, frames: Frames, timebase: Timebase, mark: int) -> None:
        self._frames = frames
        self._timebase = timebase
        self._mark = mark
        self._echoes: set[tuple[str, int, Components]] = set()
        self._older_echoes: set[tuple[str, int, Components]] = set()
        self._moving: dict[str, tuple[str, int]] = {}
        """By child: the parent that another node gives it on /tf, and when that was last heard."""
        self._fixed: dict[str, tuple[str, int]] = {}
        self._disputes: dict[str, tuple[str, int]] = {}
        """By another node's child: how its value on /tf_static last changed, and when."""
        self._always_theirs = {fixed.child for fixed in cell.frames if not fixed.publish_tf}
        self._always_theirs |= {source.child for source in cell.sources if source.gives_way}
        self._may_be_theirs = self._always_theirs | {f.child for f in cell.frames if f.calibrated}
        """Our frames that another node may have on /tf_static, such as a camera in a URDF."""
        self._reread_at = 0
        self.fixed_publishers = 0

    def expect(self, child: str, stamp: int, pose: Components) -> None:
        """Record a transform that we send to /tf, so that its echo is not taken for a conflict."""
        if len(self._echoes) >= _MAX_ECHOES:
            self._echoes, self._older_echoes = set(), self._echoes
        self._echoes.add((child, stamp, pose))

    def fixed_stamp(self) -> int:
        """The stamp for /tf_static. tf2 ignores it, so its nanoseconds mark the message as ours."""
        return self._timebase.stamp_now() // SECOND * SECOND + self._mark

    def hear(self, transform: Transform, *, fixed: bool) -> None:
        """Take a transform whose child is ours."""
        parent, child, stamp, values = transform
        if fixed:
            if stamp % SECOND != self._mark:
                if child in self._may_be_theirs:
                    self._frames.owners[child] = (parent, ROS.to_pose(values))
                if child not in self._always_theirs:
                    self._fixed[child] = (parent, self._timebase.awake)
            return
        for echoes in self._echoes, self._older_echoes:
            if (child, stamp, values) in echoes and parent == self._frames.tree.parent(child):
                echoes.remove((child, stamp, values))
                return
        self._moving[child] = (parent, self._timebase.awake)
        self._frames.listener.want(KEEP)

    def hear_change(self, child: str, change: str) -> None:
        """Record a change of another node's static transform, which may have two publishers."""
        self._disputes[child] = (change, self._timebase.awake)

    def disputes(self, children: Container[str]) -> list[Finding]:
        """Warn of each of `children` to which two other nodes seem to give different values."""
        return [
            Finding(
                Level.WARN, f"/tf_static gives {child} {change}; if two nodes publish it, stop one"
            )
            for child, (change, _) in self._disputes.items()
            if child in children and self.fixed_publishers != 1
        ][:10]

    def tick(self) -> None:
        """Reread /tf_static while a conflict stands, since nothing tells when a publisher goes."""
        awake = self._timebase.awake
        if (self._fixed or self._disputes) and awake >= self._reread_at:
            for record in self._fixed, self._disputes:
                for child in [c for c, (_, heard) in record.items() if awake - heard >= _GONE]:
                    del record[child]
                    self._frames.owners.pop(child, None)
            self._reread_at = awake + _GONE // 2
            self._frames.listener.static_round += 1

    def unheard(self) -> bool:
        """Whether we have only just started, and may not have heard who owns which frame."""
        others = self.fixed_publishers or self._frames.listener.others
        return self._timebase.awake < (DISCOVERY if others else 2 * PATIENCE)

    def is_second_parent(self, child: str) -> bool:
        """Whether our link would give `child` a second parent, as beside robot_state_publisher."""
        if child in self._fixed or child in self._frames.owners:
            return True
        parent, heard_at = self._moving.get(child, ("", NEVER))
        return self._timebase.awake - heard_at < _GONE and parent != self._frames.tree.parent(child)

    def descriptions(self) -> dict[str, str]:
        """The error message for each of our frames that another node publishes too."""
        since = self._timebase.awake - _GONE
        self._moving = {child: heard for child, heard in self._moving.items() if heard[1] > since}
        foreign = (each for each in self._fixed.items() if each[0] not in self._frames.owners)
        found = {child: (parent, "/tf_static") for child, (parent, _) in foreign}
        found |= {child: (parent, "/tf") for child, (parent, _) in self._moving.items()}
        return {child: self._describe(child, *place) for child, place in found.items()}

    def _describe(self, child: str, parent: str, topic: str) -> str:
        tree = self._frames.tree
        remedy = "remove one, or say 'publish_tf: false' (at launch, publish_tf:=false)"
        if isinstance(tree.link(child), Pose):
            remedy = "remove one" + ", or say 'publish_tf: false'" * (topic == "/tf_static")
        elif self.is_second_parent(child):
            remedy += "; until then ours stays off /tf"
        return (
            f"another node also publishes our frame {child}, under {parent[:100]} on {topic} (ours "
            f"is under {tree.parent(child)}); a frame cannot have two publishers, so {remedy}"
        )

"""Check what other nodes publish on /tf and /tf_static, and enter it into the tree."""

from collections import OrderedDict, deque
from itertools import islice, takewhile

from pose_bridge.bridge.frames.link import MovingLink, Sample
from pose_bridge.bridge.frames.steps import NOISE, distance_text, travel
from pose_bridge.bridge.frames.tree import MAX_FRAMES, Frames
from pose_bridge.bridge.health import QUIET, Finding, several_publishers, warn_if
from pose_bridge.bridge.messages.poses import read_ros
from pose_bridge.bridge.messages.transforms import Transform
from pose_bridge.bridge.time.sender_clock import SenderClock
from pose_bridge.bridge.time.stamps import MAX_AHEAD
from pose_bridge.bridge.time.timebase import KEEP, MINUTE, PATIENCE, SECOND, TICK, Timebase
from pose_bridge.conversion.formats import ROS
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose, PoseHistory
from pose_bridge.geometry.history import MAX_POSES

_SHARED_POSES = 500_000  # 32 MB, which the links that no chain needs share evenly.


class _ForeignLink(MovingLink):
    def __init__(self, parent: str, child: str, owner: "ForeignFrames", timebase: Timebase) -> None:
        super().__init__(timebase, PoseHistory(keep=KEEP / 1e9))
        self.parent = parent
        self.seen = timebase.awake
        self.ahead = 0
        """The last stamp less our time at its sending."""
        self.handovers = deque[int](maxlen=4)
        """The instants at which another sender took over. Four mean that two senders alternate."""
        self._child = child
        self._owner = owner

    def findings(self) -> list[Finding]:
        name = f"{self.parent} -> {self._child}"
        found = self.steps.findings(name, several_publishers("/tf", self._owner.publishers))
        if len(self.handovers) == 4 and self._timebase.now - self.handovers[0] < QUIET:
            found += warn_if(
                f"two other nodes publish the frame {self._child}, and their poses get mixed"
            )
        if not -2 * PATIENCE <= self.ahead <= 2 * TICK:
            found += warn_if(
                f"the stamps of {name} are {abs(self.ahead) / 1e9:.1f} s "
                f"{'ahead of' if self.ahead > 0 else 'behind'} this node's clock; synchronise the "
                "clocks, or check use_sim_time"
            )
        return found


class ForeignFrames:
    def __init__(self, frames: Frames, timebase: Timebase) -> None:
        self._frames = frames
        self._timebase = timebase
        self._moving = OrderedDict[str, _ForeignLink]()
        """The moving links by child, the one that has been silent longest first."""
        self._undecided: set[_ForeignLink] = set()
        self.publishers: list[str] = []
        """The other nodes that publish on /tf."""

    def add_fixed(self, transform: Transform) -> str | None:
        """Enter a transform of /tf_static. Returns how it differs from the last, if it does."""
        (parent, child, _, values), frames = transform, self._frames
        pose = ROS.to_pose(values)
        old_parent, old = frames.tree.parent(child), frames.foreign.get(child)
        if (parent, pose) == (old_parent, old):
            return None
        frames.set_foreign(parent, child, pose)
        self._moving.pop(child, None)
        if not isinstance(old, Pose):
            return None
        if parent != old_parent:
            return f"two parents, {old_parent} and {parent}"
        if travel(old.values, pose.values) > NOISE:
            return f"two poses, {distance_text(*old.distance_to(pose))} apart"
        return None

    def add_moving(self, transform: Transform, instant: int, sender: SenderClock) -> None:
        parent, child, stamp, values = transform
        timebase, link = self._timebase, self._moving.get(child)
        if link is None or link.parent != parent:
            link = self._new_link(parent, child)
        link.seen = timebase.awake
        self._moving.move_to_end(child)
        if not (now := timebase.stamp_now()):
            return  # Simulated time has not begun, which the streams report.
        link.ahead = stamp - now + timebase.now - instant
        if sender is not link.sender:
            link.sender = sender
            link.handovers.append(instant)
        try:
            if not 0 < stamp <= now + MAX_AHEAD:
                raise PoseBridgeError("its stamp is zero, or far in the future")
            pose = read_ros(values)
        except PoseBridgeError:
            if link.needed:
                raise
            return  # A fault in a link that no chain needs is not reported.
        link.history.limit = MAX_POSES if link.needed else _SHARED_POSES // len(self._moving)
        if stamp > link.last and not link.aside:
            link.add(stamp, instant, pose)
        elif not link.is_repeat(stamp):
            self._undecided.add(link)
            self._add(link, link.sort(Sample(stamp, instant, pose)))

    def tick(self) -> None:
        for link in self._undecided:
            self._add(link, link.tick())
        self._undecided = {link for link in self._undecided if len(link.aside) > 1}
        for child in list(takewhile(self._is_gone, self._moving)):
            link = self._moving[child]
            if not link.needed:
                self._remove(child)
            elif self._is_gone(child, MINUTE):  # Whatever still needs it will ask for it again.
                link.needed, link.seen = False, self._timebase.awake
                self._moving.move_to_end(child)
                self._frames.note_change(child)

    def clear(self) -> None:
        """Forget the moving links' poses, but not that they exist."""
        for link in self._moving.values():
            link.clear(self._timebase.now)

    def silence(self, child: str) -> int:
        """For how long a moving frame has had no new pose; 0 for any other."""
        return self._timebase.now - self._moving[child].instant if child in self._moving else 0

    def release(self, child: str) -> None:
        """Drop a moving frame whose publisher has long been silent, so that it can be ours."""
        if self.silence(child) > KEEP:
            self._remove(child)

    def _new_link(self, parent: str, child: str) -> _ForeignLink:
        for oldest in list(islice(self._moving, 1)):
            if len(self._frames.foreign) >= MAX_FRAMES and self._is_gone(oldest, SECOND):
                self._remove(oldest)
        link = _ForeignLink(parent, child, self, self._timebase)
        self._frames.set_foreign(parent, child, link)
        self._moving[child] = link
        return link

    def _is_gone(self, child: str, after: int = KEEP) -> bool:
        return self._timebase.awake - self._moving[child].seen > after

    def _remove(self, child: str) -> None:
        self._frames.remove_foreign(child)
        del self._moving[child]

    @staticmethod
    def _add(link: _ForeignLink, samples: list[Sample]) -> None:
        for sample in samples:
            link.add(sample.stamp, sample.instant, sample.pose)

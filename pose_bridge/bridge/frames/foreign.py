"""Check what other nodes publish on /tf and /tf_static, and enter it into the tree.

Most links on /tf are of no use to a cell. So a moving link gets its poses only once a chain runs
through it. Until then the messages are kept as bytes, from which it then catches up.
"""

from collections import deque
from collections.abc import Collection
from contextlib import suppress
from itertools import takewhile

from pose_bridge.bridge.frames.link import MovingLink, Sample, Verdict
from pose_bridge.bridge.frames.tree import Frames
from pose_bridge.bridge.messages.poses import read_ros
from pose_bridge.bridge.messages.transforms import Transform, read_transforms
from pose_bridge.bridge.time.stamps import MAX_AHEAD
from pose_bridge.bridge.time.timebase import FOREVER, NEVER, SECOND, Timebase
from pose_bridge.conversion.formats import ROS
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import PoseHistory
from pose_bridge.geometry.ops import Components

_KEEP = 10 * SECOND  # As tf2 does.
_KEEP_MESSAGES = 5000
_AHEAD, _BEHIND = SECOND // 10, SECOND // 2
_GONE = 10 * SECOND


class _ForeignLink(MovingLink):
    def __init__(self, parent: str, child: str, timebase: Timebase, record: "_Record") -> None:
        super().__init__(timebase, PoseHistory(keep=_KEEP / 1e9))
        self.parent = parent
        self.needed = False
        self.heard_at = timebase.awake
        self._child = child
        self._record = record
        self._since = record[-1][0] - SECOND // 20 if record else NEVER
        self._ahead = 0
        self._sender: object = None
        self._handovers: deque[int] = deque(maxlen=4)

    def need(self, chain: Collection[MovingLink]) -> None:
        new = [link for link in chain if isinstance(link, _ForeignLink) and not link.needed]
        links = {(link.parent, link._child): link for link in new}
        since = max(self._timebase.now - _KEEP, min((link._since for link in new), default=FOREVER))
        for link in new:
            link.needed = True
        for instant, raw in reversed(
            list(takewhile(lambda m: m[0] >= since, reversed(self._record)))
        ):
            for parent, child, stamp, values in read_transforms(raw):
                if (parent, child) in links:
                    with suppress(PoseBridgeError):  # If it stays bad, the next one is reported.
                        links[parent, child].hear(stamp, instant, values, None)

    def doubt(self) -> str | None:
        if len(self._handovers) == 4 and self._timebase.now - self._handovers[0] < 5 * SECOND:
            return f"two other nodes publish the frame {self._child}, and their poses get mixed"
        if -_BEHIND <= self._ahead <= _AHEAD:
            return None
        return (
            f"the stamps of {self.parent} -> {self._child} are {abs(self._ahead) / 1e9:.1f} s "
            f"{'ahead of' if self._ahead > 0 else 'behind'} this node's clock; synchronise the "
            "clocks, or check use_sim_time"
        )

    def hear(self, stamp: int, instant: int, values: Components, sender: object) -> None:
        if not (now := self._timebase.stamp_now()):
            return  # Simulated time has not begun, which the streams report.
        self._ahead = stamp - now + self._timebase.now - instant
        if sender is not self._sender:
            self._sender = sender
            self._handovers.append(instant)
        if not 0 < stamp <= now + MAX_AHEAD:
            raise PoseBridgeError("its stamp is zero, or far in the future")
        self._enter(stamp, instant, read_ros(values))

    def follow(self, verdict: Verdict) -> None:
        for sample in verdict.new_start:
            self._enter(sample.stamp, sample.instant, sample.pose)

    def _enter(self, stamp: int, instant: int, pose: Components) -> None:
        if stamp > self.last:
            if self.aside:
                self.dismiss()
            self.add(stamp, instant, pose)
        elif self.is_behind(stamp):
            self.follow(self.set_aside(Sample(stamp, instant, pose)))


_Record = deque[tuple[int, bytes]]


class ForeignFrames:
    def __init__(self, frames: Frames, timebase: Timebase) -> None:
        self._frames = frames
        self._timebase = timebase
        self._moving: dict[str, _ForeignLink] = {}
        self._record: _Record = deque(maxlen=_KEEP_MESSAGES)

    def record(self, raw: bytes, instant: int) -> None:
        """Keep a message of /tf, after its transforms were added."""
        self._record.append((instant, raw))

    def add_fixed(self, transform: Transform) -> None:
        parent, child, _, values = transform
        self._frames.set_foreign(parent, child, ROS.to_pose(values))
        self._moving.pop(child, None)

    def add_moving(self, transform: Transform, instant: int, sender: object) -> None:
        parent, child, stamp, values = transform
        link = self._moving.get(child)
        if link is None or link.parent != parent:
            link = _ForeignLink(parent, child, self._timebase, self._record)
            self._frames.set_foreign(parent, child, link)
            self._moving[child] = link
        link.heard_at = self._timebase.awake
        if link.needed:
            link.hear(stamp, instant, values, sender)

    def tick(self) -> None:
        for link in self._moving.values():
            if link.aside:
                link.follow(link.tick())

    def clear(self) -> None:
        """Forget the moving links' poses, but not that they exist."""
        self._record.clear()
        for link in self._moving.values():
            link.clear()

    def silence(self, child: str) -> int:
        """For how long a needed moving frame has had no new pose; 0 for any other."""
        return self._timebase.now - self._moving[child].instant if child in self._moving else 0

    def release(self, child: str) -> None:
        """Drop a moving frame whose publisher has long been silent, so that it can be ours."""
        if child in self._moving and self._timebase.awake - self._moving[child].heard_at > _GONE:
            self._frames.remove_foreign(child)
            del self._moving[child]

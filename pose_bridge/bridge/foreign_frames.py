"""Check what other nodes publish on /tf and /tf_static, and enter it into the tree."""

from pose_bridge.bridge.frames import Frames
from pose_bridge.bridge.link import MovingLink, Sample, Verdict
from pose_bridge.bridge.messages.transforms import Transform
from pose_bridge.bridge.stamps import MAX_AHEAD
from pose_bridge.bridge.timebase import SECOND, Timebase
from pose_bridge.conversion.formats import ROS
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import PoseHistory
from pose_bridge.geometry.ops import Components

_KEEP_SECONDS = 10.0  # As tf2 does.
_GONE = 10 * SECOND


class ForeignFrames:
    def __init__(self, frames: Frames, timebase: Timebase) -> None:
        self._frames = frames
        self._timebase = timebase
        self._heard_at: dict[str, int] = {}
        self._in_doubt: set[MovingLink] = set()

    def add(self, transform: Transform, *, fixed: bool) -> None:
        parent, child, stamp, values = transform
        frames, timebase = self._frames, self._timebase
        if not parent or not child:
            raise PoseBridgeError("a frame has no name")
        if fixed:
            frames.set_foreign(parent, child, ROS.to_pose(values))
            return
        link = frames.foreign.get(child)
        if not isinstance(link, MovingLink) or frames.tree.parent(child) != parent:
            link = MovingLink(timebase, PoseHistory(keep=_KEEP_SECONDS))
            frames.set_foreign(parent, child, link)
        self._heard_at[child] = timebase.awake
        if not timebase.stamp_now():
            return  # Simulated time has not begun, which the streams report.
        if not 0 < stamp <= timebase.stamp_now() + MAX_AHEAD:
            raise PoseBridgeError("its stamp is zero, or far in the future")
        self._enter(link, stamp, timebase.now, ROS.read(values))

    def tick(self) -> None:
        for link in list(self._in_doubt):
            self._follow(link, link.tick())
            if not link.aside:
                self._in_doubt.remove(link)

    def clear(self) -> None:
        """Forget the moving links' poses, but not that they exist."""
        for link in self._frames.foreign.values():
            if isinstance(link, MovingLink):
                link.clear()

    def silence(self, child: str) -> int:
        """For how long a moving frame has not been heard of; 0 for any other."""
        moving = isinstance(self._frames.foreign.get(child), MovingLink)
        return self._timebase.awake - self._heard_at[child] if moving else 0

    def release(self, child: str) -> None:
        """Drop a moving frame whose publisher has long been silent, so that it can be ours."""
        if self.silence(child) > _GONE:
            self._frames.remove_foreign(child)
            del self._heard_at[child]

    def _enter(self, link: MovingLink, stamp: int, instant: int, pose: Components) -> None:
        if stamp > link.last:
            link.dismiss()
            link.add(stamp, instant, pose)
        elif link.is_behind(stamp):
            self._in_doubt.add(link)
            self._follow(link, link.set_aside(Sample(stamp, instant, pose)))

    def _follow(self, link: MovingLink, verdict: Verdict) -> None:
        for sample in verdict.new_start:
            self._enter(link, sample.stamp, sample.instant, sample.pose)

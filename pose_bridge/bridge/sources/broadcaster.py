"""A source's poses once each has its frame and stamp: into the tree, onto /tf, and out."""

from collections import deque
from collections.abc import Sequence

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.frames.held_link import HeldLink
from pose_bridge.bridge.frames.link import MovingLink, Sample, Verdict
from pose_bridge.bridge.health import QUIET, Finding, Health, warn_if
from pose_bridge.bridge.sources.publisher import Outlet
from pose_bridge.bridge.time.timebase import NEVER, TICK
from pose_bridge.cell import Source
from pose_bridge.conversion.units import unit_warning
from pose_bridge.geometry import Pose, PoseHistory
from pose_bridge.geometry.ops import Components

_STRAGGLER = "its stamp is older than the one before it"
_SAME = 0.001  # Metres, and radians.


class Track:
    def __init__(self, source: Source, context: Context, health: Health) -> None:
        self._source = source
        self._context = context
        self._listener = context.frames.listener
        self._health = health
        self._outlet = Outlet(source, context, health)
        self.link = (
            HeldLink(context.timebase, source.timeout)
            if source.hold
            else MovingLink(context.timebase, PoseHistory(max_gap=source.timeout))
        )
        self._newest = self._outlet.last
        self._on_tf = False
        self._withheld = deque[tuple[int, Components]](maxlen=10_000 if source.publish_tf else 0)
        """From /tf, at the start, until we know that the child is not another node's."""
        self.repeated = 0
        """Poses that had the stamp of the one before, and so were kept off /tf."""
        self._frozen_at = NEVER

    def add(
        self, stamp: int, instant: int, pose: Components, twist: Components | None = None
    ) -> None:
        link = self.link
        fresh = stamp > link.last
        if not fresh and link.is_behind(stamp):
            self._follow(link.set_aside(Sample(stamp, instant, pose, twist)))
            return
        pose = self._outlet.aligned(pose)
        if fresh:
            if link.aside:
                self._health.refuse(_STRAGGLER, link.dismiss())
            link.add(stamp, instant, pose)
            self._newest = pose
            if not self._on_tf:
                self._withheld.append((stamp, pose))
            elif self._listener.listening:
                self._context.rivals.expect(self._source.child, stamp, pose)
        else:
            self._note_repeat(pose)
        self._outlet.publish(stamp, pose, fresh and self._on_tf, twist)

    def tick(self) -> None:
        rivals = self._context.rivals
        if self._source.publish_tf and not rivals.unheard():
            self._on_tf = not rivals.is_second_parent(self._source.child)
            while self._withheld and self._on_tf:
                self._send_to_tf(*self._withheld.popleft())
            self._withheld = deque(maxlen=0)
        self._follow(self.link.tick())

    def repeat(self, stamp: int) -> None:
        """Send a held pose to /tf again under `stamp`, unless the robot has just reported."""
        link, quiet = self.link, self._context.timebase.now - self._health.taken_at
        if isinstance(link, HeldLink) and link.last and quiet >= TICK and stamp > link.newest():
            link.repeated = stamp
            if self._on_tf:
                self._send_to_tf(stamp, self._outlet.last)

    def resume(self, stamp: int) -> None:
        """After `clear`, go on holding the last pose."""
        self.link.add(stamp, self._context.timebase.now, self._outlet.last)

    def clear(self) -> None:
        if dropped := self.link.clear():
            self._health.refuse(_STRAGGLER, dropped)
        self._withheld.clear()
        self._outlet.clear()

    def findings(self, doubts: Sequence[str] = ()) -> list[Finding]:
        """`doubts` are about the message's own numbers, which say more than the pose does."""
        findings = warn_if("; ".join(doubts) or unit_warning(self._outlet.last[:3]))
        if self._context.timebase.now - self._frozen_at < QUIET:
            findings += warn_if("different poses share one stamp; TF has only the first of them")
        return findings

    def _send_to_tf(self, stamp: int, pose: Components) -> None:
        if self._listener.listening:
            self._context.rivals.expect(self._source.child, stamp, pose)
        self._context.output.transform(self._source.name, stamp, pose)

    def _note_repeat(self, pose: Components) -> None:
        self.repeated += 1
        if max(Pose.unchecked(pose).distance_to(Pose.unchecked(self._newest))) > _SAME:
            self._frozen_at = self._context.timebase.now

    def _follow(self, verdict: Verdict) -> None:
        if verdict.stragglers:
            self._health.refuse(_STRAGGLER, verdict.stragglers)
        for sample in verdict.new_start:
            self.add(*sample)

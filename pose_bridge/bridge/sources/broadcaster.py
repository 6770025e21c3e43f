"""Pass a source's stamped poses to the tree of frames, to /tf and to the source's topics."""

from collections import deque
from collections.abc import Sequence
from functools import partial

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.frames.held_link import HeldLink
from pose_bridge.bridge.frames.link import MovingLink, Sample
from pose_bridge.bridge.frames.steps import SAME, travel
from pose_bridge.bridge.health import QUIET, Finding, Health, warn_if
from pose_bridge.bridge.messages.cdr import MAX_ITEMS
from pose_bridge.bridge.sources.publisher import PosePublisher
from pose_bridge.bridge.time.sender_clock import Doubt
from pose_bridge.bridge.time.timebase import NEVER, TICK
from pose_bridge.cell import Source
from pose_bridge.conversion.units import unit_warning
from pose_bridge.geometry import PoseHistory
from pose_bridge.geometry.ops import Components


class Broadcaster:
    def __init__(self, source: Source, context: Context, health: Health) -> None:
        self._source = source
        self._context = context
        self._listener = context.frames.listener
        self._health = health
        self._publisher = PosePublisher(source, context, health)
        drop = partial(health.refuse, "its stamp is older than the one before it")
        self.held = HeldLink(context.timebase, drop) if source.hold else None
        self.link = self.held or MovingLink(context.timebase, PoseHistory(), drop, source.timeout)
        self.link.steps.max_speed = source.max_speed
        self._newest = self._publisher.last
        self._on_tf = False
        self._withheld = deque[tuple[int, Components]](maxlen=MAX_ITEMS * source.publish_tf)
        """The first poses, which stay off /tf until no other node is known to own the child."""
        self.repeated = 0
        """How many poses had the stamp of the one before, and so were kept off /tf."""
        self._frozen_at = NEVER

    def add(
        self,
        stamp: int,
        instant: int,
        pose: Components,
        doubt: Doubt | None = None,
        twist: Components | None = None,
    ) -> None:
        link = self.link
        fresh = stamp > link.last and not link.aside
        if not fresh and not link.is_repeat(stamp):
            for sample in link.sort(Sample(stamp, instant, pose, doubt, twist)):
                self.add(*sample)
            return
        pose = self._publisher.aligned(pose)
        if fresh:
            link.add(stamp, instant, pose, doubt)
            self._newest = pose
            if not self._on_tf:
                self._withheld.append((stamp, pose))
            elif self._listener.listening:
                self._context.conflicts.expect(self._source.child, stamp, pose)
        else:
            self._note_repeat(pose)
        self._publisher.publish(stamp, pose, fresh and self._on_tf, twist)

    def tick(self) -> None:
        conflicts = self._context.conflicts
        if self._source.publish_tf and not conflicts.unheard():
            self._on_tf = not conflicts.is_second_parent(self._source.child)
            while self._withheld and self._on_tf:
                self._send_to_tf(*self._withheld.popleft())
            self._withheld = deque(maxlen=0)
        for sample in self.link.tick():
            self.add(*sample)

    def repeat(self, stamp: int) -> None:
        """Send a held pose to /tf again under `stamp`, unless the robot has just reported."""
        held, quiet = self.held, self._context.timebase.now - self._health.taken_at
        if held and quiet >= TICK and held.holds() and stamp > held.newest():
            held.repeated = stamp
            if self._on_tf:
                self._send_to_tf(stamp, self._newest)

    def resume(self, stamp: int) -> None:
        """After `clear`, go on holding the last pose."""
        self.link.add(stamp, self._context.timebase.now, self._newest)

    def clear(self) -> None:
        self.link.clear(self._context.timebase.now)
        self._withheld.clear()
        self._publisher.clear()

    def findings(self, doubts: Sequence[str] = ()) -> list[Finding]:
        """Warnings about units and stamps. `doubts`, on the raw numbers, replace the pose's."""
        findings = warn_if("; ".join(doubts) or unit_warning(self._publisher.last[:3]))
        if self._context.timebase.now - self._frozen_at < QUIET:
            findings += warn_if("different poses share one stamp; TF has only the first of them")
        return findings

    def _send_to_tf(self, stamp: int, pose: Components) -> None:
        if self._listener.listening:
            self._context.conflicts.expect(self._source.child, stamp, pose)
        self._context.output.transform(self._source.name, stamp, pose)

    def _note_repeat(self, pose: Components) -> None:
        self.repeated += 1
        if travel(pose, self._newest) > SAME:
            self._frozen_at = self._context.timebase.now
            if self.held:
                self.held.outdate()

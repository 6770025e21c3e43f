"""A source's poses once each has its frame and stamp: into the tree, and out."""

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.health import QUIET, Finding, Health, warn_if
from pose_bridge.bridge.held_link import HeldLink
from pose_bridge.bridge.link import MovingLink, Sample, Verdict
from pose_bridge.bridge.timebase import NEVER, TICK
from pose_bridge.cell import Source
from pose_bridge.conversion.units import unit_warning
from pose_bridge.geometry import Pose, PoseHistory, TwistEstimator
from pose_bridge.geometry.ops import Components

_NO_TURN = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0)
_STRAGGLER = "its stamp is older than the one before it"
_SAME = 0.001  # Metres, and radians.


class Track:
    def __init__(self, source: Source, context: Context, health: Health) -> None:
        self._source = source
        self._name = source.name
        self._context = context
        self._listener = context.frames.listener
        self._publish = context.output.source_pose
        self._health = health
        self.link = (
            HeldLink(context.timebase, source.timeout)
            if source.hold
            else MovingLink(context.timebase, PoseHistory(max_gap=source.timeout))
        )
        context.frames.set_own(source.parent, source.child, self.link)
        self._estimator = TwistEstimator(source.timeout) if source.twist else None
        self._last: Components = _NO_TURN
        self._on_tf: Components = _NO_TURN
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
        x, y, z, qx, qy, qz, qw = pose
        _, _, _, px, py, pz, pw = self._last
        # Keep the quaternion on the side of the last one. Adding to 0.0 leaves no -0.0.
        if qx * px + qy * py + qz * pz + qw * pw < 0.0:
            qx, qy, qz, qw = -qx, -qy, -qz, -qw
        self._last = pose = (x + 0.0, y + 0.0, z + 0.0, qx + 0.0, qy + 0.0, qz + 0.0, qw + 0.0)
        if fresh:
            if link.aside:
                self._health.refuse(_STRAGGLER, link.dismiss())
            link.add(stamp, instant, pose)
            self._on_tf = pose
            if self._listener.listening:
                self._context.rivals.expect(self._source.child, stamp, pose)
        else:
            self._note_repeat(pose)
        # Publishing evicts the interpreter from the cache, so the Python work is done first.
        self._health.take()
        self._publish(self._name, stamp, pose, fresh)
        if self._estimator:
            estimate = self._estimator.add(stamp, pose)
            if twist := twist or (estimate and estimate.linear + estimate.angular):
                self._context.output.twist(self._name, stamp, twist)

    def tick(self) -> None:
        self._follow(self.link.tick())

    def repeat(self, stamp: int) -> None:
        """Send a held pose to /tf again under `stamp`, unless the robot has just reported."""
        link, quiet = self.link, self._context.timebase.now - self._health.taken_at
        if isinstance(link, HeldLink) and link.last and quiet >= TICK and stamp > link.newest():
            link.repeated = stamp
            if self._listener.listening:
                self._context.rivals.expect(self._source.child, stamp, self._last)
            self._context.output.held_transform(self._name, stamp, self._last)

    def clear(self) -> None:
        if dropped := self.link.clear():
            self._health.refuse(_STRAGGLER, dropped)
        if self._estimator:
            self._estimator.clear()

    def findings(self) -> list[Finding]:
        findings = warn_if(unit_warning(self._last[:3]))
        if self._context.timebase.now - self._frozen_at < QUIET:
            findings += warn_if("different poses share one stamp; TF has only the first of them")
        return findings

    def _note_repeat(self, pose: Components) -> None:
        self.repeated += 1
        if max(Pose.unchecked(pose).distance_to(Pose.unchecked(self._on_tf))) > _SAME:
            self._frozen_at = self._context.timebase.now

    def _follow(self, verdict: Verdict) -> None:
        if verdict.stragglers:
            self._health.refuse(_STRAGGLER, verdict.stragglers)
        for sample in verdict.new_start:
            self.add(*sample)

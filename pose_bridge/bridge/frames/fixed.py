"""The cell's fixed frames on /tf_static."""

from itertools import islice
from typing import NoReturn

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.frames.link import MovingLink
from pose_bridge.bridge.health import Finding, Health, Status
from pose_bridge.bridge.output import Level
from pose_bridge.cell import Cell, FixedFrame
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown, Pose, PoseHistory


def _awaited(frame: FixedFrame) -> str:
    return f"waiting for the driver's transform {frame.child} -> {frame.measured_at}"


class _Unplaced(MovingLink):
    """Holds a `measured_at` frame's place in the tree until the camera's driver has spoken."""

    def __init__(self, frame: FixedFrame, context: Context) -> None:
        super().__init__(context.timebase, PoseHistory())
        self._frame = frame

    def newest(self) -> NoReturn:
        raise NotYetKnown(_awaited(self._frame))

    def interpolated(self, stamp: int) -> NoReturn:
        self.newest()


class FixedFrames:
    def __init__(self, cell: Cell, context: Context) -> None:
        self._context = context
        self._frames = context.frames
        self.health = Health("fixed frames (tf_static)", context.timebase, context.output)
        self._placed: dict[str, FixedFrame] = {}
        self._measured = {fixed.child: fixed for fixed in cell.frames if fixed.measured_at}
        for fixed in cell.frames:
            if fixed.measured_at:
                self._frames.set_own(fixed.parent, fixed.child, _Unplaced(fixed, context))
            else:
                self._place(fixed)
        if self._placed:
            self._publish()

    def set(self, fixed: FixedFrame) -> None:
        """Add or replace a frame while the bridge runs."""
        self._place(fixed)
        self._measured.pop(fixed.child, None)
        self._publish()

    def follow_drivers(self) -> None:
        """Place the `measured_at` frames, and follow a driver whose transform has changed."""
        changed = False
        for fixed in self._measured.values():
            offset = self._drivers_offset(fixed)
            if offset is None:
                continue
            pose, old = fixed.pose @ offset.inverse(), self._placed.get(fixed.child)
            if old is None or max(pose.distance_to(old.pose)) > 1e-9:
                self._place(FixedFrame(fixed.parent, fixed.child, pose, doubts=fixed.doubts))
                changed = True
        if changed:
            self._publish()

    def status(self, conflicts: list[Finding]) -> Status | None:
        doubts = filter(None, (frame.unit_warning for frame in self._placed.values()))
        findings = conflicts[:10] + [Finding(Level.WARN, doubt) for doubt in islice(doubts, 10)]
        unplaced = (frame for child, frame in self._measured.items() if child not in self._placed)
        findings += [Finding(Level.WARN, _awaited(frame)) for frame in unplaced]
        status = self.health.status(
            findings, "tf", frames=str(len(self._placed)), lost="0", lag_s="0.000"
        )
        return status if self._placed or status.message != "ok" else None

    def _drivers_offset(self, fixed: FixedFrame) -> Pose | None:
        # Some drivers send their fixed frames on /tf, and asking for the chain listens there.
        chain = self._frames.chain(fixed.child, fixed.measured_at or "")
        if not chain or any(hop.upwards for hop in chain.hops):
            return None
        try:
            return chain.at(chain.newest())
        except PoseBridgeError:
            return None

    def _place(self, fixed: FixedFrame) -> None:
        self._frames.set_own(fixed.parent, fixed.child, fixed.pose)
        self._placed[fixed.child] = fixed
        self.health.take()

    def _publish(self) -> None:
        stamp = self._context.conflicts.fixed_stamp()
        self._context.output.fixed_frames(list(self._placed.values()), stamp)

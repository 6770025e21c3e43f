"""The cell's fixed frames on /tf_static."""

from dataclasses import replace
from itertools import islice
from typing import NoReturn

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.frames.link import MovingLink
from pose_bridge.bridge.frames.steps import NOISE, distance_text, travel
from pose_bridge.bridge.health import Finding, Health, Status
from pose_bridge.bridge.output import Level
from pose_bridge.bridge.time.timebase import RUN
from pose_bridge.cell import Cell, FixedFrame, cell_doubts
from pose_bridge.cell.optical import camera_body
from pose_bridge.cell.urdf_origin import mount_origin
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown, Pose, PoseHistory


def _awaited(frame: FixedFrame) -> str:
    return f"waiting for the driver's transform {frame.child} -> {frame.measured_at}"


def _left_to_owner(frame: FixedFrame, difference: str) -> str:
    return (
        f"another node publishes {frame.child}, so its calibration counts for our picks alone "
        f"('publish_tf: false' says that this is meant); {difference}"
    )


class _Unplaced(MovingLink):
    """Stands in for a frame with `measured_at` until the driver's transform has come."""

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
        self._published: list[FixedFrame] = []
        self._measured = {fixed.child: fixed for fixed in cell.frames if fixed.measured_at}
        self._frames.optical.calibrations = {f.child: f for f in cell.frames if f.calibrated}
        self._giving_way = [f.child for f in cell.frames if f.calibrated and f.publish_tf]
        self._withheld = set(self._giving_way)
        """The calibrated frames that stay off /tf_static, since another node may publish them."""
        for fixed in cell.frames:
            if fixed.measured_at:
                self._frames.set_own(fixed.parent, fixed.child, _Unplaced(fixed, context))
            else:
                self._place(fixed)
        self._publish()

    def set(self, fixed: FixedFrame) -> None:
        """Add or replace a frame while the bridge runs. One that is kept off TF stays so."""
        old = self._measured.get(fixed.child) or self._placed.get(fixed.child, fixed)
        self._place(replace(fixed, publish_tf=old.publish_tf))
        self._measured.pop(fixed.child, None)
        self._frames.optical.calibrations.pop(fixed.child, None)
        others = [doubt for doubt in self.health.doubts if doubt.name != fixed.child]
        self.health.doubts = others + cell_doubts(Cell(frames=(fixed,)))
        self._publish()

    def update(self) -> None:
        """Follow the drivers of the `measured_at` frames, and give way to other nodes."""
        conflicts, before = self._context.conflicts, (self.health.taken, self._withheld)
        for fixed in self._measured.values():
            offset = self._drivers_offset(fixed)
            if offset is None:
                continue
            pose, old = fixed.pose @ offset.inverse(), self._placed.get(fixed.child)
            if old is None or max(pose.distance_to(old.pose)) > 1e-9:
                self._place(replace(fixed, pose=pose, measured_at=None))
        frames = self._frames
        frames.optical.bodies = {
            body: child
            for child in frames.owners.keys() & frames.optical.calibrations.keys()
            if (body := camera_body(frames.tree, child, frames.owners[child][0]))
            and body not in frames.optical.calibrations
        }
        self._withheld = {
            child
            for child in self._giving_way
            if conflicts.is_second_parent(child)
            or (child in self._withheld and conflicts.unheard())
        }
        if (self.health.taken, self._withheld) != before:
            self._publish()

    def status(self, conflicts: list[Finding]) -> Status | None:
        frames, placed = self._frames, self._placed
        texts: list[str | None] = [
            _awaited(frame) for child, frame in self._measured.items() if child not in placed
        ]
        texts += map(frames.optical.mistake, frames.optical.calibrations)
        values = {"frames": str(len(placed)), "lost": "0", "lag_s": "0.000", "kind": "frames"}
        left = (placed[c] for c in frames.owners if c in placed and not frames.optical.mistake(c))
        for fixed in islice(left, RUN):
            if difference := self._difference_from_owner(fixed):
                values[fixed.child] = difference
                texts.append(_left_to_owner(fixed, difference) if fixed.publish_tf else None)
        findings = conflicts[:RUN] + self._context.conflicts.disputes(frames.foreign)
        findings += [Finding(Level.WARN, text) for text in islice(filter(None, texts), 2 * RUN)]
        status = self.health.status(findings, "tf", **values)
        return status if placed or status.message != "ok" else None

    def _difference_from_owner(self, fixed: FixedFrame) -> str | None:
        """How tf2 differs about a frame that is left to another node, and what would mend it."""
        try:
            tree = self._frames.published_tree()
            if not tree.connected(fixed.parent, fixed.child):
                root = tree.ancestry(fixed.child)[-1]
                measured = self._measured.get(fixed.child, fixed).measured_at or fixed.child
                return (
                    f"tf2 does not tie it to {fixed.parent} until the entry is named {root}, and "
                    f"says 'measured_at: {measured}'"
                )
            origin, theirs = mount_origin(tree, fixed), tree.lookup(fixed.parent, fixed.child)
        except PoseBridgeError as error:
            return f"tf2 differs: {error}"
        if travel(theirs.values, fixed.pose.values) <= NOISE:
            return None
        apart = distance_text(*theirs.distance_to(fixed.pose))
        return f"tf2 differs by {apart} until the URDF has {origin}"

    def _drivers_offset(self, fixed: FixedFrame) -> Pose | None:
        # Some drivers send their fixed frames on /tf, and asking for the chain listens there.
        chain = self._frames.chain(fixed.child, fixed.measured_at or "")
        if (
            not chain
            or any(hop.upwards for hop in chain.hops)
            or self._frames.own & chain.moving.keys()
        ):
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
        placed = (fixed for child, fixed in self._placed.items() if child not in self._withheld)
        if (frames := [fixed for fixed in placed if fixed.publish_tf]) != self._published:
            self._published = frames
            self._context.output.fixed_frames(frames, self._context.conflicts.fixed_stamp())

"""The cell's fixed frames on /tf_static."""

import secrets
from itertools import islice
from typing import Any, NoReturn

from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from pose_bridge.cell import Cell, FixedFrame
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown, Pose
from pose_bridge.node.frames import Frames
from pose_bridge.node.health import Finding, Health, Level
from pose_bridge.node.messages import transform_stamped
from pose_bridge.node.timing import Timebase


class _Unplaced:
    """Holds a `measured_at` frame's place in the tree until the camera's driver has spoken."""

    def __init__(self, frame: FixedFrame) -> None:
        self.reason = f"waiting for the driver's transform {frame.child} -> {frame.measured_at}"

    def newest(self) -> NoReturn:
        raise NotYetKnown(self.reason)

    def at(self, stamp: int) -> NoReturn:
        raise NotYetKnown(self.reason)


class FixedFrames:
    def __init__(self, node: Node, cell: Cell, frames: Frames, timebase: Timebase) -> None:
        self._frames = frames
        self._timebase = timebase
        self._health = Health(node, "fixed frames (tf_static)")
        self._sources = {source.child: source.name for source in cell.sources}
        self._placed: dict[str, FixedFrame] = {}
        self._measured = {fixed.child: fixed for fixed in cell.frames if fixed.measured_at}
        self._rivals: dict[tuple[str, bool], str] = {}
        # tf2 ignores a fixed frame's stamp, and rclpy does not say who sent a message. So the
        # stamp's nanoseconds carry a mark by which we know our own echo.
        self._mark = 1 + secrets.randbelow(999_999_999)
        frames.on_rival, frames.on_refusal = self._heard, self._health.refuse
        for fixed in cell.frames:
            if fixed.measured_at:
                frames.set_own(fixed.parent, fixed.child, _Unplaced(fixed))
            else:
                self._place(fixed)
        if self._placed:
            self._publish()
        if self._measured:
            frames.waiting.add(self._place_new)

    def set(self, fixed: FixedFrame) -> None:
        """Add or replace a frame while the node runs."""
        if fixed.child in self._sources:
            raise PoseBridgeError(
                f"{fixed.child} is the moving frame of the source {self._sources[fixed.child]}"
            )
        self._place(fixed)
        self._measured.pop(fixed.child, None)
        self._publish()
        self._frames.notify()

    def poll(self) -> None:
        """Place the `measured_at` frames, and follow a driver whose transform has changed."""
        changed = False
        for fixed in self._measured.values():
            offset = self._drivers_offset(fixed)
            if offset is None:
                continue
            pose, old = fixed.pose @ offset.inverse(), self._placed.get(fixed.child)
            if old is None or max(pose.distance_to(old.pose)) > 1e-9:
                self._place(FixedFrame(fixed.parent, fixed.child, pose))
                changed = True
        if changed:
            self._publish()
            self._frames.notify()

    def status(self) -> Any | None:
        for child, fixed in list(self._rivals):
            if not self._frames.others_publish(fixed=fixed):
                del self._rivals[child, fixed]
        findings = [Finding(Level.ERROR, text) for text in list(self._rivals.values())[:10]]
        doubts = filter(None, (frame.unit_warning for frame in self._placed.values()))
        findings += [Finding(Level.WARN, doubt) for doubt in islice(doubts, 10)]
        for child, frame in self._measured.items():
            if child not in self._placed:
                findings.append(Finding(Level.WARN, _Unplaced(frame).reason))
                if not self._frames.discovering():
                    self._frames.want_moving()  # Some drivers send their fixed frames on /tf.
        status = self._health.status(findings, "tf", frames=str(len(self._placed)))
        return status if self._placed or status.message != "ok" else None

    def _place_new(self) -> None:
        if self._measured.keys() - self._placed.keys():
            self.poll()
        else:
            self._frames.waiting.discard(self._place_new)

    def _drivers_offset(self, fixed: FixedFrame) -> Pose | None:
        tree, measured = self._frames.tree, fixed.measured_at
        if measured is None or fixed.child not in tree.ancestry(measured):
            return None
        try:
            return tree.lookup(fixed.child, measured)
        except PoseBridgeError:
            return None

    def _place(self, fixed: FixedFrame) -> None:
        self._frames.set_own(fixed.parent, fixed.child, fixed.pose)
        self._placed[fixed.child] = fixed
        self._health.take()

    def _publish(self) -> None:
        """Always the whole set: a late joiner gets only the last message."""
        stamp = self._timebase.now() // 1_000_000_000 * 1_000_000_000 + self._mark
        transforms = [
            transform_stamped(f.pose, stamp, f.parent, f.child) for f in self._placed.values()
        ]
        self._frames.tf.fixed.publish(TFMessage(transforms=transforms))

    def _heard(self, transform: Any, fixed: bool) -> None:
        parent, child = transform.header.frame_id, transform.child_frame_id.lstrip("/")
        ours = self._frames.tree.parent(child)
        if fixed:
            echo = transform.header.stamp.nanosec == self._mark
        else:
            echo = child in self._sources and parent == ours
        if not echo:
            self._rivals[child, fixed] = (
                f"another node also publishes our frame {child}, under {parent} on "
                f"{'/tf_static' if fixed else '/tf'} (ours is under {ours}); a frame cannot have "
                "two parents, so remove one, or use measured_at"
            )

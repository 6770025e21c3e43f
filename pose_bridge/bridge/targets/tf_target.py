"""A target with `from: tf`: each transform of a tag is one detection."""

from collections.abc import Sequence

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.frames.link import MovingLink
from pose_bridge.bridge.health import Finding, warn_if
from pose_bridge.bridge.messages.detections import Picture
from pose_bridge.bridge.messages.transforms import Transform
from pose_bridge.bridge.targets.target import TargetStream
from pose_bridge.bridge.time.timebase import KEEP
from pose_bridge.cell import Target
from pose_bridge.conversion.formats import ROS
from pose_bridge.errors import PoseBridgeError, suggestion
from pose_bridge.geometry import Pose


class TfTarget(TargetStream):
    def __init__(self, target: Target, context: Context) -> None:
        super().__init__(target, context)
        self._senders = context.tf_senders
        self._child = target.child or ""
        self._last: tuple[int, Sequence[float]] = (0, ())
        self._repeated = 0
        context.frames.listener.want()

    def tag(self) -> str:
        """The frame that the detector moves: the child, or the one that the cell fixes it to."""
        frames, frame = self._context.frames, self._child
        while frame in frames.own and isinstance(frames.tree.link(frame), Pose):
            frame = frames.tree.parent(frame) or ""
        return frame

    def hear(self, transform: Transform, instant: int) -> None:
        """Take a transform of `tag()`."""
        parent, tag, stamp, values = transform
        if (stamp, values) == self._last:  # The same sighting, sent again.
            self._repeated += 1
            self._repeats.add(stamp, instant)
            return
        try:
            if not stamp:
                raise PoseBridgeError("the transform's stamp is zero; the detector must stamp it")
            if stamp == self._last[0]:
                raise PoseBridgeError("different sightings share one stamp, which may be frozen")
            link = self._context.frames.foreign.get(tag)
            if isinstance(link, MovingLink) and stamp < link.last:
                raise PoseBridgeError("the sighting is older than the one before it")
            now = self._timebase.stamp_now()
            if now - stamp - (self._timebase.now - instant) > KEEP:
                raise PoseBridgeError(
                    f"the sighting is {(now - stamp) / 1e9:.0f} s old; synchronise the clocks, or "
                    "check use_sim_time"
                )
            self._last = stamp, values
            if tag != self._child:
                offset = self._context.frames.tree.lookup(tag, self._child)
                values = (ROS.to_pose(values) @ offset).values
            seen = (values, stamp, parent, self._child, self._child, 0.0)
            self._take(Picture(stamp, parent, [seen]), instant, None, 0)
        except PoseBridgeError as error:
            self.health.refuse(error)

    def _findings(self) -> list[Finding]:
        frames, findings = self._context.frames, super()._findings()
        if isinstance(frames.foreign.get(self.tag()), Pose):
            findings += warn_if(f"{self.tag()} is on /tf_static, which holds no sightings")
        elif not (self._last[0] or self.health.refused):
            near = suggestion(self.tag(), frames.foreign)
            findings += warn_if(f"no transform of {self.tag()} has come on /tf yet; {near}")
        return findings

    def _details(self) -> dict[str, str]:
        return super()._details() | {"repeated": str(self._repeated)}

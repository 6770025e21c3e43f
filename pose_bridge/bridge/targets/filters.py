"""Which of a message's detections go on: those that pass the target's filters, and are poses."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from pose_bridge.bridge.health import Finding, Health, warn_if
from pose_bridge.bridge.messages.detections import Picture
from pose_bridge.bridge.messages.poses import pose_reader, value_doubts
from pose_bridge.bridge.messages.routes import Kind
from pose_bridge.bridge.time.timebase import KEEP, NEVER, SECOND, Timebase
from pose_bridge.cell import Target
from pose_bridge.conversion.doubts import Role, doubts
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.units import PER_METRE
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.geometry.ops import SCALAR, Components, require_finite

_NO_TURN = (0.0, 0.0, 0.0, 1.0)
# In these packages' types, an identity pose is meant. In a detector's, it was never filled in.
_PLAIN_PACKAGES = ("geometry_msgs", "std_msgs", "tf2_msgs", "nav_msgs", "visualization_msgs")


class KeptDetection(NamedTuple):
    pose: Components
    stated: int
    frame: str
    id: str
    label: str
    score: float


class Filters:
    def __init__(self, target: Target, timebase: Timebase, health: Health) -> None:
        self._target = target
        self._timebase = timebase
        self._health = health
        self._read: Callable[[Any], Components] = ROS.read
        self._may_be_unfilled = False
        self.filtered = 0
        self._only_filtered = (NEVER, NEVER, "")
        """The first and last instants of a run of filtered detections, and the last reason."""
        self._warning: str | None = None
        self._kind = Kind.POSE
        self._last: tuple[Any, Components] | None = None
        """The last detection that passed, as its message had it and as a pose."""

    def prepare(self, kind: Kind, type_name: str) -> None:
        format, ignore_turn = self._target.input_format, self._target.orientation is not None
        self._kind, self._last = kind, None
        self._may_be_unfilled = type_name.partition("/")[0] not in _PLAIN_PACKAGES
        if kind == Kind.NUMBERS:
            self._read = self._read_numbers
        elif kind == Kind.POSE and ignore_turn:
            read = pose_reader(kind, format)
            self._read = lambda values: read((*values[:3], *_NO_TURN))
        else:
            self._read = pose_reader(kind, format)

    def screen(self, picture: Picture) -> list[KeptDetection]:
        labels, ids, least = self._target.labels, self._target.ids, self._target.min_score
        passed, filtered, why = [], picture.passed_over, "it is not an object in view"
        last = None
        for value, stated, frame, id, label, score in picture.seen:
            if isinstance(value, PoseBridgeError):
                self._health.refuse(value)
            elif labels and (label or id) not in labels:  # A marker has an id, and no label.
                filtered += 1
                why = f"its {'label' if label else 'id'} {quoted(label or id)} is not in 'labels'"
                why += f"; to keep it by its id, say 'ids: [{id}]'" if id in labels else ""
            elif ids and id not in ids:
                filtered, why = filtered + 1, f"its id {quoted(id)} is not in 'ids'"
            elif least is not None and not score >= least:
                filtered, why = filtered + 1, f"its score {score:g} is under 'min_score'"
            else:
                try:
                    passed.append(
                        KeptDetection(self._pose(value, frame), stated, frame, id, label, score)
                    )
                    last = value
                except PoseBridgeError as error:
                    self._health.refuse(error)
        if passed:
            self._last = (last, passed[-1].pose)
        self._note(passed, filtered, why)
        return passed

    def findings(self) -> list[Finding]:
        (since, until, why), now = self._only_filtered, self._timebase.now
        if now - until < KEEP and now - since >= 2 * SECOND:
            seconds = (now - since) / 1e9
            text = (
                f"the filters have dropped every detection for {seconds:.0f} s; the last, as {why}"
            )
            return warn_if(text)
        return warn_if("; ".join(self._doubts()) or self._warning)

    def _doubts(self) -> list[str]:
        if self._last is None:
            return []
        (value, pose), format = self._last, self._target.input_format
        if self._target.orientation is None:
            return value_doubts(self._kind, format, value)
        format = format or ROS  # The message's own orientation may be missing or void.
        return doubts(format.encode(pose, SCALAR), format, Role.REACH)

    def _pose(self, value: Any, frame: str) -> Components:
        if not frame:
            raise PoseBridgeError("the detection has no header.frame_id to say where it is")
        pose = self._read(value)
        if self._may_be_unfilled and not (pose[0] or pose[1] or pose[2]):
            raise PoseBridgeError("the pose was never filled in: it is at the camera's own origin")
        return pose

    def _read_numbers(self, values: Components) -> Components:
        format = self._target.input_format
        if len(values) != 3:
            return pose_reader(Kind.NUMBERS, format)(values)
        if self._target.orientation is None:
            raise PoseBridgeError("a point has no orientation; give the target an 'orientation'")
        if not math.hypot(*values) < 1e9:
            require_finite(values, "xyz")
        scale = PER_METRE[format.length_unit] if format else 1.0
        return values[0] / scale, values[1] / scale, values[2] / scale, *_NO_TURN

    def _note(self, passed: list[KeptDetection], filtered: int, why: str) -> None:
        self.filtered += filtered
        now, (since, until, _) = self._timebase.now, self._only_filtered
        if not passed:
            if filtered:
                self._only_filtered = (since if now - until < KEEP else now, now, why)
            return
        self._only_filtered = (NEVER, NEVER, "")
        self._warning = None
        unturned = self._may_be_unfilled and all(c.pose[3:] == _NO_TURN for c in passed)
        if unturned and self._target.orientation is None:
            self._warning = (
                "the detector seems to measure position only, so the orientation is no "
                "measurement; give the target an 'orientation'"
            )

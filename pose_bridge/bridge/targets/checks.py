"""The cell's checks: something must stay where it is, or the guarded targets give nothing."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from pose_bridge.bridge.context import Context
from pose_bridge.bridge.frames.link_chain import LinkChain
from pose_bridge.bridge.frames.locate import CaptureTime, Located, locate
from pose_bridge.bridge.frames.steps import NOISE, distance_text, travel
from pose_bridge.bridge.health import Finding, Health, PoseLabel, Status, warn_if
from pose_bridge.bridge.output import Level
from pose_bridge.bridge.time.timebase import FOREVER, NEVER, SECOND
from pose_bridge.cell import Check
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown, Pose
from pose_bridge.geometry.ops import Array, Components
from pose_bridge.geometry.quaternion import from_rotvec, multiply
from pose_bridge.geometry.twist import twist_between

_WINDOW = 5  # The majority of so many values decides, so two bad ones in a row change nothing.
_SIGMAS = 3.5  # A value may be off by so many sigmas of noise, beside the limit.
_AXES = np.vstack([np.zeros(3), np.eye(3)])
"""The origin and the unit points. Their error bounds in metres bound a turn in radians."""


def _offset(reference: Pose, pose: Pose) -> Array:
    """From `reference` to `pose`: three lengths and a rotation vector, in the parent's axes."""
    return np.ravel(twist_between(reference.values, pose.values, 1.0))


def _sizes(offsets: Array) -> Array:
    """Each offset's distance in metres, and its angle in radians."""
    sizes: Array = np.linalg.norm(offsets.reshape(*offsets.shape[:-1], 2, 3), axis=-1)
    return sizes


class CheckMonitor:
    """Judges a check by its latest values."""

    _SETTLING = 0
    """For how long the first value must be steady."""

    def __init__(self, check: Check, context: Context, label: PoseLabel) -> None:
        self.check = check
        self._label = label
        self.health = Health(check.name, context.timebase, context.output)
        self.failure: str | None = None
        self.first_failure = ""
        self.failed = 0
        """How many values came while the check was failing."""
        self._context = context
        self._within = np.array([check.within_metres, check.within_radians])
        self._reference = check.pose
        self._values = deque[Pose](maxlen=6 * _WINDOW)
        self._offset = np.full(2, math.nan)
        self._noise: Array = np.zeros(6)
        self._steady_since = FOREVER
        self._cause = ""
        self._obstacle = ""
        """Why the check cannot be made at present."""

    @property
    def has_verdict(self) -> bool:
        return not math.isnan(self._offset[0])

    def tick(self) -> None:
        """Look up a new value. A check of a target is given its values instead."""

    def require(self, capture: CaptureTime, *, final: bool) -> None:
        """Raise unless the check lets this capture pass."""
        if self.failure:
            raise PoseBridgeError(f"the check {self.check.name} fails: {self.failure}")

    def status(self) -> Status:
        findings = [Finding(Level.ERROR, self.failure)] if self.failure else []
        if self._obstacle:
            findings += warn_if(f"the check cannot be made: {self._obstacle}")
        elif not self.has_verdict:
            findings += warn_if(f"waiting for a steady value of {self.check.subject}")
        return self.health.status(
            findings,
            "check",
            failed=str(self.failed),
            offset_mm=f"{self._offset[0] * 1000:.2f}",
            offset_deg=f"{math.degrees(self._offset[1]):.2f}",
            kind="check",
            **self.health.pose_values(self._label),
        )

    def _judge(self, stamp: int, value: Pose, bound: Array, cause: str) -> None:
        """Judge a value that may be off by `bound`. `cause` explains a failure, if one begins."""
        self._values.append(value)
        self.health.take()
        self.health.latest = stamp, value.values
        reference = self._reference or value
        offsets = np.array([_offset(reference, each) for each in self._values])
        if not self.failure:  # A fault that changes as the arm moves must not pass for noise.
            self._noise = self._estimate_noise(offsets)
        window = offsets[-_WINDOW:]
        median = np.median(window, axis=0)
        if not self._reference:
            spread = self._beyond_noise(window[[0, -1]] - median)
            awake, moved = self._context.timebase.awake, (spread - bound > self._within).any()
            self._steady_since = FOREVER if moved else min(self._steady_since, awake)
            sure = len(window) == _WINDOW and (spread + bound <= self._within).all()
            if sure and awake - self._steady_since >= self._SETTLING:
                turn = multiply(from_rotvec(median[3:].tolist()), value.quaternion_xyzw)
                self._reference = Pose(value.position + median[:3], turn)
                self._offset = np.zeros(2)
            return
        if len(window) <= _WINDOW // 2:
            return
        self._offset = np.median(_sizes(window), axis=0)
        excess = self._beyond_noise(window) - self._within
        if (excess > 0).any(axis=1).sum() <= _WINDOW // 2:
            self.failure = None
        elif (excess > bound).any(axis=1).sum() > _WINDOW // 2:
            self._cause = self._cause if self.failure else cause
            self.failure = f"{self._describe(self._offset)}; {self._cause}"
            self.first_failure = self.first_failure or self.failure
            self.failed += 1

    def _estimate_noise(self, offsets: Array) -> Array:
        """By how much each part of an offset may be off through noise alone."""
        return np.zeros(6)

    def _beyond_noise(self, offsets: Array) -> Array:
        return _sizes(np.maximum(np.abs(offsets) - self._noise, 0.0))

    def _describe(self, sizes: Array) -> str:
        return f"{self.check.subject} is off by {distance_text(*sizes)}"


class TargetCheck(CheckMonitor):
    """What a target sees must stay still. Out of sight, it keeps its last verdict."""

    def see(self, stamp: int, poses: Sequence[Components]) -> None:
        """Take the placed detections of one picture."""
        if self._reference:
            place = self._reference.position
            poses = [min(poses, key=lambda pose: math.dist(pose[:3], place))]
        if len(poses) > 1:
            self._obstacle = "the target sees several things; give it 'labels', or give a 'pose'"
            return
        self._obstacle = ""
        cause = "the camera has probably been bumped, or else the thing itself has moved"
        self._judge(stamp, Pose.unchecked(poses[0]), np.zeros(2), cause)

    def _estimate_noise(self, offsets: Array) -> Array:
        """The median step between two sightings is about one sigma, and a bump hardly raises it."""
        # A sigma beyond the limit may be a fault. A tag's angles are noisier than its position.
        most = _SIGMAS * np.repeat(self._within * (1, 4), 3)
        if len(offsets) < 2 * _WINDOW:
            return most
        noise: Array = _SIGMAS * np.median(np.abs(np.diff(offsets, axis=0)), axis=0)
        return np.minimum(noise, most)


class FrameCheck(CheckMonitor):
    """One frame must stay still in another, though two moving paths lead to them."""

    _SETTLING = SECOND  # A driver may start with zeros.
    _stamp, _judged_at = 0, NEVER

    def tick(self) -> None:
        frames, check, awake = self._context.frames, self.check, self._context.timebase.awake
        try:
            chain = frames.require_chain(check.parent, check.child)
            if not chain.moving:
                raise PoseBridgeError("only fixed frames join the two, so it could never fail")
            if (stamp := chain.newest()) in (0, self._stamp):
                if awake - self._judged_at > SECOND:
                    raise PoseBridgeError("no new pose has come on one of its paths")
                return
            found = self._locate(capture := CaptureTime(stamp), final=True)
            if (2 * self._bound(found) > self._within).any():  # Further back, both sides are known.
                earlier = chain.around(stamp - 2 * chain.gaps(stamp)[0])[1]
                found = self._locate(capture := CaptureTime(earlier), final=True)
            cause = self._likely_cause(chain, stamp)
        except PoseBridgeError as error:
            self._obstacle = str(error)
            return
        self._stamp, self._judged_at, self._obstacle = stamp, awake, ""
        self._judge(capture.stamp, found.pose, self._bound(found), cause)

    def require(self, capture: CaptureTime, *, final: bool) -> None:
        super().require(capture, final=final)
        name = self.check.name
        try:
            found = self._locate(capture, final=final)
            if not self._reference:
                raise NotYetKnown(f"{self.check.subject} has had no steady value yet")
        except PoseBridgeError as error:
            raise type(error)(f"the check {name} cannot be made: {error}") from None
        sizes = _sizes(_offset(self._reference, found.pose))
        if (sizes - self._bound(found) > self._within).any():
            raise PoseBridgeError(
                f"the check {name} failed at the capture: {self._describe(sizes)}"
            )
        if (sizes > self._within).any():
            raise PoseBridgeError(
                f"the check {name} cannot be made: {self._describe(sizes)}, but {found.excess(0)}"
            )

    def _locate(self, capture: CaptureTime, *, final: bool) -> Located:
        frames, check = self._context.frames, self.check
        return locate(frames, check.parent, check.child, capture, _AXES, final=final)

    @staticmethod
    def _bound(found: Located) -> Array:
        return np.array([found.metres[0], found.metres[0] + found.metres.max()])

    def _likely_cause(self, chain: LinkChain, stamp: int) -> str:
        """Explain a failure, by which of the two frames has moved since the last value."""
        still = []
        for name, upwards in (self.check.parent, True), (self.check.child, False):
            path = LinkChain(hop for hop in chain.hops if hop.upwards == upwards)
            try:
                if travel(path.at(self._stamp).values, path.at(stamp).values) <= NOISE:
                    still.append(name)
            except PoseBridgeError:  # The last value is from before the history.
                continue
        if len(still) == 1:
            return f"{still[0]} stands still while the other frame moves, so its pose may be frozen"
        tool = "another tool or user frame has probably been selected"
        return (
            tool if still else f"{tool}, or one path is later than the other and needs a 'latency'"
        )

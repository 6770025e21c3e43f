"""Where a camera was at a capture, and the error bound. Every pose is placed through this file."""

from collections.abc import Collection
from functools import partial
from typing import NamedTuple

import numpy as np

from pose_bridge.bridge.frames.error_bound import Part, TimeDoubt, error_parts
from pose_bridge.bridge.frames.link import MovingLink
from pose_bridge.bridge.frames.link_chain import LinkChain
from pose_bridge.bridge.frames.steps import SAME
from pose_bridge.bridge.frames.tree import Frames
from pose_bridge.bridge.time.epochs import CaptureEpoch
from pose_bridge.bridge.time.sender_clock import Doubt
from pose_bridge.bridge.time.stamps import CLOCK_REMEDY, ClockError
from pose_bridge.bridge.time.timebase import SECOND
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown, Pose
from pose_bridge.geometry.ops import Array, Components


class CaptureTime(NamedTuple):
    """When something was measured, and what is unsure about that."""

    stamp: int
    sent: int | None = None
    """The instant at which its message was sent. None for a lookup."""
    wait: int = SECOND
    """How long to wait for the robot's poses, in nanoseconds."""
    doubt: Doubt | None = None
    """The doubt about a stamp that is the time of sending."""
    clock_error: ClockError = ClockError()
    epoch: CaptureEpoch | None = None
    """What the same camera's earlier captures have shown about jumps back."""
    by_send_time: bool = False
    strict: bool = True
    """False where the user has said `tolerance_mm: off`."""
    frozen: int = 0
    """How much later than `stamp` the capture may be, if earlier pictures had the same stamp."""


class Located(NamedTuple):
    pose: Pose
    metres: Array
    """The error bound of each point."""
    parts: Collection[Part] = ()
    remedy: str = ""

    @property
    def provisional(self) -> bool:
        """Whether a later message may lower the bound."""
        return any(part.provisional for part in self.parts)

    def excess(self, tolerance_mm: float) -> str | None:
        """By how much and why a point may be off, if that is more than the tolerance."""
        worst = int(self.metres.argmax())
        if self.metres[worst] * 1000 <= tolerance_mm:
            return None
        cause = max(self.parts, key=lambda part: part.metres[worst]).cause
        return (
            f"the pose may be off by {self.metres[worst] * 1000:.1f} mm, because {cause}; "
            f"{self.remedy}measure with the arm at rest"
        )

    def refusal(self, tolerance_mm: float) -> PoseBridgeError:
        """The error for a bound over the tolerance: NotYetKnown, if the bound may yet shrink."""
        kind = NotYetKnown if self.provisional else PoseBridgeError
        return kind(f"{self.excess(tolerance_mm)}, or raise 'tolerance_mm' from {tolerance_mm:g}")


def points_of(poses: Collection[Components]) -> Array:
    return np.array([pose[:3] for pose in poses] or [(0.0, 0.0, 0.0)])


def is_ready(frames: Frames, frame: str, camera: str, stamp: int) -> bool:
    """Whether the poses around this stamp have come."""
    return frame == camera or bool((chain := frames.chain(frame, camera)) and chain.ready(stamp))


def locate(
    frames: Frames, frame: str, camera: str, capture: CaptureTime, points: Array, *, final: bool
) -> Located:
    """The camera in `frame`, with the bound of `points` in the camera's frame.

    Raises NotYetKnown while a later message may bring the answer. `final` means that none is
    awaited. A capture with the stamp zero can be located only through fixed frames.
    """
    if frame == camera:
        return Located(Pose.identity(), np.zeros(len(points)))
    stamp = capture.stamp
    routes = frames.routes(frame, camera) or [frames.require_chain(frame, camera)]
    if routes[0].moving and not stamp:
        raise PoseBridgeError(
            "the detection has no capture stamp, and the camera moves; stamp it, or give its "
            "target 'stamp: receive' with a latency"
        )
    chain, passed_over = _fastest(routes, stamp, points, final=final)
    if not final and not chain.ready(stamp):
        raise NotYetKnown("the robot's pose has not come yet")
    epoch, links = capture.epoch or CaptureEpoch(), [k for k in chain.moving.values() if k.last]
    if capture.sent is None or not links:
        return bounded(frames, chain, capture, points, final=final, hint=passed_over)
    with epoch.current(links, stamp, capture.sent, final=final):
        for route in routes[0], chain:
            route.require_on_path(stamp, final=final)
        return bounded(frames, chain, capture, points, final=final, hint=passed_over)


def bounded(
    frames: Frames,
    chain: LinkChain,
    capture: CaptureTime,
    points: Array,
    *,
    final: bool,
    hint: str = "",
) -> Located:
    """`locate`, along the given chain only."""
    stamp, interpolated = capture.stamp, set()
    for inner in {hop.parent for hop in chain.hops} & {hop.child for hop in chain.hops}:
        if mistake := frames.optical.mistake(inner):
            raise PoseBridgeError(mistake)

    def read(link: MovingLink) -> Pose:
        if pose := link.resting(stamp, capture.wait, strict=capture.strict):
            return pose
        interpolated.add(link)
        return link.interpolated(stamp)

    poses = chain.read(read)
    doubts = {
        index: partial(_time_doubt, capture, frames.timebase.resolution(), hop.link)
        for index, hop in enumerate(chain.hops)
        if isinstance(hop.link, MovingLink) and hop.link in interpolated
    }
    parts = error_parts(chain, poses, doubts, stamp, points, final=final)
    remedy = f"{hint}use a faster source, "
    if any(frames.foreign.get(child) is link for child, link in chain.moving.items()):
        remedy += "raise robot_state_publisher's 'publish_frequency', "
    metres = sum((part.metres for part in parts), np.zeros(len(points)))
    return Located(chain.product(poses), metres, parts, remedy)


def _fastest(
    routes: list[LinkChain], stamp: int, points: Array, *, final: bool
) -> tuple[LinkChain, str]:
    """The route whose poses lie closest around the stamp, or else TF's route and the reason.

    A source may be frozen, late, or of another tool, so TF must agree with it on both sides.
    """
    tf_route = routes[0]
    fastest = min(routes, key=lambda route: route.gaps(stamp)) if routes[1:] else tf_route
    if fastest is tf_route:
        return tf_route, ""
    before, after = tf_route.around(stamp)
    # Two poses would not do: an arm that turns round passes one place twice.
    stamps = (tf_route.around(before)[0], before, after)
    try:
        offsets = [tf_route.at(s).apply(points) - fastest.at(s).apply(points) for s in stamps]
    except PoseBridgeError as error:
        if (
            isinstance(error, NotYetKnown)
            and not final
            and fastest.gaps(tf_route.newest()) < tf_route.gaps(stamp)
        ):
            raise  # The source is only a little behind TF.
        return tf_route, ""
    if (apart := np.linalg.norm(offsets, axis=2).max()) <= SAME:
        return fastest, ""
    return (
        tf_route,
        f"the faster source differs from TF by {apart * 1000:.1f} mm, and was not used; ",
    )


def _time_doubt(
    capture: CaptureTime, resolution: int, link: MovingLink, start: int, end: int
) -> TimeDoubt:
    """How far the capture's time may be off against the link's poses from `start` to `end`."""
    of_link = link.doubts(start, end)
    sending = max((doubt.size for doubt in of_link), default=0)
    sending += capture.doubt.size if capture.doubt else 0
    sending += resolution * (capture.by_send_time or not link.sender)
    clocks = capture.clock_error.against(link.clock_error()) if capture.sent is not None else 0
    provisional = any(doubt and doubt.provisional for doubt in (*of_link, capture.doubt))
    if capture.frozen > max(clocks, sending):
        cause = "earlier pictures had its stamp, which may be frozen (stamp each at its capture)"
    elif clocks > sending:
        cause = (
            f"its stamp may be {clocks / 1e9:.3f} s off the robot's clock ({CLOCK_REMEDY}, or "
            "take a known lead off with 'latency')"
        )
    else:
        remedy = "a header's stamp would settle it" + ", and a longer 'wait' may" * provisional
        cause = (
            f"the time at which a message was sent is unsure by {sending / 1e9:.3f} s, through a "
            f"delay, a clock that is off or being set, or a coarse /clock ({remedy})"
        )
    merging = max((doubt.metres for doubt in of_link), default=0.0)
    return TimeDoubt(sending + clocks + capture.frozen, cause, provisional, merging)

"""Requests about frames. Each is a generator that yields False while it waits for the tree."""

from collections.abc import Collection, Generator, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from pose_bridge.bridge.core import Bridge
from pose_bridge.bridge.frames.link_chain import LinkChain
from pose_bridge.bridge.frames.listener import DISCOVERY
from pose_bridge.bridge.frames.locate import CaptureTime, bounded, is_ready, locate, points_of
from pose_bridge.bridge.frames.steps import LEVER, SAME, distance_text, travel
from pose_bridge.bridge.targets.placing import placed
from pose_bridge.bridge.time.sender_clock import SenderClock
from pose_bridge.bridge.time.stamps import Stamper, clock_error
from pose_bridge.bridge.time.timebase import KEEP, PATIENCE, SECOND
from pose_bridge.cell import Feed, FixedFrame
from pose_bridge.cell.model import TOLERANCE_MM
from pose_bridge.errors import PoseBridgeError, located, quoted
from pose_bridge.geometry import NotConnected, NotYetKnown, Pose
from pose_bridge.geometry.ops import Array, Components
from pose_bridge.geometry.tree import checked_frame_name

_T = TypeVar("_T")
Steps: TypeAlias = Generator[bool, None, _T]
"""Yields True to go on at once, or False to be resumed after a while."""

_LONGEST = 3 * DISCOVERY  # Each new publisher starts discovery again, so waiting needs an end.
_STAMPED = Feed("", None, (), None, 0.0)
_AROUND_THE_CHILD = np.vstack([np.zeros(3), LEVER * np.eye(3)])


class Answer(NamedTuple):
    pose: Pose
    stamp: int
    note: str
    """Why the pose is stale or may be far off. Empty if it is neither."""


def lookup(
    bridge: Bridge,
    parent: str,
    child: str,
    asked: int,
    points: Array = _AROUND_THE_CHILD,
    *,
    as_tf2: bool = True,
) -> Steps[Answer]:
    """The child in the parent at the stamp `asked`, or as late as it is known if that is zero.

    The note is about the bound of `points` in the child. Without `as_tf2`, a calibration counts
    even where its frame is left to another node.
    """
    for name in (parent, child):
        if not 0 < len(name) <= 255 or name.startswith("/"):
            raise PoseBridgeError(
                f"{quoted(name)} is not a frame name: 1 to 255 characters, no leading slash"
            )
    if asked < 0:
        raise PoseBridgeError("the stamp is negative")
    frames, start = bridge.frames, bridge.timebase.awake
    find = frames.published_chain if as_tf2 else frames.require_chain
    while True:
        chain, waited = None, bridge.timebase.awake - start
        with suppress(NotConnected):
            chain = find(parent, child)
        foreign = chain is None or bool(chain.moving.keys() & frames.foreign.keys())
        patient = waited < PATIENCE or (
            foreign and waited < _LONGEST and frames.listener.discovering()
        )
        if not patient or (chain and chain.ready(asked)):
            try:
                chain = chain or find(parent, child)
                answer = Answer(chain.at(asked), asked, "") if asked else latest(bridge, chain)
                doubt = _doubt(bridge, chain, answer.stamp, points, final=not (asked and patient))
                if doubt is not None:
                    notes = answer.note, doubt, _unlike_picks(bridge, parent, child, answer)
                    return answer._replace(note="; ".join(filter(None, notes)))
            except PoseBridgeError:
                # Just after listening begins, the links' histories may not overlap yet.
                if asked or not patient:
                    raise
        yield False


def latest(bridge: Bridge, chain: LinkChain) -> Answer:
    """The chain's latest pose, as `lookup` gives it for the stamp zero, but without waiting."""
    stamps = chain.read(lambda link: link.newest())
    stamp = min((each for each in stamps if isinstance(each, int)), default=0)
    return Answer(chain.at(stamp), stamp, _staleness(bridge, chain.moving))


def in_frame(bridge: Bridge, pose: Pose, frame: str, stamp: int, wanted: str) -> Steps[Pose]:
    """A request's pose, which its header puts in `frame`, as seen from `wanted`."""
    frame = frame.lstrip("/")
    if frame in ("", wanted):
        return pose
    try:
        point = points_of([pose.values])
        answer = yield from lookup(bridge, wanted, frame, stamp, point, as_tf2=False)
        if answer.note:
            raise PoseBridgeError(answer.note)
    except PoseBridgeError as error:
        raise PoseBridgeError(
            f"the pose is in {quoted(frame)}; expected it in {wanted}, or in a frame that TF "
            f"places there: {error}"
        ) from None
    return answer.pose @ pose


def place(
    bridge: Bridge, poses: Sequence[Components], camera: str, stamp: int, frame: str
) -> Steps[tuple[list[Components], int, str]]:
    """Detections from `camera` in `frame`, by the rules of a target.

    Also gives their stamp, and a note if their bound is over the default tolerance.
    """
    camera, frame, timebase = camera.lstrip("/"), frame.lstrip("/"), bridge.timebase
    if not camera:
        raise PoseBridgeError("the poses have no header.frame_id to say where they are")
    with located("frame"):
        checked_frame_name(frame)
    instant, start = timebase.now, timebase.awake
    captured = Stamper(_STAMPED, timebase).stamp(stamp, instant)
    error = clock_error(timebase, captured, instant, SenderClock(timebase))
    capture, points = CaptureTime(stamp, instant, clock_error=error), points_of(poses)
    while True:
        final = timebase.awake - start > capture.wait
        if final or is_ready(bridge.frames, frame, camera, stamp):  # Wording a refusal is dear.
            try:
                found = locate(bridge.frames, frame, camera, capture, points, final=final)
            except NotYetKnown:
                if final:
                    raise
            else:
                excess = found.excess(TOLERANCE_MM)
                if final or not (excess and found.provisional):
                    return placed(found.pose, poses), captured, excess or ""
        yield False


def set_frame(
    bridge: Bridge, parent: str, child: str, pose: Pose, frame: str = "", stamp: int = 0
) -> Steps[None]:
    """Add or replace a fixed frame. `frame` and `stamp` are those of the pose's header."""
    parent, child = checked_frame_name(parent), checked_frame_name(child)
    for source in bridge.cell.links():
        if source.child == child:
            raise PoseBridgeError(f"{child} is the moving frame of the source {source.name}")
    pose = yield from in_frame(bridge, pose, frame, stamp, parent)
    frames, start = bridge.frames, bridge.timebase.awake
    if child not in frames.own:  # Listen to /tf first: another node may own the frame.
        frames.listener.want(KEEP)
        while frames.listener.discovering() and bridge.timebase.awake - start < _LONGEST:
            yield False
        bridge.foreign.release(child)
    bridge.fixed.set(FixedFrame(parent, child, pose))
    bridge.retry()


def _doubt(
    bridge: Bridge, chain: LinkChain, stamp: int, points: Array, *, final: bool
) -> str | None:
    """Why tf2's answer may be far off; empty if it is sound, and None until later poses tell."""
    try:
        chain.require_on_path(stamp, final=True)
        found = bounded(bridge.frames, chain, CaptureTime(stamp, wait=0), points, final=final)
    except PoseBridgeError as error:
        return str(error)
    excess = found.excess(TOLERANCE_MM)
    return None if excess and found.provisional and not final else excess or ""


def _unlike_picks(bridge: Bridge, parent: str, child: str, answer: Answer) -> str:
    with suppress(PoseBridgeError):
        ours = bridge.frames.require_chain(parent, child).at(answer.stamp)
        if travel(ours.values, answer.pose.values) > SAME:
            apart = distance_text(*ours.distance_to(answer.pose))
            return f"this is tf2's pose; the cell's own differs by {apart}"
    return ""


def _staleness(bridge: Bridge, children: Collection[str]) -> str:
    links = [bridge.frames.tree.link(child) for child in children]
    streams = [stream for stream in bridge.sources.values() if stream.broadcaster.link in links]
    notes = [f"{stream.name} is {found.text}" for stream in streams for found in stream.silence()]
    for child in children:
        if (age := bridge.foreign.silence(child)) > SECOND:
            notes.append(f"another node's frame {child} is silent for {age / 1e9:.1f} s")
    return "; ".join(notes)

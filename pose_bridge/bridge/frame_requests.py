"""Requests about frames. Each is a generator that yields False while it waits for the tree."""

from collections.abc import Collection, Generator, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

from pose_bridge.bridge.core import Bridge
from pose_bridge.bridge.frames.listener import DISCOVERY
from pose_bridge.bridge.targets.placing import camera_at_capture, placed
from pose_bridge.bridge.time.stamps import Stamper
from pose_bridge.bridge.time.timebase import PATIENCE, SECOND
from pose_bridge.cell import Feed, FixedFrame
from pose_bridge.errors import PoseBridgeError, located, quoted
from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import Components
from pose_bridge.geometry.tree import checked_frame_name

_T = TypeVar("_T")
Steps: TypeAlias = Generator[bool, None, _T]
"""Yields True to go on at once, or False to be resumed after a while."""

_LONGEST = 3 * DISCOVERY
_STALE = _PLACE_WAIT = SECOND
_STAMPED = Feed("", None, (), None, 0.0)


class Answer(NamedTuple):
    pose: Pose
    stamp: int
    note: str


def lookup(bridge: Bridge, parent: str, child: str, asked: int) -> Steps[Answer]:
    """The child in the parent at the stamp `asked`, or as late as it is known if that is zero."""
    for name in (parent, child):
        if not 0 < len(name) <= 255 or name.startswith("/"):
            raise PoseBridgeError(
                f"{quoted(name)} is not a frame name: 1 to 255 characters, no leading slash"
            )
    if asked < 0:
        raise PoseBridgeError("the stamp is negative")
    frames, start = bridge.frames, bridge.timebase.awake
    while True:
        chain, waited = frames.chain(parent, child), bridge.timebase.awake - start
        foreign = chain is None or bool(chain.moving.keys() & frames.foreign.keys())
        patient = waited < PATIENCE or (
            foreign and waited < _LONGEST and frames.listener.discovering()
        )
        if not patient or (chain and chain.ready(asked)):
            try:
                if not asked:
                    return latest(bridge, parent, child)
                return Answer(frames.require_chain(parent, child).at(asked), asked, "")
            except PoseBridgeError:
                # Just after listening begins, the links' histories may not overlap yet.
                if asked or not patient:
                    raise
        yield False


def latest(bridge: Bridge, parent: str, child: str) -> Answer:
    """`lookup` for the stamp zero, without waiting."""
    chain = bridge.frames.require_chain(parent, child)
    stamp = bridge.frames.tree.latest(parent, child) or 0
    return Answer(chain.at(stamp), stamp, _staleness(bridge, chain.moving))


def in_frame(bridge: Bridge, pose: Pose, frame: str, stamp: int, wanted: str) -> Steps[Pose]:
    """A request's pose, which its header puts in `frame`, as seen from `wanted`."""
    frame = frame.lstrip("/")
    if frame in ("", wanted):
        return pose
    try:
        answer = yield from lookup(bridge, wanted, frame, stamp)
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
) -> Steps[tuple[list[Components], int]]:
    """Detections from `camera` in `frame`, and their stamp, by the rules of a target."""
    camera, frame, timebase = camera.lstrip("/"), frame.lstrip("/"), bridge.timebase
    if not camera:
        raise PoseBridgeError("the poses have no header.frame_id to say where they are")
    with located("frame"):
        checked_frame_name(frame)
    instant, start = timebase.now, timebase.awake
    captured = Stamper(_STAMPED, timebase).stamp(stamp, instant)
    while camera != frame and timebase.awake - start <= _PLACE_WAIT:
        chain = bridge.frames.chain(frame, camera)
        if chain and (not stamp or chain.ready(captured)):
            break
        yield False
    capture = captured if stamp else None
    frame_T_camera = camera_at_capture(bridge.frames, frame, camera, capture, instant, _PLACE_WAIT)
    return placed(frame_T_camera, poses), captured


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
    if child not in frames.own:  # Hear everyone out first: the frame may be theirs.
        frames.listener.want(10 * SECOND)
        while frames.listener.discovering() and bridge.timebase.awake - start < _LONGEST:
            yield False
        bridge.foreign.release(child)
    bridge.fixed.set(FixedFrame(parent, child, pose))
    bridge.retry()


def _staleness(bridge: Bridge, children: Collection[str]) -> str:
    links = [bridge.frames.tree.link(child) for child in children]
    streams = [stream for stream in bridge.sources.values() if stream.track.link in links]
    notes = [f"{stream.name} is {found.text}" for stream in streams for found in stream.silence()]
    for child in children:
        if (age := bridge.foreign.silence(child)) > _STALE:
            notes.append(f"another node's frame {child} is silent for {age / 1e9:.1f} s")
    return "; ".join(notes)

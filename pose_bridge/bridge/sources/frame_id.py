"""Decide from a message's `frame_id` which frame a source's pose is in."""

from pose_bridge.bridge.frames.link_chain import LinkChain
from pose_bridge.bridge.frames.listener import DISCOVERY
from pose_bridge.bridge.frames.tree import Frames
from pose_bridge.bridge.time.timebase import Timebase
from pose_bridge.cell import Source
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.geometry import NotYetKnown

_MAX_UNKNOWN = 16  # Unknown frame_ids to wait for. With more, they are no frame names at all.


class SourceFrame:
    def __init__(self, source: Source, frames: Frames, timebase: Timebase) -> None:
        self._timebase = timebase
        self._first_seen: dict[str, int] = {}
        self._source = source
        self._frames = frames
        self.names = frozenset(("", source.parent, *source.parent_alias))
        """The frame_ids that mean `parent`."""
        self.seen_known = False
        self.assumed: str | None = None
        """An unknown frame that is taken for `parent`."""

    def locate(self, frame: str) -> LinkChain | None:
        """The chain from `parent` to `frame`, or None if they are the same."""
        source = self._source
        if frame in self.names:
            self.seen_known, self.assumed = True, None
            return None
        # Some drivers name the child: that says what the pose is of, not where it is.
        chain = None if frame == source.child else self._frames.chain(source.parent, frame)
        if chain and source.child in chain.moving:
            raise PoseBridgeError(
                f"the pose is in {quoted(frame)}, which itself hangs under {source.child}"
            )
        if chain:
            self.seen_known, self.assumed = True, None
        elif frame != self.assumed:
            if frame != source.child and self.may_yet_be_heard(frame):
                raise NotYetKnown(f"TF has not been heard yet on the frame {quoted(frame)}")
            if self.seen_known or self.assumed:
                raise PoseBridgeError(
                    f"the frame_id has changed to {quoted(frame)}, which TF does not connect to "
                    f"{source.parent}; if the two are the same, say so with 'parent_alias'"
                )
            self.assumed = frame
        return chain

    def may_yet_be_heard(self, frame: str) -> bool:
        """Whether to wait for TF to name a frame: a driver's poses may precede its transforms."""
        awake, seen = self._timebase.awake, self._first_seen
        if len(seen) >= _MAX_UNKNOWN:
            return False
        waited = awake - seen.setdefault(frame, awake)
        return waited < (3 * DISCOVERY if self._frames.listener.discovering() else DISCOVERY)

    def warning(self) -> str | None:
        parent = self._source.parent
        return self.assumed and (
            f"the messages are in the frame {quoted(self.assumed)}, which TF does not connect to "
            f"{parent}, so it is taken for {parent}; if that is right, name it in 'parent_alias'"
        )

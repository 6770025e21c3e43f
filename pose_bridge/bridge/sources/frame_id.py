"""Decide from `frame_id` and `child_frame_id` which frame a source's pose is in, and of."""

from pose_bridge.bridge.frames.chain import LinkChain
from pose_bridge.bridge.frames.listener import DISCOVERY
from pose_bridge.bridge.frames.tree import Frames
from pose_bridge.bridge.messages.fields import Found
from pose_bridge.bridge.time.timebase import Timebase
from pose_bridge.cell import Source
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.geometry import NotYetKnown, Pose
from pose_bridge.geometry.ops import Components

_MAX_UNKNOWN = 16  # Frames that are waited for. A driver with more writes no frames there.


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
        """A driver's first poses may come before the transforms that start with it."""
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


class SourceChild:
    """A message that has a `child_frame_id` says which frame its pose is of."""

    def __init__(self, source: Source, frames: Frames, parent: SourceFrame) -> None:
        self._source = source
        self._tree = frames.tree
        self._parent = parent
        self._known = False
        self.listed = False
        """Whether the topic holds lists of transforms, where no other name can mean the child."""
        self.assumed = ""
        """What the driver calls `child`, as long as it has named no frame that is known for it."""
        self._inverted = ""

    def choose(self, found: list[Found]) -> Found:
        """Of a message's several transforms, the one to the child, or else the one from it."""
        for end in 3, 2:
            ours = [
                each
                for each in found
                if each[3] and str(each[end]).lstrip("/") == self._source.child
            ]
            if len(ours) == 1:
                return ours[0]
        raise PoseBridgeError(f"expected one pose in the message, found {len(found)}")

    def orient(self, pose: Components, frame: str, child: str) -> tuple[Components, str]:
        """The pose of the source's child, and the frame that it is in."""
        source, found, inverted = self._source, Pose.unchecked(pose), ""
        if not self._is_at_parent(frame) and (
            self._is_fixed(frame, source.child) or self._is_at_parent(child)
        ):
            inverted = f"frame_id is {quoted(frame)} and its child_frame_id {quoted(child)}"
            found, frame, child = found.inverse(), child, frame or source.child
        if self._is_fixed(child, source.child):
            self._known, self.assumed = True, ""
            found @= self._tree.lookup(child, source.child, 0)
        elif child != self.assumed or self._is_at_parent(child):
            if self._parent.may_yet_be_heard(child):
                raise NotYetKnown(f"TF has not been heard yet on the frame {quoted(child)}")
            if self._known or self.assumed or self.listed or self._is_at_parent(child):
                raise PoseBridgeError(
                    f"the pose is of {quoted(child)}, which is not fixed to {source.child}; if "
                    "that is the frame to follow, give its name in 'child'"
                )
            self.assumed = child
        self._inverted = inverted or self._inverted
        return found.values, frame

    def _is_at_parent(self, frame: str) -> bool:
        return bool(frame) and (
            frame in self._parent.names or self._is_fixed(frame, self._source.parent)
        )

    def _is_fixed(self, frame: str, other: str) -> bool:
        return self._tree.connected(frame, other) and not self._tree.moving(frame, other)

    def warning(self) -> str:
        source = self._source
        return self._inverted and (
            f"the message's {self._inverted}, so it is inverted to give {source.child} in "
            f"{source.parent}; check that pose against the pendant"
        )

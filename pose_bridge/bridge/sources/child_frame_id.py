"""Decide from a message's `child_frame_id` which frame a source's pose is of."""

from pose_bridge.bridge.frames.tree import Frames
from pose_bridge.bridge.messages.fields import Found
from pose_bridge.bridge.sources.frame_id import SourceFrame
from pose_bridge.cell import Source
from pose_bridge.errors import PoseBridgeError, quoted
from pose_bridge.geometry import NotYetKnown, Pose
from pose_bridge.geometry.ops import Components


class SourceChild:
    def __init__(self, source: Source, frames: Frames, parent: SourceFrame) -> None:
        self._source = source
        self._tree = frames.tree
        self._parent = parent
        self._known = False
        self.listed = False
        """Whether the topic holds lists of transforms, where no other name can mean the child."""
        self.assumed = ""
        """An unknown child_frame_id that is taken for `child`, until a known one comes."""
        self._inverted = ""

    def choose(self, found: list[Found]) -> Found:
        """Pick the message's transform to the source's child, or else the one from that child."""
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

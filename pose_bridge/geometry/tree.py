"""A forest of named frames, fixed or moving, that gives any frame's pose in any other."""

import re
from collections import Counter
from typing import Protocol

from pose_bridge.errors import PoseBridgeError, quoted, suggestion
from pose_bridge.geometry.history import NotYetKnown
from pose_bridge.geometry.pose import Pose, require_pose

_FRAME_NAME = re.compile(r"\w[\w.:/-]{0,254}")


class NotConnected(NotYetKnown):
    """A frame is unknown, or no chain joins the two."""


class Motion(Protocol):
    """A pose that changes, such as a PoseHistory. Stamps are integer nanoseconds."""

    def newest(self) -> int: ...

    def at(self, stamp: int) -> Pose: ...


def checked_frame_name(name: str) -> str:
    if not _FRAME_NAME.fullmatch(name):
        raise PoseBridgeError(
            f"{quoted(name)} is not a frame name: use 1 to 255 letters, digits and _ . : - /, "
            "with no leading slash"
        )
    return name


class FrameTree:
    def __init__(self) -> None:
        self._links: dict[str, tuple[str, Pose | Motion]] = {}
        self._children: Counter[str] = Counter()

    def set(self, parent: str, child: str, parent_T_child: Pose | Motion) -> None:
        """Hang `child` under `parent`, in place of any link it had. Refuses a loop."""
        if not hasattr(parent_T_child, "at"):
            require_pose(parent_T_child)
        if child == parent or child in self._children:
            above = self.ancestry(parent)
            if child in above:
                loop = " -> ".join([*reversed(above[: above.index(child) + 1]), child])
                raise PoseBridgeError(f"this would close a loop of frames: {loop}")
        self.remove(child)
        self._links[child] = (parent, parent_T_child)
        self._children[parent] += 1

    def remove(self, child: str) -> None:
        """Cut `child` from its parent, if it has one."""
        if child in self._links:
            parent, _ = self._links.pop(child)
            self._children[parent] -= 1
            if not self._children[parent]:
                del self._children[parent]

    def copy(self) -> "FrameTree":
        tree = FrameTree()
        tree._links, tree._children = self._links.copy(), self._children.copy()
        return tree

    def child_count(self, parent: str) -> int:
        return self._children[parent]

    def __contains__(self, frame: str) -> bool:
        return frame in self._links or frame in self._children

    def frames(self) -> list[str]:
        return sorted({*self._links, *self._children})

    def parent(self, child: str) -> str | None:
        return self._links[child][0] if child in self._links else None

    def link(self, child: str) -> Pose | Motion:
        """The fixed pose or the motion of `child` in its parent."""
        return self._links[child][1]

    def connected(self, a: str, b: str) -> bool:
        return a in self and b in self and self.ancestry(a)[-1] == self.ancestry(b)[-1]

    def ancestry(self, frame: str) -> list[str]:
        """The frame, its parent and so on, up to its root."""
        chain = [frame]
        while chain[-1] in self._links:
            chain.append(self._links[chain[-1]][0])
        return chain

    def between(self, a: str, b: str) -> tuple[list[str], list[str]]:
        """The frames from `a`, and from `b`, up to but without their nearest common ancestor."""
        for frame in (a, b):
            if frame not in self:
                near = suggestion(frame, self.frames())
                raise NotConnected(f"unknown frame {quoted(frame)}; {near}")
        up_a, up_b = self.ancestry(a), self.ancestry(b)
        if up_a[-1] != up_b[-1]:
            raise NotConnected(
                f"the frames {quoted(a)} and {quoted(b)} are not connected: "
                f"their roots are {quoted(up_a[-1])} and {quoted(up_b[-1])}"
            )
        while up_a and up_b and up_a[-1] == up_b[-1]:
            del up_a[-1], up_b[-1]
        return up_a, up_b

    def moving(self, a: str, b: str) -> list[str]:
        """The children of the moving links between two frames."""
        up_a, up_b = self.between(a, b)
        return [frame for frame in up_a + up_b if not isinstance(self._links[frame][1], Pose)]

    def latest(self, a: str, b: str) -> int | None:
        """The newest stamp that every moving link between two frames has reached, if any moves."""
        stamps = []
        for frame in self.moving(a, b):
            link = self._links[frame][1]
            assert not isinstance(link, Pose)
            try:
                stamps.append(link.newest())
            except PoseBridgeError as error:
                raise self._about(frame, error) from None
        return min(stamps, default=None)

    def lookup(self, parent: str, child: str, stamp: int | None = None) -> Pose:
        """The pose of `child` in `parent`, at `stamp` or else as late as it is known."""
        if stamp is None:
            stamp = self.latest(parent, child) or 0
        up_parent, up_child = self.between(parent, child)
        return self._product(up_parent, stamp).inverse() @ self._product(up_child, stamp)

    def _product(self, upwards: list[str], stamp: int) -> Pose:
        pose = Pose.identity()
        for frame in upwards:
            link = self._links[frame][1]
            try:
                pose = (link if isinstance(link, Pose) else link.at(stamp)) @ pose
            except PoseBridgeError as error:
                raise self._about(frame, error) from None
        return pose

    def _about(self, child: str, error: PoseBridgeError) -> PoseBridgeError:
        return type(error)(f"{self._links[child][0]} -> {child}: {error}")

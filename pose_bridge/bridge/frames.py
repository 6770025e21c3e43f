"""One tree for the cell's own frames and those that other nodes publish."""

from collections.abc import Callable
from dataclasses import dataclass

from pose_bridge.bridge.link import MovingLink
from pose_bridge.bridge.tf_listener import TfListener
from pose_bridge.bridge.timebase import SECOND
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import FrameTree, Pose

MAX_FRAMES = 10_000
"""Of our own, and again of other nodes'."""
_SEARCH = 60 * SECOND  # For so long after a frame was missed, /tf is listened to.


@dataclass(frozen=True)
class Chain:
    """The links between two frames."""

    up: tuple[tuple[str, str, Pose | MovingLink], ...]
    """Parent, child and link, from the first frame up to the common ancestor."""
    down: tuple[tuple[str, str, Pose | MovingLink], ...]
    moving: dict[str, MovingLink]
    """By child."""

    def ready(self, stamp: int) -> bool:
        return all(link.ready(stamp) for link in self.moving.values())

    def pose(self, read: Callable[[MovingLink], Pose]) -> Pose:
        """The second frame in the first, with each moving link as `read` gives it."""
        sides = []
        for side in self.up, self.down:
            pose = Pose.identity()
            for parent, child, link in side:
                try:
                    pose = (link if isinstance(link, Pose) else read(link)) @ pose
                except PoseBridgeError as error:
                    raise type(error)(f"{parent} -> {child}: {error}") from None
            sides.append(pose)
        return sides[0].inverse() @ sides[1] if self.up else sides[1]

    def at(self, stamp: int) -> Pose:
        return self.pose(lambda link: link.at(stamp))


class Frames:
    """Other nodes' links never replace ours."""

    def __init__(self, listener: TfListener) -> None:
        self.listener = listener
        self.tree = FrameTree()
        self.own: set[str] = set()
        self.foreign: dict[str, Pose | MovingLink] = {}
        self._chains: dict[tuple[str, str], Chain | None] = {}

    def set_own(self, parent: str, child: str, link: Pose | MovingLink) -> None:
        if child in self.foreign:
            raise PoseBridgeError(
                f"another node publishes {child}, under {self.tree.parent(child)}; "
                "a frame cannot have two parents"
            )
        self._set(parent, child, link, full=child not in self.own and len(self.own) >= MAX_FRAMES)
        self.own.add(child)

    def set_foreign(self, parent: str, child: str, link: Pose | MovingLink) -> None:
        full = child not in self.foreign and len(self.foreign) >= MAX_FRAMES
        self._set(parent, child, link, full=full)
        self.foreign[child] = link

    def remove_foreign(self, child: str) -> None:
        del self.foreign[child]
        self.tree.remove(child)
        self._chains.clear()

    def chain(self, parent: str, child: str) -> Chain | None:
        """None while nothing connects the two. Asking is what makes the bridge listen to /tf."""
        key = (parent, child)
        if key not in self._chains:
            if len(self._chains) >= MAX_FRAMES:
                self._chains.clear()
            self._chains[key] = self._find(parent, child)
        if (chain := self._chains[key]) is None:
            self.listener.want(_SEARCH)
        return chain

    def require_chain(self, parent: str, child: str) -> Chain:
        """`chain`, or the reason why there is none, which is slow to word."""
        return self.chain(parent, child) or self._build(parent, child)

    def _set(self, parent: str, child: str, link: Pose | MovingLink, *, full: bool) -> None:
        if full:
            raise PoseBridgeError(f"too many frames: the limit is {MAX_FRAMES}")
        self.tree.set(parent, child, link)
        self._chains.clear()

    def _find(self, parent: str, child: str) -> Chain | None:
        if not self.tree.connected(parent, child):
            return None
        chain = self._build(parent, child)
        if not self.own.issuperset(chain.moving):
            self.listener.want()
        return chain

    def _build(self, parent: str, child: str) -> Chain:
        sides, moving = [], {}
        for frames in self.tree.between(parent, child):
            side = []
            for frame in frames:
                link = self.tree.link(frame)
                assert isinstance(link, (Pose, MovingLink))
                side.append((self.tree.parent(frame) or "", frame, link))
                if isinstance(link, MovingLink):
                    moving[frame] = link
            sides.append(tuple(side))
        return Chain(sides[0], sides[1], moving)

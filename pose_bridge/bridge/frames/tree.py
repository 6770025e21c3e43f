"""One tree for the cell's own frames and those that other nodes publish."""

from collections.abc import Callable
from dataclasses import dataclass

from pose_bridge.bridge.frames.link import MovingLink
from pose_bridge.bridge.frames.listener import TfListener
from pose_bridge.bridge.time.timebase import SECOND
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import FrameTree, Pose
from pose_bridge.geometry.ops import Components
from pose_bridge.geometry.quaternion import multiply, rotate

MAX_FRAMES = 10_000
"""Of our own, and again of other nodes'."""
_SEARCH = 60 * SECOND  # For so long after a frame was missed, /tf is listened to.


_Links = tuple[tuple[str, str, Pose | MovingLink], ...]


def _product(upwards: _Links, read: Callable[[MovingLink], Pose]) -> Pose:
    # In plain floats: a Pose for each link of an arm would cost more than the arithmetic.
    x = y = z = 0.0
    turn: Components = (0.0, 0.0, 0.0, 1.0)
    for parent, child, link in upwards:
        try:
            px, py, pz, *q = (link if isinstance(link, Pose) else read(link)).values
        except PoseBridgeError as error:
            raise type(error)(f"{parent} -> {child}: {error}") from None
        x, y, z = rotate(q, (x, y, z))
        x, y, z, turn = x + px, y + py, z + pz, multiply(q, turn)
    return Pose.unchecked((x, y, z, *turn))


@dataclass(frozen=True)
class Chain:
    """The links between two frames."""

    up: _Links
    """Parent, child and link, from the first frame up to the common ancestor."""
    down: _Links
    moving: dict[str, MovingLink]
    """By child."""

    def ready(self, stamp: int) -> bool:
        return all(link.ready(stamp) for link in self.moving.values())

    def newest(self) -> int:
        """The newest stamp that every moving link has reached; 0 while one of them has none."""
        return min(
            [0 if link.aside else link.last and link.newest() for link in self.moving.values()],
            default=0,
        )

    def doubts(self) -> list[str]:
        return [text for link in self.moving.values() if (text := link.doubt())][:1]

    def pose(self, read: Callable[[MovingLink], Pose]) -> Pose:
        """The second frame in the first, with each moving link as `read` gives it."""
        down = _product(self.down, read)
        return _product(self.up, read).inverse() @ down if self.up else down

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

    def stand_in(self, parent: str, child: str, link: MovingLink) -> None:
        """Place a frame that is another node's to publish, until that node is heard."""
        self._set(parent, child, link, full=False)

    def set_foreign(self, parent: str, child: str, link: Pose | MovingLink) -> None:
        if not parent or not child:
            raise PoseBridgeError("a frame has no name")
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
        for child in chain.moving.keys() & self.foreign.keys():
            chain.moving[child].need(chain.moving.values())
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

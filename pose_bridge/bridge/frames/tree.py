"""One tree for the cell's own frames and those that other nodes publish."""

from pose_bridge.bridge.frames.link import MovingLink
from pose_bridge.bridge.frames.link_chain import Hop, LinkChain
from pose_bridge.bridge.frames.listener import TfListener
from pose_bridge.bridge.time.timebase import MINUTE, Timebase
from pose_bridge.cell.optical import OpticalFrames
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import FrameTree, NotConnected, Pose

MAX_FRAMES = 10_000
"""The most frames of our own, and again of other nodes."""

_Pair = tuple[str, str]


class Frames:
    """The tree, and a cache of chains through it. Other nodes' links never replace ours."""

    def __init__(self, timebase: Timebase, listener: TfListener) -> None:
        self.timebase = timebase
        self.listener = listener
        self.tree = FrameTree()
        self.own: set[str] = set()
        self.foreign: dict[str, Pose | MovingLink] = {}
        self.owners: dict[str, tuple[str, Pose]] = {}
        """For each of our frames that is left to another node on TF: that node's link."""
        self.optical = OpticalFrames(self.tree)
        self.version = 0
        """Counts the changes of the tree."""
        self._chains: dict[_Pair, LinkChain] = {}
        self._routes: dict[_Pair, list[LinkChain]] = {}
        self._shortcuts: list[Hop] = []
        self._on_a_chain: set[str] = set()
        self._unconnected: dict[_Pair, str] = {}
        """Why no chain joins two frames, once that has been put into words."""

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

    def add_shortcut(self, parent: str, child: str, link: MovingLink) -> None:
        """Offer the link of a source that does not own its child as a second route to it."""
        self._shortcuts.append(Hop(parent, child, link, upwards=False))

    def set_foreign(self, parent: str, child: str, link: Pose | MovingLink) -> None:
        if not parent or not child:
            raise PoseBridgeError("a frame has no name")
        full = child not in self.foreign and len(self.foreign) >= MAX_FRAMES
        self._set(parent, child, link, full=full)
        self.foreign[child] = link

    def remove_foreign(self, child: str) -> None:
        del self.foreign[child]
        self.tree.remove(child)
        self.note_change(child)

    def chain(self, parent: str, child: str) -> LinkChain | None:
        """The links between two frames, or None. Asking makes the bridge listen to /tf for them."""
        key = (parent, child)
        if key in self._chains:
            return self._chains[key]
        if len(self._chains) + len(self._unconnected) >= MAX_FRAMES:
            self._forget_chains()
        if not self.tree.connected(parent, child):
            self.listener.want(MINUTE)
            return None
        chain = self._chains[key] = self._build(parent, child)
        self._on_a_chain.update(hop.child for hop in chain.hops)
        return self._needed(chain)

    def published_tree(self) -> FrameTree:
        """The tree as tf2 has it."""
        tree = self.tree.copy()
        for child in self.owners:
            tree.remove(child)
        for child, (parent, pose) in self.owners.items():
            tree.set(parent, child, pose)
        return tree

    def published_chain(self, parent: str, child: str) -> LinkChain:
        """`require_chain`, as tf2 has it."""
        if not self.owners:
            return self.require_chain(parent, child)
        self.listener.want(MINUTE)
        return self._needed(self._build(parent, child, self.published_tree()))

    def routes(self, parent: str, child: str) -> list[LinkChain]:
        """The chain, and then each route on which a source takes the place of its moving links."""
        if (parent, child) not in self._routes:
            if not (chain := self.chain(parent, child)):
                return []
            others = (self._route(parent, child, each) for each in self._shortcuts)
            self._routes[parent, child] = [chain, *filter(None, others)]
        return self._routes[parent, child]

    def require_chain(self, parent: str, child: str) -> LinkChain:
        """`chain`, but raises NotConnected with the reason if there is none."""
        if chain := self.chain(parent, child):
            return chain
        if (parent, child) not in self._unconnected:
            try:
                self.tree.between(parent, child)
            except NotConnected as error:
                self._unconnected[parent, child] = str(error)
        raise NotConnected(self._unconnected[parent, child])

    def _set(self, parent: str, child: str, link: Pose | MovingLink, *, full: bool) -> None:
        if full:
            raise PoseBridgeError(f"too many frames: the limit is {MAX_FRAMES}")
        self.tree.set(parent, child, link)
        self.note_change(child)

    def note_change(self, child: str) -> None:
        """Drop the cached chains that run through this frame's link."""
        self.version += 1
        self.optical.note_change(child)
        self._unconnected.clear()
        self._routes.clear()
        if child in self._on_a_chain:
            self._forget_chains()

    def _forget_chains(self) -> None:
        self.version += 1  # Whoever keeps a chain must ask again, to be told of its changes.
        for cache in self._chains, self._on_a_chain, self._routes, self._unconnected:
            cache.clear()

    def _route(self, parent: str, child: str, hop: Hop) -> LinkChain | None:
        assert isinstance(hop.link, MovingLink)
        if not (self.tree.connected(parent, hop.parent) and self.tree.connected(parent, hop.child)):
            return None
        replaced = self._build(hop.parent, hop.child).moving
        for near, far in (hop.parent, hop.child), (hop.child, hop.parent):
            first, last = self._build(parent, near), self._build(far, child)
            if replaced and replaced.keys().isdisjoint([*first.moving, *last.moving]):
                for link in replaced.values():
                    link.steps.adopt(hop.link.steps.max_speed)
                return LinkChain((*first.hops, hop._replace(upwards=near == hop.child), *last.hops))
        return None

    def _needed(self, chain: LinkChain) -> LinkChain:
        for moving in chain.moving.keys() & self.foreign.keys():
            chain.moving[moving].needed = True
            self.listener.want()
        return chain

    def _build(self, parent: str, child: str, tree: FrameTree | None = None) -> LinkChain:
        tree = tree or self.tree
        up, down = tree.between(parent, child)
        hops = []
        for frames, upwards in (up, True), (down[::-1], False):
            for frame in frames:
                link = tree.link(frame)
                assert isinstance(link, (Pose, MovingLink))
                hops.append(Hop(tree.parent(frame) or "", frame, link, upwards))
        return LinkChain(hops)

"""The links between two frames, and their product."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

from pose_bridge.bridge.frames.link import MovingLink
from pose_bridge.bridge.frames.steps import LEVER
from pose_bridge.bridge.health import Finding
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose
from pose_bridge.geometry.ops import Components
from pose_bridge.geometry.quaternion import conjugate, multiply, rotate

_T = TypeVar("_T")


class Hop(NamedTuple):
    parent: str
    child: str
    link: Pose | MovingLink
    upwards: bool
    """Whether the chain goes from the child to the parent."""

    @property
    def name(self) -> str:
        return f"{self.parent} -> {self.child}"


class LinkChain:
    def __init__(self, hops: Iterable[Hop]) -> None:
        self.hops = tuple(hops)
        """The links in order, from the first frame to the second."""
        self.moving = {hop.child: hop.link for hop in self.hops if isinstance(hop.link, MovingLink)}
        """The moving links, by child."""

    def ready(self, stamp: int) -> bool:
        return all(link.ready(stamp) for link in self.moving.values())

    def newest(self) -> int:
        """The newest stamp that every moving link has reached; 0 while one of them has none."""
        return min([link.last and link.newest() for link in self.moving.values()], default=0)

    def around(self, stamp: int) -> tuple[int, int]:
        """The stamps of the slowest link's poses on both sides of a stamp; 0 where it has none."""
        slowest = max(self.moving.values(), key=lambda link: link.gap(stamp))
        before, after = slowest.history.around(stamp, 1)
        return before[0] if before else 0, after[0] if after else 0

    def measure_levers(self) -> None:
        """Set each moving link's lever to its distance from the chain's end."""
        with suppress(PoseBridgeError):
            poses = self.read(lambda link: link.at(link.last))
            for index, hop in enumerate(self.hops, start=1):
                if isinstance(hop.link, MovingLink) and not hop.upwards:
                    end = LinkChain(self.hops[index:]).product(poses[index:])
                    hop.link.steps.lever = max(math.hypot(*end.position), LEVER)

    def gaps(self, stamp: int) -> list[int]:
        """How far apart each link's poses are around a stamp, the widest first."""
        return sorted((link.gap(stamp) for link in self.moving.values()), reverse=True)

    def require_on_path(self, stamp: int, *, final: bool) -> None:
        self.read(lambda link: link.require_on_path(stamp, final=final))

    def findings(self) -> list[Finding]:
        """The gravest finding about the links that other nodes publish."""
        found = (finding for link in self.moving.values() for finding in link.findings())
        return sorted(found, key=lambda finding: -finding.level)[:1]

    def read(self, read: Callable[[MovingLink], _T]) -> list[Pose | _T]:
        """Each hop's child in its parent, with the moving links as `read` gives them."""
        poses: list[Pose | _T] = []
        for hop in self.hops:
            try:
                poses.append(hop.link if isinstance(hop.link, Pose) else read(hop.link))
            except PoseBridgeError as error:
                raise type(error)(f"{hop.name}: {error}") from None
        return poses

    def product(self, poses: Sequence[Pose]) -> Pose:
        """The second frame in the first, from a pose for each hop."""
        # In plain floats: a Pose for each link of an arm would cost more than the arithmetic.
        x = y = z = 0.0
        turn: Components = (0.0, 0.0, 0.0, 1.0)
        for hop, pose in zip(reversed(self.hops), reversed(poses), strict=True):
            px, py, pz, *q = pose.values
            if hop.upwards:
                back = conjugate(q)
                (x, y, z), turn = rotate(back, (x - px, y - py, z - pz)), multiply(back, turn)
            else:
                x, y, z = rotate(q, (x, y, z))
                x, y, z, turn = x + px, y + py, z + pz, multiply(q, turn)
        return Pose.unchecked([value + 0.0 for value in (x, y, z, *turn)])

    def at(self, stamp: int) -> Pose:
        return self.product(self.read(lambda link: link.at(stamp)))

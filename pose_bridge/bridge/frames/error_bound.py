"""How far time alone may have moved the points that a chain has placed.

Between two poses we draw a straight line, the *chord*. If the robot's velocity just outside the gap
differs from the chord's by v, it can have left the chord by v times half the gap. A doubt about a
time adds the distance that the robot covers in it.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pose_bridge.bridge.frames.link import MovingLink
from pose_bridge.bridge.frames.link_chain import LinkChain
from pose_bridge.bridge.frames.steps import NOISE
from pose_bridge.bridge.time.timebase import SECOND, TICK
from pose_bridge.geometry import Pose
from pose_bridge.geometry.matrix import to_matrix
from pose_bridge.geometry.ops import Array
from pose_bridge.geometry.quaternion import slerp

_MAX_ACCELERATION = 30.0  # m/s², within a metre of the camera. Only delta robots exceed it.


class TimeDoubt(NamedTuple):
    size: int
    cause: str
    provisional: bool = False
    """Whether a later message may lower the doubt."""
    metres: float = 0.0
    """By how much the poses themselves may be off, where joints were interpolated for them."""


class Part(NamedTuple):
    """One cause's share of the bound."""

    metres: Array
    """The share at each point."""
    cause: str
    provisional: bool
    """Whether a later message may lower this share."""


class _Gap(NamedTuple):
    start: int
    end: int
    """The stamps of the poses around the capture. They are equal if one pose has its stamp."""
    before: tuple[int, ...] = ()
    after: tuple[int, ...] = ()
    """Up to two stamps on each side of the gap, the nearer first."""

    @property
    def baseline(self) -> int:
        """The least time over which to measure a velocity beside the gap. Less gives noise."""
        return max(min((self.end - self.start) // 2, TICK), 1)


def error_parts(
    chain: LinkChain,
    poses: Sequence[Pose],
    doubts: Mapping[int, Callable[[int, int], TimeDoubt]],
    stamp: int,
    points: Array,
    *,
    final: bool,
) -> list[Part]:
    """The parts whose sum is the error bound of `points`, which are in the chain's last frame.

    `poses` has each hop's pose at `stamp`. `doubts` maps the index of each interpolated hop to the
    doubt of its time between two stamps. `final` means that no more poses are awaited.
    """
    # Links whose poses share their stamps, as an arm's joints do, are judged as one motion.
    together: dict[_Gap, dict[int, MovingLink]] = {}
    for index in doubts:
        link = chain.hops[index].link
        assert isinstance(link, MovingLink)
        together.setdefault(_gap_at(link, stamp), {})[index] = link
    parts = []
    for gap, links in together.items():
        motion = _Motion(chain, poses, links, points)
        if gap.start != gap.end:
            parts.append(motion.off_the_chord(gap, stamp, final))
        found = [doubts[index](gap.start, gap.end) for index in links]
        if (doubt := max(found)).size:
            parts.append(motion.within(doubt, stamp))
        if merging := sum(each.metres for each in found):
            cause = "a joint that comes in messages of its own is too slow for its motion"
            parts.append(Part(merging * np.maximum(_lengths(points), 1.0), cause, False))
    return parts


def _gap_at(link: MovingLink, stamp: int) -> _Gap:
    before, (end,) = link.history.around(stamp, 1)
    if end == stamp:
        return _Gap(end, end)
    gap, sides = _Gap(before[0], end), []
    for edge, way in (gap.start, -1), (gap.end, 1):
        near = link.history.beyond(edge, way * gap.baseline)
        far = link.history.beyond(near, way * gap.baseline)
        sides.append(tuple(dict.fromkeys((edge, near, far)))[1:])
    return gap._replace(before=sides[0], after=sides[1])


class _Motion:
    """Where some links of a chain take the points, while its other links stand still."""

    def __init__(
        self, chain: LinkChain, poses: Sequence[Pose], links: dict[int, MovingLink], points: Array
    ) -> None:
        self._chain = chain
        self._poses = list(poses)
        self._links = links
        self._points = points
        first, last = chain.hops[min(links)], chain.hops[max(links)]
        self._name = first.name if first is last else f"{first.name} to {last.name}"

    def off_the_chord(self, gap: _Gap, stamp: int, final: bool) -> Part:
        length = gap.end - gap.start
        ends = {link: [link.history.at(s) for s in gap[:2]] for link in self._links.values()}

        def slope(edge: int, side: int) -> Array:
            """By how much the velocity from the gap's edge to a stamp differs from the chord's."""
            on_chord = self._place(lambda link: _along(ends[link], (side - gap.start) / length))
            off = np.maximum(_lengths(self._at(side) - on_chord) - NOISE, 0.0)
            return off / abs(side - edge)

        sides = (gap.start, gap.before), (gap.end, gap.after)
        seen = [(edge, side) for edge, side in sides if side]
        near = np.array([slope(edge, side[0]) for edge, side in seen])
        metres = np.zeros(len(self._points))
        if near.any():
            # By how much each slope grows as far again from the gap.
            growth = [
                (slope(edge, side[1]) - first) * (side[0] - edge) / (side[1] - side[0])
                if side[1:]
                else 0.0 * first
                for (edge, side), first in zip(seen, near, strict=True)
            ]
            metres = _worst_slope(near, np.array(growth)) * length / 2
        unseen = sum(not side or abs(side[0] - edge) < gap.baseline for edge, side in sides)
        where = f"it falls in a gap of {length / 1e9:.3f} s between the poses of {self._name}"
        awaited = len(gap.after) < 2
        if not unseen:
            return Part(metres, f"{where}, in which the motion changed", awaited)
        worst = _MAX_ACCELERATION / 2 * (stamp - gap.start) * (gap.end - stamp) / SECOND**2
        assumed = worst * np.maximum(_lengths(self._points), 1.0)
        if unseen == 1 and (final or not awaited):
            # An arm that rests on one side, and is still there across the gap, has not moved.
            assumed = np.minimum(
                assumed, _lengths(self._at(gap.end) - self._at(gap.start)) + metres
            )
        cause = f"{where}, with too few around it to judge the motion"
        cause += " (a longer 'wait' may bring more)" * (not gap.after)
        return Part(metres + assumed, cause, awaited)

    def within(self, doubt: TimeDoubt, stamp: int) -> Part:
        """The furthest that the points get within the doubt, as far as the history reaches."""
        histories = [link.history for link in self._links.values()]
        start = max(stamp - doubt.size, *(history.oldest() for history in histories))
        end = min(stamp + doubt.size, *(history.newest() for history in histories))
        count = min((end - start) // TICK + 1, 16)
        here = self._at(stamp)
        stamps = (start + (end - start) * n // count for n in range(count + 1))
        metres = np.max([_lengths(self._at(each) - here) for each in stamps], axis=0)
        # Beyond the history, the robot is taken to go on as fast.
        beyond = doubt.size / max(stamp - start, end - stamp, 1) - 1.0
        metres += beyond * np.maximum(metres - 2 * NOISE, 0.0)
        return Part(metres, doubt.cause, doubt.provisional)

    def _at(self, stamp: int) -> Array:
        return self._place(lambda link: link.history.at(stamp))

    def _place(self, read: Callable[[MovingLink], Pose]) -> Array:
        for index, link in self._links.items():
            self._poses[index] = read(link)
        x, y, z, *turn = self._chain.product(self._poses).values
        rows = np.array((*to_matrix(turn), x, y, z)).reshape(4, 3)
        placed: Array = self._points @ rows[:3].T + rows[3]
        return placed


def _worst_slope(near: Array, growth: Array) -> Array:
    """The most by which the velocity at the gap's edges can differ from the chord's.

    On a smooth curve a slope grows by half away from the gap, and is less by as much at the edge.
    A slope that grows much faster shows a jerk, and part of a turn may hide between the poses.
    """
    surplus = growth - 0.75 * near
    smooth = np.clip(near - growth, near / 2, near)
    jerky = np.maximum(near, 2 * np.minimum(surplus, near.max(axis=0)))
    worst: Array = np.where(surplus > 0, jerky, smooth).max(axis=0)
    return worst


def _along(ends: Sequence[Pose], fraction: float) -> Pose:
    """`Pose.interpolate`, but also beyond both ends."""
    a, b = ends
    line = [u + (v - u) * fraction for u, v in zip(a.position, b.position, strict=True)]
    return Pose.unchecked((*line, *slerp(a.quaternion_xyzw, b.quaternion_xyzw, fraction)))


def _lengths(vectors: Array) -> Array:
    lengths: Array = np.sqrt((vectors * vectors).sum(axis=1))
    return lengths

"""The recent poses of one moving frame. Stamps are integer nanoseconds."""

import math
import struct
from array import array
from bisect import bisect_left, bisect_right

from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry.ops import Components
from pose_bridge.geometry.pose import Pose

MAX_POSES = 32_768
_ROW = struct.Struct("<7d")
pack_pose = _ROW.pack
"""x y z qx qy qz qw, as little-endian doubles."""


class NotYetKnown(PoseBridgeError):
    """The pose is not known, but a later message may bring it."""


class PoseHistory:
    """Interpolates between stamps and never extrapolates.

    Keeps at least `keep` seconds or MAX_POSES / 2 poses, whichever is less, and at most twice
    that. Two poses more than `max_gap` seconds apart say nothing about the time between them,
    unless `hold` makes the earlier one valid until the later.
    """

    def __init__(
        self, *, keep: float = 60.0, max_gap: float = math.inf, hold: bool = False
    ) -> None:
        self._keep = round(keep * 1e9)
        self._max_gap = max_gap
        self._hold = hold
        self.limit = MAX_POSES
        """When the history holds this many poses, its older half is dropped."""
        self._stamps = array("q")
        self._rows = bytearray()

    def add(self, stamp: int, values: Components) -> None:
        """Record checked values x y z qx qy qz qw. Time that steps back discards what was ahead."""
        self.add_packed(stamp, pack_pose(*values))

    def add_packed(self, stamp: int, row: bytes) -> None:
        """`add`, for a caller that has called `pack_pose` already."""
        stamps = self._stamps
        if stamps:
            if stamp <= stamps[-1]:
                self.forget_from(stamp)
            elif len(stamps) >= self.limit:
                self._discard(0, len(stamps) - self.limit // 2)
            elif stamp - stamps[0] > 2 * self._keep:
                self._discard(0, bisect_left(stamps, stamp - self._keep) - 1)
        stamps.append(stamp)
        self._rows += row

    def clear(self) -> None:
        self._discard(0, len(self._stamps))

    def __len__(self) -> int:
        return len(self._stamps)

    def newest(self) -> int:
        if not self._stamps:
            raise NotYetKnown("no pose has arrived yet")
        return self._stamps[-1]

    def oldest(self) -> int:
        self.newest()
        return self._stamps[0]

    def at(self, stamp: int, max_gap: float = math.inf) -> Pose:
        """The pose at `stamp`, interpolated. `max_gap` may be stricter than the history's own."""
        newest, stamps = self.newest(), self._stamps
        if stamp > newest:
            raise NotYetKnown(
                f"the time asked for is {(stamp - newest) / 1e9:.3f} s after the newest pose, "
                "which would be extrapolation"
            )
        after = bisect_left(stamps, stamp)
        if stamps[after] == stamp:
            return self._pose(after)
        if after == 0:
            raise PoseBridgeError(
                f"the time asked for is {(stamps[0] - stamp) / 1e9:.3f} s before the oldest pose "
                "kept, which would be extrapolation"
            )
        gap = stamps[after] - stamps[after - 1]
        if gap / 1e9 <= (max_gap := min(max_gap, self._max_gap)):
            fraction = (stamp - stamps[after - 1]) / gap
            return self._pose(after - 1).interpolate(self._pose(after), fraction)
        if self._hold:
            return self._pose(after - 1)
        raise PoseBridgeError(
            f"the time asked for falls in a gap of {gap / 1e9:.3f} s between poses, "
            f"longer than the timeout of {max_gap:g} s"
        )

    def around(self, stamp: int, count: int) -> tuple[list[int], list[int]]:
        """Up to `count` stamps before `stamp`, and as many from it on."""
        at = bisect_left(self._stamps, stamp)
        return self._stamps[max(at - count, 0) : at].tolist(), self._stamps[
            at : at + count
        ].tolist()

    def beyond(self, stamp: int, span: int) -> int:
        """The nearest stamp at least `span` away, in its direction, or else the furthest."""
        stamps = self._stamps
        if span < 0:
            return stamps[max(bisect_right(stamps, stamp + span) - 1, 0)]
        return stamps[min(bisect_left(stamps, stamp + span), len(stamps) - 1)]

    def forget_from(self, stamp: int) -> None:
        self._discard(bisect_left(self._stamps, stamp), len(self._stamps))

    def _pose(self, index: int) -> Pose:
        return Pose.unchecked(_ROW.unpack_from(self._rows, index * _ROW.size))

    def _discard(self, start: int, stop: int) -> None:
        del self._stamps[start:stop]
        del self._rows[start * _ROW.size : stop * _ROW.size]

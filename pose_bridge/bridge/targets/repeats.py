"""Detections that keep one stamp: a picture's several messages, a resending, or a frozen clock."""

from collections.abc import Sequence

from pose_bridge.bridge.health import QUIET
from pose_bridge.bridge.messages.cdr import MAX_ITEMS
from pose_bridge.bridge.targets.filters import KeptDetection
from pose_bridge.bridge.time.timebase import NEVER, SECOND, TICK, Timebase


class RepeatedStamps:
    def __init__(self, timebase: Timebase) -> None:
        self._timebase = timebase
        self._stamp = self._first = self._last = NEVER
        """The last header's stamp, and the instants between which messages had it."""
        self._seen: list[KeptDetection] = []

    def add(self, stamp: int, sent: int, seen: Sequence[KeptDetection] = ()) -> int:
        """Note a message. If a detection moved under one stamp, return how long that has stood."""
        if stamp != self._stamp:
            self._stamp, self._first, self._seen = stamp, sent, []
        self._last = sent
        if sent - self._first > TICK:
            known = {(old.id, old.label) for old in self._seen}
            poses = {tuple(old.pose) for old in self._seen}
            seen = [new for new in seen if tuple(new.pose) not in poses]
            if any((new.id, new.label) in known for new in seen):
                return sent - self._first
        self._seen += seen[: MAX_ITEMS - len(self._seen)]
        return 0

    def warning(self) -> str | None:
        frozen = self._last - self._first
        if frozen > SECOND and self._timebase.now - self._last < QUIET:
            return f"its detections have had the same stamp for {frozen / 1e9:.0f} s"
        return None

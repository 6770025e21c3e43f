"""How many messages were lost, where the transport does not number them."""

_MEMORY = 1000  # Messages over which the usual period is taken.
_RHYTHM = 0.3  # A stream keeps a rhythm if its gaps stray by less than this share of the period.


class LossEstimate:
    """A late stream that keeps a rhythm should hold one message for each period of its send times.

    A sender's own hiccups even out, or stay under a margin. Of any other stream nothing is known.
    """

    def __init__(self) -> None:
        self._period = self._deviation = self._missing = 0.0
        self._prompt = self._late = self._counted = 0

    def add(self, gap: int, late: bool) -> int:
        """Take the time between two sendings, and say by how much the estimate changes."""
        if not late:
            self._missing = self._late = self._counted = 0
            if 0 < gap < 10_000_000_000:
                self._prompt = min(self._prompt + 1, _MEMORY)
                self._period += (gap - self._period) / self._prompt
                self._deviation += (abs(gap - self._period) - self._deviation) / self._prompt
            return 0
        if self._prompt < 10 or gap <= 0 or self._deviation > _RHYTHM * self._period:
            return 0
        self._late += 1
        self._missing += gap / self._period - 1.0
        sure = self._missing > 5.0 + 0.02 * self._late
        before, self._counted = self._counted, round(self._missing) if sure else 0
        return self._counted - before

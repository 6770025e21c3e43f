"""Tell a spreadsheet's rows of totals from its poses."""

from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from pose_bridge.geometry.ops import Array


def _spellings(words: str) -> frozenset[str]:
    cased = (case(word) for word in words.split(",") for case in _CASES)
    return frozenset(word + end for word in cased for end in ("", ":", " ", " :"))


_CASES = (str.lower, str.upper, str.title, str.capitalize)
_TOTALS = _spellings(
    "total,totals,grand total,subtotal,sum,average,avg,mean,summe,gesamt,gesamtsumme,ergebnis,"
    "gesamtergebnis,mittelwert,durchschnitt,somme,moyenne,total général,totale,somma,suma,soma,"
    "promedio,totaal,summa,razem,celkem,итого,合計,総計,小計,平均,合计,总计,小计,总和,平均值,합계,평균,Σ"
)
# These could name a point, so they count only below a row of totals.
_BELOW_TOTALS = _spellings("min,max,minimum,maximum,median,std,stdev,std dev,stddev,range,count")
_LEAST_COLUMNS = 3


class Totals:
    """Finds rows of totals by their label, and the last row by its numbers too."""

    def __init__(self, kept: Sequence[int], *, of_poses: bool = True) -> None:
        self._of_poses = of_poses
        self._kept = kept
        self._labels = sorted({0, *kept[:2]})
        self._sum: Array | float = 0.0
        self._count = 0
        self.lines: list[int] = []
        """The line numbers of the rows of totals."""

    def is_labelled(self, cells: Sequence[str], line: int) -> bool:
        labels = {cells[place] for place in self._labels if place < len(cells)}
        below = self.lines and self.lines[-1] == line - 1
        found = bool(labels & _TOTALS or (below and labels & _BELOW_TOTALS))
        if found:
            self.lines.append(line)
        return found

    def may_hold_label(self, rows: Sequence[Sequence[str]]) -> bool:
        """Whether any row of a block has a label of totals. It is faster than `is_labelled`."""
        return any(not _TOTALS.isdisjoint(map(itemgetter(place), rows)) for place in self._labels)

    def add(self, values: Array) -> None:
        """Add rows to the columns' sums, against which the table's last row is tested."""
        with np.errstate(over="ignore", invalid="ignore"):
            self._sum = self._sum + values.sum(axis=0)
        self._count += len(values)

    def is_last_row(self, values: Array, rows: Sequence[Sequence[str]], line: int) -> bool:
        """Whether the last block's last row holds the sums or the means of all rows above it."""
        self.add(values[:-1])
        last = values[-1]
        if self._count < 2 or np.count_nonzero(last) < _LEAST_COLUMNS or np.abs(last).max() > 1e15:
            return False
        if len(values) > 2 and _same(last - values[-2], values[-2] - values[-3]):
            return False  # Equal steps, as in 1, 2, 3.
        # A path may well end at its own middle, so a mean must also lack the others' name or time.
        unnamed = len(rows) > 1 and any(rows[-2][p] and not rows[-1][p] for p in self._kept[:1])
        # So must a sum of points or joints: a box's far corner is the sum of three others.
        is_sum = (self._of_poses or unnamed) and _same(last, self._sum)
        found = is_sum or (unnamed and _same(last, self._sum / self._count))
        if found:
            self.lines.append(line)
        return found


def _same(a: Array, b: Array | float) -> bool:
    """Whether the values are equal within a spreadsheet's rounding, and not all near zero."""
    return bool(np.all(np.abs(a - b) <= 0.006 + 1e-4 * np.abs(a)) and np.abs(a).max() > 0.1)

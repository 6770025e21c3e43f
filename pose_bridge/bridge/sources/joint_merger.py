"""Join the joints of one chain that come in separate messages, as an arm's and its rail's do.

Each joint is interpolated at the other messages' stamps. That must not hide a gap from the error
bound, so a stamp gives a pose only where no other joint has moved within a longer gap than its own.
"""

import math
from bisect import bisect_left, insort
from collections import deque
from collections.abc import Iterator, Mapping
from operator import attrgetter
from typing import NamedTuple

from pose_bridge.bridge.time.sender_clock import Doubt
from pose_bridge.bridge.time.timebase import JITTER
from pose_bridge.cell import Robot
from pose_bridge.errors import PoseBridgeError

_STILL = 1e-5  # Radians or metres by which a resting joint's encoder may wander.
_MOST = 4096  # Messages that are kept for each joint, and that may wait.


class Report(NamedTuple):
    stamp: int
    instant: int
    doubt: Doubt | None
    values: Mapping[int, float]
    """By the joint's place in the chain."""
    period: int = 0
    """The shorter of the two gaps before it, among the reports of the same joints."""


class JointMerger:
    def __init__(self, robot: Robot, timeout: float) -> None:
        self._names = robot.names
        joints = zip(robot.chain.joints, robot.scales, strict=True)
        self._turns = [math.inf if j.prismatic else math.tau * scale for j, scale in joints]
        self._timeout = round(timeout * 1e9)
        self._reports = [deque[Report](maxlen=_MOST) for _ in robot.names]
        self._waiting: list[Report] = []
        self._last = 0

    def add(self, report: Report) -> list[Report]:
        """The reports that this one completes, with every joint. Raises if a joint is missing."""
        own = self._reports[min(report.values)]
        if any(
            self._reports[j] and report.stamp < self._reports[j][-1].stamp for j in report.values
        ):
            self.clear()
        stamps = [own[n].stamp for n in range(max(len(own) - 2, 0), len(own))] + [report.stamp]
        period = min(stamps[1] - stamps[0], stamps[2] - stamps[1]) if len(stamps) == 3 else 0
        for joint in report.values:
            self._reports[joint].append(report)
        insort(self._waiting, report._replace(period=period), key=attrgetter("stamp"))
        del self._waiting[:-_MOST]
        for name, reports in zip(self._names, self._reports, strict=True):
            if not reports or report.stamp - reports[-1].stamp > self._timeout:
                self._waiting = [report]
                raise PoseBridgeError(f"the joint {name} is missing, and no recent message has it")
        return list(self._complete(min(reports[-1].stamp for reports in self._reports)))

    def clear(self) -> None:
        self._last = 0
        for reports in (*self._reports, self._waiting):
            reports.clear()

    def _complete(self, until: int) -> Iterator[Report]:
        while self._waiting and self._waiting[0].stamp <= until:
            report = self._waiting.pop(0)
            if report.stamp > self._last and (whole := self._whole(report)):
                self._last = report.stamp
                yield whole

    def _whole(self, report: Report) -> Report | None:
        values, doubts = {}, [report.doubt]
        for joint, reports in enumerate(self._reports):
            index = bisect_left(reports, report.stamp, key=attrgetter("stamp"))
            before, after = reports[index - 1], reports[index]
            values[joint] = after.values[joint]
            if after.stamp != report.stamp:
                gap, move = after.stamp - before.stamp, values[joint] - before.values[joint]
                # Some drivers wrap an angle at half a turn. No joint goes that far in one gap.
                move = math.remainder(move, self._turns[joint])
                longest = self._timeout if abs(move) <= _STILL else 1.5 * report.period + JITTER
                if not index or gap > longest:
                    return None
                values[joint] -= move * (after.stamp - report.stamp) / gap
                doubts += before.doubt, after.doubt
        doubt = max(filter(None, doubts), key=attrgetter("size"), default=None)
        return report._replace(values=values, doubt=doubt)

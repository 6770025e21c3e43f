"""Join the joints of one chain that come in separate messages, as an arm's and its rail's do.

Each joint is interpolated at the other messages' stamps. The pose then carries a doubt, for the
error bound: how far that joint can have left its chord, and how far the senders' clocks are apart.
"""

import math
from bisect import bisect_left, insort
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from operator import attrgetter
from typing import NamedTuple

from pose_bridge.bridge.frames.steps import LEVER
from pose_bridge.bridge.time.sender_clock import Doubt
from pose_bridge.cell import Robot
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import NotYetKnown

_MOST = 4096  # Messages that are kept for each joint, and that may wait.
_STAMP = attrgetter("stamp")


class Report(NamedTuple):
    stamp: int
    instant: int
    doubt: Doubt | None
    values: Mapping[int, float]
    """The joint values, by each joint's index in the chain."""
    skew: int = 0
    """By how much the clock that gave the stamp seems ahead of ours."""


class JointMerger:
    def __init__(self, robot: Robot, timeout: float) -> None:
        self._names = robot.names
        joints = list(zip(robot.chain.joints, robot.scales, strict=True))
        self._turns = [math.tau * scale for scale in robot.scales]
        reach = robot.chain.size + LEVER
        self._metres = [(1.0 if joint.prismatic else reach) / scale for joint, scale in joints]
        """How far one of the topic's units of each joint can move a detection."""
        self._timeout = round(timeout * 1e9)
        self._reports = [deque[Report](maxlen=_MOST) for _ in joints]
        self._waiting: list[Report] = []
        self._last = 0

    def add(self, report: Report) -> list[Report]:
        """Add a report, and return those that now have every joint. Raises if one is missing."""
        own = [self._reports[joint] for joint in report.values]
        if any(reports and report.stamp < reports[-1].stamp for reports in own):
            self._last = 0
            for each in (*self._reports, self._waiting):
                each.clear()
        for reports in own:
            if not reports or report.stamp > reports[-1].stamp:
                reports.append(report)
        insort(self._waiting, report, key=_STAMP)
        del self._waiting[:-_MOST]
        for name, reports in zip(self._names, self._reports, strict=True):
            if not reports or report.stamp - reports[-1].stamp > self._timeout:
                self._waiting = [report]
                raise PoseBridgeError(f"the joint {name} is missing, and no recent message has it")
        wholes = []
        with suppress(NotYetKnown):
            while self._waiting:
                if self._waiting[0].stamp > self._last and (whole := self._whole(self._waiting[0])):
                    self._last = whole.stamp
                    wholes.append(whole)
                del self._waiting[0]
        return wholes

    def _whole(self, report: Report) -> Report | None:
        """The report with all joints interpolated, or None if one has no value near its stamp."""
        stamp, values, used, metres = report.stamp, {}, [report], 0.0
        if any(reports[-1].stamp < stamp for reports in self._reports):
            raise NotYetKnown("a joint has not got so far")
        for joint, reports in enumerate(self._reports):
            index = bisect_left(reports, stamp, key=_STAMP)
            before, after = reports[index - 1], reports[index]
            values[joint], gap = after.values[joint], after.stamp - before.stamp
            used.append(after)
            if after.stamp == stamp:
                continue
            if not index or gap > self._timeout:
                return None
            used.append(before)
            chord = self._slope(joint, index)
            values[joint] -= chord * (after.stamp - stamp)
            lever = min(stamp - before.stamp, after.stamp - stamp) * self._metres[joint]
            metres += max(abs(side - chord) for side in self._sides(joint, index)) * lever
        skews, doubts = [each.skew for each in used], [each.doubt for each in used if each.doubt]
        size = max((doubt.size for doubt in doubts), default=0) + max(skews) - min(skews)
        return report._replace(values=values, doubt=Doubt(size, 0, False, metres))

    def _sides(self, joint: int, index: int) -> list[float]:
        """The joint's slopes beside a gap. Before its first gap, it is taken to have rested."""
        reports = self._reports[joint]
        if index < 2:
            return [0.0]
        if index + 1 == len(reports):
            raise NotYetKnown("the far side of a joint's gap has not come")
        return [self._slope(joint, index - 1), self._slope(joint, index + 1)]

    def _slope(self, joint: int, index: int) -> float:
        before, after = self._reports[joint][index - 1], self._reports[joint][index]
        # Some drivers wrap an angle at half a turn. No joint goes that far, or 3 m, in one gap.
        move = math.remainder(after.values[joint] - before.values[joint], self._turns[joint])
        return move / (after.stamp - before.stamp)

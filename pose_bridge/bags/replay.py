"""Replay a cell on a bag: a CSV for each stream, and an account of what became of its messages."""

import re
import statistics
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from pose_bridge.bags.player import Player
from pose_bridge.bags.pose_log import PoseLog
from pose_bridge.bags.stillness import Stillness
from pose_bridge.bridge import Bridge
from pose_bridge.bridge.output import Detection, NoOutput
from pose_bridge.bridge.targets.tf_target import TfTarget
from pose_bridge.bridge.time.timebase import KEEP, SECOND
from pose_bridge.cell import Cell
from pose_bridge.conversion import Format
from pose_bridge.conversion.formats import ROS
from pose_bridge.errors import listed
from pose_bridge.files.output import whole_output
from pose_bridge.geometry.ops import Components

_BLOCK = 2048  # Poses that are converted and written at a time.
_MOST_WARNINGS = 8
# The account has lines of its own for these. A bag holds the bridge's own /tf, if that was running.
_REPORTED_ELSEWHERE = re.compile(
    r"silent|dropping poses|stamps are|the sender's|another node (also )?pub|reach .* silent"
)


@dataclass
class _Warning:
    text: str
    first: int
    last: int
    """The times of the first and the last report that had it."""
    spells: int = 1


class Replay(NoOutput):
    _bridge: Bridge

    def __init__(self, cell: Cell, player: Player) -> None:
        self._cell = cell
        self._player = player
        self.logs: dict[str, PoseLog] = {}
        self.stillness = {
            t.name: Stillness(t, player.counts[t.name])
            for t in cell.targets
            if t.name in player.counts
        }
        self._warnings: dict[str, dict[str, _Warning]] = {}
        self._offsets = {name: deque[int](maxlen=1000) for name in player.counts}
        self._report_at = self._reported_at = 0
        self._in_vendors_numbers = {s.name for s in cell.sources if s.output_format}

    def run(
        self, folder: Path, progress: Callable[[int, int], None], format: Format | None = None
    ) -> None:
        """Each table is in `format`, or else in the one that the cell gives its stream."""
        formats = {source.name: source.output_format or ROS for source in self._cell.sources}
        targets = {target.name: target for target in self._cell.targets}
        formats |= {name: target.format for name, target in targets.items()}
        folder.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            for name in self._player.counts:
                file = stack.enter_context(whole_output(folder / f"{name}.csv"))
                self.logs[name] = PoseLog(file, format or formats[name], targets.get(name))
            self._bridge = self._player.play(self, self._after_tick, progress)
            for log in self.logs.values():
                log.flush()

    def source_pose(self, name: str, stamp: int, pose: Components, on_tf: bool) -> None:
        if name not in self._in_vendors_numbers:
            self._log_pose(name, stamp, pose)

    def vendor_pose(self, name: str, stamp: int, pose: Components) -> None:
        self._log_pose(name, stamp, pose)

    def _log_pose(self, name: str, stamp: int, pose: Components) -> None:
        if log := self.logs.get(name):
            log.add(stamp, pose)

    def detections(self, name: str, stamp: int, detections: Sequence[Detection]) -> None:
        for detection in detections:
            self.logs[name].add_detection(stamp, detection)
        self.stillness[name].add(stamp, detections, self._bridge)

    def counts(self) -> dict[str, dict[str, int]]:
        healths = self._bridge.healths().items()
        counts = {name: {"taken": each.taken, "refused": each.refused} for name, each in healths}
        for name, stream in self._bridge.targets.items():
            if stream.reach:
                counts[name]["unreachable"] = stream.reach.unreachable
        return counts

    def account(self, has_clock: bool) -> Iterator[str]:
        healths, counts = self._bridge.healths(), self.counts()
        for name, text in self._player.absent.items():
            yield f"{name}: {text}"
        late = {c: t - self._player.start for c, t in self._player.latched.items()}
        if frames := [child for child, time in late.items() if time > KEEP]:
            yield (
                f"/tf_static: {listed(frames)} came up to {max(late.values()) / 1e9:.0f} s after "
                "the start, but counted from the start"
            )
        for name, health in healths.items():
            if check := self._bridge.checks.get(name):
                yield f"{name}: the check failed at {check.failed} of {health.taken} values"
                yield from (f"  {text}" for text in self._about_check(name))
            elif name in self.logs or health.refused or name in self._warnings:
                yield f"{name}: " + ", ".join(f"{n} {what}" for what, n in counts[name].items())
                yield from (f"  {count} refused: {text}" for text, count in health.reasons.values())
                if (source := self._bridge.sources.get(name)) and source.merged > 0:
                    yield f"  {source.merged} more had some of the joints, and were merged"
                yield from (f"  {text}" for text in self._about_warnings(name))
                yield from (f"  {text}" for text in self._about_clocks(name, has_clock))
                yield from (f"  {text}" for text in self._about_stillness(name))

    def _after_tick(self, bridge: Bridge) -> None:
        self._bridge = bridge
        for log in self.logs.values():
            log.flush(_BLOCK)
        for stillness in self.stillness.values():
            stillness.probe(bridge)
        if bridge.timebase.now < self._report_at:
            return
        self._report_at = bridge.timebase.now + SECOND
        for name, stream in (bridge.sources | bridge.targets).items():
            if name in self._offsets and (ahead := stream.stamper.ahead) is not None:
                self._offsets[name].append(ahead)
        if bridge.timebase.awake < 2 * SECOND:  # Frames are still coming in.
            return
        now, before, self._reported_at = bridge.timebase.now, self._reported_at, bridge.timebase.now
        for status in bridge.report():
            for _, text in () if status.name in bridge.checks else status.findings:
                if _REPORTED_ELSEWHERE.match(text):
                    continue
                known, kind = (
                    self._warnings.setdefault(status.name, {}),
                    re.sub(r"[\d.]+", "", text),
                )
                if kind not in known and len(known) >= _MOST_WARNINGS:
                    kind = text = "other warnings"
                warning = known.setdefault(kind, _Warning(text, now, now))
                warning.spells += warning.last < before
                warning.last = now

    def _about_warnings(self, name: str) -> Iterator[str]:
        """A line for each warning of a stream, in seconds from the start of the recording."""
        start, end = self._player.start, self._player.end
        for warning in self._warnings.get(name, {}).values():
            stands = warning.last + SECOND > end
            until = "the end" if stands else f"{(warning.last - start) / 1e9:.0f} s"
            spells = f", in {warning.spells} spells" * (warning.spells > 1)
            since = (min(warning.first, end) - start) / 1e9
            cleared = ", then cleared" * (not stands)
            yield f"from {since:.0f} s to {until}{spells}{cleared}: {warning.text}"

    def _about_check(self, name: str) -> Iterator[str]:
        check = self._bridge.checks[name]
        if check.first_failure:
            yield f"first: {check.first_failure}"
        elif not check.has_verdict:
            yield from (finding.text for finding in check.status().findings)

    def _about_clocks(self, name: str, has_clock: bool) -> Iterator[str]:
        ahead = statistics.median(self._offsets.get(name) or [0]) / 1e9
        if -(2.0 if name in self.stillness else 0.5) <= ahead <= 0.1:
            return
        on_tf = isinstance(self._bridge.targets.get(name), TfTarget)
        remedy = "synchronise the clocks" if on_tf else "set 'stamp: receive'"
        remedy += f", or say 'latency: {ahead:.3f}'" * (0 < ahead < 86_400)
        yield (
            f"its stamps are {abs(ahead):.3f} s {'ahead of' if ahead > 0 else 'behind'} the "
            "recording's clock; "
            + ("the bag holds /clock, so say --use-sim-time, or " * has_clock)
            + f"unless all stamps share that clock, {remedy}"
        )

    def _about_stillness(self, name: str) -> Iterator[str]:
        if name not in self.stillness or not self._bridge.targets[name].health.taken:
            return
        stillness = self.stillness[name]
        if (scatter := stillness.scatter()) is None:
            yield "no scatter: no object was seen twice under an id or a label of its own"
            return
        yield f"scatter: {scatter * 1000:.2f} mm, if what it saw stayed still"
        if best := stillness.best_latency():
            own = ", and none on this target," * bool(self._bridge.targets[name].stamper.latency)
            more = " more" * any(source.feed.latency for source in self._cell.sources)
            where = "" if best.latency >= 0 else f"{more} on the robot's source{own}"
            if where and not self._bridge.sources:
                where += " (TF takes none, so mend the driver's stamps, or follow its topic)"
            limit = ", at the end of the range searched" * best.at_the_limit
            yield (
                f"'latency: {abs(best.latency):.3f}'{where} would make it "
                f"{best.scatter * 1000:.2f} mm{limit}"
            )
        else:
            yield "no latency would change that much"

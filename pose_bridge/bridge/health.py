"""What went right and wrong on one stream, for the log and for /diagnostics."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pose_bridge.bridge.output import Level, Output
from pose_bridge.bridge.time.timebase import NEVER, SECOND, Timebase
from pose_bridge.cell import CellDoubt
from pose_bridge.conversion import Format
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry.ops import Components

QUIET = 5 * SECOND
"""The least time between log lines of one kind, and how long a passing fault is a warning."""
_CURRENT = 1.0  # Seconds for which a pose counts as current, unless its timeout is shorter.
_FIGURES = re.compile(r"[-+.\d]+")
_MAX_REASONS = 12  # Kinds of refusal that a replay lists.
_MAX_DOUBTS = 20  # Doubts that one status spells out. A cell may have 10,000 frames.


class Finding(NamedTuple):
    level: Level
    text: str


class Status(NamedTuple):
    name: str
    level: Level
    message: str
    hardware: str
    values: dict[str, str]
    findings: Sequence[Finding]


class PoseLabel(NamedTuple):
    """What the poses of a source, target or check are of, and whose numbers suit them."""

    frame: str
    child: str
    """Empty for a detection."""
    format: Format
    timeout: float = _CURRENT


def warn_if(text: str | None) -> list[Finding]:
    return [Finding(Level.WARN, text)] if text else []


def several_publishers(topic: str, names: Sequence[str]) -> str:
    """Name a topic's publishers, if there is more than one."""
    listed = ", ".join(name[:100] for name in names[:10] if name)
    return f"{topic} has {len(names)} publishers{': ' * bool(listed)}{listed}" * (len(names) > 1)


def reason(error: Exception) -> str:
    return str(error) if isinstance(error, PoseBridgeError) else repr(error)


class RecentPeak:
    """The greatest recent value. It expires after the time `span` and `count` more values."""

    def __init__(self, timebase: Timebase, span: int, count: int = 0) -> None:
        self._timebase = timebase
        self._span = span
        self._count = count
        self._at, self._since = NEVER, 0
        self.value = 0.0

    def add(self, value: float) -> float:
        self._since += 1
        old = self._timebase.now - self._at > self._span and self._since > self._count
        if value >= self.value or old:
            self.value, self._at, self._since = value, self._timebase.now, 0
        return self.value


class Health:
    """The counts, the latest pose and the status of one source, target or check."""

    def __init__(
        self, name: str, timebase: Timebase, output: Output, lasting: bool = False
    ) -> None:
        """With `lasting`, a refusal is a warning until a pose is taken, however long that is."""
        self.name = name
        self._lasting, self._dropped_last = lasting, False
        self._timebase = timebase
        self._output = output
        self.taken = self.refused = 0
        self.taken_at = NEVER
        self.latest: tuple[int, Components] | None = None
        """The stamp and the pose that were taken last."""
        self.last_error = ""
        self.doubts: list[CellDoubt] = []
        """The cell's doubts that this status warns of."""
        self.reasons: dict[str, tuple[str, int]] = {}
        """For each kind of refusal, the first one's words and how many there were."""
        self._refused_at = self._refusal_logged_at = self._finding_logged_at = NEVER
        self._logged_levels: list[Level] | None = []
        self._started = timebase.now
        self._window = (self._started, 0)

    def take(self, count: int = 1) -> None:
        self.taken += count
        self.taken_at, self._dropped_last = self._timebase.now, False

    def refuse(self, error: Exception | str, count: int = 1) -> None:
        """Count and log dropped poses, whatever the error: one stream must not end the node."""
        self.refused, self._dropped_last = self.refused + count, True
        self._refused_at = now = self._timebase.now
        self.last_error = error if isinstance(error, str) else reason(error)
        kind, words = _FIGURES.sub("", self.last_error), self.last_error
        if kind not in self.reasons and len(self.reasons) >= _MAX_REASONS:
            kind = words = "for other reasons"
        words, so_far = self.reasons.get(kind, (words, 0))
        self.reasons[kind] = (words, so_far + count)
        if now - self._refusal_logged_at >= QUIET:
            self._refusal_logged_at = now
            text = f"{self.name}: dropped a pose ({self.refused} so far): {self.last_error}"
            self._output.log(Level.WARN, text)

    def silence(self, timeout: float, topic: str) -> list[Finding]:
        """A finding if no good pose has come for `timeout` seconds."""
        seconds = (self._timebase.now - self.taken_at) / 1e9
        if self.taken and seconds > timeout:
            return [Finding(Level.STALE, f"silent: no pose from {topic} for {seconds:.1f} s")]
        return [] if self.taken else [Finding(Level.STALE, f"silent: no pose from {topic} yet")]

    def pose_values(self, label: PoseLabel, *, held: bool = False) -> dict[str, str]:
        """The status's values about the latest pose. One that is `held` is valid at any age."""
        if self.latest is None:
            return {}
        (stamp, pose), timebase = self.latest, self._timebase
        # By its stamp alone, a pose would stay young when ROS time pauses or jumps back.
        age = max(timebase.stamp_now() - stamp, timebase.now - self.taken_at) / 1e9
        current = age <= min(label.timeout, _CURRENT)
        return {
            "pose": " ".join(map(str, pose)),
            "pose_frame": label.frame,
            "pose_child": label.child,
            "pose_format": label.format.name,
            "pose_age_s": f"{age:.3f}",
            "pose_state": "current" if current else "held" if held else "old",
        }

    def status(self, findings: Iterable[Finding], hardware: str, /, **details: str) -> Status:
        """The status for /diagnostics. New findings are logged, and the rate's window restarts."""
        now, found = self._timebase.now, [*findings, *self._doubt_findings()]
        dropping = now - self._refused_at < QUIET or (self._lasting and self._dropped_last)
        self._log(found, now, dropping)
        if dropping:
            found.append(Finding(Level.WARN, f"dropping poses: {self.last_error}"))
        since, taken = self._window
        self._window = (now, self.taken)
        values = {
            "rate_hz": f"{(self.taken - taken) * 1e9 / max(now - since, 1):.1f}",
            "age_s": f"{(now - self.taken_at) / 1e9:.3f}" if self.taken else "never",
            "taken": str(self.taken),
            "refused": str(self.refused),
            "last_error": self.last_error,
            **details,
        }
        levels = {finding.level for finding in found}
        level = Level.ERROR if Level.ERROR in levels else max(levels, default=Level.OK)
        message = "; ".join(finding.text for finding in found) or "ok"
        return Status(self.name, level, message, hardware, values, found)

    def _doubt_findings(self) -> list[Finding]:
        # The fixed frames share one status, so only their doubts need the entry's name.
        texts = [d.text if d.name == self.name else str(d) for d in self.doubts[:_MAX_DOUBTS]]
        if len(self.doubts) > _MAX_DOUBTS:
            texts.append(f"and {len(self.doubts) - _MAX_DOUBTS} more doubts")
        return [Finding(Level.WARN, text) for text in texts]

    def _log(self, found: list[Finding], now: int, dropping: bool) -> None:
        levels = [finding.level for finding in found]
        if dropping and not found:  # `refuse` logs the drops; their end is logged here later.
            self._logged_levels = None
            return
        # A stream that is silent just after the start is not worth a line yet.
        patience = QUIET // 2 if not self.taken and Level.ERROR not in levels else SECOND // 2
        if now - self._started < patience or levels == self._logged_levels:
            return
        if now - self._finding_logged_at >= QUIET or Level.ERROR in levels:
            self._logged_levels, self._finding_logged_at = levels, now
            text = "; ".join(finding.text for finding in found) or "ok"
            self._output.log(Level.WARN if found else Level.OK, f"{self.name}: {text}")

"""The latest report of each bridge that was heard on /diagnostics. Imports no ROS.

Anybody may publish there, so a value that cannot be read counts as missing.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from pose_bridge.bridge import Level
from pose_bridge.conversion import Format, get_format
from pose_bridge.conversion.formats import ROS
from pose_bridge.errors import PoseBridgeError
from pose_bridge.files.numerals import parse_number
from pose_bridge.geometry import Pose

GONE_AFTER = 2.5
"""Seconds without a report, after which a bridge counts as gone. It reports every second."""
_OVERDUE = 1.5  # Seconds after which a report no longer vouches for its poses.
_OUR_KEYS = {"rate_hz", "age_s", "taken", "refused", "last_error"}  # In every release's statuses.

Diagnostic = tuple[str, int, str, Mapping[str, str]]
"""A DiagnosticStatus's name, level, message and values, with `hardware_id` among the values."""


class LatestPose(NamedTuple):
    pose: Pose
    frame: str
    child: str
    """Empty for a detection."""
    format: Format
    age: float
    """In seconds."""
    state: str
    """`current`, `held` or `old`."""


@dataclass(frozen=True)
class StatusRow:
    """The status of one source, target or check, or of the fixed frames."""

    name: str
    level: Level
    message: str
    values: Mapping[str, str]
    latest: LatestPose | None

    def number(self, key: str) -> float | None:
        with suppress(PoseBridgeError):
            return parse_number(self.values.get(key, ""))
        return None


@dataclass(frozen=True)
class BridgeReport:
    node: str
    age: float
    """Seconds since the report was heard."""
    rows: list[StatusRow]

    @property
    def gone(self) -> bool:
        return self.age > GONE_AFTER

    @property
    def in_error(self) -> bool:
        """A silent stream counts too: diagnostic_msgs ranks STALE above ERROR."""
        return any(row.level >= Level.ERROR for row in self.rows)


class _Heard(NamedTuple):
    first: float
    last: float
    statuses: list[Diagnostic]


class StatusBoard:
    """Times are seconds of the caller's steady clock."""

    def __init__(self) -> None:
        self._bridges: dict[tuple[str, tuple[tuple[str, str], ...]], _Heard] = {}
        """By node name, entries and their topics: two cells may run under one node name."""

    def __len__(self) -> int:
        return len(self._bridges)

    def hear(self, diagnostics: Iterable[Diagnostic], now: float) -> None:
        """Take the statuses of one message, and pass over those of other programs."""
        by_node: dict[str, list[Diagnostic]] = {}
        for full_name, level, message, values in diagnostics:
            node, _, name = full_name.partition(": ")
            if name and values.keys() >= _OUR_KEYS and level <= Level.STALE:
                by_node.setdefault(f"/{node}", []).append((name, level, message, values))
        for node, statuses in by_node.items():
            # The fixed frames' status, whose name has spaces, may come and go.
            entries = ((name, values.get("hardware_id", "")) for name, _, _, values in statuses)
            key = node, tuple(entry for entry in entries if entry[0].isidentifier())
            before = self._bridges.get(key)
            first = before.first if before and now - before.last <= GONE_AFTER else now
            self._bridges[key] = _Heard(first, now, statuses)

    def reports(self, now: float) -> list[BridgeReport]:
        """Each bridge as it stands now. One that is gone gives way to its restart."""
        reports = []
        for (node, _), heard in sorted(self._bridges.items()):
            age = now - heard.last
            starts = (each.first for (name, _), each in self._bridges.items() if name == node)
            if age <= GONE_AFTER or max(starts) <= heard.last:
                reports.append(BridgeReport(node, age, [_row(s, age) for s in heard.statuses]))
        return reports


def unheard(node: str, topic: str) -> BridgeReport:
    """The report for a bridge that is on the graph, but whose own report has not come."""
    message = f"this bridge is on the graph, but no report of it has come on {topic}"
    return BridgeReport(
        node, 0.0, [StatusRow("cell", Level.STALE, message, {"last_error": ""}, None)]
    )


def _row(status: Diagnostic, report_age: float) -> StatusRow:
    name, level, message, values = status
    shown = Level.STALE if report_age > GONE_AFTER else Level(level)
    return StatusRow(name, shown, message, values, _latest_pose(values, report_age))


def _latest_pose(values: Mapping[str, str], report_age: float) -> LatestPose | None:
    try:
        pose = ROS.to_pose([parse_number(word) for word in values["pose"].split()])
        frame, age = values["pose_frame"], parse_number(values["pose_age_s"]) + report_age
    except (KeyError, PoseBridgeError):
        return None
    format, state = ROS, values.get("pose_state", "")
    with suppress(PoseBridgeError):  # A later release may know more formats.
        format = get_format(values.get("pose_format", ""))
    if report_age > _OVERDUE or state not in ("current", "held"):
        state = "old"
    return LatestPose(pose, frame, values.get("pose_child", ""), format, age, state)

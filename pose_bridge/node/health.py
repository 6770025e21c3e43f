"""What went right and wrong on one stream, for the log and for /diagnostics."""

import math
import time
from collections.abc import Iterable
from enum import IntEnum
from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from pose_bridge.errors import PoseBridgeError

_QUIET_SECONDS = 5.0  # Between log lines of one kind, and how long a refusal shows as a warning.
_DISCOVERY_SECONDS = 2.5  # Silence at the start is no news.


class Level(IntEnum):
    OK = 0
    WARN = 1
    ERROR = 2
    STALE = 3


class Finding(NamedTuple):
    level: Level
    text: str


def warn_if(text: str | None) -> list[Finding]:
    return [Finding(Level.WARN, text)] if text else []


class Health:
    def __init__(self, node: Any, name: str) -> None:
        self._logger = node.get_logger()
        self._name = name
        self._full_name = f"{node.get_namespace().rstrip('/')}/{node.get_name()}: {name}"
        self.taken = 0
        self.taken_at = -math.inf
        self._refused = 0
        self._refused_at = self._refusal_logged_at = self._finding_logged_at = -math.inf
        self._last_error = ""
        self._logged_levels: list[Level] = []
        self._started = time.monotonic()
        self._window = (self._started, 0)

    def take(self) -> None:
        self.taken += 1
        self.taken_at = time.monotonic()

    def refuse(self, error: Exception) -> None:
        """Count and log a dropped pose, whatever the error: one stream must not end the node."""
        self._refused += 1
        self._refused_at = now = time.monotonic()
        self._last_error = str(error) if isinstance(error, PoseBridgeError) else repr(error)
        if now - self._refusal_logged_at >= _QUIET_SECONDS:
            self._refusal_logged_at = now
            self._logger.warning(
                f"{self._name}: dropped a pose ({self._refused} so far): {self._last_error}"
            )

    def flowing(self) -> bool:
        return time.monotonic() - self.taken_at < 0.2

    def silence(self, timeout: float, topic: str) -> list[Finding]:
        """Say so if no good pose has come for `timeout` seconds."""
        now = time.monotonic()
        if self.taken and now - self.taken_at > timeout:
            text = f"silent: no pose from {topic} for {now - self.taken_at:.1f} s"
            return [Finding(Level.STALE, text)]
        return [] if self.taken else [Finding(Level.STALE, f"silent: no pose from {topic} yet")]

    def status(self, findings: Iterable[Finding], hardware: str, **details: str) -> Any:
        """A DiagnosticStatus. Findings that are new go to the log too."""
        now, found = time.monotonic(), list(findings)
        self._log(found, now)
        if now - self._refused_at < _QUIET_SECONDS:
            found.append(Finding(Level.WARN, f"dropping poses: {self._last_error}"))
        since, taken = self._window
        self._window = (now, self.taken)
        values = {
            "rate_hz": f"{(self.taken - taken) / max(now - since, 1e-9):.1f}",
            "age_s": f"{now - self.taken_at:.3f}" if self.taken else "never",
            "taken": str(self.taken),
            "refused": str(self._refused),
            "last_error": self._last_error,
            **details,
        }
        levels = {finding.level for finding in found}
        level = Level.ERROR if Level.ERROR in levels else max(levels, default=Level.OK)
        return DiagnosticStatus(
            level=bytes([level]),
            name=self._full_name,
            hardware_id=hardware,
            message="; ".join(finding.text for finding in found) or "ok",
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )

    def _log(self, found: list[Finding], now: float) -> None:
        levels = [finding.level for finding in found]
        patience = _DISCOVERY_SECONDS if not self.taken and Level.ERROR not in levels else 0.5
        if now - self._started < patience or levels == self._logged_levels:
            return
        if now - self._finding_logged_at >= _QUIET_SECONDS or Level.ERROR in levels:
            self._logged_levels, self._finding_logged_at = levels, now
            if found:
                self._logger.warning(f"{self._name}: {'; '.join(f.text for f in found)}")
            else:
                self._logger.info(f"{self._name}: ok")

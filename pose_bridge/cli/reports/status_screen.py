"""Show the table of running bridges with rich, which is loaded only when a screen is made."""

from collections.abc import Iterable
from typing import Any

from pose_bridge.bridge import Level
from pose_bridge.cli.reports.status import Line, report_blocks
from pose_bridge.conversion import Format
from pose_bridge.errors import PoseBridgeError
from pose_bridge.node.tools.status_board import BridgeReport

_GRAVITY = (Level.OK, Level.WARN, Level.STALE, Level.ERROR)


class StatusScreen:
    def __init__(self, to: Format | None = None) -> None:
        try:
            from rich.console import Console
        except ImportError as error:
            raise PoseBridgeError(
                f"the status table needs rich ({error}); install it with 'sudo apt install "
                "python3-rich' beside a ROS 2 install, or else with 'pip install rich'"
            ) from None
        self._to = to
        self._console = Console()
        self.redraws = bool(self._console.is_terminal and not self._console.is_dumb_terminal)
        """Whether a table can replace the one before it, as it cannot in a pipe."""

    def print(self, reports: list[BridgeReport]) -> None:
        lines = [line for report in reports for block in self._blocks(report) for line in block]
        with self._console.capture() as captured:  # Then a closed pipe ends us like any verb.
            self._console.print(_text(lines))
        print(captured.get(), end="", flush=True)

    def follow(self, updates: Iterable[list[BridgeReport]]) -> None:
        from rich.live import Live

        if not self.redraws:
            for reports in updates:
                self.print(reports)
                print(flush=True)
            return
        with Live(console=self._console, auto_refresh=False) as live:
            for reports in updates:
                live.update(_text(self._fitted(reports)), refresh=True)

    def _blocks(self, report: BridgeReport) -> list[list[Line]]:
        return report_blocks(report, self._to, self._console.width)

    def _fitted(self, reports: list[BridgeReport]) -> list[Line]:
        """The rows that fit on the screen, each whole. The gravest have the first claim."""
        blocks, gravity = [], []
        for report in reports:
            blocks += self._blocks(report)
            gravity += [len(_GRAVITY), *(_GRAVITY.index(row.level) for row in report.rows)]
        room, shown = self._console.height - 2, set()
        for index in sorted(range(len(blocks)), key=lambda index: -gravity[index]):
            room -= len(_text(blocks[index]).wrap(self._console, self._console.width))
            if room < 0:
                break
            shown.add(index)
        lines = [line for index in sorted(shown) for line in blocks[index]]
        if hidden := len(blocks) - len(shown):
            lines.append(Line(f"no room for {hidden} more; --once prints them all", "bold"))
        return lines


def _text(lines: list[Line]) -> Any:
    """A rich Text, in which nothing is read as markup and a word that is too long is folded."""
    from rich.text import Text

    return Text("\n", overflow="fold").join(Text(line.text, line.style) for line in lines)

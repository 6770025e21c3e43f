"""The reports of running bridges, as the lines of a table or as a JSON value."""

import textwrap
from contextlib import suppress
from typing import NamedTuple

from pose_bridge.bridge import Level
from pose_bridge.cli.options.formats import pose_value
from pose_bridge.conversion import Format
from pose_bridge.conversion.formats import ROS
from pose_bridge.conversion.numbers import pendant_numbers
from pose_bridge.errors import PoseBridgeError
from pose_bridge.node.tools.status_board import BridgeReport, LatestPose, StatusRow

_COLUMNS = {
    "rate_hz": "Hz",
    "lag_s": "lag s",
    "taken": "taken",
    "refused": "refused",
    "lost": "lost",
}
_RARER_COUNTS = ("waiting", "filtered", "unreachable", "repeated", "merged", "failed")
_MEASURES = {
    "error_bound_mm": "error bound {} mm",
    "offset_mm": "off by {} mm",
    "offset_deg": "turned by {} deg",
}
_STYLES = {Level.OK: "green", Level.WARN: "yellow", Level.ERROR: "red", Level.STALE: "magenta"}
_GLUE = "\N{NO-BREAK SPACE}"  # Keeps a number with its label and unit while lines are wrapped.


class Line(NamedTuple):
    text: str
    style: str = ""
    """In rich's words."""


def report_value(report: BridgeReport, to: Format | None) -> dict[str, object]:
    return {
        "node": report.node,
        "gone": report.gone,
        "report_age_s": round(report.age, 3),
        "statuses": [_row_value(row, to) for row in report.rows],
    }


def report_blocks(report: BridgeReport, to: Format | None, width: int) -> list[list[Line]]:
    """The lines of the table's head, and then those of each row. Nothing is cut to fit."""
    table = [["name", "kind", "level", *_COLUMNS.values()], *map(_cells, report.rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    widths[0] = min(widths[0], max(width - sum(widths[1:]) - 2 * len(widths[1:]), len("name")))
    title = Line(report.node, "bold")
    if report.gone:
        gone = f"is GONE: no report for {report.age:.0f} s; its last one follows"
        title = Line(f"{report.node} {gone}", "bold red")
    blocks = [_wrapped(title, width, "") + _aligned(table[0], widths, "bold")]
    for row, cells in zip(report.rows, table[1:], strict=True):
        details = (part for line in _details(row, to) for part in _wrapped(line, width, "    "))
        blocks.append([*_aligned(cells, widths, _STYLES[row.level]), *details])
    return blocks


def _row_value(row: StatusRow, to: Format | None) -> dict[str, object]:
    value: dict[str, object] = {
        "name": row.name,
        "kind": row.values.get("kind"),
        "level": row.level.name.lower(),
        "message": row.message,
        "last_error": row.values["last_error"],
        "latest": None,
    }
    for key in (*_COLUMNS, *_RARER_COUNTS, *_MEASURES):
        if (number := row.number(key)) is not None:
            value[key] = int(number) if row.values[key].isdigit() else number
    if "reach" in row.values:
        value["reach"] = row.values["reach"]
    if latest := row.latest:
        value["latest"] = pose_value(latest.pose, _writable_format(latest, to)) | {
            "parent": latest.frame,
            "child": latest.child or None,
            "age_s": round(latest.age, 3),
            "state": latest.state,
        }
    return value


def _cells(row: StatusRow) -> list[str]:
    numbers = [row.values.get(key, "-") for key in _COLUMNS]
    return [_printable(c) for c in (row.name, row.values.get("kind", ""), row.level.name, *numbers)]


def _aligned(cells: list[str], widths: list[int], style: str) -> list[Line]:
    """Words go left and numbers right. A name that is too long gets a line of its own."""
    if len(cells[0]) > widths[0]:
        return [Line(cells[0], style), *_aligned(["", *cells[1:]], widths, style)]
    padded = [cell.ljust(width) for cell, width in zip(cells[:3], widths[:3], strict=True)]
    padded += [cell.rjust(width) for cell, width in zip(cells[3:], widths[3:], strict=True)]
    return [Line("  ".join(padded), style)]


def _details(row: StatusRow, to: Format | None) -> list[Line]:
    lines = [] if row.message == "ok" else [Line(row.message, _STYLES[row.level])]
    lines += _pose_lines(row.latest, to) if row.latest else []
    figures = [f"{row.values[key]} {key}" for key in _RARER_COUNTS if row.number(key)]
    figures += [
        text.format(row.values[key])
        for key, text in _MEASURES.items()
        if row.latest and row.number(key) is not None
    ]
    figures += [f"reach: {row.values['reach']}"] if "reach" in row.values else []
    return lines + [Line(", ".join(figures), "dim")] * bool(figures)


def _pose_lines(latest: LatestPose, to: Format | None) -> list[Line]:
    format, wanted = _writable_format(latest, to), to or latest.format
    subject = f"{latest.child or 'last detection'} in {latest.frame}"
    name = format.name if format is wanted else f"{format.name}, as {wanted.name} cannot write it"
    units = " and ".join(dict.fromkeys(filter(None, format.units)))
    mark = {"current": "", "held": "held: ", "old": "OLD: "}[latest.state]
    values = zip(format.labels, pendant_numbers(latest.pose, format), strict=True)
    numbers = "  ".join(map(_GLUE.join, values))
    style = "dim" if latest.state == "old" else ""
    heading = f"{mark}{subject}, {latest.age:.1f}{_GLUE}s ago ({name}; {units})"
    return [Line(heading, style), Line(numbers, style)]


def _writable_format(latest: LatestPose, to: Format | None) -> Format:
    """The format that was asked for, or ROS's if it has four axes and the pose is tilted."""
    format = to or latest.format
    with suppress(PoseBridgeError):
        format.from_pose(latest.pose)
        return format
    return ROS


def _wrapped(line: Line, width: int, indent: str) -> list[Line]:
    wrapper = textwrap.TextWrapper(
        width, indent, indent, break_long_words=False, break_on_hyphens=False
    )
    parts = wrapper.wrap(_printable(line.text))
    return [Line(part.replace(_GLUE, " "), line.style) for part in parts]


def _printable(text: str) -> str:
    """Spell out control characters, so that no text from the graph can steer the terminal."""
    return "".join(c if c.isprintable() or c == _GLUE else ascii(c)[1:-1] for c in text)

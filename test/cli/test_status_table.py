"""From a bridge's statuses to the table and the JSON, with no ROS and on a clock of our own."""

import json
import re
import sys

import pytest
from cdr_writer import stamped
from oracles import kuka_matrix, ros_values
from stage import ARM, Stage

from pose_bridge.cli.reports.status import report_value
from pose_bridge.cli.reports.status_screen import StatusScreen
from pose_bridge.conversion import FORMATS, get_format
from pose_bridge.node.tools.status_board import StatusBoard

KUKA = [-1500.5, 1200.25, 300, -130, 20, -110]


def diagnostic(name="arm", node="pose_bridge", level=0, message="ok", **values):
    """A real source's status, as the node would send it."""
    stage = Stage({"sources": {"arm": ARM | {"output_format": "kuka"}}})
    stage.deliver("arm", stamped(ros_values(kuka_matrix(KUKA))))
    return f"{node}: {name}", level, message, stage.bridge.report()[0].values | values


def heard(*diagnostics, ago=0.0):
    board = StatusBoard()
    board.hear(diagnostics, 100.0)
    return board.reports(100.0 + ago)


@pytest.fixture
def show(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("FORCE_COLOR", raising=False)

    def show(reports, to=None):
        StatusScreen(to and get_format(to)).print(reports)
        text = capsys.readouterr().out
        assert max(map(len, text.splitlines())) <= 80
        return text

    return show


def test_a_row_has_its_counts_and_its_pose_in_the_robots_numbers(show):
    reports = heard(diagnostic(refused="7", waiting="2"), ago=0.5)
    title, head, row, *details = show(reports).splitlines()
    assert (title, head.split()[:3]) == ("/pose_bridge", ["name", "kind", "level"])
    assert row.split() == ["arm", "source", "OK", "0.5", "0.000", "1", "7", "0"]
    assert [line.strip() for line in details] == [
        "tool0 in base, 0.5 s ago (kuka; mm and deg)",
        "X -1500.500  Y 1200.250  Z 300.000  A -130.0000  B 20.0000  C -110.0000",
        "2 waiting",
    ]
    (status,) = report_value(reports[0], None)["statuses"]
    assert (status["level"], status["refused"], status["rate_hz"]) == ("ok", 7, 0.5)
    assert status["latest"] == {
        "format": "kuka",
        "pose": pytest.approx(KUKA),
        "parent": "base",
        "child": "tool0",
        "age_s": 0.5,
        "state": "current",
    }


@pytest.mark.parametrize("name", [name for name, each in FORMATS.items() if not each.four_axis])
def test_every_format_fits_with_its_numbers_whole(show, name):
    format, reports = FORMATS[name], heard(diagnostic())
    lines = show(reports, name).splitlines()[4:]
    pairs = [pair.rsplit(" ", 1) for line in lines for pair in line.strip().split("  ")]
    assert [label for label, _ in pairs] == list(format.labels)
    exact = format.from_pose(reports[0].rows[0].latest.pose)
    assert [float(number) for _, number in pairs] == pytest.approx(exact, abs=1e-3)


def test_a_pose_that_the_format_cannot_write_is_shown_as_ros_and_says_so(show):
    assert "(ros, as dobot_4axis cannot write it; m)" in show(heard(diagnostic()), "dobot_4axis")


def test_long_names_counts_and_messages_are_not_cut(show):
    message = " ".join(f"word{n}" for n in range(60)) + " /" + "t" * 150
    text = show(heard(diagnostic("n" * 100, level=1, message=message, taken="31536000000")))
    assert all(part in "".join(text.split()) for part in ("n" * 100, message.replace(" ", "")))
    assert re.search(r"WARN +0.5 +0.000 +31536000000 +0 +0\n", text)


def test_text_from_the_graph_stays_text(show):
    words = "[red]a[/blue] :smile: \x1b[2J\r\u202e"
    text = show(heard(diagnostic(words, "\x1b[1m", 2, words, pose_frame=words, lost="\x1b")))
    assert text.count("[red]a[/blue] :smile: \\x1b[2J\\r\\u202e") == 3
    assert text.replace("\n", "").isprintable()


@pytest.mark.parametrize(
    ("values", "ago", "words"),
    [
        ({"pose_state": "old", "pose_age_s": "42"}, 0, "OLD: tool0 in base, 42.0 s ago"),
        ({"pose_state": "held", "pose_age_s": "42"}, 1, "held: tool0 in base, 43.0 s ago"),
        ({"pose_state": "novel"}, 0, "OLD: "),
        ({"pose_state": "held"}, 2, "OLD: "),
        ({}, 2, "OLD: tool0 in base, 2.0 s ago"),
    ],
)
def test_an_old_pose_is_marked(show, values, ago, words):
    assert words in show(heard(diagnostic(**values), ago=ago))


def test_a_bridge_that_stops_reporting_is_gone(show):
    (report,) = heard(diagnostic(), ago=7)
    text = show([report])
    assert "/pose_bridge is GONE: no report for 7 s" in text and "OK" not in text
    assert report.in_error and report_value(report, None)["gone"]


@pytest.mark.parametrize(("level", "in_error"), [(0, False), (1, False), (2, True), (3, True)])
def test_errors_and_silence_count_but_not_warnings(level, in_error):
    assert heard(diagnostic(), diagnostic("b", level=level))[0].in_error == in_error


@pytest.mark.parametrize(
    "values",
    [{"pose": "1 2"}, {"pose": "0 0 0 0 0 0 0"}, {"pose": "nan " * 7}, {"pose_age_s": "never"}],
)
def test_values_that_cannot_be_read_give_no_pose(show, values):
    (report,) = heard(diagnostic(offset_mm="nan", **values))
    assert "tool0" not in show([report])
    (status,) = json.loads(json.dumps(report_value(report, None), allow_nan=False))["statuses"]
    assert status["latest"] is None and "offset_mm" not in status


def test_other_programs_are_passed_over_and_an_earlier_release_is_shown(show):
    name, level, message, values = diagnostic(node="left/cell")
    released = {key: value for key, value in values.items() if not re.match("pose|kind", key)}
    others = [("pose_bridge: motor", 2, "hot", {"rate_hz": "1"}), diagnostic(level=9)]
    text = show(heard(*others, (name, level, message, released)))
    assert [line.split()[0] for line in text.splitlines()] == ["/left/cell", "name", "arm"]


def test_two_cells_under_one_node_name_are_both_shown_but_a_restart_replaces_the_gone():
    board, old, new = StatusBoard(), diagnostic("old"), diagnostic("new")

    def shown(now):
        return [(report.rows[0].name, report.gone) for report in board.reports(now)]

    board.hear([old], 0)
    board.hear([new], 0)
    assert shown(1) == [("new", False), ("old", False)]
    board.hear([new, diagnostic("fixed frames (tf_static)")], 2)
    assert shown(3) == [("new", False), ("old", True)]
    board.hear([old], 9)
    assert shown(9) == [("old", False)]


def test_a_small_terminal_shows_the_gravest_rows_and_counts_the_rest(capsys, monkeypatch):
    for name, value in {"COLUMNS": "80", "LINES": "12", "TERM": "xterm"}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    rows = [*(diagnostic(f"fine{n}") for n in range(5)), diagnostic("bad", level=2, message="why")]
    StatusScreen().follow([heard(*rows)])
    text = capsys.readouterr().out
    assert all(part in text for part in ("fine0", "bad", "why", "no room for 4 more"))
    assert "fine1" not in text


def test_bad_options_and_a_missing_rich_are_named_before_ros_starts(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "rich.console", None)
    cli("status", "--to", "kukka", fails="did you mean kuka")
    cli("status", "--timeout", "0", fails="--timeout must be above 0")
    cli("status", fails="pip install rich")


def test_a_targets_reach_is_shown(show):
    reports = heard(diagnostic(unreachable="3", reach="no flags are computed"))
    assert "3 unreachable, reach: no flags are computed" in show(reports)
    (status,) = report_value(reports[0], None)["statuses"]
    assert (status["unreachable"], status["reach"]) == (3, "no flags are computed")

"""apply, fk and explain treat a table as convert does."""

import numpy as np
import pytest
from binary_files import array, workbook

APPLY = ["apply", "--format", "kuka", "0 0 0 0 0 0"]
POSES = [[500, 10, 300, 30, 20, 10], [400, -90, 350, -50, 5, 80]]
VERBS = {
    "points": ([*APPLY, "--points"], "xyz", [[1, 2, 3], [40, 5, 6]]),
    "poses": ([*APPLY, "--from", "kuka"], "XYZABC", POSES),
    "joints": (["fk", "--robot", "ur5e"], [f"j{n}" for n in "123456"], [[0.5] * 6, [0.25] * 6]),
}


@pytest.fixture
def run(cli, tmp_path):
    def on(raw, *words, **how):
        (tmp_path / "in").write_bytes(raw)
        return cli(*words, "--input", tmp_path / "in", **how)

    return on


def text(rows, encoding="utf-8"):
    return "".join(",".join(map(str, row)) + "\n" for row in rows).encode(encoding)


def named(labels, rows, name="p"):
    return [["name", *labels], *([name, *row] for row in rows)]


@pytest.mark.parametrize(("words", "labels", "rows"), VERBS.values(), ids=VERBS)
class TestEachVerb:
    def test_workbooks_and_arrays(self, run, words, labels, rows):
        expected, sheet = run(text(rows), *words, "--strict"), [list(labels), *rows]
        assert run(array(np.array(rows, float)), *words) == expected
        assert run(workbook(one=sheet), *words) == expected
        assert run(workbook(one=sheet[:2], two=sheet), *words, "--key", "two") == expected
        run(text(rows), *words, "--key", "two", fails="a key names a")

    def test_a_row_of_totals(self, cli, run, tmp_path, words, labels, rows):
        raw = text([*named(labels, rows), ["Total", *rows[0]]])
        assert run(raw, *words).count("\n") == 3
        assert cli.err == "Note: line 4 looks like a row of totals, and is left out.\n"
        run(raw, *words, "--strict", "--output", tmp_path / "out", fails="refused by --strict")
        assert not (tmp_path / "out").exists()

    def test_code_pages(self, cli, run, words, labels, rows):
        assert "Tür" in run(text(named(labels, rows, "Tür"), "cp1252"), *words)
        assert "read as Windows-1252" in cli.err
        raw = text(named(labels, rows, "点"), "gbk")
        run(raw, *words, fails="code page cannot be told")
        assert "点" in run(raw, *words, "--encoding", "gbk")


def test_the_far_corner_of_a_box_is_no_row_of_totals(run):
    corners = text([[9, 0, 0], [0, 5, 0], [0, 0, 7], [9, 5, 7]])
    assert run(corners, *APPLY, "--points", "--strict").endswith("9,5,7\n")


def test_units_are_doubted_in_the_poses_given_and_nowhere_else(cli, run):
    run(text(POSES), *APPLY, "--from", "ur", "--strict", fails="would fit ur:mm,deg")
    run(text([[0.1, 0.2, 0.3], [9e5, 0, 0]]), *APPLY, "--points", "--strict")
    cli("apply", "--format", "ur", "--strict", "0 0 0 0 0 90", "1 2 3", fails="the pose: an angle")


def test_strict_refuses_joints_outside_their_limits(cli, run):
    words, joints = ["fk", "--robot", "ur5e", "--strict"], [0, 0, 0, 0, 6.3, 0]
    run(text([joints]), *words, fails="outside the joint limits: 1")
    cli(*words, *joints, fails="refused by --strict")


def test_explain_shows_the_readers_notes(cli, run, tmp_path):
    sheet = named("XYZABC", POSES)
    (tmp_path / "b").write_bytes(workbook(one=sheet[:2], two=[*sheet, ["Total", *POSES[0]]]))
    words = ["explain", "--format", "kuka", "--second-input", tmp_path / "b", "--second-key", "two"]
    assert "same pose" in run(array(POSES), *words)
    assert "the second reading: line 4 looks like a row of totals" in cli.err
    run(array(POSES), *words, "--strict", fails="refused by --strict")
    bare = "(500.00,10.00,300.00,30.00,20.00,10.00)"
    cli("explain", bare, bare, "--strict", fails="the first reading: ")
    cli("explain", "--format", "ur", "--strict", "500 0 0 0 0 90", "0.5 0 0 0 0 1.571")

"""One small input of each kind that people post when they ask for help. The numbers are made up."""

import json
import re

import pytest
from oracles import ROOT, assert_pose

from pose_bridge.files.numerals import is_number

FOLDER = ROOT / "test/fixtures/cases"
CASES = json.loads((FOLDER / "cases.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["kind"])
def test_case(cli, monkeypatch, case):
    monkeypatch.chdir(FOLDER)
    out = cli(*((FOLDER / w[1:]).read_text() if w[0] == "@" else w for w in case["args"]))
    if "note" in case:
        assert case["note"] in cli.err
        return
    assert "Note" not in cli.err
    ends = [re.split("[, ]", line)[-7:] for line in out.splitlines()]
    poses = [list(map(float, end)) for end in ends if len(end) == 7 and all(map(is_number, end))]
    tolerance = case.get("tolerance", 1e-6)
    for pose, expected in zip(poses, case["poses"], strict=True):
        assert_pose(pose, expected, tolerance, tolerance)

import argparse
import shlex
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
from oracles import ROOT, assert_pose, kuka_matrix, kuka_values

from pose_bridge.cli.main import main
from pose_bridge.cli.verbs import GROUPS, VERBS
from pose_bridge.conversion import FORMATS


def floats(line):
    return [float(word) for word in line.split()]


def test_convert(cli):
    assert cli("convert", "--from", "kuka", "--to", "fanuc", 500, 0, 300, 30, 20, 10) == (
        "500 0 300 10 20 30\n"
    )
    values = ["-1e-05", "-.5", "-300", "-30", "20", "-1.5E2"]
    out = cli("convert", *values[:2], "--to", "ros", "--from", "KUKA", *values[2:])
    assert_pose(floats(out), kuka_matrix(floats(" ".join(values))), 1e-11, 1e-11)


def test_compose_and_invert(cli):
    a, b = [-500, 0, 300, 30, 20, 10], [0, 0, 100, -5, 0, 0]
    out = cli("compose", "--format", "kuka", "-500,0,300,30,20,10", "0 0 100 -5 0 0")
    assert floats(out) == pytest.approx(kuka_values(kuka_matrix(a) @ kuka_matrix(b)))
    out = cli("invert", "--format", "kuka", *a)
    assert floats(out) == pytest.approx(kuka_values(np.linalg.inv(kuka_matrix(a))))
    assert cli("invert", "--format", "kuka", *[0] * 6) == "0 0 0 0 0 0\n"


def test_formats_and_check(cli):
    assert [line.split()[0] for line in cli("formats").splitlines()[1:]] == list(FORMATS)
    assert "frame tool0 -> camera_link: 0.05 0 0.1" in cli("check", ROOT / "config/abb.yaml")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "give a verb"),
        ("convrt", "did you mean convert"),
        ("convert --from kuka 1 2 3 4 5 6", "--to"),
        ("convert --to ros 1 2 3 4 5 6", "need a format"),
        ("convert --from kuka --to ros 1 2 3 4 5 -inf", "value 6"),
        ("convert --from kuka --to ros 1 2 3", "expects 6 values"),
        ("compose --format kuka 1,2,3,4,5,6 1,2", "pose 2"),
        ("check nowhere.yaml", "nowhere.yaml: cannot read it"),
        ("run nowhere.yaml", "nowhere.yaml: cannot read it"),
        ("demo --duration nan", "--duration"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, words, cause):
    assert cli(*words.split(), fails=cause) == ""


def test_the_real_process_exits_with_2():
    command = [sys.executable, "-m", "pose_bridge.cli", "invert", "--format", "ros", *"0000000"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("pose-bridge: the quaternion is zero")


def test_check_notes_what_may_be_a_slip(cli, tmp_path):
    (tmp_path / "cell.yaml").write_text(
        "frames: {camera: {parent: tool0, format: rpy, pose: [50, 0, 100, 0, 0, 0]}}\n"
        "targets: {pick: {topic: /seen, frame: base}}"
    )
    cli("check", tmp_path / "cell.yaml")
    assert "frame camera: the position is 112 m" in cli.err
    assert "connects base and tool0" in cli.err


@pytest.mark.parametrize("verb", VERBS)
def test_each_verb_is_listed_and_has_an_example_that_it_takes(cli, capfd, verb):
    assert f"\n  {verb} " in cli("--help")
    with pytest.raises(SystemExit):
        main([verb, "--help"])
    words = shlex.split(capfd.readouterr().out.splitlines()[-1])
    assert words[:2] == ["pose-bridge", verb]
    if verb in ("explain", *GROUPS["Convert and compute"]):
        assert cli(*words[1:]) and not cli.err
    else:
        parser = argparse.ArgumentParser()
        import_module(f"pose_bridge.cli.verbs.{verb}").add_arguments(parser)
        assert parser.parse_known_intermixed_args(words[2:])[1] == []

"""One flag means one thing on every verb."""

import json

import numpy as np
import pytest
from oracles import assert_pose, kuka_matrix, kuka_values, ros_values

from pose_bridge.cli.verbs import VERBS

KUKA = "500 0 300 30 20 10"
POSE = kuka_matrix([500, 0, 300, 30, 20, 10])
JOINTS = [10, -80, 70, -60, -90, 20]
FK = ["fk", "--robot", "ur5e", "--degrees"]
IK = ["ik", "--robot", "ur5e", "--degrees", "--seed", "5,-75,65,-55,-85,15"]


def floats(text):
    return list(map(float, text.split()))


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["convert", KUKA], POSE),
        (["invert", KUKA], np.linalg.inv(POSE)),
        (["compose", KUKA, KUKA], POSE @ POSE),
    ],
)
def test_from_to_and_json(cli, words, expected):
    assert_pose(floats(cli(*words, "--from", "kuka", "--to", "ros")), expected, 1e-9, 1e-9)
    value = json.loads(cli(*words, "--from", "kuka", "--to", "kuka", "--json", "--text"))
    assert value["format"] == "kuka" and value["text"].startswith("{X ")
    assert value["pose"] == pytest.approx(kuka_values(expected))


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        (["invert", KUKA], "--from"),
        (["compose", KUKA, KUKA], "--from"),
        (["explain", KUKA, KUKA], "--from"),
        (["apply", KUKA, "1 2 3"], "--from"),
        ([*IK, KUKA], "--from"),
        ([*FK, *JOINTS], "--to"),
    ],
)
def test_format_is_another_spelling_and_must_not_disagree(cli, words, flag):
    assert cli(*words, flag, "kuka") == cli(*words, "--format", "kuka")
    cli(*words, flag, "kuka", "--format", "fanuc", fails="--format")


@pytest.mark.parametrize("vendor", ["abb", "mitsubishi", "kuka", "fanuc", "ur", "kawasaki"])
def test_ik_reads_every_literal_and_works_in_degrees(cli, vendor):
    literal = cli(*FK, "--to", vendor, "--text", *JOINTS)
    assert floats(cli(*IK, literal)) == pytest.approx(JOINTS, abs=1e-3)
    value = json.loads(cli(*IK, literal, "--json"))
    assert value["joints"] == pytest.approx(JOINTS, abs=1e-3)
    assert (value["angle_unit"], value["names"][0]) == ("deg", "shoulder_pan_joint")


def test_ik_still_takes_bare_numbers_for_ros_and_says_that_it_uses_no_flags(cli):
    values = floats(cli(*FK, *JOINTS))
    assert floats(cli(*IK, values)) == pytest.approx(JOINTS) and not cli.err
    cli(*IK, "1 2 3", fails="ros expects 7")
    cli(*IK, "[[500,0,300],[2,0,0,0]]", fails="abb text")
    cli(*IK, cli(*FK, "--to", "mitsubishi", "--text", *JOINTS).strip() + "(7,0)")
    assert "flags are not used" in cli.err


def test_json_of_the_other_verbs(cli):
    value = json.loads(cli(*FK, *JOINTS, "--jacobian", "--json"))
    assert np.shape(value["jacobian"]) == (6, 6) and value["format"] == "ros"
    points = json.loads(cli("apply", "--from", "kuka", "500 0 300 90 0 0", "10 -20 30", "--json"))
    assert points == [{"unit": "mm", "point": [520, 10, 330]}]
    kuka = json.loads(cli("formats", "--json"))[0]
    assert (kuka["name"], kuka["labels"], kuka["units"][2:4]) == (
        "kuka",
        [*"XYZABC"],
        ["mm", "deg"],
    )
    value = json.loads(cli("explain", "--from", "kuka", KUKA, "500 0 300 10 20 30", "--json"))
    assert not value["same"] and value["causes"][0]["kinds"] == ["convention"]


def test_explain_takes_the_second_format_under_either_name(cli):
    ros = " ".join(map(str, ros_values(POSE)))
    assert "same pose" in cli("explain", "--from", "kuka", KUKA, "--second-from", "ros", ros)


def test_a_single_literal_that_loses_its_flags_gets_a_note(cli):
    point = "{X 500, Y 0, Z 300, A 30, B 20, C 10, S 2, T 35}"
    cli("convert", "--to", "abb", "--text", "--strict", point)
    assert "flags and external axes are dropped" in cli.err
    for words in ["invert", point], ["compose", point, point]:
        assert cli(*words, "--text") and "flags and external axes are dropped" in cli.err
    assert cli("compose", point, point, "--text", "--like", point).endswith("S 2, T 35}\n")
    cli("invert", point, "--like", point, fails="--like goes with --text")


@pytest.mark.parametrize("verb", VERBS)
def test_help_gives_the_verbs_own(cli, verb):
    assert cli("help", verb).startswith(f"usage: pose-bridge {verb} ")


def test_help_for_no_verb(cli):
    assert cli("help") == cli("help", "--help") == cli("--help")
    cli("help", "convrt", fails="did you mean convert")


def test_fk_and_ik_doubt_an_arm_in_the_wrong_unit(cli, tmp_path):
    rows = "".join(f"\n  - {{name: j{n}, a: 350, alpha: 0, d: 0}}" for n in (1, 2))
    (arm := tmp_path / "arm.yaml").write_text(
        f"convention: standard\nlength_unit: m\nangle_unit: deg\njoints:{rows}"
    )
    cli("fk", "--robot", arm, 0, 0)
    assert "millimetres read as metres" in cli.err
    cli("fk", "--robot", arm, "--strict", 0, 0, fails="links add up to 700 m")
    cli("ik", "--robot", arm, "0.5 0 0.1 0 0 0 1", fails="links add up to 700 m")

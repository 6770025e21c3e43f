"""Python warns where the command gives a note, and the package's own calls never do."""

import warnings

import numpy as np
import pytest
from oracles import ROOT
from rigs import rig, scattered_hands

import pose_bridge as pb
from pose_bridge.conversion import PoseBridgeWarning, convert, parse_text, to_pose

pytestmark = pytest.mark.filterwarnings("error::pose_bridge.conversion.PoseBridgeWarning")
MILLIMETRES = [500, 0, 300, 0.1, 0.2, 0.3]
TEXT = " ".join(map(str, MILLIMETRES))


@pytest.mark.parametrize(
    "call",
    [
        lambda format: convert(MILLIMETRES, format, "kuka"),
        lambda format: convert([MILLIMETRES] * 3, format, "kuka"),
        lambda format: to_pose(MILLIMETRES, format),
        lambda format: parse_text(TEXT, format),
    ],
)
def test_the_commands_note_is_one_warning_at_the_callers_line(call, cli):
    with pytest.warns(PoseBridgeWarning, match="millimetres read as metres") as caught:
        call("ur")
    (warning,) = caught
    assert (warning.filename, warning.lineno) == (__file__, call.__code__.co_firstlineno)
    cli("convert", "--from", "ur", "--to", "kuka", TEXT)
    assert cli.err == f"Note: {warning.message}.\n"
    call("ur:mm")


def test_one_row_of_a_long_table_is_enough():
    rows = np.tile([0.5, 0, 0.3, 0.1, 0.2, 0.3], (20_000, 1))
    convert(rows, "ur", "ros")
    assert convert(rows[:0], "ur", "ros").shape == (0, 7)
    rows[9000, 3] = 127
    with pytest.warns(PoseBridgeWarning, match="degrees read as radians"):
        convert(rows, "ur", "ros")


def test_a_text_readers_own_note_is_a_warning():
    with pytest.warns(PoseBridgeWarning, match="joint angles are written the same way"):
        parse_text("(+500.00,+0.00,+300.00,+10.00,+20.00,+30.00)")


@pytest.mark.parametrize(
    "words",
    [
        ("convert", "--from", "ur", "--to", "kuka", "--input", "far.csv"),
        ("invert", "--format", "ur", TEXT),
        ("compose", "--format", "ur", TEXT, TEXT),
        ("apply", "--format", "ur", TEXT, "--from", "ur", "--input", "far.csv"),
        ("explain", "--format", "ur", TEXT, "0.5 0 0.3 0.1 0.2 0.3"),
        (
            *("calibrate", "--robot", ROOT / "docs/tutorial/robot.csv", "--robot-format", "auto"),
            *("--camera", ROOT / "docs/tutorial/target.csv", "--camera-format", "rotvec"),
            *("--mount", "eye-in-hand"),
        ),
    ],
)
def test_no_verb_warns_beside_its_notes(words, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "far.csv").write_text(f"{TEXT}\n{TEXT}\n")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PoseBridgeWarning)
        assert cli(*words)
    assert [w for w in caught if w.category is PoseBridgeWarning] == []


def test_the_nodes_reader_of_text_does_not_even_look_for_doubts(monkeypatch):
    from pose_bridge.bridge.messages.poses import read_vendor_pose

    monkeypatch.delattr("pose_bridge.conversion.text.literals.text_doubts")
    assert read_vendor_pose("ur", [], TEXT).position == (500, 0, 300)


def test_an_arm_in_the_wrong_unit_is_warned_of(tmp_path):
    table = (
        "convention: standard\nlength_unit: m\nangle_unit: deg\njoints: [{a: %s, alpha: 0, d: 0}]\n"
    )
    (path := tmp_path / "arm.yaml").write_text(table % 350)
    with pytest.warns(pb.PoseBridgeWarning, match="millimetres read as metres"):
        pb.load_chain(path)
    path.write_text(table % 0.35 + "base: {format: rpy, pose: [0, 0, 0.8, 0, 0, 90]}")
    with pytest.warns(pb.PoseBridgeWarning, match="its base: .* degrees read as radians"):
        pb.load_chain(path)


def test_a_poor_calibration_is_warned_of():
    hands, seen = (pb.to_poses(each, "matrix") for each in rig(scattered_hands(10), noise=12))
    with pytest.warns(pb.PoseBridgeWarning, match="verdict is poor"):
        pb.calibrate(hands, seen, mount="eye-in-hand", max_scatter_mm=90)


def test_a_wrong_kind_of_argument_is_told_what_to_give(tmp_path):
    with pytest.raises(pb.PoseBridgeError, match="load_chain"):
        pb.inverse_kinematics("ur5e", pb.Pose.identity())
    with pytest.raises(pb.PoseBridgeError, match="expected a Calibration, got Pose"):
        pb.write_calibration(pb.Pose.identity(), tmp_path / "a.yaml")
    with pytest.raises(pb.PoseBridgeError, match="to_message"):
        pb.from_message(pb.Pose.identity())

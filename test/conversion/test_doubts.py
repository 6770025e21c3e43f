import numpy as np
import pytest

from pose_bridge.conversion import get_format
from pose_bridge.conversion.doubts import Role, doubts, table_doubts

SLIPS = [
    ("xarm", "412.5 -88.25 263 178.4 -12.6 47.3", "fit xarm:deg"),
    ("ur", "0.4 0.1 0.3 127 -127 0", "fit ur:deg"),
    ("ur", "455 -120.5 388.2 3.05 0.12 -1.4", "fit ur:mm"),
    ("rpy", "455 -120.5 388.2 180 0 90", "fit rpy:mm,deg"),
    ("axis_angle", "0.1 0 0 0 0 1 90", "fit axis_angle:deg"),
    ("kuka", "0.5 0.1 1.3 30 20 10", "fit kuka:m"),
    ("kuka", "1.512 0.104 0.3 0 0 0", "fit kuka:m"),
    ("kuka:m", "500 100 300 30 20 10", "fit kuka"),
    ("kuka", "500 100 300 0.3 0.01 3.1415", "fit kuka:rad"),
    ("zivid", "1 0 0 0.05 0 1 0 0.02 0 0 1 0.1", "fit zivid:m"),
    ("dobot", "300 0 50 90 0 0", "say dobot_4axis"),
]
SOUND = [
    ("ur_pendant", "400 100 300 4.1 -4.4 0.2"),
    ("kuka", "0 0 2 0 0 0"),
    ("kuka", "0 0 0.5 0 0 0"),
    ("kuka", "0 0 1.5 90 0 0"),
    ("kuka", "1.2 -0.8 0.5 0.1 0 0.2"),
    ("kuka", "0 0 0 30 20 10"),
    ("ur", "0 0.0005 0.0002 0 0 1.5"),
    ("dobot", "300 0 50 180 0 0"),
]


def floats(text):
    return [float(word) for word in text.split()]


@pytest.mark.parametrize(("name", "text", "end"), SLIPS)
def test_a_slip_names_the_format_that_fits(name, text, end):
    (found,) = doubts(floats(text), get_format(name))
    assert found.endswith(end)
    assert table_doubts(np.array([floats(text)] * 3), get_format(name)) == [found]


@pytest.mark.parametrize(("name", "text"), SOUND)
def test_long_rotation_vectors_and_small_offsets_are_no_slips(name, text):
    assert doubts(floats(text), get_format(name)) == []


def test_an_arm_never_stands_at_its_base_but_a_path_may_pass_the_origin():
    assert doubts([0, 0, 2, 0, 0, 0], get_format("kuka"), Role.REACH)
    path = np.array([[0.1, 0.2, 0.3, 3.14, 0, 0], [500, 0, 0, 30, 20, 10]])
    assert table_doubts(path, get_format("kuka")) == []


def test_every_verb_notes_a_slip_and_strict_refuses_it(cli, tmp_path):
    pose = "0.4 0.1 0.3 180 0 90"
    (tmp_path / "a.csv").write_text(f"{pose}\n{pose}\n")
    values = floats(pose)
    (tmp_path / "a.yaml").write_text(f"frames: {{a: {{parent: b, format: rpy, pose: {values}}}}}")
    (tmp_path / "b.yaml").write_text(
        "targets: {a: {topic: /a, frame: b, format: rpy, orientation: [180, 0, 90]}}"
    )
    for words in (
        ["convert", "--from", "rpy", "--to", "ros", pose],
        ["convert", "--from", "rpy", "--to", "ros", "--input", tmp_path / "a.csv"],
        ["compose", "--format", "rpy", "0 0 0 0 0 0", pose],
        ["invert", "--format", "rpy", pose],
        ["ik", "--robot", "ur10", "--format", "rpy", pose],
        ["check", tmp_path / "a.yaml"],
        ["check", tmp_path / "b.yaml"],
    ):
        assert cli(*words)
        assert "rpy:deg" in cli.err
        cli(*words, "--strict", fails="rpy:deg")
    cli("ik", "--robot", "ur10", "--format", "ur", "400 100 300 0 3 0", fails="ur:mm")


def test_a_five_axis_mitsubishi_is_doubted_unless_some_row_has_a_c():
    format, five = get_format("mitsubishi"), [250, 10, 300, 20, 178.5, 0]
    assert "five-axis" in doubts(five, format)[0]
    assert "five-axis" in table_doubts(np.array([five, five]), format)[0]
    assert not table_doubts(np.array([five, [250, 10, 300, 20, 10, 30]]), format)
    assert not doubts([250, 10, 300, 20, 90, 0], format)

"""The vendors' flags, against what real controllers wrote."""

import json
from dataclasses import replace

import numpy as np
import pytest
from oracles import data_file

from pose_bridge.conversion import from_pose, parse_text, to_pose
from pose_bridge.conversion.text.flags import Flags, read_flags
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose
from pose_bridge.kinematics import load_chain
from pose_bridge.kinematics.flags import FlagRule, NoFlags, NotReached
from pose_bridge.kinematics.pendant import Pendant

# FANUC's LR Mate 200iD, with J3 as its pendant counts it.
PENDANT_TABLE = """
convention: standard
length_unit: mm
angle_unit: deg
joints:
  - {name: J1, a: 50, alpha: -90, d: 0}
  - {name: J2, a: 330, alpha: 0, d: 0, offset: -90}
  - {name: J3, a: 35, alpha: -90, d: 0, sign: -1, plus: {J2: 1}}
  - {name: J4, a: 0, alpha: 90, d: 335, sign: -1}
  - {name: J5, a: 0, alpha: -90, d: 0, sign: -1}
  - {name: J6, a: 0, alpha: 0, d: 80, sign: -1}
"""
ARMS = {
    "kuka": ("kuka_kr210_r2700_2", "base", "tool0"),
    "abb": ("abb_irb120_3_58", "base", "tool0"),
    "fanuc": ("fanucri_r2000ib210f", "base", "tool0"),
    "mitsubishi": ("mitsubishi_rv13frl", "rv13frl_base", "rv13frl_default_tcp"),
}


def described(name, base="base", tip="tool0"):
    return load_chain(data_file(f"arms/{name}.urdf"), base=base, tip=tip)


def rule_of(vendor, turn_axes=None):
    chain = described(*ARMS[vendor])
    return chain, FlagRule(chain, vendor, turn_axes), Pendant(chain, vendor)


def written(point):
    flags, vendor = point["flags"], point["format"]
    if vendor == "fanuc":
        return read_flags(f"CONFIG : '{flags}'", vendor)
    return Flags(vendor, tuple(flags.values() if vendor == "kuka" else flags))


def test_every_real_point_agrees_both_ways():
    points = json.loads(data_file("postures.json").read_text())
    assert len(points) >= 56
    for point in points:
        vendor, flags = point["format"], written(point)
        chain = described(point["urdf"].removesuffix(".urdf"), point["base"], point["tip"])
        rule = FlagRule(chain, vendor, (1, 4, 6) if vendor == "fanuc" else None)
        pendant = Pendant(chain, vendor)
        assert rule.flags(pendant.read(point["joints"])) == flags, point["source"]
        frame, pose, tool = (to_pose(point[key], vendor) for key in ("frame", "pose", "tool"))
        (solution,) = rule.solve(frame @ pose @ tool.inverse(), flags)
        assert pendant.write(solution.joints) == pytest.approx(point["joints"], abs=0.1), point
        assert not rule.doubts


@pytest.mark.parametrize("vendor", ARMS)
def test_a_pose_and_its_flags_name_the_joints_whatever_the_seed(vendor):
    chain, rule, _ = rule_of(vendor, (1, 4, 6) if vendor == "fanuc" else None)
    for joints, seed in np.random.default_rng(1).uniform(*chain.limits, (150, 2, 6)):
        (solution,) = rule.solve(chain.forward(joints), rule.flags(joints), seed)
        assert solution.joints == pytest.approx(joints, abs=1e-6)


# No real point has these flags. They are worked out from the manuals' rules.
@pytest.mark.parametrize(
    ("vendor", "degrees", "flags"),
    [
        ("kuka", [10, -20, -30, 40, -50, 60], "S 4, T 22"),
        ("abb", [90, 60, -100, -90, 10, -90.001], "[1,-1,-2,2]"),
        ("fanuc", [-180, 0, 0, 180, 0, -179.9], "N U T, -1, 1, 0"),
        ("mitsubishi", [185, -60, -20, -190, 10, 180], f"(1,{0x10F001})"),
    ],
)
def test_the_flags_that_no_backup_shows(vendor, degrees, flags):
    _, rule, pendant = rule_of(vendor, (1, 4, 6) if vendor == "fanuc" else None)
    assert str(rule.flags(pendant.read(degrees))) == flags


def test_fanucs_turn_axes_are_asked_for_only_where_they_matter():
    chain, rule, pendant = rule_of("fanuc")
    turned_six, turned_four = pendant.read([[5, 10, 0, 20, 30, 200], [5, 10, 0, 200, 30, 20]])
    assert str(rule.flags(turned_six)) == "F U T, 0, 0, 1"
    (solution,) = rule.solve(chain.forward(turned_six), rule.flags(turned_six))
    assert solution.joints == pytest.approx(turned_six)
    assert rule.flags_array([turned_six, turned_four])[1] is None
    with pytest.raises(PoseBridgeError, match="give `turn_axes`"):
        rule.flags(turned_four)
    with pytest.raises(PoseBridgeError, match="give `turn_axes`"):
        rule.solve(chain.forward(turned_four), Flags("fanuc", (1, 1, 1, 0, 1, 0)))
    assert str(FlagRule(chain, "fanuc", [4, 5, 6]).flags(turned_four)) == "F U T, 1, 0, 0"


@pytest.mark.parametrize(
    ("vendor", "axes"),
    [("fanuc", [1, 4]), ("fanuc", [4, 4, 6]), ("fanuc", [3, 4, 6]), ("abb", [1, 4, 6])],
)
def test_bad_turn_axes_are_refused(vendor, axes):
    with pytest.raises(PoseBridgeError, match="`turn_axes`"):
        rule_of(vendor, axes)


def test_flags_that_cannot_be_obeyed_are_refused_with_the_reason():
    chain, rule, pendant = rule_of("kuka")
    pose = chain.forward(pendant.read([10, -80, 100, 20, 30, 5]))
    for values, reason in [
        ((2, 0), "need axis 2 at 280.0 degrees"),
        ((2, 34), "need axis 6 at -355.0 degrees"),
        ((6, 2), "cannot reach the pose with the flags S 6, T 2.* it can with S 2, T 2"),
    ]:
        with pytest.raises(NotReached, match=reason):
            rule.solve(pose, Flags("kuka", values))
    with pytest.raises(NotReached, match="out of reach"):
        rule.solve(Pose([9, 0, 0], [0, 0, 0, 1]), Flags("kuka", (2, 2)))
    with pytest.raises(PoseBridgeError, match="no rule is known for the 10"):
        rule.solve(pose, Flags("kuka", (10, 2)))
    assert rule.solve(pose, Flags("kuka", (18, 2))) == rule.solve(pose, Flags("kuka", (2, 2)))
    assert "other joints too" in rule.solve(pose, Flags("kuka", (None, None))).notes[0]


def test_a_point_just_over_a_boundary_keeps_its_joints_and_gets_a_warning():
    chain, rule, pendant = rule_of("abb")
    joints = pendant.read([20, 10, 10, 30, 40, -0.004])
    found = rule.solve(chain.forward(joints), Flags("abb", (0, 0, 0, 0)))
    assert found[0].joints == pytest.approx(joints)
    assert "boundary: axis 6;" in found.notes[0]
    assert not rule.near_boundary(pendant.read([20, 10, 10, 30, 40, -2]))
    with pytest.raises(NotReached):
        rule.solve(chain.forward(pendant.read([20, 10, 10, 30, 40, -1])), Flags("abb", (0,) * 4))


def test_at_a_singularity_the_flags_choose_among_the_joints():
    chain, rule, pendant = rule_of("abb")
    pose = chain.forward(pendant.read([13, 17, 19, 100, 0, -70]))
    rounded = parse_text(str([round(value, 5) for value in pose.values]), "ros").pose
    for target in pose, rounded:
        (solution,) = rule.solve(target, Flags("abb", (0, 1, -1, 0)))
        assert solution.singular
        assert pendant.write(solution.joints) == pytest.approx([13, 17, 19, 90, 0, -60], abs=0.3)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("kukari_kr210l150", "axis 1, axis 4, axis 6 "), ("kuka_kr210_r3100_ultra", "axis 1 ")],
)
def test_a_description_with_reversed_joints_gets_no_flags(name, cause):
    with pytest.raises(PoseBridgeError, match=cause) as refusal:
        FlagRule(described(name), "kuka")
    assert not isinstance(refusal.value, NoFlags)


@pytest.mark.parametrize("vendor", ARMS)
def test_a_printed_point_with_a_straight_wrist_gives_the_seed(vendor):
    chain, rule, _ = rule_of(vendor, (1, 4, 6) if vendor == "fanuc" else None)
    for joints in np.random.default_rng(2).uniform(*chain.limits, (10, 6)) * [1, 1, 1, 1, 0, 1]:
        values = from_pose(chain.forward(joints), vendor)
        values = [*values[:3].round(2), *values[3:].round(6 if vendor == "abb" else 2)]
        (solution,) = rule.solve(to_pose(values, vendor), rule.flags(joints), joints)
        assert solution.joints == pytest.approx(joints, abs=0.01)


def test_a_whole_turn_that_the_flags_leave_open_is_said():
    chain, rule, pendant = rule_of("fanuc", (4, 5, 6))
    for j1, is_open in (183, True), (170, False):
        wide = replace(chain.joints[0], lower=-3.3, upper=3.3)
        rule = FlagRule(replace(chain, joints=(wide, *chain.joints[1:])), "fanuc", (4, 5, 6))
        joints = pendant.read([j1, 10, 0, 20, 30, 40])
        notes = rule.solve(chain.forward(joints), rule.flags(joints)).notes
        assert notes == ["the flags allow other joints too; these are nearest the seed"] * is_open


def test_bad_input_is_refused():
    _, rule, _ = rule_of("kuka")
    for call, message in [
        (lambda: rule.flags([10, -80, 100, 20, 30, 40]), "looks like degrees"),
        (lambda: rule.flags_array([[0] * 6, [np.nan] * 6]), "NaN"),
        (lambda: rule.solve(Pose.identity(), "S 2, T 2"), "read_flags"),
        (lambda: Pendant("kuka_kr150_2", "kuka"), "expected a Chain"),
    ]:
        with pytest.raises(PoseBridgeError, match=message):
            call()


def test_a_description_with_another_zero_gets_no_flags():
    chain = described(*ARMS["abb"])
    first, second, third, *wrist = chain.joints
    turn = to_pose([0, 0, 0, 90, 0, 0], "kuka")
    lying = replace(second, link=turn @ second.link @ turn.inverse())
    with pytest.raises(PoseBridgeError, match="upper arm"):
        FlagRule(replace(chain, joints=(first, lying, third, *wrist)), "abb")


@pytest.mark.parametrize(
    ("arm", "vendor", "reason"),
    [
        (("fanuc_crx10ia", "wbase", "fanuc_flange"), "fanuc", "no spherical wrist"),
        (("motoman_gp25",), "yaskawa", "no confirmed rule for Yaskawa"),
        (("motoman_gp25",), "fanuc", "not one of FANUC's"),
        (("staubli_rx160",), "mitsubishi", "not one of Mitsubishi's"),
        (("staubli_rx160",), "staubli", "no confirmed rule"),
        (("abb_irb2400",), "abb", "parallel rod"),
    ],
)
def test_other_vendors_and_arms_have_no_flags(arm, vendor, reason):
    with pytest.raises(NoFlags, match=reason):
        FlagRule(described(*arm), vendor)


def test_ends_that_are_not_the_controllers_are_doubted():
    assert (
        "330 mm below" in Pendant(described("fanucri_lrmate200id", "base_link"), "fanuc").doubts[0]
    )
    assert "not turned as" in Pendant(described("motoman_ma2010"), "yaskawa").doubts[0]


def test_a_table_that_counts_as_the_pendant_does_is_not_coupled_twice(tmp_path):
    (tmp_path / "arm.yaml").write_text(PENDANT_TABLE)
    table, degrees = load_chain(tmp_path / "arm.yaml"), [10, 20, -30, 40, -50, 200]
    joints = Pendant(table, "fanuc").read(degrees)
    assert np.degrees(joints) == pytest.approx(degrees)
    rule = FlagRule(table, "fanuc")
    assert str(rule.flags(joints)) == "N U T, 0, 0, 1"
    assert rule.solve(table.forward(joints), rule.flags(joints))[0].joints == pytest.approx(joints)

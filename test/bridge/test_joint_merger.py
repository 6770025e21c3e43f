"""A chain whose joints come in separate messages."""

import math
from contextlib import suppress

import cdr_writer as cdr
import pytest
from cdr_writer import SECOND
from scene import Scene, along_x

from pose_bridge.bridge import Delivery
from pose_bridge.bridge.sources.joint_merger import JointMerger, Report
from pose_bridge.errors import PoseBridgeError

URDF = """<robot name="gantry"><link name="base"/><link name="cart"/><link name="tool0"/>
  <joint name="rail" type="prismatic"><parent link="base"/><child link="cart"/></joint>
  <joint name="turn" type="continuous"><parent link="cart"/><child link="tool0"/>
    <axis xyz="0 0 1"/></joint></robot>"""
JOINTS = {"topic": "/j", "urdf_topic": "/d", "parent": "base", "child": "tool0"}


def gantry(motion, **keys):
    scene = Scene(motion, arm=False, more={"arm": JOINTS | keys})
    scene.bridge.connect("arm", cdr.type_of("sensor_msgs/JointState"))
    scene.bridge.receive_description("arm", cdr.Writer().text(URDF).raw, Delivery(scene.now))
    return scene


def joint(scene, name, period, *, takes=0.0, silent=(0, 0), header=True, skew=0.0):
    def send(t):
        x, _, turn = scene.motion(t - takes)
        value = x if name == "rail" else math.remainder(turn, math.tau)
        raw = cdr.joint_state([name], [value], scene.stamp(t - takes + skew) * header)
        if not silent[0] < t < silent[1]:
            scene.deliver("arm", raw, publisher=name, number=None, skew=skew)

    return period, send


def sway(t):
    return 0.1 * math.sin(2 * t), 0.0, 2.0 + 0.3 * t


@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize(("rail", "turn"), [(10, 10), (8, 21), (41, 8)])
def test_each_joint_is_taken_at_the_poses_own_time(rail, turn, header):
    scene = gantry(sway)
    late = 0.03 * header
    scene.watch(
        2,
        joint(scene, "rail", rail, takes=late, header=header),
        joint(scene, "turn", turn, header=header),
    )
    assert scene.picks == scene.pictures and scene.worst_mm < 0.3
    assert int(scene.status("arm")["refused"]) < 6 and scene.status("arm")["repeated"] == "0"


def test_a_slow_rail_at_rest_costs_the_arm_no_pose():
    scene = gantry(lambda t: (0.5 + 2e-5 * math.sin(1000 * t), 0.0, 0.1 * math.sin(8 * t)))
    scene.watch(2, joint(scene, "rail", 400), joint(scene, "turn", 8))
    assert scene.picks == scene.pictures and scene.worst_mm < 0.3


@pytest.mark.parametrize("holes", [{"rail"}, {"rail", "turn"}, set()])
def test_a_gap_in_one_joint_is_not_hidden_by_the_others_stamps(holes):
    scene = gantry(along_x(lambda t: 0.15 * math.sin(5 * t)))
    periods = {"rail": 10 if holes else 200, "turn": 7}
    feeds = [joint(scene, n, p, silent=(4, 4.6 * (n in holes))) for n, p in periods.items()]
    scene.watch(2, *feeds)
    assert scene.worst_mm < 2 and "may be off by" in scene.refusal


def test_a_joint_that_falls_silent_is_named_and_not_held():
    scene = gantry(sway)
    scene.watch(3, joint(scene, "rail", 10, silent=(4, 99)), joint(scene, "turn", 8))
    assert max(scene.times()) <= 4 and "the joint rail is missing" in scene.status("arm")["message"]


@pytest.mark.parametrize("jump", [0.3, 5])
def test_joints_from_the_two_sides_of_a_jump_back_are_not_joined(jump):
    scene = gantry(sway)
    feeds = joint(scene, "rail", 10), joint(scene, "turn", 8)
    scene.play(2, *feeds).shift = -round(jump * SECOND)
    before = len(scene.xs("arm"))
    scene.play(1, *feeds)
    errors = [
        x - sway((s - scene.stamp(0)) / 1e9)[0] for s, (x, *_) in scene.out.poses["arm"][before:]
    ]
    assert len(errors) > 100 and max(map(abs, errors)) < 1e-4


def test_a_bad_value_of_one_joint_spoils_no_other_pose():
    scene = gantry(sway)
    feeds = joint(scene, "rail", 10), joint(scene, "turn", 8)
    scene.play(1.001, *feeds).deliver("arm", cdr.joint_state(["rail"], [math.nan], scene.wall))
    status = scene.status("arm")
    assert "rail is NaN" in status["last_error"]
    assert scene.play(1, *feeds).status("arm")["refused"] == status["refused"]


@pytest.mark.parametrize("period", [100, 200])
def test_two_slow_publishers_that_take_turns_do_not_pass_for_a_faster_one(period):
    scene = gantry(along_x(lambda t: 0.2 * math.sin(6 * t)))
    turn = joint(scene, "turn", period)[1]
    between = period // 2, lambda t: scene.now % (period * 10**6) and turn(t)
    scene.watch(3, joint(scene, "rail", period), between, period=25, takes=0.1)
    assert scene.worst_mm < 2 and "may be off by" in scene.refusal


def test_a_stroke_that_begins_within_a_joints_hole_shows_on_its_far_side():
    scene = gantry(along_x(lambda t: 0.1 * math.sin(max(t - 4, 0) * math.pi / 0.6)))
    scene.watch(2, joint(scene, "rail", 10, silent=(4, 4.595)), joint(scene, "turn", 7))
    assert scene.worst_mm < 2 and scene.picks > 30


@pytest.mark.parametrize("skew", [-0.1, 0.1])
def test_a_joint_whose_host_has_another_clock_is_doubted(skew):
    scene = gantry(along_x(lambda t: t / 4))
    scene.watch(2, joint(scene, "rail", 21, skew=skew), joint(scene, "turn", 8))
    assert scene.picks == 0 and "may be off by" in scene.refusal


def test_a_held_pose_ends_when_one_of_its_joints_reports_again():
    scene = gantry(along_x(lambda t: 0.5 + 0.1 * (t > 3.5)), hold=True)
    for name in "rail", "turn":
        joint(scene, name, 0)[1](2.0)
    scene.play(0.6).picture(2.5)
    scene.play(1.2)
    scene.deliver("arm", cdr.joint_state(["rail"], [0.6], scene.stamp(2.9)))
    scene.play(1).picture(4.7)
    assert scene.play(1.2).times() == [2.5]


def test_unstamped_joints_need_no_common_clock():
    scene = gantry(along_x(lambda t: t / 4))
    scene.watch(
        1, joint(scene, "rail", 21, skew=0.1, header=False), joint(scene, "turn", 8, header=False)
    )
    assert scene.picks == scene.pictures and scene.worst_mm < 0.01


def test_the_first_gap_is_judged_as_a_start_from_rest_and_none_is_crossed_past_the_timeout():
    merger = JointMerger(gantry(sway).bridge.sources["arm"].joints.robot, 1.0)

    def add(ms, values):
        with suppress(PoseBridgeError):
            return merger.add(Report(ms * 10**6, 0, None, values))
        return []

    add(100, {0: 0.0})
    add(150, {1: 0.0})
    (whole,) = add(200, {0: 0.01})
    assert (whole.values, whole.doubt.metres) == (
        pytest.approx({0: 0.005, 1: 0.0}),
        pytest.approx(0.005),
    )
    later = [add(ms, {joint: 0.0}) for ms, joint in [(1100, 1), (1300, 0), (1400, 1), (1500, 0)]]
    assert 1100 * 10**6 not in [whole.stamp for wholes in later for whole in wholes]


def test_joints_from_the_two_sides_of_a_step_of_our_clock_are_not_joined():
    scene = gantry(sway)
    scene.play(6, joint(scene, "rail", 10), joint(scene, "turn", 8))
    scene.bridge.set_clocks(scene.now, scene.wall + 3_000_000, simulated=False)
    scene.play(0.4, joint(scene, "turn", 8))
    assert "the joint rail is missing" in scene.status("arm")["message"]

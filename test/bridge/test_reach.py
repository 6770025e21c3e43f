"""A target's `reach`: what is kept, with which joints and flags, and what the status says."""

import json
import math

import cdr_writer as cdr
import numpy as np
import pytest
from oracles import assert_pose, data_file, kuka_matrix, kuka_values, ros_values
from reach_rigs import (
    ANGLED,
    FAR,
    FLIPPED,
    FROM_URDF,
    GRIPPER,
    HOME,
    JOINTS,
    KR210,
    NAMES,
    NEAR,
    SOURCE,
    Rig,
    fixed,
    flange,
    kuka_flags,
    literal,
    urdf,
)
from stage import ARM, at_x

from pose_bridge.bridge import Level
from pose_bridge.conversion import to_pose
from pose_bridge.kinematics import load_chain

BEHIND = [0, -130, -60, 10, 60, 20]
"""Leaning over backwards, with the wrist behind axis 1."""
LIKE = literal(flange(FLIPPED), f"{kuka_flags(FLIPPED)}, E1 500")


def degrees(detection):
    return pytest.approx(np.degrees(detection.grasp.joints), abs=1e-3)


def test_what_is_out_of_reach_is_counted_and_the_rest_has_joints_and_flags():
    rig = Rig()
    (kept,) = rig.see(FAR, flange(NEAR), FAR)
    assert degrees(kept) == NEAR and kept.grasp.names == tuple(NAMES)
    assert str(kept.grasp.flags) == "S 2, T 35"
    assert np.degrees([kept.grasp.travel, kept.grasp.margin]) == pytest.approx([50, 55])
    assert_pose(kept.pose, flange(NEAR))
    assert rig.out.poses["pick"] == [(rig.wall, kept.pose)] and rig.out.grasps["pick"] == [
        kept.grasp
    ]
    assert (rig.counts(), rig.says()) == ((1, 2, 0), "ok")
    assert rig.says("reach") == "kuka flags are computed"
    assert_pose([float(word) for word in rig.says("pose").split()], flange(NEAR))


def test_many_detections_keep_their_order_and_their_own_joints():
    wanted = np.add(NEAR, np.random.default_rng(0).uniform(-9, 9, (1500, 6)))
    poses = [FAR if n % 3 == 0 else flange(row) for n, row in enumerate(wanted)]
    rig = Rig()
    kept, wanted = rig.see(*poses), np.delete(wanted, slice(None, None, 3), axis=0)
    assert np.degrees([each.grasp.joints for each in kept]) == pytest.approx(wanted)
    assert rig.counts() == (1000, 500, 0)


def test_the_joints_are_in_the_present_posture_and_at_the_nearest_turn():
    (kept,) = Rig([5, -80, 100, 170, -60, -200]).see(flange(NEAR))
    assert degrees(kept) == [-20, -60, 80, 195, -70, -210]
    assert str(kept.grasp.flags) == "S 6, T 51"


@pytest.mark.parametrize("noise", [-0.001, 0.0, 0.001])
@pytest.mark.parametrize("wrist", [-70, 70])
def test_from_a_straight_wrist_both_sides_are_the_present_posture(noise, wrist):
    wanted = [-20, -60, 80, 15, wrist, -30]
    assert degrees(Rig([0, -90, 90, 0, noise, 0]).see(flange(wanted))[0]) == wanted
    assert Rig([0, -90, 90, 0, -wrist / 70, 0]).see(flange(wanted))[0].grasp.joints[4] * wrist < 0


def test_any_posture_takes_what_the_present_one_cannot():
    pose = flange([-20, -40, 60, 15, 70, -30])
    assert Rig(BEHIND).see(pose) == []
    (kept,) = Rig(BEHIND, any_posture=True).see(pose)
    assert_pose(ros_values(flange(np.degrees(kept.grasp.joints))), pose)


@pytest.mark.parametrize("any_posture", [False, True])
def test_it_warns_while_nothing_is_within_reach(any_posture):
    rig = Rig(any_posture=any_posture)
    rig.see(flange(NEAR))
    rig.rest(3)
    assert rig.says() == "ok"
    rig.see(flange(NEAR))
    rig.rest(1).see(FAR)
    assert rig.says() == "ok"
    assert "no recent detection is within reach of tool0" in rig.rest(1.5).says()
    assert ("'any_posture'" in rig.says()) != any_posture
    rig.see(flange(NEAR))
    assert rig.says() == "ok"


@pytest.mark.parametrize("index", range(56))
def test_a_real_point_gets_its_controllers_joints_and_flags(index):
    point = json.loads(data_file("postures.json").read_text())[index]
    format, base, tip = point["format"], point["base"], point["tip"]
    joints = np.array(point["joints"], float)
    joints[2] += joints[1] * (format == "fanuc")
    robot = str(data_file(f"arms/{point['urdf']}"))
    rig = Rig(
        joints,
        arm=SOURCE | {"robot": robot, "parent": base, "child": tip},
        frames={
            "tcp": {"parent": tip, "format": format, "pose": point["tool"]},
            "user": {"parent": base, "format": format, "pose": point["frame"]},
        },
        **{"format": format, "frame": "user", "tool": "tcp"},
        **{"turn_axes": [1, 4, 6]} if format == "fanuc" else {},
    )
    (kept,) = rig.see(to_pose(point["pose"], format).as_matrix())
    assert np.degrees(kept.grasp.joints) == pytest.approx(joints, abs=0.3)
    written = point["flags"]
    if format == "kuka":
        written = f"S {written['S']}, T {written['T']}"
    elif format != "fanuc":
        written = str(list(written) if format == "abb" else tuple(written)).replace(" ", "")
    on_a_boundary = np.abs((joints + 45) % 90 - 45).min() < 0.01
    assert str(kept.grasp.flags) == written or (on_a_boundary and "boundary" in rig.says())


def test_a_tool_and_a_frame_of_their_own():
    table = [900, 300, 200, 40, 0, 0]
    frames = {"gripper": fixed("tool0", ANGLED), "table": fixed("base", table)}
    pose = np.linalg.inv(kuka_matrix(table)) @ flange(NEAR) @ kuka_matrix(ANGLED)
    (kept,) = Rig(frames=frames, frame="table", tool="gripper").see(pose)
    assert degrees(kept) == NEAR
    assert_pose(kept.pose, pose)


def test_a_tool_on_tf_is_awaited_and_followed():
    rig = Rig(tool="gripper")
    assert (
        "reach cannot be judged: unknown frame 'gripper'" in rig.says()
        and rig.says("level") == Level.WARN
    )
    assert rig.see(flange(NEAR)) == [] and rig.counts() == (0, 0, 1)
    for tool in GRIPPER, ANGLED:
        rig.hear("tool0", "gripper", ros_values(kuka_matrix(tool)))
        assert degrees(rig.see(flange(NEAR) @ kuka_matrix(tool))[0]) == NEAR


def test_a_tool_that_moves_is_refused_at_once():
    rig = Rig(tool="finger")
    rig.others["tool0", "finger"] = lambda _: at_x(0.1)
    rig.rest(0.5).show(flange(NEAR))
    assert rig.counts() == (0, 0, 1) and rig.says("level") == Level.ERROR
    assert "finger is not fixed to the flange tool0" in rig.says("last_error")


def test_a_frame_that_the_arm_carries_is_refused():
    rig = Rig(frame="hand")
    rig.hear("tool0", "hand", at_x(0.1))
    assert rig.see(np.eye(4)) == [] and "hand moves with the arm" in rig.says("last_error")


def test_no_joints_no_pick():
    rig = Rig(None)
    assert rig.see(flange(NEAR)) == [] and "no fresh joints from arm: nothing" in rig.says()
    rig.show(flange(NEAR))
    rig.at = HOME
    assert rig.rest(0.1).counts() == (1, 0, 1)
    rig.at = None
    assert rig.rest(0.9).see(flange(NEAR))
    assert rig.rest(0.2).see(flange(NEAR)) == [] and "silent for" in rig.says("last_error")
    assert rig.counts() == (2, 0, 2)


def test_held_joints_count_until_a_report_is_refused():
    rig = Rig(arm=SOURCE | {"hold": True})
    rig.at = None
    assert rig.rest(5).see(flange(NEAR))
    rig.deliver("arm", cdr.array([0.0]))
    assert rig.see(flange(NEAR)) == [] and "does not hold" in rig.says("last_error")


def test_joints_that_came_by_a_jump_are_no_seed_until_they_are_steady():
    rig = Rig(wait=0.3)
    rig.at = FLIPPED
    assert rig.rest(0.1).see(flange(NEAR)) == [] and "max_speed" in rig.says("last_error")
    rig.rest(0.5)
    assert degrees(rig.see(flange(NEAR))[0]) == FLIPPED


def test_the_joints_of_a_refused_message_are_no_seed():
    rig = Rig(None)
    rig.bridge.connect("arm", cdr.type_of("sensor_msgs/JointState"))
    for joints, ahead in (HOME, 0), (FLIPPED, 60 * cdr.SECOND):
        rig.deliver("arm", cdr.joint_state(NAMES, np.radians(joints), rig.wall + ahead))
    rig.show(flange(NEAR))
    assert "its last message was not taken" in rig.says()
    rig.run(0.01)
    rig.deliver("arm", cdr.joint_state(NAMES, np.radians(HOME), rig.wall))
    assert degrees(rig.out.answers["pick"][0][1][0]) == NEAR


def test_an_arm_whose_urdf_comes_on_a_topic():
    rig = Rig(arm=FROM_URDF)
    assert "no URDF has come" in rig.says() and rig.says("reach") == "its URDF is awaited"
    assert degrees(rig.describe(urdf()).see(flange(NEAR))[0]) == NEAR
    rig.at = None
    rig.describe(urdf([((0, 0, 0), (-180, 0, 0), (-10, 10)), *JOINTS[1:]]))
    assert "its last message was not taken" in rig.says()
    rig.at = HOME
    assert rig.see(flange(NEAR)) == [] and rig.counts() == (1, 1, 0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (urdf([((0, 0, 0), (0, 0, 0), (-185, 185)), *JOINTS[1:]]), "does not count its joints"),
        (urdf([((0, 0, 0), (0, 0, 0), (0, 90)), *JOINTS], "prismatic"), "starts with the rail"),
    ],
)
def test_a_urdf_that_does_not_suit_gives_no_pick(text, cause):
    rig = Rig(arm=FROM_URDF).describe(text)
    assert rig.see(flange(NEAR)) == [] and cause in rig.says("last_error")
    assert rig.says("level") == Level.ERROR


@pytest.mark.parametrize("arm", [FROM_URDF, SOURCE | {"robot": "ur5e"}])
def test_like_is_not_copied_where_no_flags_are_computed(arm):
    rig = Rig(arm=arm, like=LIKE)
    if arm is FROM_URDF:
        rig.describe(urdf().replace('name="arm"', 'name="staubli"'))
    assert rig.says().count("'like' is not used: no flags are computed") == 1


def test_a_named_arm_takes_its_posture_and_seed_from_like():
    rig = Rig(arm=None, reach=KR210, like=LIKE)
    wanted = np.add(FLIPPED, [30, 0, 0, 0, 0, 5])
    (kept,) = rig.see(flange(wanted))
    assert degrees(kept) == wanted and math.degrees(kept.grasp.travel) == pytest.approx(
        30, abs=1e-3
    )
    assert str(kept.grasp.flags) == kuka_flags(wanted) != kuka_flags(FLIPPED)
    assert rig.see(flange(NEAR))[0].grasp.joints[4] < 0


def test_a_named_arm_without_like_takes_any_posture():
    rig = Rig(arm=None, more={"tcp": ARM | {"child": "tcp"}}, reach=KR210)
    for joints in NEAR, [0, -135, 0, 10, -60, 20], [0, -120, -100, 10, 120, 20]:
        (kept,) = rig.see(flange(joints), FAR)
        assert_pose(ros_values(flange(np.degrees(kept.grasp.joints))), flange(joints))
        assert math.isnan(kept.grasp.travel)


def test_like_is_checked_in_a_frame_that_comes_on_tf():
    rig = Rig(frame="table", like=LIKE)
    rig.hear("base", "table", at_x(0))
    assert degrees(rig.see(flange(NEAR))[0]) == NEAR
    rig.hear("base", "table", at_x(3))
    assert rig.see(flange(NEAR)) == [] and "'like' does not fit" in rig.says("last_error")


def on_rail(x, **keys):
    rig = Rig(frame="world", **keys)
    rig.rail = x
    rig.others["world", "base"] = lambda _: at_x(rig.rail)
    return rig.rest(0.3)


def in_world(x):
    return kuka_matrix([1000 * x, 0, 0, 0, 0, 0]) @ flange(NEAR)


def test_a_rail_counts_where_it_is_now_and_must_be_fresh():
    rig = on_rail(4.0)
    captured, rig.rail = rig.wall, 4.1
    rig.rest(0.2).deliver("pick", cdr.pose_array([ros_values(in_world(4.1))], captured, "world"))
    assert degrees(rig.out.answers["pick"][0][1][0]) == NEAR
    rig.others["world", "other"] = rig.others.pop(("world", "base"))
    assert rig.rest(1.1).see(in_world(4.1)) == []
    assert "world -> base: it has been silent" in rig.says("last_error")


def test_a_rail_whose_reports_come_late_is_not_where_they_say():
    rig = Rig(frame="world")
    rig.bridge.frames.listener.want()
    rig.show(in_world(4.0))
    for _ in range(30):
        rig.rest(0.05).hear("world", "base", at_x(4.0), rig.wall - 4 * 10**9)
    assert rig.counts() == (0, 0, 1)
    assert "its newest stamp is 4." in rig.says("last_error")


def test_a_rail_on_tf_is_heard_for_the_first_detection():
    rig = on_rail(4.0, frames={"camera": fixed("world", [0] * 6)}).rest(70)
    assert degrees(rig.see(in_world(4.0))[0]) == NEAR


def test_a_slow_rail_is_fresh_for_its_sources_timeout():
    rail = ARM | {"parent": "world", "child": "base", "timeout": 5}
    rig = Rig(frame="world", more={"rail": rail})
    rig.send("rail", 4.0)
    assert degrees(rig.rest(3).see(in_world(4.0))[0]) == NEAR


def test_on_a_rail_like_need_fit_only_once():
    rig = on_rail(8.0, like=LIKE)
    assert rig.see(in_world(8.0)) and "the flags are unchecked" in rig.says()
    for rig.rail in 0.0, 8.0:
        assert rig.rest(1.3).see(in_world(rig.rail)) and "unchecked" not in rig.says()


def test_on_a_rail_a_named_arm_has_no_posture_until_like_fits():
    rig = on_rail(8.0, like=LIKE, arm=None, reach={"robot": KR210, "base": "base"})
    assert rig.see(in_world(8.0)) == [] and "'like' does not fit" in rig.says("last_error")


def test_a_check_judges_what_was_seen_whatever_the_reach():
    check = {"target": "pick", "format": "kuka", "pose": kuka_values(FAR)}
    for at in HOME, None:
        rig = Rig(at, checks={"still": check}, symmetry=2)
        assert rig.see(FAR) == [] and rig.status("still")["taken"] == "1"


def test_a_failing_guard_refuses_and_nothing_is_unreachable():
    check = {"target": "pick", "format": "kuka", "pose": [0] * 6, "guards": ["pick"]}
    rig = Rig(checks={"still": check})
    for _ in range(10):
        rig.rest(0.1).see(flange(NEAR))
    before = rig.counts()
    assert rig.see(FAR) == [] and rig.counts() == (before[0], 0, before[2] + 1)


@pytest.mark.parametrize(
    ("joints", "warning"),
    [
        ([-20, -60, 80, 0.5, 70, -30], "near a flag's boundary: axis 4"),
        ([-20, -60, 80, 15, 1.5, -30], "near a singularity"),
    ],
)
def test_a_doubtful_grasp_is_given_with_a_warning(joints, warning):
    rig = Rig()
    assert degrees(rig.see(flange(NEAR), flange(joints))[1]) == joints
    assert warning in rig.rest(6).says()
    rig.see(flange(NEAR))
    assert rig.says() == "ok"


@pytest.mark.parametrize(
    ("keys", "flags"),
    [({}, "None"), ({"turn_axes": [1, 4, 6]}, "N U T, 0, 1, 0")],
)
def test_fanucs_turn_numbers_are_never_guessed(keys, flags):
    name, plain, turned = "fanuc_r2000ic_210l", [9, 9, 9, 150, -50, 9], [9, 9, 9, 200, -50, 9]
    poses = [load_chain(name).forward(np.radians(q)).as_matrix() for q in (plain, turned)]
    like = "UF:0, UT:1, CONFIG:'N U T, 0, 1, 0', X=2000, Y=100, Z=500, W=180, P=0, R=0"
    rig = Rig(plain, arm=SOURCE | {"robot": name}, format="fanuc", like=like, **keys)
    assert rig.see(poses[0]) and rig.says() == "ok"
    kept = rig.see(*poses)
    assert [str(each.grasp.flags) for each in kept] == ["N U T, 0, 0, 0", flags]
    assert degrees(kept[1]) == turned and kept[1].grasp.needs_flags
    assert ("'turn_axes'" in rig.says()) == (not keys)


def test_a_ur_gets_joints_and_no_flags():
    wanted = [20, -70, 90, -100, -80, 30]
    rig = Rig(np.add(wanted, 10), arm=SOURCE | {"robot": "ur5e"}, format="ur")
    (kept,) = rig.see(load_chain("ur5e").forward(np.radians(wanted)).as_matrix(), FAR)
    assert degrees(kept) == wanted and (kept.grasp.flags, kept.grasp.needs_flags) == (None, False)
    assert (rig.says(), rig.says("reach")) == ("ok", "no flags are computed")

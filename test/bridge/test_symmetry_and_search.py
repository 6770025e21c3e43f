"""`reach` turns each grasp so that the joints move least, and searches without stalling."""

import numpy as np
import pytest
from oracles import assert_pose, kuka_matrix, ros_matrix, ros_values
from reach_rigs import (
    ANGLED,
    FAR,
    FROM_URDF,
    GRIPPER,
    HOME,
    JOINTS,
    NEAR,
    SOURCE,
    Rig,
    about_z,
    fixed,
    flange,
    kuka_flags,
    urdf,
)
from stage import at_x

from pose_bridge.kinematics import load_chain

FRANKA = [0, -20, 0, -130, 0, 110, 45]
CRX = "fanuc_crx10ia_l"


def with_tool(tool, **keys):
    return Rig(frames={"gripper": fixed("tool0", tool)}, tool="gripper", **keys)


def joints_of(detection):
    return np.degrees(detection.grasp.joints)


def pose_of(robot, degrees):
    return load_chain(robot).forward(np.radians(degrees)).as_matrix()


@pytest.mark.parametrize("tool", [GRIPPER, [0, 0, 250, 0, 0, 180], ANGLED])
@pytest.mark.parametrize(("symmetry", "turn"), [(2, 180), (3, 120), (4, -90), (4, 0)])
def test_the_grasp_is_turned_back_to_the_nearest_joints(tool, symmetry, turn):
    wanted = np.add(HOME, [-8, 5, 5, 5, 5, 20])
    pose = flange(wanted) @ kuka_matrix(tool)
    rig = with_tool(tool, symmetry=symmetry)
    (kept,) = rig.see(pose @ about_z(turn), FAR)
    assert joints_of(kept) == pytest.approx(wanted) and str(kept.grasp.flags) == kuka_flags(wanted)
    assert_pose(kept.pose, pose)
    assert rig.out.poses["pick"][0][1] == kept.pose and rig.counts() == (1, 1, 0)


def test_without_symmetry_the_grasp_is_not_turned():
    pose = flange(NEAR) @ about_z(170)
    assert Rig().see(pose)[0].pose == pytest.approx(ros_values(pose))


def test_no_half_turn_hides_behind_a_long_move_of_another_joint():
    wanted = np.add(HOME, [150, 0, 0, 0, 0, 60])
    for symmetry, last in (2, 80), ("any", 20):
        kept = Rig(symmetry=symmetry).see(flange(wanted), flange(wanted) @ about_z(180))
        assert [joints_of(each)[5] for each in kept] == pytest.approx([last] * 2)


def test_the_turn_comes_after_the_offset():
    offset = [100, 0, -50, 0, 20, 0]
    part = flange(NEAR) @ about_z(180) @ np.linalg.inv(kuka_matrix(offset))
    assert_pose(Rig(symmetry=2, offset=offset).see(part)[0].pose, flange(NEAR))


@pytest.mark.parametrize(("symmetry", "last"), [(1, None), (2, None), (3, 10), ("any", 20)])
def test_a_turn_brings_a_grasp_within_the_limits(symmetry, last):
    narrow = urdf([*JOINTS[:5], (*JOINTS[5][:2], (-30, 30))])
    kept = Rig(arm=FROM_URDF, symmetry=symmetry).describe(narrow).see(flange([*NEAR[:5], 130]))
    assert [joints_of(each)[5] for each in kept] == pytest.approx([last] if last else [])


@pytest.mark.parametrize("tool", [GRIPPER, ANGLED])
def test_any_angle_finds_the_arm_where_it_is(tool):
    pose = flange(HOME) @ kuka_matrix(tool)
    kept = with_tool(tool, symmetry="any").see(*(pose @ about_z(a) for a in (37.3, -101, 180)))
    assert np.array([*map(joints_of, kept)]) == pytest.approx(np.tile(HOME, (3, 1)))


def test_any_angle_with_an_angled_tool_is_as_good_as_a_sweep():
    pose = flange([50, -60, 80, 15, 40, 60]) @ kuka_matrix(ANGLED)
    swept = with_tool(ANGLED).see(*(pose @ about_z(a) for a in np.arange(0, 360, 0.5)))
    (kept,) = with_tool(ANGLED, symmetry="any").see(pose)
    assert kept.grasp.travel <= min(each.grasp.travel for each in swept) + 0.002
    assert_pose(kept.pose, flange(joints_of(kept)) @ kuka_matrix(ANGLED))
    assert ros_matrix(kept.pose)[:, 2:] == pytest.approx(pose[:, 2:])


@pytest.mark.parametrize(("keys", "waiting"), [({}, "0"), ({"any_posture": True}, "2000")])
def test_the_closed_form_takes_thousands_at_once_and_spreads_more(keys, waiting):
    rig = with_tool(GRIPPER, symmetry="any", **keys)
    rig.show(*[flange(NEAR)] * 2000)
    assert rig.says("waiting") == waiting and rig.rest(0.3).counts() == (2000, 0, 0)


def franka(**keys):
    return Rig(FRANKA, arm=SOURCE | {"robot": "fr3"}, format="ros", **keys)


@pytest.mark.parametrize(("symmetry", "turn"), [(1, 0), (2, 180), ("any", 140)])
def test_an_arm_with_no_closed_form_is_searched(symmetry, turn):
    pose, rig = pose_of("fr3", np.add(FRANKA, 10)), franka(symmetry=symmetry)
    (kept,) = rig.see(FAR, pose @ about_z(turn))
    assert_pose(kept.pose, pose_of("fr3", joints_of(kept)), 1e-6, 1e-6)
    assert ros_matrix(kept.pose)[:, 2:] == pytest.approx(pose[:, 2:])
    assert np.degrees(kept.grasp.travel) < 20 and rig.counts() == (1, 1, 0)
    assert (rig.says(), rig.says("reach")) == (
        "ok",
        "by a search that may miss, no flags are computed",
    )


def test_a_long_search_is_spread_over_ticks():
    rig = franka()
    rig.show(*[pose_of("fr3", np.add(FRANKA, 10))] * 60)
    assert rig.says("waiting") == "60"
    assert rig.rest(0.9).counts() == (60, 0, 0)


def test_what_is_not_searched_in_time_is_refused_and_the_rest_is_given():
    rig = franka(wait=0.1)
    kept = rig.see(*[pose_of("fr3", np.add(FRANKA, 10))] * 300)
    assert 0 < len(kept) < 300 and rig.counts() == (len(kept), 0, 300 - len(kept))
    assert "no time to judge its reach" in rig.says("last_error")


def test_a_detection_that_was_never_searched_is_not_called_out_of_reach():
    rig = franka(wait=0)
    rig.show(*[pose_of("fr3", np.add(FRANKA, 10))] * 300)
    rig.now += 1
    rig.show(FAR)
    assert "within reach" not in rig.rest(3).says() and rig.counts()[1] == 0


def test_under_a_lasting_backlog_some_pictures_are_still_answered_whole():
    rig, poses = franka(), [pose_of("fr3", np.add(FRANKA, 10))] * 50
    for _ in range(60):
        rig.show(*poses)
        rig.rest(0.05)
    sizes = [len(detections) for _, detections in rig.out.answers["pick"][-25:]]
    assert set(sizes) == {0, 50} and "no time to judge" in rig.says("last_error")


@pytest.mark.parametrize(
    ("silence", "counts"), [(0, [30, 30, 30]), (0, [350, 1]), (0.7, [1, 1])], ids=str
)
def test_a_picture_is_passed_over_only_if_it_is_late_and_behind_and_not_the_last(silence, counts):
    rig, pose = franka(), pose_of("fr3", np.add(FRANKA, 10))
    rig.at = None if silence else FRANKA
    rig.rest(1.2)
    for count in counts:
        rig.show(*[pose] * count)
        rig.now += 1
    rig.rest(silence).at = FRANKA
    assert rig.rest(1).counts() == (sum(counts), 0, 0)


def test_poses_at_a_singularity_are_spread_over_ticks():
    rig = Rig()
    rig.show(*[flange([*NEAR[:4], 0, 30])] * 40)
    assert rig.says("waiting") == "40" and rig.rest(0.9).counts() == (40, 0, 0)


def test_any_angle_keeps_a_grasp_that_only_fits_as_it_is():
    abb, frames = "abb_irb120_3_58", {"gripper": fixed("tool0", ANGLED)}
    keys = {"arm": SOURCE | {"robot": abb}, "format": "abb", "tool": "gripper", "symmetry": "any"}
    rig = Rig([0, 0, 0, 0, 60, 0], frames=frames, **keys)
    assert rig.see(pose_of(abb, [143, 61, -74, -21, 3, 99]) @ kuka_matrix(ANGLED))


def test_a_search_starts_again_if_the_camera_is_placed_anew():
    pose, rig = pose_of("fr3", np.add(FRANKA, 10)), franka()
    rig.frame = "camera"
    rig.hear("base", "camera", at_x(0.05))
    rig.show(*[pose] * 40)
    rig.hear("base", "camera", at_x(0.0))
    assert_pose([pose for _, pose in rig.rest(1).out.poses["pick"]], [ros_values(pose)] * 40)


def test_a_search_keeps_to_its_side_of_a_singularity():
    at, beyond = [10, 10, -10, 20, -8, 10], [10, 10, -10, 20, 8, 10]
    arm = SOURCE | {"robot": CRX}
    assert Rig(at, arm=arm, format="fanuc").see(pose_of(CRX, beyond)) == []
    (kept,) = Rig(at, arm=arm, format="fanuc", any_posture=True).see(pose_of(CRX, beyond))
    assert joints_of(kept) == pytest.approx(beyond)


def test_any_posture_searches_from_other_starts():
    pose = pose_of("fr3", [72, -66, 121, -85, -64, 127, -163])
    assert franka().see(pose) == [] and franka(any_posture=True).see(pose)


def test_a_searched_grasp_near_a_singularity_is_warned_of():
    rig = Rig([0, 10, -10, 0, -8, 10], arm=SOURCE | {"robot": CRX}, format="fanuc")
    assert rig.see(pose_of(CRX, [0, 10, -10, 0, -0.5, 10])) and "singularity" in rig.says()

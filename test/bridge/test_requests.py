"""What the requests refuse, and what they wait for."""

import cdr_writer as cdr
import numpy as np
import pytest
from cdr_writer import MS
from reach_rigs import FLIPPED, KR210, NEAR, flange, kuka_flags, literal
from scene import STEADY, Scene, along_x
from stage import ARM, CELL, ON_TOOL, Stage, at_x

from pose_bridge.bridge import Delivery
from pose_bridge.bridge.frame_requests import lookup, place, set_frame
from pose_bridge.bridge.kinematics_requests import (
    find_arm,
    flags_of,
    solve,
    solve_all,
)
from pose_bridge.conversion import parse_text
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose
from pose_bridge.kinematics import load_chain

UR = {"topic": "/joints", "robot": "ur5e", "parent": "base", "child": "tool0"}
JOINTS = [0.3, -1.0, 1.2, 0.3, 1.0, 0.5]


def at_once(steps):
    with pytest.raises(StopIteration) as done:
        next(steps)
    return done.value.value


@pytest.mark.parametrize(
    ("child", "stamp", "cause"),
    [("", 0, "not a frame"), ("/a", 0, "not a frame"), ("a", -1, "negative")],
)
def test_a_bad_lookup_is_refused_at_once(child, stamp, cause):
    with pytest.raises(PoseBridgeError, match=cause):
        next(lookup(Stage().bridge, "base", child, stamp))


def test_a_lookup_waits_only_for_what_may_still_come():
    scene = Scene(along_x(lambda t: t * t / 2))
    scene.play(1, scene.robot(200))
    assert "may be off" in at_once(lookup(scene.bridge, "base", "tool0", scene.stamp(2.5))).note
    assert (
        "may be off"
        in at_once(place(scene.bridge, [at_x(0)], "camera", scene.stamp(2.5), "base"))[2]
    )
    with pytest.raises(PoseBridgeError, match="before the oldest"):
        next(lookup(scene.bridge, "base", "tool0", scene.stamp(1)))
    assert next(lookup(scene.bridge, "base", "tool0", scene.stamp(3.1))) is False
    assert "too few" in scene.finish(lookup(scene.bridge, "base", "tool0", scene.stamp(2.9))).note
    assert (
        "too few"
        in scene.finish(place(scene.bridge, [at_x(0)], "camera", scene.stamp(2.9), "base"))[2]
    )


def test_a_request_whose_bound_is_small_does_not_wait_for_the_far_side():
    scene = Scene(STEADY)
    scene.play(1, scene.robot(10))
    assert at_once(lookup(scene.bridge, "base", "tool0", scene.stamp(2.995))).note == ""
    assert at_once(place(scene.bridge, [at_x(0)], "camera", scene.stamp(2.995), "base"))[2] == ""


def test_set_frame_replaces_our_own_at_once_and_never_a_sources():
    stage = Stage()
    stage.others["base", "cart"] = at_x
    stage.run(0.1)
    at_once(set_frame(stage.bridge, "base", "camera", Pose.identity()))
    assert stage.out.fixed[0][:2] == ("base", "camera")
    with pytest.raises(PoseBridgeError, match="moving frame of the source arm"):
        next(set_frame(stage.bridge, "base", "tool0", Pose.identity()))


def test_set_frame_takes_over_a_silent_frame_that_was_looked_up():
    stage = Stage({}, listen_to_tf=True)
    stage.hear("base", "cart", at_x(1), stage.wall)
    stage.finish(lookup(stage.bridge, "base", "cart", 0))
    stage.run(11)
    stage.finish(set_frame(stage.bridge, "base", "cart", Pose.identity()))
    assert stage.out.fixed[0][:2] == ("base", "cart")


def test_which_arm_a_request_means():
    waiting = {"topic": "/j", "urdf_topic": "/d", "parent": "base", "child": "b"}
    bridge = Stage({"sources": {"arm": UR, "b": waiting}}).bridge
    for name, cause in ("", "must name a source"), ("b", "has no robot: no URDF"):
        with pytest.raises(PoseBridgeError, match=cause):
            find_arm(bridge, name)


@pytest.mark.parametrize("frame", ["", "left/base", "link0"])
def test_a_shipped_arm_takes_a_pose_in_its_own_base(frame):
    stage, pose = Stage({}), load_chain("ur5e").forward(JOINTS)
    steps = solve(stage.bridge, find_arm(stage.bridge, "ur5e"), pose, frame, 0, JOINTS)
    assert stage.finish(steps)[0].joints == pytest.approx(JOINTS)


def test_a_stated_seed_goes_before_the_arms_own_joints():
    stage, pose = Stage({"sources": {"arm": UR}}), load_chain("ur5e").forward(JOINTS)
    stage.bridge.connect("arm", cdr.type_of("std_msgs/Float64MultiArray"))
    turned = [*JOINTS[:5], JOINTS[5] - 6.283185307179586]
    stage.deliver("arm", cdr.array(turned))
    for seed in None, JOINTS:
        steps = solve(stage.bridge, find_arm(stage.bridge, ""), pose, "", 0, seed)
        assert stage.finish(steps)[0].joints == pytest.approx(seed or turned)


def test_measured_at_waits_for_the_cameras_driver_and_follows_it():
    camera = ON_TOOL | {"pose": at_x(1), "measured_at": "lens"}
    stage = Stage({"frames": {"camera": camera}})
    assert stage.out.fixed == [] and "waiting for the driver" in stage.status("fixed")["message"]
    stage.hear("tool0", "lens", at_x(0.5))  # It does not hang under the camera.
    assert stage.out.fixed == []
    for x in 0.25, 0.125:
        stage.hear("camera", "lens", at_x(x))
        assert stage.out.fixed[0][3] == at_x(1 - x)
    stage.hear("tool0", "lens", at_x(0.5))
    stage.run(1)
    assert stage.status("fixed")["taken"] == "2"


def test_measured_at_hears_a_driver_that_sends_its_frames_on_tf():
    stage = Stage({"frames": {"camera": ON_TOOL | {"measured_at": "lens"}}})
    stage.others["camera", "lens"] = lambda _: at_x(0.25)
    stage.run(8)
    assert stage.out.fixed[0][3] == at_x(-0.25) and stage.listening


def test_the_cells_frames_go_out_at_the_start():
    assert [frame[:2] for frame in Stage(settled=False).out.fixed] == [("tool0", "camera")]


def listens_throughout(stage):
    stage.others.setdefault(("elsewhere", "cart"), at_x)
    stage.run(0.2)
    looks = []
    for _ in range(100):
        stage.run(0.05)
        looks.append(stage.listening)
    return all(looks)


def test_tf_is_listened_to_for_a_caller_of_place():
    stage = Stage({})
    stage.bridge.see_place_callers(1)
    assert listens_throughout(stage)


def test_tf_is_listened_to_for_a_camera_on_another_nodes_arm():
    stage = Stage({"frames": {"camera": ON_TOOL}})
    stage.others["base", "tool0"] = at_x
    assert listens_throughout(stage)


@pytest.mark.parametrize("detected", [False, True])
def test_tf_is_listened_to_until_a_targets_first_detection(detected):
    stage = Stage({"targets": CELL["targets"]})
    if detected:
        stage.send("pick", 1, stage.wall, "base")
    assert listens_throughout(stage) != detected


def test_what_was_heard_in_one_look_at_tf_is_not_joined_to_the_next():
    stage = Stage({"sources": {"arm": ARM}})
    stage.others["base", "cart"] = lambda _: at_x(1)
    stage.run(0.3)
    unheard = stage.wall + 3000 * MS
    stage.run(5.3)
    assert stage.listening
    with pytest.raises(PoseBridgeError, match="before the oldest"):
        stage.finish(lookup(stage.bridge, "base", "cart", unheard))


def test_a_fixed_frame_counts_though_its_message_comes_again():
    stage = Stage({})
    for x in 1, 2:
        raw = cdr.tf(("base", "table", 0, at_x(x)))
        stage.bridge.receive_tf(raw, Delivery(stage.now, stage.wall, 0, 7, b"a"), fixed=True)
    assert stage.finish(lookup(stage.bridge, "base", "table", 0)).pose.position[0] == 2


def test_a_lookup_of_our_own_frames_does_not_start_the_listening():
    stage = Stage({"frames": {"camera": ON_TOOL}})
    stage.finish(lookup(stage.bridge, "tool0", "camera", 0))
    assert not listens_throughout(stage)


def solved(robot, text):
    stage, parsed = Stage({}), parse_text(text)
    arm = find_arm(stage.bridge, robot)
    return stage.finish(
        solve(stage.bridge, arm, parsed.pose, "", 0, None, text, parsed.format.name)
    )


@pytest.mark.parametrize("joints", [NEAR, FLIPPED, [-20, -60, 80, -345, 70, 330]])
def test_a_literals_flags_are_obeyed(joints):
    solution, note = solved(KR210, literal(flange(joints), kuka_flags(joints)))
    assert np.degrees(solution.joints) == pytest.approx(joints, abs=1e-3) and not note


@pytest.mark.parametrize(
    ("robot", "text", "cause"),
    [
        (KR210, literal(flange(NEAR), "S 2, T 34"), "need axis 1 at 340"),
        (
            "fanuc_r2000ic_210l",
            "CONFIG:'N U T, 0, 1, 0', X=2000, Y=100, Z=500, W=180, P=0, R=0",
            "the service solutions takes 'turn_axes'",
        ),
    ],
)
def test_flags_that_cannot_be_obeyed_are_refused(robot, text, cause):
    with pytest.raises(PoseBridgeError, match=cause):
        solved(robot, text)


@pytest.mark.parametrize(
    "text",
    [
        "{X 400, Y 0, Z 300, A 0, B 0, C 180, S 2, T 35}",
        '<Value key="0" x="400" y="0" z="200" rx="175" ry="0" rz="0" shoulder="righty"/>',
    ],
)
def test_flags_with_no_rule_are_not_ignored_in_silence(text):
    _, note = solved("ur5e", text)
    assert "flags are not used" in note


def every_solution(robot, joints, seed, vendor, turn_axes=()):
    stage = Stage({"sources": {"arm": UR | {"robot": robot}}})
    stage.bridge.connect("arm", cdr.type_of("std_msgs/Float64MultiArray"))
    stage.deliver("arm", cdr.array(np.radians(joints)))
    arm = find_arm(stage.bridge, "")
    pose = arm.chain.forward(np.radians(joints))
    found = stage.finish(solve_all(stage.bridge, arm, pose, "base", 0, seed))
    return np.degrees(found[0].joints), *flags_of(arm.chain, found, vendor, turn_axes)


@pytest.mark.parametrize(("seed", "first"), [(None, FLIPPED), (np.radians(NEAR), NEAR)])
def test_every_solution_starts_with_the_nearest(seed, first):
    joints, flags, notes = every_solution(KR210, FLIPPED, seed, "kuka")
    assert joints == pytest.approx(first) and flags[0] == kuka_flags(first) and not notes


def test_a_solution_has_no_flags_that_are_unsure():
    fanuc, joints = "fanuc_r2000ic_210l", [9, 9, 9, 200, -50, 9]
    assert every_solution(fanuc, joints, None, "fanuc", [1, 4, 6])[1][0] == "N U T, 0, 1, 0"
    for vendor, note in ("fanuc", "turn_axes"), ("ros", "no flags are computed"):
        _, flags, notes = every_solution(fanuc, joints, None, vendor)
        assert flags[0] == "" and note in notes[0]

"""A pick comes out only if time alone cannot have moved it by more than `tolerance_mm`."""

import math
import random

import cdr_writer as cdr
import pytest
from cdr_writer import MS, stamped
from motions import circle
from scene import FROM_TF, REST, STEADY, Scene, along_x
from simulation import flat
from stage import ARM, PICK, Stage, at_x

from pose_bridge.bridge import Delivery
from pose_bridge.bridge.frame_requests import lookup, place, set_frame
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose

OFF = {"tolerance_mm": "off"}
FAST = along_x(lambda t: 0.08 * math.sin(10 * t))  # 0.8 m/s


def round_about(radius, speed):
    at = circle(radius, speed / radius, 0.1)
    return lambda t: at(t * 1e9)


def without(motion, *holes):
    return lambda t: None if any(start < t < end for start, end in holes) else motion(t)


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(
    ("motion", "period"),
    [
        *((REST, period) for period in (1, 50, 500, 1000)),
        (STEADY, 100),
        (round_about(0.2, 0.25), 100),
        (along_x(lambda t: 0.1 * math.sin(math.pi * t)), 50),
        (along_x(lambda t: 0.04 * math.sin(math.tau * t)), 50),
        (round_about(0.3, 1.0), 10),
    ],
)
def test_it_is_not_timid(motion, period, header):
    scene = Scene(motion)
    scene.play(1, scene.robot(period, header=header)).watch(2, scene.robot(period, header=header))
    assert scene.picks == scene.pictures and scene.worst_mm < 1
    assert scene.status("pick")["message"] == "ok"


@pytest.mark.parametrize("period", [1, 200])
def test_an_encoders_noise_costs_nothing_even_across_a_hole(period):
    scene, rng = Scene(REST), random.Random(1)
    noisy = along_x(lambda _: 0.6 + rng.uniform(-1e-4, 1e-4))
    scene.watch(2, scene.robot(period, without(noisy, (4.0, 4.7))))
    assert scene.picks == scene.pictures


@pytest.mark.parametrize(("period", "motion"), [(50, FAST), (67, FAST), (200, round_about(0.3, 1))])
def test_poses_that_are_too_far_apart_for_the_motion(period, motion):
    strict, trusting = Scene(motion), Scene(motion, pick=OFF)
    for scene in strict, trusting:
        scene.watch(2, scene.robot(period))
    assert strict.worst_mm < 1 and trusting.worst_mm > 2.4 and trusting.picks == trusting.pictures
    assert trusting.worst_mm < float(trusting.status("pick")["error_bound_mm"])
    for words in "in which the motion changed", "faster source", "at rest", "'tolerance_mm' from 2":
        assert words in strict.refusal
    assert "publish_frequency" not in strict.refusal


def test_a_slow_tf_is_blamed_on_publish_frequency():
    scene = Scene(FAST, arm=False)
    scene.watch(1, scene.on_tf(50))
    assert "'publish_frequency'" in scene.refusal and scene.worst_mm < 1


def test_the_bound_of_a_steady_acceleration_is_twice_the_true_sag():
    scene = Scene(along_x(lambda t: (t - 3) ** 2), pick=OFF)
    scene.play(2, scene.robot(100)).picture(3.55)
    assert scene.worst_mm == pytest.approx(2.5)
    assert float(scene.status("pick")["error_bound_mm"]) == pytest.approx(5, abs=0.1)


def test_a_jerk_beside_the_gap_counts_though_the_nearest_poses_show_little():
    xs = {4.0: -0.030, 4.1: 0.0, 4.2: 0.003, 4.3: 0.003, 4.4: 0.003, 4.5: 0.003}
    scene = Scene(REST, pick=OFF)
    scene.play(2.6, scene.robot(100, lambda t: round(t, 1) in xs and (xs[round(t, 1)], 0, 0)))
    scene.picture(4.25)
    assert float(scene.status("pick")["error_bound_mm"]) == pytest.approx(2.9)


def stroke(start, end):
    return along_x(
        lambda t: 0.6 + 0.1 * math.sin(math.pi * (t - start) / (end - start)) * (start < t < end)
    )


@pytest.mark.parametrize(
    ("motion", "period", "holes"),
    [
        (round_about(0.3, 1), 100, [(4.05, 4.15)]),
        (round_about(0.3, 1), 10, [(3.8, 4.0), (4.02, 4.9)]),
        (round_about(0.3, 1), 10, [(2.03, 2.9)]),
        (stroke(4.1, 4.62), 10, [(4.0, 4.6)]),
        (stroke(3.98, 4.5), 10, [(4.0, 4.6)]),
    ],
)
def test_holes(motion, period, holes):
    scene = Scene(motion)
    scene.play(4, scene.robot(period, without(motion, *holes)), scene.camera())
    assert scene.worst_mm < 1 and int(scene.status("pick")["refused"]) > 3


@pytest.mark.parametrize("count", [2, 3])
def test_too_few_poses_to_judge(count):
    """They lie on a line, but nothing shows the arm's speed before them."""
    scene = Scene(STEADY)
    scene.play(count / 10, scene.robot(100)).picture(2.15)
    scene.run(1.1)
    assert scene.picks == 0 and "too few around it" in scene.refusal


def test_two_equal_poses_do_not_show_an_arm_at_rest_but_three_do():
    for count, picks in (2, 0), (3, 1):
        scene = Scene(REST)
        scene.play(count / 10, scene.robot(100)).picture(2.15)
        scene.run(1.1)
        assert scene.picks == picks


def test_a_fast_stream_need_not_wait_for_the_far_side():
    scene = Scene(STEADY)
    scene.play(1, scene.robot(10)).picture(2.995)
    assert scene.picks == 1 and 0.3 < float(scene.status("pick")["error_bound_mm"]) < 0.5


def test_a_pose_with_the_captures_own_stamp_is_exact():
    scene = Scene(FAST)
    scene.play(1, scene.robot(500)).picture(3.0)
    assert (scene.picks, scene.status("pick")["error_bound_mm"]) == (1, "0.00")


def panning(keys=None):
    scene = Scene(lambda t: (0.0, 0.0, 0.05 * math.sin(4 * t)), pick=keys)
    scene.bridge.connect("pick", cdr.type_of("geometry_msgs/PoseArray"))
    return scene.play(2, scene.robot(100))


def test_a_turn_counts_by_its_lever_for_each_detection():
    scene = panning()
    scene.deliver("pick", cdr.pose_array([at_x(0.3), at_x(3)], scene.stamp(3.55), "camera"))
    assert scene.xs("pick") == [pytest.approx(0.3, abs=0.01)]
    assert [len(found) for _, found in scene.out.answers["pick"]] == [1]
    assert scene.status("pick")["refused"] == "1"


@pytest.mark.parametrize(("keys", "picks"), [({}, 0), ({"orientation": [0, 0, 0, 1]}, 1)])
def test_a_grasp_that_the_camera_swings_counts_by_its_own_lever(keys, picks):
    scene = panning({"offset": at_x(3)} | keys)
    scene.deliver("pick", cdr.pose_array([at_x(0.3)], scene.stamp(3.55), "camera"))
    assert scene.picks == picks


def test_joints_whose_errors_cancel_are_judged_together():
    stage = Stage({"targets": {"pick": PICK}}, listen_to_tf=True)
    stage.others = {
        ("base", "slide"): lambda t: at_x(0.08 * math.sin(10 * t)),
        ("slide", "camera"): lambda t: at_x(1 - 0.08 * math.sin(10 * t)),
    }
    stage.run(1)
    stage.send("pick", 0, stage.wall - 175 * MS)
    assert stage.xs("pick") == [1]


@pytest.mark.parametrize(("motion", "all_placed"), [(STEADY, False), (REST, True)])
@pytest.mark.parametrize(
    "fault",
    [
        {"late": 0.4},
        {"late": 0.087},
        {"late": -0.3, "skew": -0.3},
        {"late": 0.07, "skew": 0.07, "takes": 0.02},
    ],
)
def test_a_cameras_clock_that_is_off(fault, motion, all_placed):
    scene = Scene(motion)
    scene.play(0.2, scene.camera(**fault)).run(1.1)
    scene.pictures = 0
    scene.watch(1, scene.robot(10), **fault)
    assert scene.picks == scene.pictures * all_placed
    assert all_placed or "off the robot's clock" in scene.refusal


def test_one_stamp_from_after_its_sending_casts_doubt_on_slower_detections():
    scene = Scene(STEADY)
    scene.play(1, scene.robot(10)).picture(2.95, late=0.1)
    scene.play(0.5, scene.robot(10)).picture(3.3, late=0.1)
    assert scene.picks == 0
    scene.play(6, scene.robot(10)).picture(9.4)
    assert scene.picks == 0
    assert scene.play(1, scene.robot(10), scene.camera(50)).picks > 5


@pytest.mark.parametrize("skew", [0.3, -0.3])
@pytest.mark.parametrize("own_host", [True, False])
def test_a_clock_that_the_camera_and_the_robot_share_may_be_off(skew, own_host):
    scene = Scene(STEADY)
    scene.shift, facts = round(skew * 1e9), {"skew": skew * own_host}
    scene.play(1, scene.robot(10, **facts), scene.camera(**facts))
    scene.pictures, before = 0, scene.picks
    scene.play(1, scene.robot(10, **facts), scene.camera(**facts))
    assert scene.picks - before == scene.pictures and scene.worst_mm < 0.01


@pytest.mark.parametrize("recorded", [False, True])
def test_a_robots_stamps_from_after_their_sending_count_unless_a_recorder_may_be_at_fault(recorded):
    scene = Scene(STEADY)

    def send(t):
        raw = stamped(flat(STEADY(t)), scene.stamp(t + 0.03))
        scene.bridge.receive("arm", raw, Delivery(scene.now, scene.wall * (not recorded)))

    scene.watch(1, (10, send))
    assert scene.picks == scene.pictures * recorded


@pytest.mark.parametrize("size", [0.2, -0.2])
@pytest.mark.parametrize("skew", [0.0, 3.0])
@pytest.mark.parametrize("period", [10, 100])
def test_an_unstamped_driver_whose_clock_is_slewed(size, skew, period):
    scene = Scene(STEADY)

    def send(t):
        slewed = math.copysign(min(max(t - 4, 0) / 12, abs(size)), size)
        scene.deliver("arm", stamped(flat(STEADY(t))), skew=skew + slewed)

    scene.play(14, (period, send), scene.camera())
    assert scene.worst_mm < 2
    assert len([t for t in scene.times() if 13 < t < 15]) == 54
    stamp, pose = scene.out.poses["arm"][len(scene.out.poses["arm"]) * 5 // 14]
    assert stamp == pytest.approx(scene.stamp(4 * pose[0]), abs=MS)


@pytest.mark.parametrize(("motion", "all_placed"), [(STEADY, False), (REST, True)])
def test_a_delay_that_no_prompt_message_ends_is_a_doubt(motion, all_placed):
    scene = Scene(motion)
    scene.play(1, scene.robot(10, header=False)).run(0.3)
    late = scene.robot(10, lambda t: motion(t - 0.3), header=False, ago=0.3)
    scene.watch(1, late)
    assert scene.picks == scene.pictures * all_placed
    assert all_placed or "was sent is unsure by 0.300 s" in scene.refusal


def test_a_networks_jitter_costs_no_pick():
    scene, rng = Scene(round_about(0.3, 1)), random.Random(2)

    def send(t):
        ago = rng.expovariate(1 / 0.002) % 0.009
        scene.stall(ago)
        scene.deliver("arm", stamped(flat(scene.motion(t))), ago=ago)
        scene.stall(-ago)

    scene.watch(3, (10, send))
    assert scene.picks == scene.pictures and scene.worst_mm < 2


@pytest.mark.parametrize(("period", "picks"), [(2, 1), (50, 0)])
@pytest.mark.parametrize("unstamped", ["arm", "pick"])
def test_a_coarse_clock_topic_is_a_doubt_about_a_time_of_sending(period, picks, unstamped):
    scene = Scene(STEADY, pick={"stamp": "receive"} if unstamped == "pick" else {}, simulated=True)

    def clock(t):
        scene.bridge.receive_clock(cdr.clock(scene.stamp(t)), Delivery(scene.now))

    feeds = (period, clock), scene.robot(10, header=unstamped != "arm")
    scene.play(1, *feeds).picture(3.0 - 0.103 * (unstamped == "arm"))
    scene.play(1.2, *feeds)
    assert scene.picks == picks


@pytest.mark.parametrize(("motion", "doubted"), [(FAST, True), (STEADY, False)])
def test_lookup_and_place_answer_and_say_when_their_bound_is_large(motion, doubted):
    scene = Scene(motion)
    scene.play(2, scene.robot(100))
    between, stamp = (motion(3.3)[0] + motion(3.4)[0]) / 2, scene.stamp(3.35)
    answer = scene.finish(lookup(scene.bridge, "base", "tool0", stamp))
    (pose,), _, note = scene.finish(place(scene.bridge, [at_x(0)], "camera", stamp, "base"))
    assert [answer.pose.position[0], pose[0]] == pytest.approx([between, between])
    assert ["may be off by" in text for text in (answer.note, note)] == [doubted, doubted]


@pytest.mark.parametrize("ask", [lookup, place])
def test_a_request_waits_for_the_far_side_before_it_doubts(ask):
    scene = Scene(STEADY)
    scene.play(1, scene.robot(100))
    stamp = scene.stamp(2.95)
    words = ("base", "tool0", stamp) if ask is lookup else ([at_x(0)], "camera", stamp, "base")
    steps = ask(scene.bridge, *words)
    assert next(steps) is False
    scene.play(0.1, scene.robot(100))
    assert scene.finish(steps)[2] == ""


def test_a_request_is_not_taken_out_of_a_frame_whose_bound_is_large():
    scene = Scene(FAST)
    scene.play(2, scene.robot(100))
    steps = set_frame(scene.bridge, "base", "part", Pose.identity(), "camera", scene.stamp(3.35))
    with pytest.raises(PoseBridgeError, match="may be off by"):
        scene.finish(steps)


@pytest.mark.parametrize(("keys", "taken"), [({}, "0"), (OFF, "1")])
def test_a_sources_pose_in_a_moving_frame_has_a_bound_too(keys, taken):
    stage = Stage({"sources": {"arm": ARM | keys}}, listen_to_tf=True)
    stage.others["base", "cart"] = lambda t: flat(FAST(t))
    stage.run(1.5)
    stage.send("arm", 0.5, stage.wall - 175 * MS, "cart")
    assert (stage.status("arm")["taken"], stage.status("arm")["waiting"]) == (taken, "0")


def test_the_status_gives_the_greatest_bound_of_the_last_second():
    scene = Scene(FAST, pick=OFF)
    scene.play(2, scene.robot(100)).picture(3.35)
    scene.picture(3.4)
    assert float(scene.status("pick")["error_bound_mm"]) > 2
    scene.play(1.1, scene.robot(100)).picture(5.0)
    assert scene.status("pick")["error_bound_mm"] == "0.00"


def test_picks_take_a_faster_source_and_lookups_stay_with_tf():
    scene = Scene(FAST, arm={"publish_tf": False})
    scene.watch(2, scene.robot(8), scene.on_tf(50))
    assert scene.picks == scene.pictures and scene.worst_mm < 0.1
    answer = scene.finish(lookup(scene.bridge, "base", "tool0", scene.stamp(5.025)))
    assert answer.pose.position[0] == pytest.approx((FAST(5.0)[0] + FAST(5.05)[0]) / 2)


def test_a_faster_source_serves_a_camera_that_stands_still_too():
    cell = {"sources": {"arm": ARM | {"publish_tf": False}}}
    scene = Scene(FAST, arm=cell["sources"]["arm"], pick={"frame": "tool0"})
    scene.play(2, scene.robot(8), scene.on_tf(50)).send("pick", 1, scene.stamp(3.625), "base")
    assert scene.xs("pick") == [pytest.approx(1 - FAST(3.625)[0], abs=1e-4)]


def test_a_faster_source_that_reports_another_tool_is_not_used():
    scene = Scene(FAST, arm={"publish_tf": False})
    scene.watch(1, scene.robot(8, along_x(lambda t: FAST(t)[0] + 0.18)), scene.on_tf(50))
    assert scene.worst_mm < 1 and "differs from TF by 180.0 mm" in scene.refusal


@pytest.mark.parametrize("hole", [(0, 9), (3.5, 9), (3.5, 4.0)])
def test_tf_serves_where_the_faster_source_is_silent(hole):
    motion = round_about(0.2, 0.25)
    scene = Scene(motion, arm={"publish_tf": False})
    scene.watch(2, scene.robot(8, without(motion, hole)), scene.on_tf(50))
    assert scene.picks == scene.pictures


def test_joints_with_the_owners_urdf_are_a_faster_source():
    urdf = """<robot name="slide"><link name="base"/><link name="tool0"/>
      <joint name="x" type="prismatic"><parent link="base"/><child link="tool0"/>
        <axis xyz="1 0 0"/><limit lower="-2" upper="2"/></joint></robot>"""
    joints = {"topic": "/j", "urdf_topic": "/d", "parent": "base", "child": "tool0"}
    scene = Scene(FAST, arm=FROM_TF, more={"joints": joints})
    scene.bridge.connect("joints", cdr.type_of("sensor_msgs/JointState"))
    scene.bridge.receive_description("joints", cdr.Writer().text(urdf).raw, Delivery(scene.now))

    def send(t):
        scene.deliver("joints", cdr.joint_state(["x"], FAST(t)[:1], scene.stamp(t)))

    scene.watch(2, (8, send), scene.on_tf(50))
    assert scene.picks == scene.pictures and scene.worst_mm < 0.1


@pytest.mark.parametrize("fault", ["frozen", "late"])
def test_a_faster_source_that_tf_does_not_bear_out_is_not_used(fault):
    motion = along_x(lambda t: 10 * max(t - 4, 0) ** 2 if t < 4.1 else 2 * (t - 4.05))
    says = (lambda t: motion(min(t, 4))) if fault == "frozen" else (lambda t: motion(t - 0.02))
    scene = Scene(motion, arm={"publish_tf": False})
    scene.watch(2, scene.robot(8, says), scene.on_tf(50), period=7)
    assert scene.worst_mm < 1 and scene.picks > 0.9 * scene.pictures


@pytest.mark.parametrize(("skew", "takes"), [(0.25, 0.3), (0.02, 0.08), (0.1, 1.05)])
def test_a_cameras_clock_that_is_ahead_by_less_than_its_detector_takes(skew, takes):
    scene = Scene(STEADY)
    scene.watch(1, scene.robot(10), late=skew, skew=skew, takes=takes)
    assert scene.picks == 0 and f"may be {skew:.3f} s off" in scene.refusal


def test_poses_that_come_in_bursts_cost_no_pick():
    scene = Scene(along_x(lambda t: t))

    def burst(t):
        for ago in range(9, -1, -1):
            scene.deliver("arm", stamped(flat(scene.motion(t - ago / 1e3))), ago=ago / 1e3)

    scene.play(0.1, scene.robot(1, header=False)).watch(1, (10, burst))
    assert scene.picks == scene.pictures and scene.worst_mm < 0.01


@pytest.mark.parametrize(
    "other",
    [
        {"parent": "cart", "child": "gripper"},
        {"parent": "tool0", "child": "camera"},
        {"parent": "base", "child": "turntable"},
    ],
)
def test_a_source_of_another_chain_is_no_route(other):
    scene = Scene(STEADY, arm=False, more={"arm": ARM | other | {"publish_tf": False}})
    scene.watch(1, scene.robot(8, REST), scene.on_tf(50), scene.on_tf(50, child="turntable"))
    assert scene.picks == scene.pictures and len(scene.bridge.frames.routes("base", "camera")) == 1


def test_a_pick_does_not_wait_for_a_faster_source_that_has_stopped():
    scene = Scene(STEADY, arm={"publish_tf": False})
    scene.play(1, scene.robot(8), scene.on_tf(50)).play(0.3, scene.on_tf(50)).picture(2.99)
    scene.picture(3.02)
    assert scene.picks == 2


def test_an_arm_at_rest_before_a_hole_is_not_believed_until_the_far_side_shows():
    scene = Scene(stroke(3.1, 3.5))
    through = along_x(lambda t: 0.6 - (t - 3.5) * (t > 3.2))
    scene.play(1, scene.robot(10)).play(0.3).picture(3.29)
    scene.play(0.19).play(0.2, scene.robot(10, through))
    assert scene.picks == 0


def test_an_arm_at_rest_from_its_first_pose_is_believed_once_the_far_side_shows():
    scene = Scene(REST)
    scene.play(0.4, scene.robot(100)).picture(2.15)
    assert scene.picks == 1


def test_a_robots_clock_that_is_much_further_ahead_than_the_cameras():
    scene = Scene(STEADY)
    scene.watch(1, (10, lambda t: scene.send("arm", t / 4, scene.stamp(t + 0.6))), late=0.2)
    assert scene.picks == 0 and "off the robot's clock" in scene.refusal


def test_the_delay_of_a_pose_with_its_own_stamp_is_no_doubt():
    scene = Scene(STEADY)
    scene.play(1, scene.robot(10)).run(0.3)
    scene.watch(1, (10, lambda t: scene.robot(10, ago=0.3)[1](t - 0.3)))
    assert scene.picks == scene.pictures


def test_an_early_camera_is_not_excused_by_a_host_whose_clock_is_ahead():
    scene = Scene(STEADY)
    scene.watch(1, scene.robot(10, skew=0.5), late=0.4, skew=0.5)
    assert scene.picks == 0 and "off the robot's clock" in scene.refusal


def test_a_slow_camera_may_share_the_robots_clock_that_is_ahead():
    scene = Scene(STEADY)
    scene.shift = 300 * MS
    scene.watch(1, scene.robot(10, skew=0.3), takes=0.5, skew=0.3)
    assert scene.picks == scene.pictures


def test_a_frozen_faster_source_is_not_believed_where_the_arm_turns_round():
    scene = Scene(along_x(lambda t: (t - 3.1) ** 2), arm={"publish_tf": False})
    scene.play(2, scene.robot(8, along_x(lambda _: 0.01)), scene.on_tf(200)).picture(3.1)
    assert scene.picks == 0


@pytest.mark.parametrize(("parent", "child"), [("cart", "gripper"), ("base", "turntable")])
def test_a_source_that_tf_places_apart_or_beside_the_chain_is_no_route(parent, child):
    other = ARM | {"parent": parent, "child": child, "publish_tf": False}
    scene = Scene(STEADY, arm=False, more={"arm": other})
    scene.hear("base", "gripper", at_x(1))
    scene.watch(1, scene.robot(8, REST), scene.on_tf(50), scene.on_tf(50, child="turntable"))
    assert scene.picks == scene.pictures


def test_a_pick_waits_for_the_faster_source_and_falls_back_on_tf_only_at_the_end():
    for wait, picks in (1, 0), (0, 1):
        scene = Scene(STEADY, arm={"publish_tf": False}, pick={"wait": wait})
        scene.play(0.997, scene.robot(7), scene.on_tf(50)).play(0.003, scene.on_tf(50))
        scene.picture(2.999)
        assert scene.picks == picks

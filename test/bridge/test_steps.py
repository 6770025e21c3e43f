"""A step beyond `max_speed` is no motion."""

import random
from itertools import pairwise

import pytest
from cdr_writer import stamped
from scene import FROM_TF, REST, STEADY, Scene, along_x
from simulation import compose, flat
from stage import PICK, Stage, at_x

from pose_bridge.bridge import Level
from pose_bridge.bridge.frame_requests import lookup, place
from pose_bridge.errors import PoseBridgeError

ZEROS = (0.0, 0.0, 0.0)


def zeros_from(start, end, motion=REST):
    return lambda t: ZEROS if start < t < end else motion(t)


def lost(scene):
    """From when to when no pick came out."""
    times = scene.times()
    return max(pairwise(times), key=lambda pair: pair[1] - pair[0])


@pytest.mark.parametrize("motion", [REST, STEADY])
@pytest.mark.parametrize("on_tf", [False, True])
def test_zeros_on_a_reconnect_cost_only_their_own_time(motion, on_tf):
    scene = Scene(motion, arm=FROM_TF if on_tf else {})
    scene.watch(3, (scene.on_tf if on_tf else scene.robot)(10, zeros_from(4.0, 4.3, motion)))
    assert scene.worst_mm < 0.01 and lost(scene) == pytest.approx((4.0, 4.3), abs=0.06)
    assert scene.status("arm")["level"] == Level.WARN
    assert "'max_speed: off'" in scene.refusal


@pytest.mark.parametrize("cause", ["silence", "clock"])
def test_zeros_whose_first_step_is_hidden(cause):
    scene = Scene(REST)
    scene.play(1.5, scene.robot(10), scene.camera())
    if cause == "clock":
        scene.bridge.set_clocks(scene.now, scene.wall + 10_000_000, simulated=False)
    scene.run(0.5 * (cause == "silence"))
    scene.play(0.4, scene.robot(10, lambda _: ZEROS), scene.camera())
    before = scene.picks
    scene.play(0.5, scene.robot(10), scene.camera())
    assert scene.worst_mm < 0.01 and scene.picks > before + 8


def test_an_arm_that_truly_rests_elsewhere_after_a_hole_is_believed_a_second_later():
    scene = Scene(lambda t: (0.6 if t < 3.2 else 1.0, 0, 0), pick={"wait": 5})
    scene.play(1, scene.robot(10)).run(0.5)
    scene.play(0.9, scene.robot(10)).picture(3.8)
    assert scene.picks == 0
    assert scene.play(0.2, scene.robot(10)).picks == 1


def test_zeros_stay_distrusted_across_a_step_of_our_clock():
    scene = Scene(REST)
    scene.play(1.1, scene.robot(10, zeros_from(3, 9)))
    scene.bridge.set_clocks(scene.now, scene.wall + 10_000_000, simulated=False)
    scene.play(0.5, scene.robot(10, lambda _: ZEROS), scene.camera())
    assert scene.picks == 0 and "max_speed" in scene.refusal


@pytest.mark.parametrize(
    ("tool", "size"),
    [((0.18, 0, 0), "180 mm and 0.0 degrees"), ((0, 0, 0.5), "0 mm and 28.6 degrees")],
)
def test_another_tool_stops_picks_for_a_second_and_keeps_a_warning_up(tool, size):
    scene = Scene(REST)
    robot = scene.robot(10, lambda t: compose(REST(t), tool) if t > 4 else REST(t))
    scene.watch(3, robot)
    assert lost(scene) == pytest.approx((4.0, 5.0), abs=0.05)
    scene.play(20, robot)
    assert f"a step of {size} in 10 ms" in scene.status("arm")["message"]
    scene.run(40)
    assert "step" not in scene.status("arm")["message"]


def test_a_second_step_that_leads_further_away_is_not_the_way_back():
    scene = Scene(REST)
    scene.watch(3, scene.robot(10, along_x(lambda t: 0.6 + 0.3 * (t > 4) - 0.12 * (t > 4.2))))
    assert lost(scene) == pytest.approx((4.0, 5.2), abs=0.05)


@pytest.mark.parametrize("on_tf", [False, True])
@pytest.mark.parametrize("limit", ["off", 20])
def test_a_simulator_may_teleport(on_tf, limit):
    scene = Scene(
        along_x(lambda t: 0.6 + 0.3 * (t > 4)),
        arm=(FROM_TF if on_tf else {}) | {"max_speed": limit},
    )
    scene.watch(2, (scene.on_tf if on_tf else scene.robot)(10))
    assert scene.picks >= scene.pictures - 1 and scene.status("arm")["message"] == "ok"


def test_jitter_at_one_kilohertz_is_no_step():
    scene, rng = Scene(along_x(lambda t: 2 * t)), random.Random(3)
    scene.play(1, scene.robot(1, lambda t: scene.motion(t - rng.uniform(0, 0.008)), header=False))
    assert scene.status("arm")["message"] == "ok"


@pytest.mark.parametrize("behind", [0.0, 0.15])
def test_a_second_publisher_is_an_error_that_names_both(behind):
    scene = Scene(REST)
    scene.bridge.see_publishers("arm", 2, ["/driver", "/joint_state_publisher"])
    driver = 20, lambda t: scene.deliver("arm", stamped(flat(REST(t)), scene.stamp(t - behind)))
    other = scene.robot(101, lambda _: ZEROS, publisher=b"two", number=None)
    scene.watch(2, driver, other)
    status = scene.status("arm")
    assert (scene.picks, status["level"]) == (0, Level.ERROR)
    assert "/robot has 2 publishers: /driver, /joint_state_publisher" in status["message"]
    scene.play(1.1, driver).play(0.5, driver, scene.camera(takes=0.2 + behind))
    assert scene.picks > 5 and scene.worst_mm < 0.01
    assert scene.play(5, driver).status("arm")["level"] == Level.WARN


def test_another_nodes_link_that_keeps_jumping_is_an_error_wherever_it_is_used():
    scene = Scene(REST, arm=FROM_TF)
    scene.bridge.see_tf_publishers(2, 0, ["/a", "/b"])
    scene.watch(2, scene.on_tf(50, lambda t: ZEROS if t % 0.5 < 0.2 else REST(t)))
    scene.bridge.see_tf_publishers(2, 0, ["/a", "/b"])
    for status in map(scene.status, ("arm", "pick")):
        assert status["level"] == Level.ERROR and "base -> tool0 keeps jumping" in status["message"]
        assert "/tf has 2 publishers: /a, /b" in status["message"]
    assert scene.picks == 0


def test_a_step_that_only_the_faster_source_shows_is_not_got_round_through_tf():
    scene = Scene(REST, arm={"publish_tf": False})
    small = along_x(lambda t: 0.6 - 0.2 * (4 < t < 4.5))
    scene.watch(2, scene.robot(8, small), scene.on_tf(50, small))
    assert scene.worst_mm < 0.01


def test_lookup_tells_of_a_step_and_place_refuses_it():
    scene = Scene(REST)
    scene.play(1.5, scene.robot(10, zeros_from(3, 9)))
    answer = scene.finish(lookup(scene.bridge, "base", "tool0", 0))
    assert answer.pose.position[0] == 0 and "a step of 600 mm" in answer.note
    with pytest.raises(PoseBridgeError, match="a step of 600 mm"):
        scene.finish(place(scene.bridge, [flat(ZEROS)], "camera", scene.stamp(3.3), "base"))


def test_zeros_after_a_silence_are_not_placed_when_the_wait_is_over():
    scene = Scene(REST, pick={"wait": 0})
    scene.play(1, scene.robot(10)).run(0.5)
    assert scene.play(0.3, scene.robot(10, lambda _: ZEROS), scene.camera()).picks == 0


def test_a_robot_that_reports_a_few_times_at_each_stop_is_believed():
    scene = Scene(lambda t: (0.6 if t < 3 else 1.0, 0, 0), arm={"timeout": 5})
    scene.play(0.2, scene.robot(10)).run(2)
    scene.play(0.2, scene.robot(10)).picture(4.3)
    scene.run(1.1)
    assert scene.picks == 1


@pytest.mark.parametrize(("reach", "steps"), [(1.0, True), (0.1, False)])
def test_a_joints_step_counts_by_how_far_the_camera_is(reach, steps):
    scene = Scene(REST, arm=False)
    scene.hear("elbow", "tool0", flat((reach, 0, 0)))
    scene.watch(2, scene.on_tf(50, lambda t: (0, 0, 0.5 * (t > 4)), "elbow"))
    assert ("a step of 0 mm and 28.6 degrees" in scene.status("pick")["message"]) == steps


def test_max_speed_reaches_tf_through_a_source_that_does_not_own_its_frame():
    scene = Scene(along_x(lambda t: 0.6 * (t > 4)), arm={"publish_tf": False, "max_speed": "off"})
    scene.watch(2, scene.robot(10), scene.on_tf(50))
    assert scene.picks >= scene.pictures - 1


def test_the_steps_of_a_source_that_picks_do_not_use_cost_none():
    scene = Scene(REST, arm={"publish_tf": False})
    scene.watch(2, scene.robot(10, along_x(lambda t: 0.8 + 0.2 * (t % 1 < 0.5))), scene.on_tf(50))
    assert scene.picks == scene.pictures


def test_two_changes_of_tool_do_not_cost_the_time_between_them():
    scene = Scene(REST)
    scene.play(7, scene.robot(10, along_x(lambda t: 0.6 + 0.2 * (t > 3) + 0.2 * (t > 7))))
    scene.picture(5.5)
    assert scene.picks == 1


def test_once_a_source_keeps_jumping_the_time_between_its_steps_is_doubted_too():
    scene = Scene(REST)
    scene.play(5, scene.robot(10, along_x(lambda t: 0.6 + 0.2 * ((t > 3) + (t > 4.5) + (t > 6)))))
    scene.picture(5.8)
    assert scene.picks == 0


def test_a_second_publisher_whose_poses_are_all_dropped_is_an_error_too():
    scene = Scene(REST)
    behind = 101, lambda t: scene.deliver("arm", stamped(flat(ZEROS), scene.stamp(t - 1)))
    scene.play(1, scene.robot(10)).watch(1, scene.robot(10), behind)
    assert (scene.picks, scene.status("arm")["level"]) == (0, Level.ERROR)


def test_a_turn_on_the_way_up_from_the_targets_frame_keeps_the_usual_lever():
    scene = Scene(REST, arm=False, pick={"frame": "table"})
    scene.hear("base", "tool0", flat((3, 0, 0)))
    scene.watch(1, scene.on_tf(50, lambda t: (0, 0, 3 * t), "table"))
    assert "step" not in scene.status("pick")["message"]


def test_a_long_move_of_a_slow_source_after_a_hole_is_not_held_back():
    scene = Scene(lambda t: (0.6 if t < 3.55 else 1.0, 0, 0))
    scene.play(1, scene.robot(100)).run(0.4)
    scene.play(0.6, scene.robot(100)).picture(3.85)
    assert scene.picks == 1


def test_a_step_right_after_a_hole_is_seen():
    scene = Scene(REST)
    scene.play(1, scene.robot(10)).run(0.5)
    scene.play(0.02, scene.robot(10, zeros_from(3.515, 9)))
    assert "a step of 600 mm and 0.0 degrees in 10 ms" in scene.status("arm")["message"]


def test_a_long_run_of_stray_poses_is_one_time_off_the_path():
    scene = Scene(REST)
    behind = 21, lambda t: scene.deliver("arm", stamped(flat(ZEROS), scene.stamp(t - 0.6)))
    scene.play(1, scene.robot(10)).play(3, scene.robot(10), behind).picture(3.1)
    assert scene.play(0.1, scene.robot(10)).picks == 0


def test_the_lever_is_that_of_the_camera_that_the_detections_name():
    stage = Stage({"targets": {"pick": PICK}}, listen_to_tf=True)
    stage.hear("elbow", "camera", at_x(1))
    stage.others["base", "elbow"] = lambda t: flat((0, 0, 0.5 * (t > 4)))
    stage.run(1)
    stage.send("pick", 0, stage.wall)
    stage.run(2)
    assert "28.6 degrees" in stage.status("pick")["message"]


def test_a_faster_source_that_has_only_just_begun_holds_no_pick_up():
    scene = Scene(STEADY, arm={"publish_tf": False})
    scene.play(1, scene.on_tf(100)).play(0.2, scene.on_tf(100), scene.robot(10)).picture(3.05)
    assert scene.picks == 1

"""A second witness stops the picks that it guards."""

import math
import random

import cdr_writer as cdr
import pytest
from cdr_writer import stamped
from scene import PART, REST, STEADY, Scene, along_x
from simulation import compose, flat
from stage import ARM, ON_TOOL, PICK, Stage, at_x

from pose_bridge.bridge import Level
from pose_bridge.cell import cell_from_dict
from pose_bridge.errors import PoseBridgeError

TOOL = (0.18, 0.0, 0.0)


def witnessed(motion, **keys):
    """The camera rides on the controller's pose, and TF has the flange that the joints give."""
    check = {"parent": "flange", "child": "tool0", "guards": ["pick"]} | keys
    return Scene(motion, checks={"tool": check})


def flange(scene, period=50, says=None):
    return scene.on_tf(period, says, "flange")


@pytest.mark.parametrize("motion", [REST, STEADY, along_x(lambda t: 0.1 * math.sin(3 * t))])
def test_two_witnesses_that_agree_cost_nothing(motion):
    scene = witnessed(motion)
    scene.watch(2, scene.robot(8), flange(scene))
    status = scene.status("tool")
    assert (scene.picks, status["message"], status["failed"]) == (scene.pictures, "ok", "0")


def test_a_frozen_pose_with_fresh_stamps():
    scene = witnessed(STEADY)
    scene.watch(2, scene.robot(10, lambda t: STEADY(min(t, 4))), flange(scene))
    status = scene.status("tool")
    assert scene.worst_mm <= 2 and max(scene.times()) > 3.9 and status["level"] == Level.ERROR
    assert "tool0 stands still while the other frame moves" in status["message"]
    assert float(status["offset_mm"]) == pytest.approx(2.2 * 250, abs=30)


@pytest.mark.parametrize(("motion", "latency"), [(REST, False), (STEADY, True)])
@pytest.mark.parametrize(
    ("tool", "words"),
    [(TOOL, "180.0 mm and 0.00 degrees"), ((0, 0, 0.02), "0.0 mm and 1.15 degrees")],
)
def test_another_tool_stops_the_picks_until_it_is_put_back(motion, latency, tool, words):
    scene = witnessed(motion)
    changed = scene.robot(10, lambda t: compose(motion(t), tool) if 4 < t < 7 else motion(t))
    scene.play(4.5, changed, flange(scene), scene.camera())
    message = scene.status("tool")["message"]
    assert f"tool0 in flange is off by {words}; another tool" in message
    assert ("'latency'" in message) == latency and "the check tool fails" in scene.refusal
    scene.play(2.5, changed, flange(scene), scene.camera())
    assert scene.status("tool")["message"] == "ok" and max(scene.times()) > 8.5
    assert scene.worst_mm < 0.01


def test_a_detection_is_judged_at_its_own_capture():
    scene = witnessed(REST)
    scene.play(3, scene.robot(10, lambda t: (0.6 + 0.01 * (3.5 < t < 4), 0, 0)), flange(scene))
    for captured in 3.3, 3.75, 4.5:
        scene.picture(captured)
    assert scene.times() == [3.3, 4.5] and "failed at the capture" in scene.refusal


def test_a_detection_is_refused_where_the_check_cannot_be_made():
    scene = witnessed(REST)
    scene.play(1, scene.robot(10), flange(scene)).watch(1, scene.robot(10))
    assert scene.picks == 0 and "the check tool cannot be made: base -> flange" in scene.refusal
    assert "no new pose has come" in scene.status("tool")["message"]


def test_a_witness_that_is_too_slow_to_tell_raises_no_alarm():
    fast = along_x(lambda t: 0.08 * math.sin(10 * t))
    scene = witnessed(fast, format="ros", pose=at_x(0))
    scene.watch(1, scene.robot(67), flange(scene, 100))
    assert scene.status("tool")["failed"] == "0"
    scene = witnessed(fast, format="ros", pose=at_x(0))
    scene.watch(1, scene.robot(4), flange(scene, 100))
    assert "cannot be made: tool0 in flange is off by" in scene.refusal


def test_a_stated_pose_counts_from_the_first_detection():
    scene = witnessed(REST, format="kuka", pose=[5, 0, 0, 0, 0, 0], within_mm=4)
    scene.play(0.1, scene.robot(10), flange(scene)).picture(2.1)
    assert scene.picks == 0 and "off by 5.0 mm" in scene.refusal
    scene = witnessed(REST, format="kuka", pose=[5, 0, 0, 1, 0, 0], within_mm=6, within_deg=2)
    assert scene.watch(1, scene.robot(10), flange(scene)).picks == scene.pictures


def test_the_first_steady_value_counts_and_detections_wait_for_it():
    scene = witnessed(REST)
    settling = flange(scene, says=along_x(lambda t: 0.5 + min(t - 2, 0.5) / 10))
    scene.play(1.3, scene.robot(10), settling).picture(3.25)
    assert scene.picks == 0 and "waiting for a steady value" in scene.status("tool")["message"]
    scene.play(0.6, scene.robot(10), settling)
    assert (scene.picks, scene.status("tool")["offset_mm"]) == (1, "0.00")


@pytest.mark.parametrize(
    ("child", "words"), [("camera", "could never fail"), ("tol", "unknown frame")]
)
def test_a_check_that_says_nothing_says_so(child, words):
    scene = Scene(REST, checks={"tool": {"parent": "tool0", "child": child}})
    assert scene.watch(0.5, scene.robot(10)).picks == scene.pictures
    assert words in scene.status("tool")["message"]


def tag_stage(**keys):
    targets = {"pick": PICK, "tag": PICK | {"topic": "/tag"}}
    check = {"target": "tag", "guards": ["pick", "tag"]} | keys
    frames = {"camera": ON_TOOL | {"parent": "base"}}
    return Stage({"frames": frames, "targets": targets, "checks": {"mount": check}})


def sight(stage, x, turn=0.0, y=0.0):
    """Whether a pick comes out after this sighting."""
    stage.run(0.1)
    stage.deliver("tag", stamped(flat((x, y, turn)), stage.wall, "camera"))
    before = len(stage.xs("pick"))
    stage.send("pick", 1, stage.wall)
    return len(stage.xs("pick")) > before


@pytest.mark.parametrize("keys", [{}, {"format": "ros", "pose": at_x(0.8)}])
@pytest.mark.parametrize("noise", [0.0, 0.0005, 0.002])
def test_a_bump_is_caught_within_five_pictures_and_noise_is_not(keys, noise):
    stage, rng = tag_stage(**keys), random.Random(4)

    def noisy(x):
        return sight(stage, rng.gauss(x, noise), rng.gauss(0, 5 * noise), rng.gauss(0, noise))

    assert all(noisy(0.8 + 0.5 * (n % 40 == 7)) for n in range(500))
    assert not [noisy(0.82) for _ in range(5)][-1]
    status = stage.status("mount")
    assert status["level"] == Level.ERROR and "bumped" in status["message"]
    assert float(status["offset_mm"]) == pytest.approx(20, abs=0.01 + 2000 * noise)
    stage.run(30)
    stage.send("pick", 1, stage.wall)
    assert stage.status("pick")["refused"] == str(int(status["failed"]) + 1)
    assert [noisy(0.8) for _ in range(5)][-1] and stage.status("mount")["level"] == Level.OK


def test_a_turned_camera_is_caught():
    stage = tag_stage()
    assert [sight(stage, 0.8, 0.02 * (n > 9)) for n in range(14)] == [True] * 12 + [False] * 2


def test_of_several_things_the_one_at_the_stated_pose_counts():
    for keys, words in ({}, "sees several things"), ({"format": "ros", "pose": flat(PART)}, "ok"):
        stage = tag_stage(**keys)
        stage.bridge.connect("tag", cdr.type_of("geometry_msgs/PoseArray"))
        for _ in range(5):
            stage.deliver("tag", cdr.pose_array([at_x(1), flat(PART)], stage.wall, "camera"))
        assert words in stage.status("mount")["message"]


@pytest.mark.parametrize(
    ("section", "keys", "cause"),
    [
        ("checks", {}, "give either 'parent' and 'child', or 'target'"),
        ("checks", {"target": "pick", "child": "a"}, "give either"),
        ("checks", {"parent": "a"}, "the key 'child' is missing"),
        ("checks", {"parent": "a", "child": "a"}, "another frame"),
        (
            "checks",
            {"target": "pik"},
            "checks.x.target: no target is named 'pik'; did you mean pick",
        ),
        ("checks", {"target": "pick", "guards": ["arm"]}, r"guards\[0\]: no target is named"),
        ("checks", {"target": "pick", "format": "kuka"}, "needs 'pose'"),
        ("checks", {"target": "pick", "pose": [0] * 6}, "'format' is missing"),
        ("checks", {"target": "pick", "within_mm": 0}, "millimetres above 0"),
        ("targets", PICK | {"tolerance_mm": -1}, "'off' or millimetres above 0"),
        ("sources", ARM | {"child": "b", "max_speed": "fast"}, "sources.x.max_speed"),
    ],
)
def test_bad_keys(section, keys, cause):
    cell = {"sources": {"arm": ARM}, "targets": {"pick": PICK}, "checks": {}}
    with pytest.raises(PoseBridgeError, match=cause):
        cell_from_dict(cell | {section: cell[section] | {"x": keys}})


def test_a_check_needs_a_name_of_its_own():
    with pytest.raises(PoseBridgeError, match="each needs its own status"):
        cell_from_dict({"targets": {"pick": PICK}, "checks": {"pick": {"target": "pick"}}})


def test_a_bump_that_turns_with_the_wrist_does_not_pass_for_noise():
    stage, rng = tag_stage(), random.Random(5)
    assert all(sight(stage, 0.8) for _ in range(20))
    turns = [rng.uniform(-3, 3) for _ in range(60)]
    passed = [sight(stage, 0.8 + 0.006 * math.cos(a), y=0.006 * math.sin(a)) for a in turns]
    assert not any(passed[2:])


def test_a_camera_that_was_bumped_before_the_start_is_caught_at_its_third_picture():
    stage, rng = tag_stage(format="ros", pose=at_x(0.8)), random.Random(6)
    turns = [rng.uniform(-3, 3) for _ in range(40)]
    passed = [sight(stage, 0.8 + 0.02 * math.cos(a), y=0.02 * math.sin(a)) for a in turns]
    assert passed == [True] * 2 + [False] * 38


def test_two_slow_witnesses_get_their_reference_while_the_arm_moves():
    scene = witnessed(STEADY)
    scene.play(1, scene.robot(97), flange(scene)).watch(2, scene.robot(97), flange(scene))
    assert scene.picks == scene.pictures


def test_a_drivers_first_zeros_are_no_reference():
    scene = witnessed(REST)
    scene.play(0.5, scene.robot(10, lambda _: (0, 0, 0)), flange(scene))
    scene.watch(1, scene.robot(10), flange(scene))
    assert (scene.picks, scene.status("tool")["message"]) == (scene.pictures, "ok")


def test_a_tags_first_sightings_give_no_verdict_and_their_noise_no_alarm():
    stage = tag_stage(format="ros", pose=at_x(0.8))
    assert sight(stage, 0.805) and "waiting" in stage.status("mount")["message"]
    assert all(sight(stage, x) for x in (0.805, 0.805, 0.795, 0.8))


def test_a_failing_check_goes_on_giving_its_offset_and_its_first_cause():
    scene = witnessed(along_x(lambda t: min(t, 5) / 4))
    scene.play(5, scene.robot(10, along_x(lambda t: min(t, 4) / 4)), flange(scene))
    assert "off by 250.0 mm and 0.00 degrees; tool0 stands" in scene.status("tool")["message"]


def test_a_guarded_detection_is_refused_when_its_check_has_no_pose_in_time():
    scene = witnessed(REST)
    scene.play(1.5, scene.robot(10), flange(scene)).play(0.2, scene.robot(10)).picture(3.65)
    assert scene.status("pick")["waiting"] == "1"
    assert scene.play(1.1, scene.robot(10)).refusal.startswith("the check tool cannot be made")


def test_one_bad_first_sighting_is_no_reference():
    stage = tag_stage()
    assert all(sight(stage, 0.8 + 0.5 * (n == 0)) for n in range(12))


def test_two_slow_witnesses_that_never_report_together_still_show_a_fault():
    scene = witnessed(STEADY, format="kuka", pose=[5, 0, 0, 0, 0, 0])
    between = 50, lambda t: scene.now % 100_000_000 and flange(scene)[1](t)
    scene.play(2, scene.robot(100), between)
    assert "off by 5.0 mm" in scene.status("tool")["message"]

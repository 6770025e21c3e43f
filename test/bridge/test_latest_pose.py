"""Each status carries its latest pose, with its frame and age, and says whether it is current."""

import math

import cdr_writer as cdr
import pytest
from scene import REST, Scene, along_x
from stage import ARM, CELL, PICK, Stage, at_x

from pose_bridge.bridge import Delivery

FROM_TF = {"from": "tf", "parent": "base", "child": "tool0"}


def latest(stage, name):
    status = stage.status(name)
    return float(status["pose"].split()[0]), float(status["pose_age_s"]), status["pose_state"]


def label(stage, name):
    status = stage.status(name)
    return [status[key] for key in ("kind", "pose_child", "pose_frame", "pose_format")]


def arm(**keys):
    return Stage({"sources": {"arm": ARM | keys}})


def test_no_pose_is_given_before_the_first():
    assert not [key for status in Stage().bridge.report() for key in status.values if "pose" in key]


@pytest.mark.parametrize(("timeout", "current_for"), [(0.3, 0.3), (1, 1), (30, 1)])
def test_a_pose_is_current_for_a_second_or_its_timeout(timeout, current_for):
    stage = arm(timeout=timeout)
    stage.send("arm", 0.4)
    stage.run(current_for)
    assert latest(stage, "arm") == (0.4, current_for, "current")
    stage.run(0.1)
    assert latest(stage, "arm")[2] == "old"


def test_a_pose_that_has_just_come_is_as_old_as_its_stamp():
    stage = arm()
    stage.send("arm", 0.4, stage.wall - 3 * cdr.SECOND)
    assert latest(stage, "arm") == (0.4, 3.0, "old")


def test_a_pose_ages_while_simulated_time_is_paused():
    stage = Stage({"sources": {"arm": ARM}}, simulated=True)
    stage.bridge.receive_clock(cdr.clock(9 * cdr.SECOND), Delivery(stage.now))
    stage.send("arm", 0.4, 9 * cdr.SECOND)
    stage.run(2)
    assert latest(stage, "arm") == (0.4, 2.0, "old")


def test_a_held_pose_is_valid_until_a_newer_one_is_refused():
    stage = arm(hold=True)
    stage.send("arm", 0.4)
    stage.run(5)
    assert latest(stage, "arm") == (0.4, 5.0, "held")
    stage.send("arm", float("nan"))
    assert latest(stage, "arm") == (0.4, 5.0, "old")


@pytest.mark.parametrize(("moving", "state"), [(False, "held"), (True, "old")])
def test_a_source_from_tf_is_held_only_if_its_frames_are_fixed(moving, state):
    stage = Stage({"sources": {"arm": FROM_TF}})
    stage.hear("base", "tool0", at_x(0.4), stage.wall * moving)
    stage.run(3)
    assert latest(stage, "arm") == (0.4, 3.0, state)
    assert label(stage, "arm") == ["source", "tool0", "base", "ros"]


@pytest.mark.parametrize(
    ("keys", "format"),
    [({"format": "kuka"}, "kuka"), ({"output_format": "abb"}, "abb"), ({"format": "auto"}, "ros")],
)
def test_a_source_names_the_robots_format(keys, format):
    stage = arm(**keys)
    if format == "kuka":
        stage.bridge.connect("arm", cdr.type_of("std_msgs/Float64MultiArray"))
        stage.deliver("arm", cdr.array([400, 0, 0, 0, 0, 0]))
    else:
        stage.send("arm", 0.4)
    assert label(stage, "arm") == ["source", "tool0", "base", format]


@pytest.mark.parametrize(("keys", "state"), [({}, "current"), ({"timeout": 0.2}, "old")])
def test_a_target_and_its_check_give_the_placed_detection_with_the_age_of_its_capture(keys, state):
    pick = PICK | {"format": "fanuc"} | keys
    stage = Stage(CELL | {"targets": {"pick": pick}, "checks": {"tag": {"target": "pick"}}})
    stage.stream(1, lambda _: 0.4)
    stage.send("pick", 0.25, stage.wall - cdr.SECOND // 2)
    for name, kind in ("pick", "target"), ("tag", "check"):
        assert latest(stage, name) == (0.65, 0.5, state)
        assert label(stage, name) == [kind, "", "base", "fanuc"]


def test_a_pick_that_is_refused_is_not_shown():
    stage = Stage()
    stage.send("pick", 0.25, stage.wall)
    stage.run(2)
    assert stage.status("pick")["refused"] == "1" and "pose" not in stage.status("pick")


@pytest.mark.parametrize(
    ("parent", "child", "x", "format"),
    [
        ("flange", "tool0", 0.1, "kuka"),
        ("tool0", "flange", -0.1, "kuka"),
        ("base", "flange", 0.3, "ros"),
    ],
)
def test_a_check_of_two_frames_gives_its_value_in_its_sources_format(parent, child, x, format):
    check = {"parent": parent, "child": child}
    stage = Stage({"sources": {"arm": ARM | {"output_format": "kuka"}}, "checks": {"tool": check}})
    stage.others["base", "flange"] = lambda _: at_x(0.3)
    stage.stream(2, lambda _: 0.4)
    assert latest(stage, "tool") == (pytest.approx(x), pytest.approx(0, abs=0.2), "current")
    assert label(stage, "tool") == ["check", child, parent, format]


def test_a_fixed_pose_is_not_held_once_tf_no_longer_joins_its_frames():
    stage = Stage({"sources": {"arm": FROM_TF}})
    stage.hear("base", "tool0", at_x(0.4))
    stage.hear("elsewhere", "tool0", at_x(0.1))
    stage.run(3)
    assert latest(stage, "arm") == (0.4, 3.0, "old")


def test_a_check_that_must_look_further_back_gives_that_age():
    def age(motion):
        scene = Scene(motion, checks={"tool": {"parent": "flange", "child": "tool0"}})
        scene.play(3, scene.robot(170), scene.on_tf(230, None, "flange"), scene.camera())
        return float(scene.status("tool")["pose_age_s"])

    assert age(along_x(lambda t: 0.1 * math.cos(5 * t))) >= age(REST) + 0.2

"""Stragglers, jumps back, repeated stamps, holes, and `hold`."""

import math

import pytest
from cdr_writer import MS, SECOND
from stage import ARM, CELL, EPOCH, PICK, Stage, at_x

from pose_bridge.bridge.frame_requests import lookup
from pose_bridge.bridge.frames.link import MovingLink
from pose_bridge.bridge.time.sender_clock import Doubt
from pose_bridge.geometry import PoseHistory

HOLD = CELL | {"sources": {"arm": ARM | {"hold": True}}}


@pytest.mark.parametrize("count", [1, 3])
def test_stragglers_erase_nothing(count):
    stage = Stage()
    stage.stream(1, header=True)
    for n in range(count):
        stage.send("arm", 9, EPOCH + 2100 * MS + n)
    stage.stream(0.1, header=True)
    stage.send("pick", 0, EPOCH + 2800 * MS)
    assert stage.xs("pick") == [0.7] and 9 not in stage.xs("arm")
    assert stage.status("arm")["refused"] == str(count)


def test_a_straggler_before_silence_erases_nothing():
    stage = Stage()
    stage.stream(1, header=True)
    stage.send("arm", 9, EPOCH + 2100 * MS)
    stage.send("pick", 0, EPOCH + 2800 * MS)
    stage.run(0.4)
    assert stage.xs("pick") == [0.7]


def test_one_stamp_too_far_ahead_erases_nothing():
    stage = Stage()
    stage.stream(1, header=True)
    stage.send("arm", 9, stage.wall + 3 * SECOND)
    stage.stream(0.5, header=True)
    for captured in 2800, 3005:
        stage.send("pick", 0, EPOCH + captured * MS)
    assert stage.xs("pick") == [0.7, 3.005 / 4]


@pytest.mark.parametrize("period", [0.01, 0.2, 1.0])
def test_a_bag_that_loops_starts_afresh(period):
    stage = Stage()
    for lap in range(3):
        for n in range(30):
            stage.run(period)
            stage.send("arm", lap + n / 100, SECOND + round(n * period * 1e9))
        stage.run(3)
        stage.send("pick", 0, SECOND + round(20.5 * period * 1e9))
    assert stage.xs("pick") == [0.205, 1.205, 2.205]
    assert len(stage.xs("arm")) == 90


def test_a_detection_from_before_a_jump_is_not_placed_after_it():
    stage = Stage()
    stage.stream(2, header=True)
    captured = stage.wall - 50 * MS
    for n in range(100):
        stage.run(0.01)
        stage.send("arm", 5, stage.wall - 800 * MS)
        if n == 3:
            stage.send("pick", 0, captured)
    stage.run(1)
    assert stage.xs("pick") == []
    assert "jumped back" in stage.status("pick")["last_error"]


def test_repeated_stamps_stay_off_tf():
    stage = Stage({"sources": {"arm": ARM | {"max_speed": "off"}}})
    for x, stamp in (1, 1), (1, 1), (2, 2), (2, 2):
        stage.send("arm", x, stage.wall + stamp)
    assert (stage.xs("arm"), [pose[0] for *_, pose in stage.out.tf]) == ([1, 1, 2, 2], [1, 2])
    assert [stage.status("arm")[key] for key in ("repeated", "message")] == ["2", "ok"]
    stage.send("arm", 3, stage.wall + 2)
    assert "different poses share one stamp" in stage.status("arm")["message"]


@pytest.mark.parametrize(
    ("motion", "placed"), [(lambda t: t / 4, 1), (lambda t: math.sin(t) / 4, 0)]
)
def test_a_hole_is_crossed_only_in_steady_motion(motion, placed):
    stage = Stage()
    stage.stream(2, motion, header=True)
    stage.run(0.8)
    stage.stream(0.2, motion, header=True)
    stage.send("pick", 0, EPOCH + 4400 * MS)
    assert stage.xs("pick") == [1.1] * placed
    assert (
        placed
        or "poses of base -> tool0, in which the motion changed"
        in stage.status("pick")["last_error"]
    )


def asked(answer_after, *, stamp_at_capture=False):
    stage = Stage(HOLD)
    stage.send("arm", 0.5)
    stage.run(5)
    captured = stage.wall
    stage.send("pick", 0, captured)
    stage.run(answer_after)
    stage.send("arm", 1.0, captured * stamp_at_capture)
    return stage


@pytest.mark.parametrize("stamp_at_capture", [False, True])
def test_hold_waits_for_the_robots_answer(stamp_at_capture):
    assert asked(0.25, stamp_at_capture=stamp_at_capture).xs("pick") == [1.0]


def test_hold_holds_once_the_wait_is_over():
    assert asked(1.2).xs("pick") == [0.5]


def test_hold_refuses_where_the_robot_may_have_moved_either_before_or_after():
    stage = asked(0.8)
    assert stage.xs("pick") == []
    assert "another pose 0.80 s after the capture" in stage.status("pick")["last_error"]


def test_hold_takes_a_report_just_before_the_capture_over_the_next_stop():
    stage = Stage(HOLD)
    stage.send("arm", 0.5)
    stage.run(0.2)
    stage.send("pick", 0, stage.wall)
    stage.run(0.4)
    stage.send("arm", 1.0)
    assert stage.xs("pick") == [0.5]


def test_a_held_pose_is_repeated_on_tf_and_answers_lookups():
    stage = Stage(HOLD)
    stage.send("arm", 0.5)
    stage.run(2)
    stamps = [stamp for _, stamp, _ in stage.out.tf]
    assert len(stamps) == len(set(stamps)) == 41 and stage.xs("arm") == [0.5]
    answer = stage.finish(lookup(stage.bridge, "base", "tool0", 0))
    assert (answer.pose.values, answer.stamp, answer.note) == (at_x(0.5), stamps[-1], "")
    with pytest.raises(ValueError, match="extrapolation"):
        stage.finish(lookup(stage.bridge, "base", "tool0", stage.wall + SECOND))


def test_lone_stragglers_of_a_slow_source_do_not_add_up():
    stage = Stage()
    for n in range(30):
        stage.run(0.4)
        stage.send("arm", 1, stage.wall)
        if n in (10, 20):
            stage.send("arm", 9, stage.wall - (50 - n) * 100 * MS)
    assert stage.xs("arm") == [1] * 30


def test_a_held_pose_outlasts_a_step_of_our_clock():
    stage = Stage(HOLD)
    stage.send("arm", 0.5)
    stage.bridge.set_clocks(stage.now, stage.wall + 3 * MS, simulated=False)
    stage.run(3)
    stage.send("pick", 0, stage.wall)
    stage.run(1.1)
    assert stage.xs("pick") == [0.5]


@pytest.mark.parametrize("newer", ["refused", "lost", "old stamp", "same stamp"])
def test_hold_ends_with_a_newer_report_that_cannot_be_used(newer):
    stage = Stage(HOLD)
    stage.send("arm", 0.5, first := stage.wall)
    stage.run(3)
    if newer != "lost":
        stamp = {"old stamp": first - 9 * SECOND, "same stamp": first}.get(newer, stage.wall)
        stage.send("arm", math.nan if newer == "refused" else 0.8, stamp)
    stage.run(0.5)
    repeats = len(stage.out.tf)
    stage.send("pick", 0, stage.wall)
    stage.run(1.2 * (newer != "lost"))
    assert len(stage.out.tf) == repeats
    assert newer in ("lost", "same stamp") or "silent" in stage.status("arm")["message"]
    stage.stall(4)
    stage.send("arm", 0.9, stage.wall, skip=newer == "lost")
    stage.run(1)
    stage.send("pick", 0, stage.wall)
    stage.run(1.1)
    assert stage.xs("pick") == [0.9]
    assert "a newer one was refused or lost" in stage.status("pick")["last_error"]


@pytest.mark.parametrize("hole", [0.8, 3.0])
@pytest.mark.parametrize("motion", [lambda t: math.sin(3 * t) / 4, lambda t: 0.5 + (t > 3.1) / 10])
def test_hold_does_not_bridge_a_hole_in_a_stream(motion, hole):
    stage = Stage(HOLD | {"targets": {"pick": PICK | {"wait": 4}}})
    stage.stream(1, motion, header=True)
    stage.run(0.3)
    stage.send("pick", 0, stage.wall)
    stage.run(hole - 0.3)
    stage.stream(0.2, motion, header=True)
    assert stage.xs("pick") == [] and "the motion changed" in stage.status("pick")["last_error"]


@pytest.mark.parametrize("at_rest", [False, True])
def test_a_stream_that_falls_silent_is_held_only_at_rest(at_rest):
    stage = Stage(HOLD)
    stage.stream(1, lambda t: min(t, 3 - 0.01 * at_rest) / 4, header=True)
    stage.run(0.3)
    stage.send("pick", 0, stage.wall)
    stage.run(1.1)
    assert stage.xs("pick") == [2.99 / 4] * at_rest
    assert at_rest or "still moving" in stage.status("pick")["last_error"]


@pytest.mark.parametrize("period", [0.01, 0.1])
def test_a_stream_that_brakes_to_a_stop_and_falls_silent_is_held(period):
    stage = Stage(HOLD)
    for n in range(round(0.5 / period), -1, -1):
        stage.run(period)
        stage.send("arm", 0.5 - (n * period) ** 2, stage.wall)
    stage.run(3)
    stage.send("pick", 0, stage.wall)
    stage.run(1.1)
    assert stage.xs("pick") == [0.5]


def test_with_no_tolerance_a_stream_is_held_wherever_it_falls_silent():
    stage = Stage(HOLD | {"targets": {"pick": PICK | {"tolerance_mm": "off"}}})
    stage.stream(1, header=True)
    stage.run(0.3)
    stage.send("pick", 0, stage.wall)
    stage.run(1.1)
    assert stage.xs("pick") == [0.75]


def test_a_lookup_of_a_held_source_agrees_with_its_transforms():
    stage = Stage(HOLD)
    for pause, x in (0, 0.5), (2, 1.0), (0.2, 1.1):
        stage.run(pause)
        stage.send("arm", x, stage.wall)
    asked = [lookup(stage.bridge, "base", "tool0", stage.wall - n * MS) for n in (1000, 200, 100)]
    xs = [stage.finish(steps).pose.position[0] for steps in asked]
    assert xs == pytest.approx([0.5, 1.0, 1.05])


def test_hold_refuses_a_capture_from_before_its_first_report():
    stage = Stage(HOLD)
    stage.send("arm", 0.5)
    stage.send("pick", 0, stage.wall - SECOND)
    assert "before the oldest" in stage.status("pick")["last_error"]


def test_hold_takes_a_slow_answer_that_shows_the_same_pose():
    stage = Stage(HOLD)
    stage.send("arm", 0.5)
    stage.run(5)
    stage.send("pick", 0, stage.wall)
    stage.run(0.8)
    stage.send("arm", 0.5)
    assert stage.xs("pick") == [0.5]


def test_a_report_that_comes_twice_still_holds():
    stage = Stage(HOLD)
    for _ in range(2):
        stage.send("arm", 0.5, number=1)
    stage.run(1)
    stage.send("pick", 0, stage.wall)
    stage.run(1.1)
    assert stage.xs("pick") == [0.5]


def test_a_report_that_still_waits_for_its_frame_ends_the_one_before():
    stage = Stage(HOLD)
    stage.send("arm", 0.5)
    stage.run(3)
    stage.send("arm", 0.8, frame="user")
    repeats = len(stage.out.tf)
    stage.run(0.1)
    stage.send("pick", 0, stage.wall)
    stage.run(1.1)
    assert (stage.xs("pick"), len(stage.out.tf)) == ([], repeats)


def test_a_held_report_counts_however_long_it_was_under_way():
    stage = Stage(HOLD)
    stage.stall(0.6)
    stage.send("arm", 0.5, ago=0.4, skew=-7)
    stage.run(0.5)
    assert stage.xs("arm") == [0.5]


def test_a_held_pose_is_not_repeated_under_a_stamp_that_tf_has_or_that_a_stream_will_need():
    stage = Stage(HOLD)
    stage.stream(0.2, lambda _: 0.5, header=True, ago=0.004)
    assert len(stage.out.tf) == 20
    stage.send("arm", 0.5, stage.wall + 500 * MS)
    stage.run(0.4)
    assert len(stage.out.tf) == 21


def test_an_old_stamp_that_only_repeats_begins_no_epoch():
    stage = Stage()
    stage.stream(1, header=True)
    for _ in range(12):
        stage.send("arm", 0.55, EPOCH + 2200 * MS)
    assert (stage.status("arm")["taken"], stage.status("arm")["waiting"]) == ("100", "1")


@pytest.mark.parametrize("period", [0.6, 1.0])
def test_a_held_source_that_is_polled_while_it_moves_is_a_stream(period):
    stage = Stage(HOLD)
    for _ in range(6):
        stage.run(period)
        stage.send("arm", stage.now / 4e9, stage.wall)
    stage.send("pick", 0, stage.wall - round(2.3 * period * SECOND))
    assert stage.xs("pick") == [round((2 + 3.7 * period) / 4, 6)]


def test_a_lookup_does_not_answer_from_before_stamps_that_have_just_gone_back():
    stage = Stage()
    stage.stream(1, header=True)
    stage.send("arm", 9, EPOCH + 2100 * MS)
    with pytest.raises(ValueError, match="have just gone back"):
        stage.bridge.frames.chain("base", "tool0").at(EPOCH + 2100 * MS)


def test_a_held_report_is_exact_at_its_own_stamp_whatever_came_before():
    stage = Stage(HOLD)
    stage.send("arm", 0.5, stage.wall)
    stage.send("arm", math.nan, stage.wall)
    stage.run(2)
    stage.send("arm", 0.8, stage.wall + 100 * MS)
    assert stage.finish(lookup(stage.bridge, "base", "tool0", stage.wall + 50 * MS)).note
    stage.send("pick", 0, EPOCH + 4100 * MS)
    assert stage.xs("pick") == [0.8]


def test_a_lookup_before_a_report_with_a_future_stamp_gets_the_held_pose():
    stage = Stage(HOLD)
    for x, ahead in (0.5, 0), (1.0, 900):
        stage.send("arm", x, stage.wall + ahead * MS)
    assert stage.bridge.frames.chain("base", "tool0").at(stage.wall + 90 * MS).position[0] == 0.5


def test_a_capture_at_the_very_first_report():
    stage = Stage(HOLD)
    for name in "arm", "pick":
        stage.send(name, 0.5, stage.wall)
    assert stage.xs("pick") == [1]


def test_a_jump_right_after_the_first_pose():
    stage = Stage()
    stage.send("arm", 1, stage.wall + 3 * SECOND)
    stage.stream(0.2, header=True)
    assert len(stage.xs("arm")) == 21


def test_a_short_jump_back_into_the_last_gap_is_still_a_jump():
    stage = Stage()
    stage.stream(1, header=True)
    stage.run(0.2)
    stage.send("arm", 0.8, stage.wall)
    for _ in range(12):
        stage.run(0.01)
        stage.send("arm", 0.8, stage.wall - 150 * MS)
    stage.send("pick", 0, EPOCH + 2500 * MS)
    assert "jumped back" in stage.status("pick")["last_error"]


def test_stamps_that_jitter_across_each_other_begin_no_epoch():
    stage = Stage()
    stage.stream(1, header=True)
    for pause, ago in (0.001, 3), (0.01, 3):
        stage.run(pause)
        stage.send("arm", 0.75, stage.wall - ago * MS)
    stage.send("pick", 0, EPOCH + 2800 * MS)
    assert stage.xs("pick") == [0.7]


def test_a_held_pose_that_comes_back_on_tf_is_no_conflict():
    stage = Stage(HOLD, listen_to_tf=True)
    stage.send("arm", 0.5)
    stage.run(0.5)
    _, stamp, pose = stage.out.tf[-1]
    stage.hear("base", "tool0", pose, stamp)
    assert stage.status("arm")["message"] == "ok"


def test_a_links_gap_is_that_around_the_stamp_and_its_doubts_are_bounded():
    link = MovingLink(Stage().bridge.timebase, PoseHistory())
    for stamp in range(1, 70_000):
        link.add(stamp, 0, at_x(0), Doubt(stamp, 0))
    link.add(80_000, 0, at_x(0))
    assert link.gap(70_000) == 10_001
    assert len(link.history) < len(link.doubts(0, 80_000)) < 65_536

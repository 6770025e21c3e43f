"""No detection is placed with poses from the other side of a jump back."""

import pytest
from cdr_writer import SECOND
from scene import STEADY, Scene, along_x
from stage import at_x


def running(seconds=4, **camera):
    scene = Scene(STEADY)
    return scene.play(seconds, scene.robot(10), scene.camera(**camera))


@pytest.mark.parametrize("takes", [0.08, 0.5, 2.5])
@pytest.mark.parametrize("jump", [0.05, 0.2, 1.0, 3.0, 30.0])
def test_detections_that_are_under_way_across_a_jump(takes, jump):
    scene, shift = running(takes=takes), -round(jump * SECOND)

    def camera(t):
        scene.shift = shift * (t - takes > 6)
        scene.picture(t - takes)
        scene.shift = shift

    scene.shift, before = shift, scene.picks
    scene.play(takes + 1.5, scene.robot(10), (37, camera))
    assert scene.worst_mm < 0.01 and scene.picks - before > 25


@pytest.mark.parametrize("takes", [2.2, 3.1, 5.0, 9.0])
def test_a_lone_slow_detection_from_before_a_jump(takes):
    scene = Scene(STEADY)
    scene.play(4, scene.robot(10)).shift = -3 * SECOND
    scene.play(takes, scene.robot(10)).shift = 0
    scene.picture(5.95)
    scene.run(1.1)
    assert scene.picks == 0 and "jumped back" in scene.refusal


def test_the_usual_age_does_not_vouch_for_a_camera_that_is_sometimes_slow():
    scene = running()
    scene.picture(3.0)
    scene.picture(5.92)
    scene.shift = -2 * SECOND
    scene.play(2.03, scene.robot(10)).shift = 0
    scene.picture(5.95)
    assert scene.worst_mm < 0.01 and "jumped back" in scene.refusal


def test_after_a_long_lap_the_first_detection_is_placed():
    scene = Scene(STEADY)
    scene.play(1, scene.robot(10)).shift = -60 * SECOND
    scene.play(0.5, scene.robot(10)).picture(3.4)
    assert scene.picks == 1


@pytest.mark.parametrize("silence", [0.3, 1.0, 1.5])
def test_a_detection_that_tells_of_a_jump_before_the_robot_does(silence):
    scene = running()
    scene.shift, before = -SECOND, scene.picks
    scene.run(0.1)
    scene.play(silence, scene.camera(300)).play(1, scene.robot(10))
    assert scene.picks == before and scene.worst_mm < 0.01


def test_a_slow_detection_is_placed_though_the_robot_has_fallen_silent():
    scene = running()
    scene.run(2)
    before = scene.picks
    scene.picture(5.99)
    scene.run(1.1)
    assert scene.picks == before + 1


def test_a_link_that_has_not_yet_jumped_is_not_mixed_with_one_that_has():
    scene = Scene(STEADY, pick={"frame": "world"})

    def rail(t):
        scene.hear("world", "base", at_x(t / 4), scene.stamp(t))

    scene.play(14, scene.robot(10), (50, rail)).shift = -12 * SECOND
    scene.play(0.5, scene.robot(10)).picture(16.3)
    scene.run(1.1)
    assert scene.picks == 0 and "a link has been silent since" in scene.refusal


def test_poses_that_are_overtaken_on_a_slow_network_begin_no_epoch():
    scene = Scene(STEADY)
    scene.play(1, scene.robot(10)).run(0.3)
    for number in 103, 101, 102:
        t = 2 + number / 100
        scene.robot(10, ago=3.3 - t, number=number)[1](t)
    scene.run(0.4)
    scene.picture(2.9)
    assert scene.status("arm")["refused"] == "2" and scene.times()[-1] == 2.9


def test_a_lone_old_stamp_bars_the_stamps_that_its_epoch_may_have_reached():
    scene = Scene(along_x(lambda t: t / 100))
    scene.play(4, scene.robot(1000)).shift = -3 * SECOND
    scene.play(1.5, scene.robot(1000)).picture(7.4)
    scene.run(0.3)
    assert scene.picks == 0


@pytest.mark.parametrize("jump", [0.1, 1.0])
def test_a_jump_of_the_robots_stamps_alone(jump):
    scene = running()
    before = scene.picks

    def robot(t):
        scene.send("arm", t / 4, scene.stamp(t - jump))

    scene.play(15, (10, robot), scene.camera())
    assert scene.picks == before and "the camera's have not" in scene.refusal


def test_a_robot_that_takes_longer_to_report_than_the_camera_is_no_jump():
    scene = Scene(STEADY)
    scene.play(1, scene.robot(10), scene.camera())
    scene.pictures, before = 0, scene.picks
    slow = 10, lambda t: scene.send("arm", (t - 0.2) / 4, scene.stamp(t - 0.2))
    scene.run(0.2)
    scene.watch(1, slow)
    assert scene.picks - before == scene.pictures


def test_a_slow_detection_waits_for_the_robots_next_pose_and_is_then_placed():
    scene = running()
    scene.run(0.005)
    before = scene.picks
    scene.picture(5.0)
    assert scene.picks == before
    scene.play(0.06, scene.robot(10))
    assert scene.times()[before:] == [5.0]


def test_a_detection_that_was_sent_before_a_jump_is_refused_whatever_its_stamp():
    scene = Scene(STEADY, pick={"wait": 5})
    scene.play(1, scene.robot(10)).picture(3.0, late=0.3)
    scene.play(0.001).shift = -200_000_000
    scene.play(2, scene.robot(10))
    assert scene.picks == 0 and "jumped back" in scene.refusal


def test_a_jump_that_a_stall_has_hidden_from_the_robots_stamps():
    scene = running()
    scene.stall(2.5)
    scene.shift, before = -2 * SECOND, scene.picks
    scene.play(0.1, scene.robot(10))
    for captured in 7.8, 7.9, 7.97:
        scene.picture(captured)
    assert scene.play(1.2, scene.robot(10)).picks == before
    assert scene.play(0.2, scene.robot(10), scene.camera()).picks > before


def test_long_after_a_jump_a_detector_may_get_faster_than_the_robot():
    scene = Scene(STEADY)
    slow = 10, lambda t: scene.send("arm", (t - 0.1) / 4, scene.stamp(t - 0.1))
    scene.play(2, slow, scene.camera(takes=0.15)).shift = -SECOND
    scene.play(3, slow, scene.camera(takes=0.15))
    before = scene.picks
    assert scene.play(1, slow, scene.camera(takes=0.05)).picks > before + 20


def test_a_held_link_that_is_silent_since_anothers_jump_is_used_once_the_stamps_are_new():
    scene = Scene(along_x(lambda _: 0.6), arm={"hold": True}, pick={"frame": "world"})

    def rail(t):
        scene.hear("world", "base", at_x(0), scene.stamp(t - 0.3 * (t > 3)))

    scene.robot(0)[1](2)
    scene.play(4, (10, rail)).picture(5.5)
    assert scene.play(1.1, (10, rail)).picks == 1


def test_a_slower_detection_waits_for_word_from_a_silent_robot():
    scene = running()
    scene.run(0.5)
    before = scene.picks
    scene.picture(5.98)
    assert scene.picks == before


def test_a_suspicion_ends_with_the_jump_that_it_foretold():
    scene = running()
    scene.shift, before = -60 * SECOND, scene.picks
    scene.run(0.1)
    scene.picture(6.05)
    assert scene.play(2, scene.robot(10), scene.camera()).picks > before + 20

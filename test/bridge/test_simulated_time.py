"""/clock, and jumps of the node's own time."""

import cdr_writer as cdr
import pytest
from cdr_writer import MS, SECOND
from stage import ARM, CELL, PICK, Stage, at_x

from pose_bridge.bridge import Delivery
from pose_bridge.bridge.frame_requests import lookup
from pose_bridge.errors import PoseBridgeError


def clock(stage, seconds, ago=0.0, number=None):
    sent = stage.wall - round(ago * 1e9)
    stage.bridge.receive_clock(
        cdr.clock(round(seconds * 1e9)), Delivery(stage.now, sent, stage.wall, number)
    )


def run_clock(stage, start, count=30):
    for n in range(count):
        stage.run(0.01)
        clock(stage, start + n / 100)


def test_a_jump_back_of_the_clock_topic_drops_all_that_came_before():
    stage = Stage(simulated=True, listen_to_tf=True)
    run_clock(stage, 100)
    stage.send("arm", 1, 50 * SECOND)
    stage.hear("base", "cart", at_x(1), 50 * SECOND)
    stage.send("pick", 0, 100 * SECOND)
    run_clock(stage, 49.9, 2)
    assert "time jumped while" in stage.status("pick")["last_error"]
    for child in "tool0", "cart":
        with pytest.raises(PoseBridgeError, match="no pose has arrived"):
            stage.finish(lookup(stage.bridge, "base", child, 50 * SECOND))
    stage.send("arm", 1, 49 * SECOND, ago=1)
    stage.run(0.5)
    assert "sent before this node's time jumped" in stage.status("arm")["last_error"]


def test_stamps_are_judged_by_the_simulators_time_alone():
    stage = Stage({"sources": {"arm": ARM}}, simulated=True)
    for n in range(20):
        run_clock(stage, 100 + n / 100, 1)
        stage.send("arm", 1, 100 * SECOND + (n + 25) * 10 * MS, skew=0.3)
    assert stage.status("arm")["message"] == "ok"
    stage.send("arm", 1, 106 * SECOND, skew=0.3)
    assert "in the future" in stage.status("arm")["last_error"]


def test_a_simulator_whose_time_is_ahead_of_the_wall_clock_loses_no_pick():
    stage = Stage(simulated=True)
    for n in range(50):
        run_clock(stage, 2e9 + n / 100, 1)
        stage.send("arm", n / 100, 2 * 10**18 + n * 10 * MS)
    stage.send("pick", 0, 2 * 10**18 + 205 * MS)
    assert stage.xs("pick") == [0.205]


def test_nothing_is_dated_or_refused_from_tf_before_simulated_time_begins():
    sources = {"arm": ARM, "mount": {"from": "tf", "parent": "tool0", "child": "camera"}}
    stage = Stage(
        CELL | {"sources": sources, "targets": {"pick": PICK | {"frame": "cart"}}}, simulated=True
    )
    clock(stage, 0)
    stage.send("arm", 1)
    assert "no time has come" in stage.status("arm")["last_error"]
    for _ in range(2):
        stage.hear("cart", "base", at_x(1), 100 * SECOND)
        stage.run(0.1)
    assert (stage.xs("mount"), stage.status("fixed")["refused"]) == ([], "0")


@pytest.mark.parametrize(
    ("late", "pause", "sent_ago", "taken"),
    [(0.3, 0, 0, "0"), (0.3, 0.1, 0, "1"), (0.3, 0, 0.295, "1"), (0.03, 0, 0, "1")],
)
def test_a_message_is_not_dated_by_a_clock_topic_that_is_behind_it(late, pause, sent_ago, taken):
    stage = Stage(simulated=True)
    for n in range(30):
        run_clock(stage, 100 + n / 100, 1)
        stage.send("arm", 1)
    stage.stall(0.01 + late)
    clock(stage, 100.3, ago=late)
    stage.run(pause)
    stage.send("arm", 1, ago=sent_ago)
    assert stage.status("arm")["taken"] == str(30 + int(taken))


def test_a_step_of_the_wall_clock_leaves_simulated_time_alone():
    stage = Stage(simulated=True)
    run_clock(stage, 100)
    stage.send("arm", 1)
    stage.bridge.set_clocks(stage.now, stage.wall + SECOND, simulated=True)
    assert stage.finish(lookup(stage.bridge, "base", "tool0", 0)).pose.position[0] == 1


def test_a_long_run_of_the_clock_topic_keeps_only_its_recent_part():
    stage = Stage(simulated=True)
    for n in range(33_000):
        stage.bridge.timebase.add_clock(n, 100 * SECOND + n, False)
    assert stage.bridge.timebase.stamp_at(20_000) == 100 * SECOND + 20_000
    with pytest.raises(PoseBridgeError):
        stage.bridge.timebase.stamp_at(5)

"""When a message with no stamp was sent; lag; loss."""

import cdr_writer as cdr
import pytest
from cdr_writer import MS, SECOND
from stage import ARM, CELL, EPOCH, PICK, Stage

from pose_bridge.bridge import Delivery
from pose_bridge.bridge.time.senders import LossEstimate
from pose_bridge.bridge.time.stamps import ClockError


def worst_seconds(stage):
    """The arm's x is a quarter of the instant, so each pose says when it was measured."""
    poses = stage.out.poses["arm"]
    return max(abs((stamp - EPOCH) / 1e9 - 4 * pose[0]) for stamp, pose in poses)


def backlog(stage, seconds, **facts):
    stage.stall(seconds)
    for n in range(round(seconds * 100) - 1, -1, -1):
        stage.send("arm", (stage.now / 1e9 - n / 100) / 4, ago=n / 100, **facts)


@pytest.mark.parametrize("skew", [0, 0.02, -0.4, 86_400])
@pytest.mark.parametrize("facts", [{}, {"received": 0, "number": None, "publisher": None}])
def test_a_stall_does_not_move_the_stamps(skew, facts):
    stage = Stage()
    stage.stream(1, skew=skew, **facts)
    backlog(stage, 0.6, skew=skew, queued=True, **facts)
    stage.stream(1, skew=skew, **facts)
    assert len(stage.xs("arm")) == 260
    assert worst_seconds(stage) < 1e-6
    status = stage.status("arm")
    assert (status["lag_s"], status["level"]) == ("0.590", 1)
    assert "falling behind" in status["message"]
    stage.stream(6, skew=skew, **facts)
    assert [stage.status("arm")[key] for key in ("lag_s", "message")] == ["0.000", "ok"]


@pytest.mark.parametrize("skew", [0, -7])
def test_a_stall_before_the_first_message(skew):
    stage = Stage()
    backlog(stage, 0.6, skew=skew, queued=True)
    stage.stream(0.5, skew=skew)
    assert len(stage.xs("arm")) == 110 and worst_seconds(stage) < 1e-6


def test_a_lone_message_in_a_stall_is_dated_only_if_the_clocks_may_agree():
    for skew, count in (0, 1), (-7, 0):
        stage = Stage()
        stage.stall(0.6)
        stage.send("arm", (stage.now / 1e9 - 0.4) / 4, ago=0.4, skew=skew)
        stage.run(0.5)
        assert (len(stage.xs("arm")), stage.status("arm")["refused"]) == (count, str(1 - count))
        assert not count or worst_seconds(stage) < 1e-6


@pytest.mark.parametrize("step", [0.03, -0.03, 2, -2, -3600])
def test_the_senders_clock_steps(step):
    stage = Stage()
    stage.stream(1, skew=0.5)
    stage.stream(1, skew=0.5 + step)
    assert len(stage.xs("arm")) == 200 and worst_seconds(stage) < 1e-6


def test_the_senders_clock_steps_forward_within_a_backlog():
    stage = Stage()
    stage.stream(1, skew=5)
    stage.stall(1)
    for n in range(99, -1, -1):
        skew = 5 if n > 80 else 5.3
        stage.send("arm", (stage.now / 1e9 - n / 100) / 4, ago=n / 100, skew=skew, queued=True)
    stage.stream(1, skew=5.3)
    assert len(stage.xs("arm")) == 300 and worst_seconds(stage) < 1e-6


def test_a_drifting_clock_is_followed():
    stage = Stage()
    for second in range(200):
        stage.stream(0.1, skew=1 - second * 5e-4)
        stage.run(0.9)
    assert worst_seconds(stage) < 0.003


def test_a_lasting_delay_is_not_taken_for_a_clock():
    stage = Stage()
    stage.stream(1)
    stage.run(0.7)
    stage.stream(15, ago=0.7)
    assert worst_seconds(stage) < 1e-6
    assert stage.status("arm")["lag_s"] == "0.700"


def test_our_own_clock_steps_back():
    stage = Stage()
    stage.stream(1)
    stage.send("pick", 0, stage.wall + 100 * MS)
    stage.bridge.set_clocks(stage.now, stage.wall - 2 * SECOND, simulated=False)
    stage.stream(0.5, received=0)
    assert stage.out.poses["arm"][-1][0] == stage.wall - 2 * SECOND
    assert "time jumped" in stage.status("pick")["last_error"]
    assert stage.status("arm")["refused"] == "0"


def test_a_detection_with_stamp_receive_is_dated_by_its_sending():
    stage = Stage(CELL | {"targets": {"pick": PICK | {"stamp": "receive", "latency": 0.08}}})
    stage.stream(1)
    stage.send("pick", 0)
    backlog(stage, 0.6, queued=True)
    stage.send("pick", 0, ago=0.5)
    stage.stream(0.5)
    assert stage.xs("pick") == [(3 - 0.08) / 4]  # The camera's clock may have been set instead.
    stage.send("pick", 0)
    stage.stream(0.05)
    assert stage.xs("pick") == [(3 - 0.08) / 4, (3.1 - 0.08) / 4, (4.1 - 0.08) / 4]


def test_a_stall_does_not_use_up_a_detections_wait():
    stage = Stage()
    stage.stream(1)
    stage.send("pick", 0, stage.wall + 5 * MS)
    stage.stall(3)
    stage.run(0)
    for ago in range(299, -1, -1):
        stage.send("arm", (6 - ago / 100) / 4, ago=ago / 100, queued=True)
    stage.stream(0.01)
    assert stage.xs("pick") == [3.005 / 4]


def test_simulated_time_is_that_of_the_sending():
    stage = Stage(simulated=True)
    stage.send("arm", 1)
    assert "no time has come on /clock" in stage.status("arm")["last_error"]
    for n in range(10):
        stage.stall(0.1)
        sent = Delivery(stage.now, stage.wall, stage.wall)
        stage.bridge.receive_clock(cdr.clock((100 + n) * SECOND), sent)
    stage.send("arm", 1, ago=0.55)
    stage.run(0.5)
    assert [stamp for stamp, _ in stage.out.poses["arm"]] == [103 * SECOND]


@pytest.mark.parametrize("publisher", [b"one", None])
def test_lost_is_exact_and_a_restart_loses_nothing(publisher):
    stage = Stage()
    stage.stream(0.2, publisher=publisher)
    stage.run(0.07)
    stage.stream(0.01, skip=7, publisher=publisher)
    for number in range(1, 40):
        stage.stream(0.01, number=number, publisher=publisher and b"two")
    status = stage.status("arm")
    assert (status["lost"], status["refused"], status["level"]) == ("7", "0", 1)
    assert "lost 7 message(s) on /robot" in status["message"]


def test_a_loss_right_after_an_unnamed_publishers_first_message_is_counted():
    stage = Stage()
    for number in 1, 3, 4:
        stage.stream(0.01, number=number, publisher=None)
    assert stage.status("arm")["lost"] == "1"


@pytest.mark.parametrize("ahead", [3, 500, -500])
def test_two_unnamed_publishers_on_a_topic_are_no_loss(ahead):
    stage = Stage()
    for number in range(1000, 1050):
        stage.stream(0.01, number=number, publisher=None)
        stage.stream(0.01, number=number + ahead, publisher=None)
    assert [stage.status("arm")[key] for key in ("lost", "taken")] == ["0", "100"]


def test_loss_is_estimated_where_messages_have_no_numbers():
    stage, humble = Stage(), {"number": None, "publisher": None}
    stage.stream(1, **humble)
    stage.stall(2)
    for n in range(49, -1, -1):
        stage.send("arm", 1, ago=n / 100, queued=True, **humble)
    assert "lost about 150 message(s)" in stage.status("arm")["message"]


def test_stamps_from_a_skewed_clock_are_reported():
    stage = Stage({"sources": {"arm": ARM}})
    for _ in range(300):
        stage.run(0.01)
        stage.send("arm", 1, stage.wall + 300 * MS, skew=0.3)
    assert "the sender's clock seems 0.30 s ahead" in stage.status("arm")["message"]


def test_a_delay_on_a_source_with_no_rhythm_is_not_taken_for_a_clock():
    stage = Stage()
    for n in range(30):
        stage.run([0.1, 0.45, 0.2, 0.33][n % 4])
        ago = 0.08 * (10 < n < 18)
        stage.send("arm", (stage.now / 1e9 - ago) / 4, ago=ago)
    assert len(stage.xs("arm")) == 30 and worst_seconds(stage) < 1e-6


@pytest.mark.parametrize("ahead", [3, 30_000])
def test_an_unnamed_publisher_with_a_fast_clock_locks_no_other_out(ahead):
    stage = Stage()
    for number in range(1000, 1100):
        stage.stream(0.01, header=True, number=number, publisher=None)
        stage.stream(0.01, header=True, number=number + ahead, publisher=None, skew=0.03)
    assert stage.status("arm")["taken"] == "200"
    assert ahead > 3 or stage.status("arm")["lost"] == "0"


def test_a_first_message_that_was_slow_costs_no_later_one():
    stage = Stage()
    stage.send("arm", 1, ago=0.009)
    stage.run(0.4)
    for ago in 0.0045, 0.0045, 0.0001, 0.0001:
        stage.run(0.001)
        stage.send("arm", 1, ago=ago)
    stage.run(0.4)
    assert [stage.status("arm")[key] for key in ("taken", "refused")] == ["5", "0"]


def test_a_senders_hiccup_in_a_late_stream_is_no_loss():
    stage, humble = Stage(), {"number": None, "publisher": None}
    stage.stream(1, **humble)
    stage.stall(1)
    for ago in [99, 98, 97, 90, 89.9, 89.8, 89.7, 89.6, 89.5, 89.4, *range(89, -1, -1)]:
        stage.send("arm", 1, ago=ago / 100, queued=True, **humble)
    assert stage.status("arm")["lost"] == "0"


def test_a_last_message_is_dated_though_the_node_keeps_stalling():
    stage = Stage()
    stage.stream(1)
    stage.run(0.1)
    stage.send("arm", (stage.now / 1e9 - 0.04) / 4, ago=0.04)
    for _ in range(5):
        stage.stall(0.2)
        stage.run(0)
    assert len(stage.xs("arm")) == 101 and worst_seconds(stage) < 1e-6


@pytest.mark.parametrize("wait", [1, 4])
def test_a_burst_whose_end_is_resent_late_needs_a_longer_wait(wait):
    stage = Stage(CELL | {"targets": {"pick": PICK | {"stamp": "receive", "wait": wait}}})
    for _ in range(20):
        stage.stream(0.05)
        stage.send("pick", 0)
    backlog(stage, 0.6, queued=True)
    for n in range(11, 0, -1):
        stage.send("pick", 0, ago=n / 20, queued=True)
    stage.stream(1.4)
    for n in range(28, -1, -1):
        stage.send("pick", 0, ago=n / 20, received=stage.wall - n * 50 * MS * (n < 28))
    stage.stream(0.1)
    assert len(stage.xs("pick")) == {1: 49, 4: 60}[wait]
    assert wait == 4 or "a longer 'wait' may" in stage.status("pick")["last_error"]


def test_stamped_poses_wait_while_their_senders_clock_is_being_set():
    stage = Stage()
    stage.stream(1, header=True)
    stage.stream(0.01, header=True, skew=2)
    assert stage.status("arm")["waiting"] == "1"


def test_a_message_from_before_our_clock_was_set_is_refused():
    stage = Stage()
    stage.stream(1)
    stage.run(0.01)
    stage.bridge.set_clocks(stage.now, stage.wall + 3 * MS, simulated=False)
    stage.send("arm", 0.75, ago=0.004, received=0)
    assert "before this node's time jumped" in stage.status("arm")["last_error"]


def test_simulated_time_is_the_last_on_clock():
    stage = Stage(simulated=True)
    stage.bridge.receive_clock(cdr.clock(7 * SECOND), Delivery(stage.now))
    assert stage.bridge.timebase.stamp_now() == 7 * SECOND


def test_a_lost_message_that_turns_up_leaves_no_warning():
    stage = Stage()
    for number in 1, 3:
        stage.stream(0.01, number=number)
    assert "lost 1" in stage.status("arm")["message"]
    stage.send("arm", 0.5, number=2, ago=0.005)
    assert "lost" not in stage.status("arm")["message"]


@pytest.mark.parametrize("publisher", [b"one", None])
@pytest.mark.parametrize("numbers", [(1, 2, None), (None, None, 3)])
def test_a_transport_may_number_only_some_messages(numbers, publisher):
    stage = Stage()
    for number in numbers:
        stage.stream(0.01, number=number, publisher=publisher)
    stage.run(0.5)
    assert [stage.status("arm")[key] for key in ("taken", "lost")] == ["3", "0"]


def test_a_step_back_of_the_senders_clock_undoes_no_estimated_loss():
    estimate = LossEstimate()
    for _ in range(20):
        estimate.add(10 * MS, late=False)
    assert [estimate.add(gap * MS, late=True) for gap in (210, -2000, 10)] == [20, 0, 0]


def test_one_hosts_clock_agrees_with_itself_on_both_sides_of_a_threshold():
    camera, robot = ClockError(-51 * MS, 0, -51 * MS), ClockError(0, 0, -49 * MS)
    assert camera.against(robot) == 0


def test_an_unnamed_publishers_late_message_makes_up_for_itself_alone():
    stage = Stage()
    for number in 1, 4:
        stage.stream(0.01, number=number, publisher=None)
    stage.send("arm", 0.5, number=2, ago=0.005, publisher=None)
    assert stage.status("arm")["lost"] == "1"

"""The estimate of a sender's clock, and its doubt. Times are in milliseconds."""

import pytest
from cdr_writer import MS

from pose_bridge.bridge.time.sender_clock import SenderClock
from pose_bridge.bridge.time.timebase import Timebase

WALL = 10**15


class Sender:
    """It sends every 10 ms. `skew` is its clock less ours."""

    def __init__(self, skew=0, before=None):
        self.timebase = before.timebase if before else Timebase(0, WALL, False)
        self.clock = SenderClock(self.timebase, before and before.clock)
        self.t, self.skew = before.t if before else 1000, skew
        self.errors, self.doubts, self.breaks = [], [], []

    def send(self, count=1, *, delay=0, every=10, at=None, queued=False, slew=0):
        """`at` is when all of them arrive, in a burst."""
        for _ in range(count):
            self.t, self.skew = self.t + every, self.skew + slew * every
            arrival = max(round((at or self.t + delay) * MS), self.timebase.now)
            self.timebase.now = arrival
            sent = WALL + round((self.t + self.skew) * MS)
            self.errors.append(self.clock.date(sent, arrival, 1, queued) / MS - self.t)
            self.doubts.append(self.clock.doubt)
            self.breaks.append((self.clock.unsettled, sent / MS - self.t))
        return self

    def step(self, by):
        self.skew += by
        return self

    def beyond_doubt(self):
        """The most by which a message was dated further off than its doubt says."""
        errors = [
            held + pending.offset / MS if pending and pending.offset else error * (not pending)
            for error, (pending, held) in zip(self.errors, self.breaks, strict=True)
        ]
        return max(abs(e) - size for e, size in zip(errors, self.sizes(len(errors)), strict=True))

    def sizes(self, last):
        return [doubt.size / MS if doubt else 0 for doubt in self.doubts[-last:]]

    @property
    def now(self):
        """The error and the doubt of the last message."""
        return pytest.approx((self.errors[-1], *self.sizes(1)), abs=0.01)


def running(skew=500):
    return Sender(skew).send(20)


def test_a_clock_that_agrees_is_taken_exactly_and_its_first_messages_are_sure():
    assert Sender().send(3, delay=0.3).errors == [0, 0, 0]
    assert Sender(500).send(20).sizes(20) == [0] * 20


def test_only_a_second_message_confirms_a_clock_that_is_behind():
    sender = Sender(-300).send()
    sender.timebase.awake += 300 * MS
    sender.clock.tick()
    assert (sender.clock.unsettled, sender.clock.skew()) == (None, 0)
    assert sender.send(every=400).clock.skew() == -300 * MS


def test_a_break_is_not_settled_by_time_while_a_burst_may_go_on():
    sender = Sender(500).send(delay=400)
    sender.clock.tick()
    assert sender.clock.unsettled


@pytest.mark.parametrize("delay", [3, 300])
def test_a_prompt_message_lifts_the_doubt_about_late_ones(delay):
    sender = running().send(5, delay=delay)
    assert sender.now == (0, delay)
    assert sender.send(40, at=sender.t + 400).send(2).sizes(47) == [0] * 47
    assert sender.clock.doubt is None


def test_one_very_late_message_is_doubted_even_right_after_a_prompt_one():
    sender = Sender(500).send(100, every=1).send(every=1, delay=3)
    assert sender.now == (0, 0)
    assert sender.send(every=1, delay=30).now == (0, 30)


def test_a_transit_that_falls_shows_that_the_clock_has_gone_ahead():
    sender = running()
    sender.skew += 3
    assert sender.send().now == (0, 3)


def test_a_burst_that_passes_the_floor_on_its_way_down_confirms_nothing():
    sender = running().send(delay=1000)
    for _ in range(99):
        sender.skew += 1  # The clock is slewed by 0.1 s while its messages are held up.
        sender.send(at=2210)
    assert min(sender.send(2).sizes(102)[:95]) >= 99
    assert sender.errors[-1] == pytest.approx(0, abs=0.01)


def test_a_delay_that_shrinks_slowly_may_be_a_clock_that_goes_ahead():
    sender = running().send(delay=300)
    for _ in range(200):
        sender.skew += 0.8
        sender.send(delay=300)
    assert sender.now == (160, 300)


@pytest.mark.parametrize("queued", [False, True])
def test_our_own_queue_never_passes_for_a_clock(queued):
    sender = running()
    for n in range(1, 1000):
        sender.send(delay=min(n / 2, 200), queued=queued)
    assert sender.errors[-1] == (0 if queued else 200)


@pytest.mark.parametrize(
    ("skew", "pause", "believed"), [(0, 0, False), (0, 200, True), (500, 0, True)]
)
def test_when_a_lasting_delay_is_taken_for_the_clock(skew, pause, believed):
    sender = running(skew).send(every=10 + pause, delay=100).send(600, delay=100)
    assert sender.now == (100 * believed, 100)
    assert sender.send(1000, delay=100).now == ((100, 0) if believed else (0, 100))


@pytest.mark.parametrize("step", [-300, 300])
@pytest.mark.parametrize("delay", [0, 100])
def test_a_step_keeps_the_doubt_that_there_was(step, delay):
    sender = running().send(10, delay=delay)
    sender.skew += step
    assert sender.send(20, delay=delay).now == (0, delay)
    assert max(sender.sizes(20)) == (300 if delay else 0)


def test_a_step_back_of_a_slow_source_shows_in_its_rhythm():
    sender = Sender(500).send(4, every=500)
    sender.skew -= 200
    assert sender.send(3, every=500).now == (0, 0)


@pytest.mark.parametrize(("step", "doubt"), [(-2000, 300), (2000, 300)])
def test_a_step_within_a_pause_is_followed_and_doubted(step, doubt):
    sender = running()
    sender.skew += step
    assert sender.send(every=310).send(20).now == (0, doubt)


def test_a_step_into_agreement_with_our_clock_is_sure():
    sender = running(-2000)
    sender.skew = 0
    assert sender.send(every=310).send(3).now == (0, 0)


def test_two_jolts_leave_it_open_which_was_the_step():
    sender = running().send(every=110, at=2000).send(3, at=2000)
    sender.skew += 300
    sender.send(66, at=2000).send(10)
    assert min(sender.sizes(80)[:60]) >= 100


def test_a_delay_that_ends_in_a_pause_is_no_step():
    sender = running().send(10, delay=300).send(every=310).send(10)
    assert sender.now == (0, 0)
    assert (
        running().send(10, delay=300).send(every=160, delay=200).send(20, delay=200).now.expected[0]
        == 0
    )


def test_a_message_out_of_order_is_no_step():
    sender = running().send(every=20, delay=300).send(every=-10, delay=311)
    assert sender.send(every=20, delay=330).send(20, delay=330).now.expected[0] == 0


def test_a_restarted_driver_whose_messages_come_later_than_before_is_doubted():
    assert Sender(500, running()).send(20, delay=300).now == (300, 300)


def fast():
    return Sender().send(20, every=1)


HARD_CASES = {
    "a step back, right after a prompt message": lambda: fast().step(-300).send(20, every=1),
    "a step and its undoing, within one break": lambda: (
        fast().step(300).send(20, every=1).step(-300).send(20, every=1).send(3, every=310, delay=3)
    ),
    "a slewed step after a burst": lambda: (
        Sender()
        .send(20, every=50)
        .send(20, every=50, at=3003)
        .step(-300)
        .send(20, every=310, delay=3, slew=0.08)
    ),
    "a slew within a burst": lambda: fast().send(60, every=1, at=1083, slew=0.08),
    "a slew within a break": lambda: fast().step(-300).send(60, every=1, delay=3, slew=-0.08),
    "a step that a slewed burst does not explain": lambda: (
        running(470).step(300).send(20, at=1430, slew=0.08).send(20, at=1600)
    ),
    "a late message, and then a step": lambda: (
        running().send(delay=30).step(-300).send(60).send(3, delay=3).step(30).send(3, delay=3)
    ),
    "a slew back, and a slew forward again": lambda: (
        running(0).step(300).send(60, delay=300, slew=-0.08).send(60).send(60, every=110, slew=0.08)
    ),
    "a step forward after a slew back": lambda: (
        running(500)
        .step(-30)
        .send(60, every=110, slew=-0.08)
        .step(300)
        .send(3, delay=30)
        .send(20, every=310, at=14030)
        .send(20, delay=30, slew=0.08)
    ),
}


@pytest.mark.parametrize("case", HARD_CASES)
def test_the_doubt_covers_the_error(case):
    assert HARD_CASES[case]().beyond_doubt() < 2.1


def test_a_restarted_driver_keeps_its_hosts_offset():
    assert Sender(500, running()).send(20).errors == [0] * 20


def test_prompt_messages_take_the_quick_path():
    sender = running()
    sender.clock._follow = None
    assert sender.send(20).send(every=300).errors == [0] * 41


def test_a_known_clock_settles_a_break_that_began_in_our_stall():
    sender = running().send(every=110, delay=400)
    sender.timebase.tick(sender.timebase.now)
    sender.timebase.awake += 300 * MS
    sender.clock.tick()
    assert (sender.clock.unsettled, sender.errors[-1]) == (None, 0)


def test_a_queued_message_can_show_that_the_clock_has_gone_ahead():
    sender = running().send(60, every=110, slew=-0.08).send(100, slew=0.08, queued=True)
    assert sender.errors[-1] == pytest.approx(0, abs=0.01)


def test_a_first_message_is_not_late_where_instants_are_wall_times_as_in_a_bag():
    assert SenderClock(Timebase(WALL, WALL, False)).date(WALL - 2000 * MS, WALL, 1, False) == WALL

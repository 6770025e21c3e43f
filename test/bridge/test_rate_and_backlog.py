"""Rules whose exact figures no test over DDS can show, since a busy machine would change them."""

import pytest
from cdr_writer import MS, stamped
from stage import CELL, EPOCH, PICK, Stage, at_x

PART, LATENCY = 5.0, 80 * MS


def test_the_rate_is_that_since_the_last_report():
    stage = Stage()
    stage.status("arm")
    stage.stream(2)
    assert stage.status("arm")["rate_hz"] == "100.0"
    stage.stream(0.5)
    stage.run(1.5)
    assert stage.status("arm")["rate_hz"] == "25.0"


@pytest.mark.parametrize("keys", [{}, {"stamp": "receive", "latency": LATENCY / 1e9}])
def test_every_pick_of_a_backlog_comes_out_right(keys):
    stage = Stage(CELL | {"targets": {"pick": PICK | keys}})

    def look(ago=0.0, **facts):
        captured = stage.now - round(ago * 1e9) - LATENCY
        seen = stamped(at_x(PART - captured / 4e9), EPOCH + captured, "camera")
        stage.deliver("pick", seen, ago=ago, **facts)

    stage.stream(1)
    for _ in range(10):
        stage.stream(0.05)
        look()
    stage.stall(0.6)
    stage.run(0)
    for n in range(59, -1, -1):
        stage.send("arm", (stage.now / 1e9 - n / 100) / 4, ago=n / 100, queued=True)
        if n % 5 == 0:
            look(n / 100, queued=True)
    for _ in range(10):
        stage.stream(0.05)
        look()
    stage.stream(1)
    assert stage.xs("pick") == [PART] * 32
    status = stage.status("arm")
    assert "falling behind" in status["message"] and status["refused"] == "0"

"""The node's process is stopped for a while, as on a busy machine."""

import math
import signal
import time

import pytest
from geometry_msgs.msg import PoseStamped
from harness import ARM, PICK, SECOND, numbers, stamped, values_of
from std_msgs.msg import Float64MultiArray

PART = (0.7, 0.1)
LATENCY = 0.08


def tool(elapsed):
    """In metres, at 250 mm/s. It goes straight, so a hole that this process makes does no harm."""
    return 0.2 + 0.2 * elapsed / SECOND, 0.15 * elapsed / SECOND


@pytest.mark.parametrize("executor", ["auto", "standard"])
def test_every_pick_comes_out_right_after_a_stall(ros, executor):
    by_arrival = PICK | {"stamp": "receive", "latency": LATENCY}
    bridge = ros.bridge(
        *("-p", f"executor:={executor}"),
        sources={"arm": ARM | {"timeout": 5}},
        targets={"pick": PICK, "by_arrival": by_arrival},
    )
    if "does not say when a message was sent" in ros.status("arm")["message"]:
        pytest.skip("this release's executor gives no send times")
    picks = [ros.poses("pick"), ros.poses("by_arrival")]
    robot, camera = ros.publisher(Float64MultiArray), ros.publisher(PoseStamped, "/seen")
    sent, slowest, start = 0, 0, time.time_ns()
    for n in range(260):
        now = time.time_ns()
        robot.publish(numbers(*(1000 * v for v in tool(now - start)), 0, 0, 0, 0))
        if n % 5 == 0 and 30 <= n < 250:
            captured = now - round(LATENCY * SECOND)
            seen = [p - t for p, t in zip(PART, tool(captured - start), strict=True)]
            camera.publish(stamped([*seen, 0, 0, 0, 0, 1], captured, "tool0"))
            sent += 1
        slowest = max(slowest, time.time_ns() - now)
        if n in (100, 160):
            bridge.send_signal(signal.SIGSTOP if n == 100 else signal.SIGCONT)
        time.sleep(0.01)
    ros.wait(lambda: len(picks[0]) == len(picks[1]) == sent)
    # If this process is itself held up before it sends, its poses are truly that old.
    limit = max(0.003, 0.25 * slowest / SECOND)
    assert max(math.dist(values_of(p)[:2], PART) for p in picks[0] + picks[1]) < limit < 0.05
    status = ros.status("arm", "falling behind")
    assert (status["taken"], status["refused"]) == ("260", "0")


def test_what_overflows_the_queue_is_counted(ros):
    if not ros.numbers_messages():
        pytest.skip("this middleware does not number its messages")
    bridge = ros.bridge(sources={"arm": ARM})
    robot, poses = ros.publisher(Float64MultiArray, qos=10), ros.poses()
    robot.publish(numbers(500, 0, 0, 0, 0, 0))
    ros.wait(poses.copy)
    bridge.send_signal(signal.SIGSTOP)
    for _ in range(3000):
        robot.publish(numbers(500, 0, 0, 0, 0, 0))
    bridge.send_signal(signal.SIGCONT)
    robot.publish(numbers(600, 0, 0, 0, 0, 0))
    ros.wait(lambda: values_of(poses[-1])[0] == 0.6)
    ros.status("arm")
    status = ros.status("arm")
    assert int(status["lost"]) > 0
    assert sum(int(status[key]) for key in ("taken", "refused", "lost")) == 3002, status

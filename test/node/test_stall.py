"""The node's process is stopped for a while, as on a busy machine."""

import math
import signal
import time

import pytest
from geometry_msgs.msg import PoseStamped
from harness import ARM, HUNG, PICK, SECOND, numbers, stamped, values_of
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
        sources={"arm": ARM | {"timeout": HUNG}},
        targets={"pick": PICK, "by_arrival": by_arrival},
    )
    if "does not say when a message was sent" in ros.status("arm")["message"]:
        pytest.skip("this release's executor gives no send times")
    picks = [ros.poses("pick"), ros.poses("by_arrival")]
    robot, camera = ros.publisher(Float64MultiArray), ros.publisher(PoseStamped, "/seen")
    sent, start = {"arm": 0, "pick": 0}, time.time_ns()

    def stall_once():
        """Whatever comes out must be right. Returns whether everything came out."""
        slowest, looks, before = 0, range(20, 90, 5), list(map(len, picks))
        for n in range(110):
            now = time.time_ns()
            robot.publish(numbers(*(1000 * v for v in tool(now - start)), 0, 0, 0, 0))
            if n in looks:
                captured = now - round(LATENCY * SECOND)
                seen = [p - t for p, t in zip(PART, tool(captured - start), strict=True)]
                camera.publish(stamped([*seen, 0, 0, 0, 0, 1], captured, "tool0"))
            slowest = max(slowest, time.time_ns() - now)
            if n in (30, 80):
                bridge.send_signal(signal.SIGSTOP if n == 30 else signal.SIGCONT)
            time.sleep(0.01)
        sent["arm"] += 110
        sent["pick"] += len(looks)
        arm = ros.accounted("arm", sent["arm"])
        taken = [int(ros.accounted(name, sent["pick"])["taken"]) for name in ("pick", "by_arrival")]
        ros.wait(lambda: list(map(len, picks)) == taken)
        new = [pick for each, old in zip(picks, before, strict=True) for pick in each[old:]]
        # If this process is itself held up before it sends, its poses are truly that old.
        limit = 0.003 + 0.25 * slowest / SECOND
        assert all(math.dist(values_of(pick)[:2], PART) < limit for pick in new)
        print(f"{len(new)} of {2 * len(looks)} picks, within {1000 * limit:.1f} mm")
        return len(new) == 2 * len(looks) and limit < 0.05 and "falling behind" in arm["message"]

    # The node rightly refuses a pick if the driver was held up too, so that may need another try.
    ros.wait(stall_once)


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
    assert int(ros.accounted("arm", 3002)["lost"]) > 0

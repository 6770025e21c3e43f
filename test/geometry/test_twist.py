import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pose_bridge.geometry import TwistEstimator

LINEAR, ANGULAR = np.array([0.1, -0.2, 0.3]), np.array([1.0, 2.0, -2.0])
START = Rotation.from_rotvec([0.3, 0.2, 0.1])
STEADY = list(range(0, 2000, 10))


def pose(n):
    """Through a half turn, with a quaternion whose sign keeps flipping."""
    turn = Rotation.from_rotvec(ANGULAR * n / 100) * START
    return (*LINEAR * n / 100, *turn.as_quat() * (-1) ** (n // 3))


def shifted(by):
    return STEADY[:100] + [stamp + by for stamp in STEADY[100:]]


STAMPS = {
    "steady": (STEADY, 199),
    "repeated": ([*STEADY[:100], STEADY[99], *STEADY[101:]], 197),
    "back": (shifted(-900), 197),
    "back by nearly a period": (shifted(-9), 198),
    "back by a little": (shifted(-6), 198),
    "forward by less than the timeout": (shifted(500), 198),
    "a queue at the start": ([28.5, 29, 29.5, *STEADY[3:]], 195),
    "forward": (shifted(5000), 198),
}


@pytest.mark.parametrize("name", STAMPS)
def test_every_velocity_given_is_right(name):
    milliseconds, count = STAMPS[name]
    estimator = TwistEstimator(max_gap=1.0)
    twists = [estimator.add(round(stamp * 10**6), pose(n)) for n, stamp in enumerate(milliseconds)]
    assert len(twists := [twist for twist in twists if twist]) == count
    assert np.array(twists) == pytest.approx(np.tile([LINEAR, ANGULAR], (count, 1, 1)))


def test_a_burst_after_a_stall_gives_no_spike():
    stamps = [*STEADY[:100], *(1490 + n * 0.3 for n in range(50)), *STEADY[151:]]
    estimator = TwistEstimator(max_gap=1.0)
    twists = [estimator.add(round(stamp * 10**6), pose(n)) for n, stamp in enumerate(stamps)]
    assert max(twist.linear[2] for twist in twists if twist) < 2 * LINEAR[2]

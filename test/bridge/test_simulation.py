import random

import pytest
from simulation import FAULTS, Fault, Scenario, Simulation, faults_in, random_scenario


def check(scenario):
    assert list(faults_in(scenario, Simulation(scenario).run())) == []


@pytest.mark.parametrize("seed", range(60))
def test_every_pose_is_right_and_accounted_for(seed):
    check(random_scenario(random.Random(seed)))


@pytest.mark.parametrize("stamped", [False, True])
@pytest.mark.parametrize("kind", FAULTS)
def test_each_fault_alone(kind, stamped):
    fault = Fault(kind, 0.3)
    check(Scenario((fault,), rate=50, arm_stamped=stamped, camera_stamped=stamped, skew=-0.3))


def test_our_clock_steps_back_while_the_stamps_run_behind_it():
    faults = (Fault("loop", 0.751), Fault("own step", 0.318))
    check(Scenario(faults, seed=422142662, rate=50, arm_stamped=True, detector="tag"))

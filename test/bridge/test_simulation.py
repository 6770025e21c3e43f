import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from simulation import DETECTORS, FAULTS, MIDDLEWARES, Fault, Scenario, Simulation, faults_in

faults = st.builds(Fault, st.sampled_from(FAULTS), st.floats(0, 1), st.booleans())
scenarios = st.builds(
    Scenario,
    faults=st.lists(faults, max_size=2).map(tuple),
    seed=st.integers(0, 1000),
    middleware=st.sampled_from(MIDDLEWARES),
    detector=st.sampled_from(DETECTORS),
    rate=st.sampled_from([50, 100]),
    skew=st.sampled_from([0.0, 0.04, -0.3, 4.0, -3600.0]),
    **dict.fromkeys(
        ["arm_stamped", "camera_stamped", "in_base_link", "rail", "pan", "simulated"], st.booleans()
    ),
)


def check(scenario):
    assert list(faults_in(scenario, Simulation(scenario).run())) == []


@settings(
    max_examples=60,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(scenarios)
def test_every_pose_is_right_and_accounted_for(scenario):
    check(scenario)


@pytest.mark.parametrize("stamped", [False, True])
@pytest.mark.parametrize("kind", FAULTS)
def test_each_fault_alone(kind, stamped):
    fault = Fault(kind, 0.3)
    check(Scenario((fault,), rate=50, arm_stamped=stamped, camera_stamped=stamped, skew=-0.3))


def test_our_clock_steps_back_while_the_stamps_run_behind_it():
    faults = (Fault("loop", 0.751), Fault("own step", 0.318))
    check(Scenario(faults, seed=422142662, rate=50, arm_stamped=True, detector="tag"))

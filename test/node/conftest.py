import os
from importlib.util import find_spec
from pathlib import Path

import pytest

os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"

if find_spec("rclpy") is None:
    collect_ignore_glob = ["test_*.py"]
else:
    import pose_bridge.node  # noqa: F401  (finds the generated interfaces from a checkout)


@pytest.fixture
def ros(tmp_path):
    from harness import Harness

    harness = Harness(tmp_path)
    yield harness
    harness.close()


@pytest.fixture(scope="session")
def driver_msgs(pytestconfig, tmp_path_factory):
    """The environment in which test/helpers/driver_msgs is installed."""
    from driver_msgs.build import environment

    cache = getattr(pytestconfig, "cache", None)
    if cache is None:
        return environment(tmp_path_factory.mktemp("driver_msgs"))
    make = getattr(cache, "mkdir", None) or cache.makedir  # Humble has pytest 6.
    return environment(Path(make("driver_msgs")))

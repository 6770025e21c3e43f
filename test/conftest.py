import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from pose_bridge.cli.main import main

# Humble's pytest 6 has no `pythonpath` setting.
sys.path.insert(0, str(Path(__file__).with_name("helpers")))


def pytest_report_header():
    missing = [name for name in ("rclpy", "tf2_ros", "launch_ros") if find_spec(name) is None]
    return f"not installed, so their tests do not run: {', '.join(missing)}" if missing else None


@pytest.fixture
def cli(capfd):
    """Run the command. It must succeed, or with `fails` give one line that holds those words."""

    def run(*words, fails=None):
        status = main([str(word) for word in words])
        out, run.err = capfd.readouterr()
        if fails is None:
            assert status == 0, run.err
        else:
            assert (status, out, run.err.count("\n")) == (2, "", 1), run.err
            assert fails in run.err
        return out

    return run

"""What make would run for each runtime, and how it finds a Python."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from oracles import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")


def plan(*words: str) -> subprocess.CompletedProcess[str]:
    command = ["make", "--dry-run", "--always-make", "--no-print-directory", *words]
    environment = {"PATH": os.environ["PATH"]}
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("target", ["test", "bench"])
def test_jazzy_has_its_own_wheels_and_folders(target: str) -> None:
    words = plan(target, "RUNTIME=jazzy").stdout.split()
    assert {".venv-jazzy", "build/embedded-jazzy", "embedded/jazzy.txt"} <= set(words)
    assert not {".venv", "build/embedded", "embedded/runtime.txt"} & set(words)


def test_tests_chooses_what_pytest_gets() -> None:
    assert plan("test", "ARGS=-q").stdout.rstrip().endswith(" ../test -q")
    chosen = plan("test", "TESTS=test/node test/a.py").stdout
    assert chosen.rstrip().endswith(" ../test/node ../test/a.py")


def test_a_runtime_that_cannot_be_had_is_refused() -> None:
    assert "RUNTIME is jazzy or empty" in plan("test", "RUNTIME=foxy").stderr
    assert "would clash" in plan("test", "RUNTIME=jazzy", "ROS_DISTRO=humble").stderr


def test_a_python_is_found_under_pyenv(tmp_path: Path) -> None:
    pytest.importorskip("ensurepip")
    command = [ROOT / "embedded/find_python.sh", "3.99"]
    environment = os.environ | {"PYENV_ROOT": str(tmp_path)}
    assert subprocess.check_output(command, env=environment, text=True) == ""
    python = tmp_path / "versions/3.99.1/bin/python3.99"
    python.parent.mkdir(parents=True)
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    assert subprocess.check_output(command, env=environment, text=True) == f"{python}\n"

"""pose-bridge --version, as installed here and in the layout of each other way to install."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

import pytest
from oracles import ROOT

MANIFEST = "<package><name>pose_bridge</name><version>7.8.9</version></package>"
METADATA = "Metadata-Version: 2.1\nName: pose_bridge\nVersion: 7.8.9\n"
SITE = "lib/python3.12/site-packages"


def test_the_version_is_that_of_package_xml(cli: Callable[..., str]) -> None:
    version = ElementTree.parse(ROOT / "package.xml").findtext("version")
    assert cli("--version") == f"pose-bridge {version}\n"
    assert "--version" in cli("--help")


@pytest.mark.parametrize(
    ("site", "record", "text"),
    [
        (".", "package.xml", MANIFEST),
        (SITE, "share/pose_bridge/package.xml", MANIFEST),
        ("local/lib/python3.10/dist-packages", "share/pose_bridge/package.xml", MANIFEST),
        (SITE, f"{SITE}/pose_bridge-7.8.9.dist-info/METADATA", METADATA),
    ],
    ids=["checkout", "colcon or make", "colcon on Humble", "pip with no ROS"],
)
def test_a_copy_tells_its_own_version(tmp_path: Path, site: str, record: str, text: str) -> None:
    shutil.copytree(ROOT / "pose_bridge", tmp_path / site / "pose_bridge")
    (tmp_path / record).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / record).write_text(text)
    command = [sys.executable, "-m", "pose_bridge.cli", "--version"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path / site)}
    shown = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert shown == "pose-bridge 7.8.9\n"

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from harness import HUNG
from oracles import ROOT


def test_the_tutorials_commands_end_in_the_pick_pose(ros):
    pytest.importorskip("cv2", reason="OpenCV is not installed")
    page = (ROOT / "docs/tutorial.md").read_text()
    script = "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL))
    script = re.sub(r"ROS_DOMAIN_ID=\d+", f"ROS_DOMAIN_ID={os.environ['ROS_DOMAIN_ID']}", script)
    shutil.copytree(ROOT / "docs/tutorial", ros.folder / "docs/tutorial")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    tidy = "trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n"
    shell = ros.spawn("bash", "-ec", tidy + script, env={"PATH": path, "TMPDIR": str(ros.folder)})
    assert shell.wait(5 * HUNG) == 0
    (literal,) = re.findall(r"^\{X .*\}$", shell.log(), re.MULTILINE)
    pick = [float(item.split()[1]) for item in literal.strip("{}").split(",")]
    assert pick == pytest.approx([620, -40, 25, 35, 5, 175, 2, 34], abs=5)
    assert literal.endswith("S 2, T 34}")
    assert "Verdict: good." in shell.log()
    (shown,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert shown in (ROOT / "docs/tutorial/print_pick.py").read_text()


def test_the_tutorials_shell_keeps_to_loopback_on_every_release() -> None:
    page = (ROOT / "docs/tutorial.md").read_text()
    lines = re.findall(r"^(?:export|unset) .*", page, re.MULTILINE)
    before = {
        "PATH": os.environ["PATH"],
        "ROS_LOCALHOST_ONLY": "0",
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
        "ROS_STATIC_PEERS": "localhost",
        "ROS_DISCOVERY_SERVER": "localhost",
        "CYCLONEDDS_URI": "cyclone.xml",
        "FASTDDS_DEFAULT_PROFILES_FILE": "fast.xml",
        "FASTRTPS_DEFAULT_PROFILES_FILE": "fast.xml",
    }
    script = "\n".join([*lines, "env"])
    after = subprocess.check_output(["sh", "-ec", script], env=before, text=True)
    assert set(re.findall(r"^(?:ROS|CYCLONE|FAST).*", after, re.MULTILINE)) == {
        "ROS_LOCALHOST_ONLY=1",
        "ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST",
        "ROS_DOMAIN_ID=37",
    }

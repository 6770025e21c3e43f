import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from oracles import ROOT


def test_the_tutorials_commands_end_in_the_pick_pose(ros):
    page = (ROOT / "docs/tutorial.md").read_text()
    script = "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL))
    script = re.sub(r"ROS_DOMAIN_ID=\d+", f"ROS_DOMAIN_ID={os.environ['ROS_DOMAIN_ID']}", script)
    shutil.copytree(ROOT / "docs/tutorial", ros.folder / "docs/tutorial")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    tidy = "trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n"
    shell = ros.spawn("bash", "-ec", tidy + script, env={"PATH": path, "TMPDIR": str(ros.folder)})
    assert shell.wait(120) == 0
    (literal,) = re.findall(r"^\{X .*\}$", shell.log(), re.MULTILINE)
    pick = [float(item.split()[1]) for item in literal.strip("{}").split(",")]
    assert pick == pytest.approx([620, -40, 25, 35, 5, 175], abs=5)
    for shown in re.findall(r"^(?:Robot format|Scatter|Outliers).*", page, re.MULTILINE):
        assert shown in shell.log()

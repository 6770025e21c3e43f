"""Ubuntu 22.04's transforms3d fails at import beside numpy 1.24 or later, so we do without it."""

import os
import re
import subprocess
import sys
from pathlib import Path

from oracles import ROOT


def test_the_package_neither_imports_nor_requires_transforms3d() -> None:
    statement = re.compile(r"^\s*(from|import) .*\btransforms3d\b", re.MULTILINE)
    for path in [*ROOT.glob("pose_bridge/**/*.py"), *ROOT.glob("launch/*.py")]:
        assert not statement.search(path.read_text()), path
    for name in ("package.xml", "setup.py"):
        assert "transforms3d" not in (ROOT / name).read_text()


def test_every_verb_loads_beside_a_broken_transforms3d(tmp_path: Path) -> None:
    (tmp_path / "transforms3d.py").write_text("raise AttributeError('numpy has no float')")
    script = (
        "from importlib import import_module\n"
        "from pose_bridge.cli.main import VERBS\n"
        "from pose_bridge.geometry.pose import Pose\n"
        "for verb in VERBS: import_module(f'pose_bridge.cli.verbs.{verb}')\n"
        "Pose.identity().as_matrix()"
    )
    path = os.pathsep.join([str(tmp_path), str(ROOT), os.environ.get("PYTHONPATH", "")])
    subprocess.run(
        [sys.executable, "-c", script], env=os.environ | {"PYTHONPATH": path}, check=True
    )

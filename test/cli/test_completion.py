import os
import subprocess
import sys

import pytest
from oracles import ROOT

SCRIPT = (ROOT / "resource/script.in").read_text().replace("@entry@", "main")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("expl", {"explain"}),
        ("explain --second-f", {"--second-format", "--second-from"}),
        ("convert --from kuk", {"kuka", "kuka_sunrise"}),
        ("explain --second-format fanu", {"fanuc"}),
        ("fk --robot ur5", {"ur5", "ur5e"}),
        ("ik --robot kuka_kr210_r2", {"kuka_kr210_r2700_2"}),
    ],
)
def test_the_installed_script_completes(tmp_path, line, expected):
    pytest.importorskip("argcomplete")
    line, answer = f"pose-bridge {line}", tmp_path / "answer"
    request = {"_ARGCOMPLETE": "1", "COMP_LINE": line, "COMP_POINT": str(len(line))}
    shell = ["sh", "-c", '"$@" 8>"$0"', answer, sys.executable, "-c", SCRIPT]
    subprocess.run(shell, env=os.environ | request, check=True)
    assert set(answer.read_text().split()) == expected


def test_global_completion_finds_its_marker():
    for text in (SCRIPT, (ROOT / "pose_bridge/cli/main.py").read_text()):
        assert "PYTHON_ARGCOMPLETE_OK" in text[:1024]


def test_a_verb_loads_nothing_for_completion():
    script = (
        "import sys; from pose_bridge.cli.main import main; main(['formats'])\n"
        "assert not {'argcomplete', 'pose_bridge.cli.completion'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)

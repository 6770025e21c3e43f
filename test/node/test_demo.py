import re
import sys

import pytest
from harness import MOUNT
from oracles import assert_pose, kuka_matrix

from pose_bridge import load_chain, to_pose
from pose_bridge.kinematics import all_solutions
from pose_bridge.node.tools import demo_board, demo_robot


def test_the_demo_shows_right_numbers_and_ends_by_itself(ros):
    demo = ros.spawn(sys.executable, "-m", "pose_bridge.cli", "demo", "--duration", "0.5")
    assert ros.exit_status(demo) == 0
    rows = [line[40:].split() for line in demo.log().splitlines() if line.startswith("  ")]
    assert "nut 1 (0.71), bolt 2 (0.42), bolt 3 (0.93); the best is bolt 3" in demo.log()
    kuka, pose, camera, composed, _, part = ([float(v) for v in row] for row in rows[:6])
    assert_pose(pose, kuka_matrix(kuka), 1e-3, 1e-3)
    for shown in camera, composed:
        assert_pose(shown, kuka_matrix(kuka) @ kuka_matrix(MOUNT), 1e-3, 1e-3)
    assert part == pytest.approx([620, -40, 25, 35, 5, 175], abs=10)
    assert re.search(r"that is \{X 6[12].*, S 2, T 34\}", demo.log())
    assert re.search(r"unreachable", demo.log().partition("\nparts ")[2])
    table = demo.log().partition("\n/pose_bridge\n")[2]
    assert re.findall(r"^(\w+) +(source|target) ", table, re.MULTILINE) == [
        ("arm", "source"),
        ("pick", "target"),
        ("parts", "target"),
    ]
    shown = re.findall(r"[XYZABC] (-?[\d.]+)", table.partition("\npick ")[2])[:6]
    assert list(map(float, shown)) == pytest.approx([620, -40, 25, 35, 5, 175], abs=10)
    assert ros.node.get_node_names() == ["tester"]  # It kept to a domain of its own.


def test_the_real_model_can_do_what_the_simulated_kuka_does():
    arm = load_chain("kuka_kr6_r900_2")
    waving = [to_pose(demo_robot._tool(step * 10**8), "kuka") for step in range(95)]
    for pose in waving + [demo_board._flange(stop) for stop in range(-1, 30)]:
        assert all_solutions(arm, pose)
    assert not all_solutions(arm, to_pose(demo_robot.FAR[2], "kuka"))


def test_without_rich_the_demo_leaves_out_only_the_table(ros, tmp_path):
    (tmp_path / "rich.py").write_text("raise ImportError('not here')")  # In the working folder.
    demo = ros.spawn(sys.executable, "-m", "pose_bridge.cli", "demo", "--duration", "0.5")
    assert ros.exit_status(demo) == 0
    assert "the best is bolt 3" in demo.log() and "pip install rich" in demo.log()

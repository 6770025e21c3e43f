"""`reach` and its keys in a cell file, and what `check` says of them."""

import json

import pytest
import yaml
from oracles import kuka_matrix
from reach_rigs import (
    FROM_URDF,
    GRIPPER,
    JOINTS,
    KR210,
    NEAR,
    SOURCE,
    fixed,
    flange,
    literal,
    reach_cell,
    urdf,
)
from stage import ARM, PICK

from pose_bridge.cell import cell_doubts, cell_from_dict
from pose_bridge.errors import PoseBridgeError

TCP = ARM | {"child": "tcp"}
FANUC = {"arm": None, "reach": "fanuc_r2000ic_210l", "format": "fanuc"}
POINT = "X=2000, Y=100, Z=500, W=180, P=0, R=0"


@pytest.mark.parametrize("key", ["tool", "symmetry", "any_posture", "turn_axes"])
def test_a_key_that_means_nothing_without_reach(key):
    with pytest.raises(PoseBridgeError, match=f"targets.pick.{key}: this key needs 'reach'"):
        cell_from_dict({"targets": {"pick": PICK | {key: 1}}})


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (
            {"reach": "arn"},
            "neither a source, a robot nor a file; of the sources, did you mean arm",
        ),
        ({"reach": "x" * 5000}, "neither a source"),
        ({"reach": "missing.urdf"}, "reach: .*missing.urdf"),
        ({"reach": ["arm"]}, "expected text"),
        ({"reach": {"base": "base"}}, "'robot' is missing"),
        ({"reach": {"robot": "arm", "base": "b"}}, "a source has its own base"),
        ({"arm": TCP}, "gives poses, not joints"),
        *(({"symmetry": s}, "expected 'any', or a number") for s in (0, 1.5, -2, 37, "all")),
        ({"any_posture": 2}, "true or false"),
        ({"turn_axes": [1, 4, 6]}, "only for FANUC"),
        (FANUC | {"turn_axes": [1, 4]}, "three of the axes"),
        (FANUC | {"turn_axes": [1, 4, 6.5]}, r"turn_axes\[2\]: expected"),
        (FANUC | {"like": f"UF:0, UT:1, {POINT}"}, "like: it has no CONFIG"),
        (FANUC | {"like": f"CONFIG:'N U T, 0, 1, 0', {POINT}"}, "like: the turn .*turn_axes"),
        ({"arm": None, "reach": KR210, "frame": "world"}, "nothing says where the arm stands"),
        (
            {"arm": TCP, "reach": KR210, "tool": "tcp"},
            "nothing says how tcp sits on the flange.*flange: FRAME",
        ),
        ({"more": {"tcp": TCP}, "tool": "tcp"}, "tool: tcp is not fixed to the flange tool0"),
        ({"frame": "tool0"}, "frame: tool0 moves with the arm"),
        ({"like": "{X 0,Y 0,Z 9000,A 0,B 0,C 0,S 2,T 34}"}, "'like' does not fit.*out of reach"),
        ({"like": literal(flange(NEAR), "S 2, T 34")}, "'like' does not fit.*axis 1"),
    ],
)
def test_a_cell_is_refused_with_the_reason(keys, cause):
    with pytest.raises(PoseBridgeError, match=cause):
        cell_from_dict(reach_cell(**keys))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (urdf([((0, 0, 0), (0, 0, 0), (-185, 185)), *JOINTS[1:]]), "does not count its joints"),
        (urdf([((0, 0, 0), (0, 0, 0), (0, 90)), *JOINTS], "prismatic"), "rail a source of its own"),
    ],
)
def test_a_file_that_does_not_suit(tmp_path, text, cause):
    (tmp_path / "arm.urdf").write_text(text)
    for keys in {"arm": SOURCE | {"robot": "arm.urdf"}}, {"reach": "arm.urdf"}:
        with pytest.raises(PoseBridgeError, match=f"targets.pick.reach: .*{cause}"):
            cell_from_dict(reach_cell(**keys), tmp_path)


def test_a_named_arm_may_state_its_base_and_its_flange():
    like = literal(flange(NEAR) @ kuka_matrix(GRIPPER), "S 2, T 35")
    keys = {"reach": {"robot": KR210, "base": "robroot", "flange": "hand"}, "frame": "robroot"}
    arm = ARM | {"parent": "robroot", "child": "tcp"}
    frames = {"hand": fixed("tcp", [0, 0, -250, -30, 0, 0])}
    cell = cell_from_dict(reach_cell(arm, frames, tool="tcp", like=like, **keys))
    reach = cell.targets[0].reach
    assert (reach.base, reach.flange, reach.tool) == ("robroot", "hand", "tcp")
    assert cell_doubts(cell) == [] and cell.roots() == ["robroot"]


@pytest.mark.parametrize(
    ("keys", "doubt"),
    [
        ({"arm": TCP, "reach": KR210}, "the robot reports tcp; if that is a tool"),
        ({"arm": TCP, "reach": {"robot": KR210, "flange": "tcp"}}, None),
        (FANUC | {"reach": {"robot": "fanuc_m20ia", "base": "base_link"}}, "is not base_link"),
        ({"arm": None, "reach": {"robot": KR210, "base": "base_link"}}, None),
        (FANUC | {"reach": "fanuc_crx10ia", "turn_axes": [1, 4, 6]}, "'turn_axes' is not used"),
    ],
)
def test_a_named_arm_that_may_not_be_what_is_meant(keys, doubt):
    doubts = cell_doubts(cell_from_dict(reach_cell(**keys)))
    assert [doubt in each.text for each in doubts] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("keys", "line"),
    [
        (
            {"symmetry": 2, "tool": "gripper"},
            "gripper of arm, standing at base, in its present posture, symmetry 2; kuka flags are",
        ),
        (
            {"arm": TCP, "reach": KR210, "symmetry": "any"},
            f"the flange (tool0) of {KR210}, standing at base, in any posture, symmetry any;",
        ),
        ({"reach": KR210, "like": literal(flange(NEAR), "S 2, T 35")}, "the posture of 'like'"),
        ({"reach": "fr3"}, "by a search that may miss, no flags are computed"),
        ({"arm": FROM_URDF, "any_posture": True}, "any posture; its URDF will tell"),
    ],
)
def test_check_shows_the_reach(cli, tmp_path, keys, line):
    (path := tmp_path / "cell.yaml").write_text(yaml.safe_dump(reach_cell(**keys)))
    assert line in cli("check", path)
    assert ("connects base and gripper" in cli.err) == ("tool" in keys)
    reach = json.loads(cli("check", path, "--json"))["targets"]["pick"]["reach"]
    assert (reach["tool"], reach["symmetry"]) == (
        keys.get("tool", "tool0"),
        keys.get("symmetry", 1),
    )

"""fk and ik against what real controllers wrote."""

import json
import re

import numpy as np
import pytest
from oracles import DATA, data_file, kuka_matrix, kuka_values

POINTS = 56
KUKA = ["--robot", "kuka_kr150_2"]
FANUC = ["--robot", "fanuc_r2000ib210f"]
MITSUBISHI = ["--robot", "mitsubishi_rv13frl"]
# CompsocInternational/kuka-comms, kuka_comm_lib/robot.py
KUKA_JOINTS = [-2.820527, -73.70981, 80.95905, 5.768665, 17.77479, -15.32642]
KUKA_POSE = [1991.282, 91.03918, 1659.515, 160.2559, 63.59148, 161.3706]
# JuniorNatalin/VASC, KJBVTU211160R01: SYMOTN.VA, and P[2] of FOLGE011.LS
FANUC_JOINTS = [0.039078, -43.48763, 0.435102, 180.0327, 57.08672, 5.946398]
FANUC_POSE = [1731.51, 2.241282, -321.8506, -176.0599, 33.14722, -172.8289]
FANUC_TOOL = ["--tool", "-1.287 1.622 1365.886 0 0 0"]
TURN_AXES = ["--turn-axes", "1,4,6"]
NUMBER = r"[-+]?\d+\.?\d*(?:e-?\d+)?"


def floats(text):
    return list(map(float, re.findall(NUMBER, text)))


def literal(vendor, pose, flags):
    if vendor == "kuka":
        return "{{X {}, Y {}, Z {}, A {}, B {}, C {}, {}}}".format(*pose, flags)
    if vendor == "abb":
        return f"[{pose[:3]},{pose[3:]},{flags},[9E9,9E9,9E9,9E9,9E9,9E9]]".replace(" ", "")
    if vendor == "fanuc":
        values = "X = {} mm, Y = {} mm, Z = {} mm, W = {} deg, P = {} deg, R = {} deg"
        return f"CONFIG : '{flags}', {values.format(*pose)}"
    return f"({','.join(map(str, pose))}){flags}"


KUKA_POINT = literal("kuka", KUKA_POSE, "S 2, T 35")
FANUC_POINT = literal("fanuc", FANUC_POSE, "F U T, 0, 1, 0")


def real_point(number):
    """The row, its flags as text, and the options that describe its cell."""
    rows = json.loads(data_file("postures.json").read_text())
    assert len(rows) == POINTS
    row = rows[number]
    flags = {
        "kuka": lambda flags: "S {S}, T {T}".format(**flags),
        "abb": lambda flags: "[{},{},{},{}]".format(*flags),
        "mitsubishi": lambda flags: "({},{})".format(*flags),
        "fanuc": str,
    }[row["format"]](row["flags"])
    options = ["--robot", DATA / "arms" / row["urdf"], "--format", row["format"], "--pendant"]
    options += ["--base", row["base"], "--tip", row["tip"], *TURN_AXES * (row["format"] == "fanuc")]
    for name in "tool", "frame":
        options += [f"--{name}", ",".join(map(str, row[name]))]
    return row, flags, options


@pytest.mark.parametrize("number", range(POINTS))
def test_real_joints_give_the_controllers_point(cli, number):
    row, flags, options = real_point(number)
    found = json.loads(cli("fk", *options, "--flags", "--json", *row["joints"]))
    assert found["flags"] == flags and flags in found["text"]
    assert found["pose"][:3] == pytest.approx(row["pose"][:3], abs=0.6)


@pytest.mark.parametrize("number", range(POINTS))
def test_a_real_point_gives_the_controllers_joints(cli, number):
    row, flags, options = real_point(number)
    found = cli("ik", *options, literal(row["format"], row["pose"], flags))
    assert floats(found) == pytest.approx(row["joints"], abs=0.05)


@pytest.mark.parametrize(
    ("options", "joints", "point"),
    [
        (KUKA, KUKA_JOINTS, KUKA_POINT),
        ([*FANUC, *FANUC_TOOL, *TURN_AXES], FANUC_JOINTS, FANUC_POINT),
        # A MELFA program's J0 = PtoJ(P0), from a public repository whose name is not known.
        (
            MITSUBISHI,
            [-77.56, -10.27, 121.39, 0.0, 68.88, -304.56],
            "(150.02,-679.99,720.99,-180,0,47)(7,15728640)",
        ),
    ],
)
def test_shipped_arms_agree_with_controllers_both_ways(cli, options, joints, point):
    assert floats(cli("ik", *options, "--pendant", point)) == pytest.approx(joints, abs=0.02)
    written = cli("fk", *options, "--pendant", "--flags", "--like", point, *joints)
    assert np.abs(floats(written)) == pytest.approx(np.abs(floats(point)), abs=0.2)


def test_rapids_own_data_serve_as_joints_tool_and_frame(cli):
    # Fabio-Coder/Robo_ABB_Injetora-Rotinas_de_ajuste: WLDZONES.sys, UTILITY.sys and FOUNDRY.mod
    tool = "PERS tooldata t:=[TRUE,[[0,-300,255],[1,0,0,0]],[26.2,[1,-174,69],[1,0,0,0],3,2,1]];"
    frame = '[FALSE,TRUE,"",[[0,0,0],[0.382683,0,0,0.92388]],[[0,0,0],[1,0,0,0]]]'
    joints = "[[134.998,-55.0029,39.995,-0.000286672,90.002,-3.67329E-06],[9E9,9E9,0,0,0,0]]"
    fk = ["fk", "--robot", "abb_irb6700_205_280", "--flags", joints]
    written = cli(*fk, "--tool", tool, "--frame", frame)
    assert floats(written)[:3] == pytest.approx([479.62, -300.02, 1574.03], abs=0.01)
    assert ",[1,-1,-1,0],[9E9," in written and "boundary: axis 4, axis 6" in cli.err
    cli(*fk, "--strict", fails="near a flag's boundary")
    cli(*fk, "--tool", frame, fails="a wobjdata is no tool")
    cli(*fk, "--tool", tool.replace("TRUE", "FALSE"), fails="stationary tool")
    cli(*fk, "--tool", 0, fails="one pair of quotes")
    cli(*fk, "--tool", tool, "--tool", "flange", fails="given twice")


def test_fanucs_current_position(cli, tmp_path):
    # underautomation/Fanuc.NET, SUMMARY.DG
    values = ["-.10", ".05", "-.00", "-.00", "-80.55", "-.42"]
    lines = [f"Joint   {n}: {value:>9}" for n, value in enumerate(values, start=1)]
    text = "\n".join(["F Number: 0", *["DIN[ 81] OFF"] * 900, "Group #:  1", *lines, "X: 301.74"])
    (tmp_path / "SUMMARY.DG").write_text(text)
    fk = ["fk", "--robot", "fanuc_lrmate200id4s", "--pendant", "--flags", "--json"]
    (row,) = json.loads(cli(*fk, "--input", tmp_path / "SUMMARY.DG"))
    for found in row, json.loads(cli(*fk, text)):
        assert found["pose"] == pytest.approx(
            [301.74, -0.57, 210.93, -179.93, -9.44, -0.54], abs=0.1
        )
        assert (found["format"], found["flags"]) == ("fanuc", "N U T, 0, 0, 0")


def test_without_pendant_a_fanucs_joint_3_is_ross(cli):
    ros = floats(cli("ik", *FANUC, *FANUC_TOOL, *TURN_AXES, "--degrees", FANUC_POINT))
    assert ros[2] == pytest.approx(FANUC_JOINTS[2] + FANUC_JOINTS[1], abs=0.01)


def test_a_seed_is_read_as_the_answer_is_written(cli):
    ik = ["ik", *FANUC, *FANUC_TOOL, "--from", "fanuc", "--pendant", *FANUC_POSE]
    labelled = ", ".join(f"J{n}= {value} deg" for n, value in enumerate(FANUC_JOINTS, start=1))
    for seed in ",".join(map(str, FANUC_JOINTS)), labelled:
        assert floats(cli(*ik, "--seed", seed)) == pytest.approx(FANUC_JOINTS, abs=0.01)


def test_the_pendant_needs_a_vendor_that_fits_the_arm(cli):
    cli("fk", "--robot", "panda", "--pendant", *"0000000", fails="needs a vendor")
    cli("fk", *FANUC, "--pendant", "--to", "kuka", *FANUC_JOINTS, fails="not one of KUKA's")
    cli("fk", *FANUC, "J1: 0 J2: 9 J3: 0 J4: 0 J5: 0 J6: 0", fails="name no vendor")
    cli("fk", *KUKA, "--pendant", "--to", "kuka", 0, -400, 0, 0, 0, 0, fails="outside its limits")
    assert "looks like degrees" not in cli.err


def test_reversed_axes_give_no_flags(cli):
    arm = ["--robot", data_file("arms") / "kukari_kr210l150.urdf", "--base", "base"]
    arm += ["--tip", "tool0"]
    cli("ik", *arm, KUKA_POINT, fails="does not count its joints as KUKA does")
    cli("fk", *arm, "--to", "kuka", "--flags", *"000000", fails="does not count its joints")
    assert "S" not in cli("ik", *arm, "--all", KUKA_POINT) and "no flags are computed" in cli.err


def test_turn_axes_are_asked_for(cli):
    fk = ["fk", *FANUC, "--to", "fanuc", "--pendant", *FANUC_JOINTS]
    cli(*fk, "--flags", fails="give --turn-axes")
    cli("ik", *FANUC, *FANUC_TOOL, FANUC_POINT, fails="give --turn-axes")
    assert "'F U T, 1, 0, 0'" in cli(*fk, "--flags", "--turn-axes", "4,5,6")
    cli(*fk, "--flags", "--turn-axes", "1,4", fails="--turn-axes must be three")
    cli(*fk, *TURN_AXES, fails="goes with --flags")
    cli("ik", *KUKA, *TURN_AXES, KUKA_POINT, fails="only for FANUC")


def test_flags_that_no_joints_have_are_refused(cli):
    cli("ik", *KUKA, KUKA_POINT.replace("S 2", "S 3"), fails="the flags S 3, T 35")
    cli("ik", *KUKA, KUKA_POINT.replace("1991", "9991"), fails="out of reach")


def test_like_keeps_its_axes_and_checks_the_rule(cli):
    fk = ["fk", *KUKA, "--pendant", "--flags", 10, -80, 90, -20, -30, 40]
    like = KUKA_POINT.replace("}", ", E1 0.0}")
    assert cli(*fk, "--like", like).endswith(", S 6, T 26, E1 0.0}\n") and not cli.err
    cli(*fk, "--like", like.replace("S 2", "S 3"), fails="--like: ")
    cli(*fk, "--like", like.replace("S 2", "S 3").replace("E1 0.0", "E1 900"))
    assert "external axes" in cli.err and "not checked" in cli.err
    cli(*fk, "--like", like.replace("S 2, T 35, ", ""))
    assert "it has no flags" in cli.err and "not checked" in cli.err


def test_a_tool_or_frame_that_is_only_named_gets_a_word(cli):
    point = f"UF : 2, UT : 1, {FANUC_POINT}"
    ik = ["ik", *FANUC, *TURN_AXES, *FANUC_TOOL, point]
    cli(*ik)
    assert "names UF 2, but without --frame" in cli.err and "UT" not in cli.err
    cli(*ik, "--strict", fails="names UF 2")
    cli(*ik, "--frame", "base")
    assert "UF" not in cli.err
    fk = ["fk", *FANUC, *TURN_AXES, "--pendant", "--flags", "--like", point, *FANUC_JOINTS]
    assert cli(*fk).startswith("UF : 2, UT : 1, CONFIG : 'F U T, 0, 1, 0'")
    assert "names UT 1" in cli.err
    cli("ik", *KUKA, "--strict", KUKA_POINT.replace("}", ", E1 500}"), fails="external axes")


def test_all_lists_each_posture_with_its_flags(cli):
    ik = ["ik", *KUKA, "--pendant", "--all", "--from", "kuka", *KUKA_POSE]
    lines = dict(reversed(line.split("  ")) for line in cli(*ik).splitlines())
    a1, a2, a3, a4, a5, a6 = KUKA_JOINTS
    assert floats(lines["S 2, T 35"]) == pytest.approx(KUKA_JOINTS, abs=1e-3)
    flipped = [a1, a2, a3, a4 - 180, -a5, a6 + 180]
    assert floats(lines["S 6, T 27"]) == pytest.approx(flipped, abs=1e-3)
    value = json.loads(cli(*ik, "--json"))
    assert value["complete"] and value["angle_unit"] == "deg"
    assert [each["flags"] for each in value["solutions"]] == list(lines)
    cli("ik", *KUKA, "--all", 9, 0, 0, 0, 0, 0, 1, fails="no solution")


@pytest.mark.parametrize("more", [[], ["--all"]])
def test_a_singularity_gets_a_warning(cli, more):
    pose = cli("fk", *KUKA, "--degrees", 10, -80, 90, 20, 0, 40).split()
    ik = ["ik", *KUKA, "--degrees", "--seed", "10,-80,90,20,0,40", *more, *pose]
    assert floats(cli(*ik))[:6] == pytest.approx([10, -80, 90, 20, 0, 40], abs=1e-3)
    assert "singularity" in cli.err
    cli(*ik, "--strict", fails="singularity")


def test_other_arms_get_joints_and_no_flags(cli):
    assert cli("fk", "--robot", "ur5e", "--to", "ur", "--flags", 0, -1, 1, 0, 1, 0).startswith("p[")
    assert "no flags are computed" in cli.err and "qnear=[0, -1, 1, 0, 1, 0]" in cli.err
    assert len(cli("ik", "--robot", "ur5e", "--all", "p[-0.5,-0.2,0.4,0,3.14,0]").splitlines()) == 8
    assert "qnear" in cli.err
    crx, point = ["--robot", "fanuc_crx10ia"], literal("fanuc", [700, 0, 300, 170, 9, 0], "N U T")
    cli("ik", *crx, "--all", point)
    assert "may be incomplete" in cli.err and "no flags are computed" in cli.err
    cli("ik", *crx, "--strict", point, fails="flags are not used")
    cli("fk", *crx, "--flags", "--like", point, *"000000", fails="no flags are computed")
    cli("fk", *KUKA, "--flags", *"000000", fails="needs a controller's format")


def test_tool_and_frame_hold_for_a_pose_a_log_and_the_jacobian(cli, tmp_path):
    tool, frame = [-10, 20, 300, 5, -15, 25], [-400, 100, 50, 30, -20, 10]
    expected = np.linalg.inv(kuka_matrix(frame)) @ kuka_matrix(KUKA_POSE) @ kuka_matrix(tool)
    fk = ["fk", *KUKA, "--to", "kuka", "--tool", ",".join(map(str, tool)), "--pendant", "--json"]
    fk += ["--frame", "{{X {}, Y {}, Z {}, A {}, B {}, C {}}}".format(*frame)]
    one = json.loads(cli(*fk, "--jacobian", *KUKA_JOINTS))
    assert one["pose"] == pytest.approx(kuka_values(expected), abs=0.01)
    moved = np.array(KUKA_JOINTS) + np.eye(6) * 1e-4
    np.savetxt(tmp_path / "log.csv", moved, delimiter=",")
    rows = json.loads(cli(*fk, "--flags", "--input", tmp_path / "log.csv"))
    assert {row["flags"] for row in rows} == {"S 2, T 35"}
    start = kuka_matrix(one["pose"])
    for row, column in zip(rows, np.transpose(one["jacobian"]), strict=True):
        change = (kuka_matrix(row["pose"]) - start) / np.radians(1e-4)
        spin = change[:3, :3] @ start[:3, :3].T
        assert [*change[:3, 3], spin[2, 1], spin[0, 2], spin[1, 0]] == pytest.approx(
            column, abs=1e-4
        )


def test_a_log_gives_literals_that_each_have_their_flags(cli, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text(f"name,a1,a2,a3,a4,a5,a6\nup,10,-80,90,-20,-30,40\nb,{str(KUKA_JOINTS)[1:-1]}")
    fk = ["fk", *KUKA, "--to", "kuka", "--pendant", "--flags", "--input", log]
    first, second = cli(*fk, "--text").splitlines()
    assert first.startswith("DECL E6POS up={X ") and first.endswith("S 6, T 26}")
    assert second.endswith("S 2, T 35}") and not cli.err
    cli(*fk, "--like", KUKA_POINT, fails="--like goes with --text")
    log.write_text(f"j1,j2,j3,j4,j5,j6\n0,0,0,9,-90,0\n{str(FANUC_JOINTS)[1:-1]}")
    fk = ["fk", *FANUC, "--to", "fanuc", "--pendant", "--flags", "--input", log]
    cli(*fk, fails="line 3: the turn numbers")
    row = json.loads(cli(*fk, *TURN_AXES, *FANUC_TOOL, "--json"))[1]
    assert row["pose"] == pytest.approx(FANUC_POSE, abs=0.2) and row["flags"] == "F U T, 0, 1, 0"
    cli(*fk, *TURN_AXES, "--strict", fails="rows near a flag's boundary")


@pytest.mark.parametrize("more", [[], ["--all"]])
def test_a_rounded_pose_on_a_limit_is_solved_with_a_note_of_the_miss(cli, more):
    point = "{X -1838.073, Y -1122.333, Z 1481.01, A 20.457, B 16.565, C 1.121}"
    arm = ["--robot", "kuka_kr210_r2700_2", "--pendant", "--from", "kuka"]
    assert 125 in np.abs(floats(cli("ik", *arm, *more, point))).round(3)
    assert "miss the pose by up to" in cli.err


@pytest.mark.parametrize("keyword", ["qnear=", ""])
def test_urs_qnear_is_the_seed(cli, keyword):
    near, other = [0.13, -1, 1.05, 1.52, 1.57, 1.7], [0.13, 0.13, -1.7, 0, -1.57, -1.44]
    move = f"movej(get_inverse_kin(p[-0.5,-0.2,0.4,0,3.14,0], {keyword}@), a=1, v=1)"
    ik, text = ["ik", "--robot", "ur5e", "--strict"], move.replace("@", str(near))
    assert floats(cli(*ik, text)) == pytest.approx(near, abs=0.1) and not cli.err
    assert floats(cli(*ik, "--seed", other, text)) == pytest.approx(other, abs=0.01)
    cli(*ik, move.replace("@", "home"))
    assert "qnear is not used" in cli.err
    cli(*ik, move.replace(f"{keyword}@", "maxPositionError=0.001"))
    assert not cli.err


def test_an_abb_move_names_its_tool_and_frame(cli):
    point = literal("abb", [1500, 100, 1200, 0.5, 0, 0.866025, 0], [0, -2, 1, 0])
    cli("ik", "--robot", "abb_irb6700_205_280", rf"MoveL {point},v100,fine,pen\WObj:=tray;")
    assert "names pen" in cli.err and "names tray" in cli.err


@pytest.mark.parametrize(
    ("robot", "joints"),
    [
        ("kuka_kr150_2", "{E6AXIS: A1 10,A2 -80,A3 100,A4 20,A5 30,A6 20, E1 @}"),
        ("abb_irb6700_205_280", "[[10,20,10,20,30,20],[@,9E9,9E9,9E9,9E9,9E9]]"),
    ],
)
def test_external_axes_of_joints_are_not_dropped_in_silence(cli, robot, joints):
    fk = ["fk", "--robot", robot, "--flags", "--strict", "--frame", "base"]
    cli(*fk, joints.replace("@", "0"))
    cli(*fk, joints.replace("@", "500.0"), fails="the joints' external axes")


def test_external_axes_of_files_and_points_get_a_doubt_in_any_frame(cli, tmp_path):
    file, strict = tmp_path / "joints.txt", ["--pendant", "--strict", "--frame", "base"]
    fk = ["fk", *KUKA, *strict, "--to", "kuka", "--input", file]
    file.write_text("a1,a2,a3,a4,a5,a6,e1\n10,-80,100,20,30,20,0\n")
    cli(*fk, "--text")
    file.write_text("a1,a2,a3,a4,a5,a6,e1\n10,-80,100,20,30,20,500\n")
    assert "500," in cli(*fk)
    cli(*fk, "--text", fails="the joints' external axes")
    lines = ["F Number: 0", *(f"Joint {n}: 9" for n in "123456"), "EXTAXS: 1: 5"]
    file.write_text("\n".join(lines))
    cli("fk", *FANUC, *strict, "--input", file, fails="the joints' external axes")
    like = KUKA_POINT.replace("}", ", E1 900}")
    cli("fk", *KUKA, *strict, "--flags", "--like", like, *KUKA_JOINTS, fails="--like: external")
    at_zero = "{A1 10,A2 -80,A3 100,A4 20,A5 30,A6 20,E1 0}"
    cli("fk", *KUKA, *strict, "--text", "--like", like, at_zero, fails="the joints' external axes")


def test_the_arms_name_gives_the_pendants_vendor_but_not_the_format(cli):
    pose = cli("fk", *FANUC, "--tool", "0 0 1.365886 0 0 0 1", "--pendant", *FANUC_JOINTS)
    assert floats(pose)[:3] == pytest.approx(np.divide(FANUC_POSE[:3], 1000), abs=0.003)
    ik = ["ik", *KUKA, "--pendant", "--all", *cli("fk", *KUKA, "--pendant", *KUKA_JOINTS).split()]
    assert floats(cli(*ik))[:6] == pytest.approx(KUKA_JOINTS, abs=1e-5)
    assert "in no controller's format" in cli.err and "'ros'" not in cli.err


def test_messages_count_joints_as_the_pendant_does(cli):
    # The description of an R-2000iC/210L limits J3 + J2 to -79 and 180 degrees.
    arm = ["--robot", "fanuc_r2000ic_210l", "--pendant"]
    cli("fk", *arm, 0, 20, 170, 0, 0, 0)
    assert "axis 3 is 170 deg, outside its limits of -99 to 160" in cli.err
    cli("ik", *arm, "--seed", "900,0,0,0,0,0", 2, 0, 0, 0, 0, 0, 1, fails="axis 1 is 900 deg")
    crx = ["fk", "--robot", "fanuc_crx10ia", "--to", "fanuc", "--flags", "--pendant", "--json"]
    assert json.loads(cli(*crx, 1, 20, 3, 4, 5, 6))["joints"] == [1, 20, 3, 4, 5, 6]
    assert "1 20 3 4 5 6 (the pendant's, in deg)" in cli.err

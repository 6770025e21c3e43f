"""ik --input, and a Yaskawa's pulses."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from oracles import kuka_matrix, kuka_values

from pose_bridge.cli.main import main

KUKA = ["--robot", "kuka_kr150_2", "--pendant"]
# CompsocInternational/kuka-comms, kuka_comm_lib/robot.py
JOINTS = [-2.820527, -73.70981, 80.95905, 5.768665, 17.77479, -15.32642]
POSE = [1991.282, 91.03918, 1659.515, 160.2559, 63.59148, 161.3706]
FLIPPED = [*JOINTS[:3], JOINTS[3] - 180, -JOINTS[4], JOINTS[5] + 180]
TOOL, BASE = [10, -20, 300, 5, 15, 25], [400, 100, -50, 30, 20, 10]
IN_BASE = kuka_values(np.linalg.inv(kuka_matrix(BASE)) @ kuka_matrix(POSE) @ kuka_matrix(TOOL))
CELLS = ",".join(map(str, POSE))

# lukelalondePZ/Komatsu-Press-Demo: R1_TABLE.JBI, TOOL.CND and VAR.DAT.
# The job changes the pose's Z, so that is not compared.
GP25 = ["--robot", "motoman_gp25"]
GP25 += ["--pulses-per-degree", "1341.3833,1907.6774,1592.8938,1022.865,986.08,536.6066"]
PULSES = [182486, -16527, -36319, -44059, 18956, 22828]
SUCTION = "-165.205,0.000,358.005,0.0000,-90.0000,0.0000"
X_Y_AND_ANGLES = [-863.111, 979.613, 178.9297, -0.1487, 123.0482]
PULSE_LINE = f"P00002={','.join(map(str, PULSES))}"
JOB = f"""/JOB
//POS
///TOOL 3
///POSTYPE PULSE
///PULSE
{PULSE_LINE}
@
//INST
///GROUP1 RB1
MOVJ P002
END
"""
TOOLS = f"//TOOL 0\n///CRC 1\n///NAME\n0,0,0,0,0,0\n//TOOL 3\n///CRC 1\n///NAME S\n{SUCTION}\n"


def krl(values, more=""):
    return "{{X {}, Y {}, Z {}, A {}, B {}, C {}{}}}".format(*values, more)


def taught(name, values, flags, tool, base):
    fdat = f"DECL FDAT F{name}={{TOOL_NO {tool},BASE_NO {base},IPO_FRAME #BASE}}"
    return f"DECL E6POS X{name}={krl(values, flags)}\n{fdat}\n"


def joints(row):
    return [float(cell) for cell in list(row.values())[-6:]]


@pytest.fixture
def saved(tmp_path):
    def save(text, name="input.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.fixture
def reach(saved, capfd):
    def run(text, *options, status=0):
        found = main(["ik", "--input", *map(str, (saved(text), *options))])
        out, run.err = capfd.readouterr()
        assert found == status, run.err
        return list(csv.DictReader(io.StringIO(out)))

    return run


def test_a_programs_points_are_solved_in_their_own_tools_frames_and_flags(reach, saved):
    points = taught("A", POSE, ", S 6, T 27", 0, 0) + taught("B", IN_BASE, ", S 2, T 35", 2, 1)
    data = f"TOOL_DATA[2]={krl(TOOL)}\nBASE_DATA[1]={krl(BASE)}\n"
    for text, options in [
        (points + data, []),
        (points, ["--definitions", saved(data, "$config.dat")]),
        (points, ["--tool", krl(TOOL), "--frame", f"base_data[1]={krl(BASE)}"]),
    ]:
        first, second = reach(f"DEFDAT a\n{text}", *KUKA, "--strict", *options)
        assert joints(first) == pytest.approx(FLIPPED, abs=1e-3)
        assert joints(second) == pytest.approx(JOINTS, abs=1e-3)
        assert (second["name"], second["reach"], second["flags"]) == ("XB", "yes", "S 2, T 35")
    first, second = reach(f"DEFDAT a\n{points}", *KUKA, status=1)
    assert (first["reach"], second["reach"], second["joint_a1"]) == ("yes", "unknown", "")
    assert "'TOOL_DATA[2]' is not defined; give --tool" in second["note"]
    reach(f"DEFDAT a\n{points}{data}", *KUKA, "--tool", "flange")
    assert "--tool is not used" in reach.err


def test_one_tool_is_not_taken_for_several(reach):
    text = "DEFDAT a\n" + taught("A", POSE, "", 1, 0) + taught("B", POSE, "", 2, 0)
    rows = reach(text, *KUKA, "--tool", "flange", status=1)
    assert [row["reach"] for row in rows] == ["unknown"] * 2 and "any of" in rows[0]["note"]
    reach(text, *KUKA, "--tool", "TOOL_DATA[1]=flange", "--tool", "TOOL_DATA[2]=0 0 9 0 0 0")
    reach(text, *KUKA, "--tool", "TOOL_DATA[3]=flange", status=2)
    assert "the points name 'TOOL_DATA[1]', 'TOOL_DATA[2]'" in reach.err
    assert len(reach(text, *KUKA, "--tool", "flange", "--key", "XB")) == 1


def test_a_point_that_is_not_reached_fails_the_check(reach, saved, tmp_path, capfd):
    far, damaged = [9000, *POSE[1:]], ["1?", *POSE[1:]]
    good = "DEFDAT a\n" + taught("A", POSE, "", 0, 0)
    text = good + taught("B", far, "", 0, 0) + taught("C", POSE, ", S 3, T 35", 0, 0)
    rows = reach(text, *KUKA, status=1)
    assert [row["reach"] for row in rows] == ["yes", "no", "no"]
    assert "S 3, T 35" in rows[2]["note"] and "1 of 3 points; 2 out of reach" in reach.err
    reach(text, *KUKA, "--output", tmp_path / "reach.json", status=1)
    near, beyond, _ = json.loads((tmp_path / "reach.json").read_text())
    assert near["joints"] == pytest.approx(JOINTS, abs=1e-3) and near["angle_unit"] == "deg"
    assert beyond["joints"] is None
    reach(good + taught("B", damaged, "", 0, 0), *KUKA, status=1)
    reach(text, *KUKA, "--all", status=2)


@pytest.mark.parametrize(
    "text",
    [
        f'name,X,Y,Z,A,B,C,flags\na,{CELLS},"S 6, T 27"\nb,{CELLS},\n',
        f"X,Y,Z,A,B,C,S,T\n{CELLS},6,27\n{CELLS},2,35\n",
        f"X,Y,Z,A,B,C,Status,Turn\n{CELLS},6,27\n{CELLS},2,35\n",
        f"{krl(POSE, ', S 6, T 27')}\n{krl(POSE)}\n",
    ],
)
def test_a_tables_flags_are_obeyed(reach, text):
    first, second = reach(text, *KUKA, "--from", "kuka", "--strict")
    assert joints(first) == pytest.approx(FLIPPED, abs=1e-3)
    assert joints(second) == pytest.approx(JOINTS, abs=1e-3) and second["flags"] == "S 2, T 35"


def test_what_a_table_says_is_not_ignored(reach):
    options = [*KUKA, "--from", "kuka"]
    for title in "E1", "S", "Status", "Turn":
        reach(f"X,Y,Z,A,B,C,{title}\n{CELLS},6\n", *options)
        assert "external axes, and are not used" in reach.err
    reach(f"X,Y,Z,A,B,C,flags\n{CELLS},N U T\n", *options, status=2)
    assert "line 2: cannot read" in reach.err
    reach(f"kind,tool,frame,X,Y,Z,A,B,C\npoint,pen,table,{CELLS}\n", *options, status=2)
    assert "names tools and frames" in reach.err


@pytest.mark.parametrize(("robot", "axes", "count"), [("ur5e", 6, 5000), ("panda", 7, 3)])
def test_a_tables_joints_lead_back_to_its_poses(cli, saved, tmp_path, robot, axes, count):
    given = np.random.default_rng(0).uniform(0.2, 1.2, (count, axes)) * ([1, 1, 1, -1] * 2)[:axes]
    log, poses, solved = (tmp_path / f"{name}.csv" for name in ("log", "poses", "solved"))
    np.savetxt(log, given, delimiter=",")
    cell = ["--robot", robot, "--tool", "0 0.1 0.2 0.6 0 0 0.8", "--frame", "-0.3 0 0 0 0.6 0 0.8"]
    cli("fk", *cell, "--input", log, "--output", poses)
    cli("ik", *cell, "--input", poses, "--output", solved)
    again = np.array(list(csv.reader(cli("fk", *cell, "--input", solved).splitlines())))
    expected = np.loadtxt(poses, delimiter=",", skiprows=1)
    assert np.abs(again[1:, -7:].astype(float) - expected).max() < 1e-5


def test_the_numerical_search_says_what_it_is(reach):
    (row,) = reach("x,y,z,qx,qy,qz,qw\n3,0,0,0,0,0,1\n", "--robot", "panda", status=1)
    assert row["reach"] == "no" and "numerical search" in row["note"]


def test_a_fanuc_program_with_its_frames(reach, saved):
    # JuniorNatalin/VASC, KJBVTU211160R01: P[2] of FOLGE011.LS, and the joints of SYMOTN.VA
    point = """UF : 0, UT : 1, CONFIG : 'F U T, 0, 1, 0', X = 1731.51 mm, Y = 2.241282 mm,
      Z = -321.8506 mm, W = -176.0599 deg, P = 33.14722 deg, R = -172.8289 deg"""
    text = f"/PROG A\n/POS\nP[2]{{\n GP1:\n {point}\n GP2:\n {point}\n}};\n/END\n"
    frames = """[*SYSTEM*]$MNUTOOL Storage: CMOS Access: RW : ARRAY[1,1] OF POSITION
      [1,1] = Group: 1 Config: N D B, 0, 0, 0 X: -1.287 Y: 1.622 Z: 1365.886 W: 0 P: 0 R: 0"""
    options = ["--robot", "fanuc_r2000ib210f", "--pendant", "--definitions", saved(frames, "A.VA")]
    own, other = reach(text, *options, "--turn-axes", "1,4,6", status=1)
    assert joints(own) == pytest.approx([0.039, -43.488, 0.435, 180.033, 57.087, 5.946], abs=0.01)
    assert other["reach"] == "unknown" and "motion group 2" in other["note"]
    assert "give --turn-axes" in reach(text, *options, status=1)[0]["note"]


def without_z(pose):
    return pytest.approx([*pose[:2], *pose[3:]], abs=0.01)


@pytest.mark.parametrize("words", [PULSES, [PULSE_LINE]])
def test_pulses_give_the_controllers_pose_and_back(cli, words):
    found = json.loads(cli("fk", *GP25, "--tool", SUCTION, "--json", *words))
    assert found["format"] == "yaskawa" and without_z(found["pose"]) == X_Y_AND_ANGLES
    ik = ["ik", *GP25, "--tool", SUCTION, "--from", "yaskawa", "--seed", PULSE_LINE]
    assert cli(*ik, *found["pose"]).split() == list(map(str, PULSES))


def test_a_table_of_pulses(cli, saved):
    table = saved(f"Current joint position\nS,L,U,R,B,T\n{str(PULSES)[1:-1]}\n")
    (row,) = json.loads(cli("fk", *GP25, "--tool", SUCTION, "--json", "--input", table))
    assert without_z(row["pose"]) == X_Y_AND_ANGLES


def test_pulses_are_not_mixed_up_with_degrees(cli, saved):
    cli("fk", *GP25, 10.5, 0, 0, 0, 0, 0, fails="whole numbers")
    cli("fk", *GP25, "--degrees", *PULSES, fails="either pulse counts or degrees")
    cli("fk", *GP25[:3], "1,2,3", *PULSES, fails="expects 6")
    cli("fk", *GP25[:3], "0,1,1,1,1,1", *PULSES, fails="at least 1")
    cli("fk", "--robot", "kuka_kr150_2", *GP25[2:], *PULSES, fails="not one of Yaskawa's")
    cli("fk", *GP25[:2], PULSE_LINE, fails="need --pulses-per-degree")
    for verb in ["fk", *GP25[:2]], ["ik", *GP25[:2]], ["convert", "--to", "ros"]:
        cli(*verb, "--input", saved(JOB), fails="--pulses-per-degree")


def test_a_job_gives_each_pose_with_its_own_tool(cli, saved):
    fk = ["fk", *GP25, "--json", "--input"]
    (row,) = json.loads(cli(*fk, saved(JOB), "--tool", SUCTION, "--strict"))
    assert without_z(row["pose"]) == X_Y_AND_ANGLES
    assert (row["name"], row["tool"], row["frame"]) == ("P00002", "TOOL 3", "ROBOT")
    (flange,) = json.loads(cli(*fk, saved(JOB)))
    assert flange["tool"] == "flange" and "the flange's" in cli.err
    (moved,) = json.loads(cli(*fk, saved(JOB), "--frame", "100,0,0,0,0,0"))
    assert moved["pose"][0] == pytest.approx(flange["pose"][0] - 100)
    two = saved(JOB.replace("@", f"///TOOL 0\n{PULSE_LINE}"))
    cli(*fk, two, "--tool", SUCTION, fails="may be any of 'TOOL 3', 'TOOL 0'")
    rows = json.loads(cli(*fk, two, "--tool", "flange", "--strict"))
    assert [each["pose"] for each in rows] == [flange["pose"]] * 2
    rows = json.loads(cli(*fk, two, "--definitions", saved(TOOLS, "TOOL.CND")))
    assert [each["pose"] for each in rows] == [row["pose"], flange["pose"]]


def test_a_jobs_base_is_the_robots_only_without_a_base_axis(cli, reach, saved):
    pose = "///POSTYPE BASE\n///RECTAN\nP00006=-863.111,979.613,426.219,178.9297,-0.1487,123.0482"
    text = JOB.replace("@", f"P00003=999999,0,0,0,0,0\nEC00000=5,0\n{pose}")
    rows = reach(text, *GP25, "--tool", SUCTION, status=1)
    assert [row["reach"] for row in rows] == ["yes", "no", "yes"] and joints(rows[0]) == PULSES
    assert joints(rows[2])[0] == pytest.approx(PULSES[0], abs=5)  # It lies below the first.
    rows = reach(text.replace("RB1", "RB1,BS1"), *GP25, "--tool", SUCTION, "--pendant", status=1)
    assert rows[2]["reach"] == "unknown"
    assert joints(rows[0])[0] == pytest.approx(182486 / 1341.3833)
    cli("fk", *GP25, "--input", saved(JOB.replace("RB1", "RB1,BS1")))
    assert "not this job's BASE" in cli.err
    both = saved(JOB.replace("RB1", "RB1\n///GROUP2 RB2"))
    cli("fk", *GP25, "--input", both, fails="several robots")


def test_a_row_gets_the_solvers_notes(cli, reach):
    on_limit = krl([-1838.073, -1122.333, 1481.01, 20.457, 16.565, 1.121])
    (row,) = reach(on_limit, "--robot", "kuka_kr210_r2700_2", "--pendant")
    assert abs(joints(row)[4]) == 125 and "miss the pose by up to" in row["note"]
    arm = ["--robot", Path(__file__).parents[1] / "fixtures/ur5_calibration.yaml", "--degrees"]
    (row,) = reach(cli("fk", *arm, 180, 180, 0, -90, 0, -90), *arm)
    assert "singularity" in row["note"] and "may be incomplete" in row["note"]


def test_a_scripts_qnear_gets_a_note(reach):
    move = "movej(get_inverse_kin(p[-0.5,-0.2,0.4,0,3.14,0], qnear=[0,-1,1,1.5,1.5,1.7]))"
    reach(f"def a():\n set_tcp(p[0,0,0.1,0,0,0])\n {move}\nend", "--robot", "ur5e")
    assert "qnear is not used" in reach.err


def test_numbered_joints_come_before_yaskawas_letters(cli, saved):
    log = saved("s,l,u,r,b,t,j1,j2,j3,j4,j5,j6\n1,1,1,1,1,1,0,0,0,0,0,0\n")
    fk = ["fk", "--robot", "ur5e", "--json"]
    (row,) = json.loads(cli(*fk, "--input", log))
    assert row["pose"] == json.loads(cli(*fk, *"000000"))["pose"]


def test_the_summary_says_what_was_not_checked(reach):
    text = f"DEF a()\nPTP {{A1 999}}\nPTP {{A2 9}}\nLIN {krl(POSE)}\nLIN_REL {{Z 9}}\nEND"
    reach(text, *KUKA, "--tool", "flange", "--frame", "base")
    assert reach.err.endswith("1 of 1 points; not checked: 2 joint positions, 1 relative move\n")


def test_a_programs_point_gets_a_note_of_its_external_axes(reach):
    (row,) = reach("DEFDAT a\n" + taught("A", POSE, ", E1 500", 0, 0), *KUKA)
    assert "external axes are not at zero" in row["note"]


def test_to_does_not_change_what_a_bare_tool_means(cli, saved):
    table, job = saved(f"S,L,U,R,B,T\n{str(PULSES)[1:-1]}\n", "log.csv"), saved(JOB)
    for given in [PULSE_LINE], PULSES, ["--input", table], ["--input", job]:
        fk = ["fk", *GP25, "--to", "kuka", *given, "--tool"]
        cli(*fk, "0,0,300,30,0,0", fails="give a controller's literal, such as")
        cli(*fk, "0,0,300,0,30,0")  # Both turn about y with their fifth number.
    fk = ["fk", *GP25, PULSE_LINE, "--json", "--tool"]
    own = json.loads(cli(*fk, SUCTION))["pose"]
    for format in "kuka", "rpy:mm":
        other = json.loads(cli(*fk, f"P00000={SUCTION}", "--to", format))["pose"]
        assert other[:3] == pytest.approx(own[:3])

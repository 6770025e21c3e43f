import contextlib
import csv
import io
import random

import numpy as np
import pytest
from oracles import assert_pose, homogeneous
from scipy.spatial.transform import Rotation

from pose_bridge.conversion import PoseBridgeError
from pose_bridge.conversion.programs import (
    MAX_PROGRAM_BYTES,
    looks_like_program,
    read_program,
    write_program,
)

KRL = "X 400,Y -200,Z 300,A 10,B 20,C 30"
RAPID = "[400,-200,300],[0.5,0.1,-0.7,0.5]"
AXES = "[9E9,9E9,9E9,9E9,9E9,9E9]"
TARGET = f"[{RAPID},[0,0,0,0],{AXES}]"
LS = "X = 400.000 mm, Y = -200.000 mm, Z = 300.000 mm,\n W = 10.000 deg, P = 20.0 deg, R = 30.0 deg"
VA = "Group: 1 Config: N U T, 0, 0, 0\n X: 400.0 Y: -200.0 Z: 300.0\n W: 10.0 P: 20.0 R: 30.0"
SIX = "400.0,-200.0,300.0,10.0,20.0,30.0"
ROW = SIX.replace(",", " ")
P = "p[.4, -.2, .3, 2.1, -2.2, .1]"
VAL = 'x="400" y="-200" z="300" rx="10" ry="20" rz="30"'
TURNS = {
    "abb": Rotation.from_quat([0.1, -0.7, 0.5, 0.5]),
    "ur": Rotation.from_rotvec([2.1, -2.2, 0.1]),
    **{
        vendor: Rotation.from_euler(axes, [10, 20, 30], True)
        for vendor, axes in [
            ("kuka", "ZYX"),
            ("fanuc", "xyz"),
            ("yaskawa", "xyz"),
            ("mitsubishi", "xyz"),
            ("kawasaki", "ZYZ"),
            ("staubli", "XYZ"),
        ]
    },
}

# For each: the text, its rows as name;line;kind;tool;frame, and what is passed over.
PROGRAMS = {
    "yaskawa tools": (
        f"""//TOOL 0
///NAME
0.000,0.000,0.000,0.0000,0.0000,0.0000
0.000,0.000,0.000
//TOOL 1
///NAME PEN
{SIX}
1.000,2.000,3.000
4.500""",
        ["TOOL 1;5;tool;;"],
        {"untaught points": 1},
    ),
    "staubli older": (
        f"""<?xml version="1.0" encoding="utf-8" ?>
<dataList xmlns="DataNameSpace" >
<frameSection><frame name="world"><fFather alias="" name="" fatherIndex="0" />
<valueFrame index="0"><tfValue x="0" y="0" z="0" rx="0" ry="0" rz="0" /></valueFrame>
</frame></frameSection>
<jointSection><joint name="park"><valueJoint index="0"><jointValue j1="5" /></valueJoint>
</joint></jointSection>
<pointSection><point name="pick"><pFather alias="" name="table" fatherIndex="2" />
<valuePoint index="1"><tpValue {VAL} /><cpValue wrist="wsame" /></valuePoint>
</point></pointSection>
<toolSection><tool name="pen"><tFather alias="" name="flange" fatherIndex="0" />
<valueTool index="0"><ttValue {VAL} /><io name="valve1" /></valueTool>
</tool></toolSection>
</dataList>""",
        ["pick[1];9;point;;table[2]", "pen[0];12;tool;;flange[0]"],
        {"joint positions": 1},
    ),
    "kuka dat": (
        f"""DEFDAT tray
DECL E6POS XP1={{{KRL},S 2,T 35}} ; first
DECL FDAT FP1={{TOOL_NO 2,BASE_NO 3,IPO_FRAME #BASE,POINT2[] " "}}
;DECL E6POS XOLD={{{KRL}}}
DECL E6AXIS XHOME={{A1 0,A2 -90,A3 90,A4 0,A5 0,A6 0}}
DECL E6POS XLATER
TOOL_DATA[2]={{{KRL}}}
BASE_DATA[4]={{X 0,Y 0,Z 0,A 0,B 0,C 0}}
FRAME $ROBROOT={{{KRL}}}
MACHINE_DEF[1]={{NAME[] "arm",ROOT {{{KRL}}}}}
ENDDAT""",
        ["XP1;2;point;TOOL_DATA[2];BASE_DATA[3]", "TOOL_DATA[2];7;tool;;"],
        {"joint positions": 1, "untaught points": 2, "machine settings": 1, "nested frames": 1},
    ),
    "kuka src": (
        f"""DEF tray()
$BASE={{{KRL}}}
BAS(#TOOL,1)
LIN {{{KRL}}} C_DIS
LIN_REL {{{KRL}}}
LIN {{Z 10}}
LIN XP1:{{{KRL}}}
$TOOL=TOOL_DATA[5]
CIRC {{{KRL}}},
  {{{KRL}}}, CA 90
END""",
        ["$BASE;2;base;;", ";4;point;TOOL_DATA[1];line 2", *[";9;point;TOOL_DATA[5];line 2"] * 2],
        {"relative moves": 1, "partial poses": 1, "computed poses": 1},
    ),
    "abb": (
        f"""MODULE Tray
  PERS tooldata grip:=[TRUE,[{RAPID}],[1,[0,0,1],[1,0,0,0],0,0,0]];
  PERS wobjdata table:=[FALSE,TRUE,"",[{RAPID}],[[0,0,0],[1,0,0,0]]];
  CONST robtarget row{{2}}:=[{TARGET},
    {TARGET}];
  ! CONST robtarget old:={TARGET};
  CONST jointtarget home:=[[0,0,0,0,30,0],{AXES}];
  PERS loaddata part:=[1,[0,0,1],[1,0,0,0],0,0,0];
  VAR robtarget later;
  PROC main()
    MoveL Offs(row{{1}},0,0,9),v100,z10,grip\\WObj:=table;
    MoveJ \\Conc,{TARGET},v100\\T:=2,fine,tool0;
  ENDPROC
ENDMODULE""",
        [
            "grip;2;tool;;",
            "table;3;base;;",
            "row{1};4;point;grip;table",
            "row{2};4;point;grip;table",
            ";12;point;tool0;wobj0",
        ],
        {"joint positions": 1, "untaught points": 1, "computed poses": 1},
    ),
    "fanuc ls": (
        f"""/PROG TRAY
/MN
 1: !P[9] is gone ;
 2: PR[1]=LPOS ;
/POS
P[1:"pick"]{{
 GP1:
 UF : 2, UT : 1, CONFIG : 'N U T, 0, 0, 0',
 {LS}
 GP2:
 UF : 0, UT : 3, J1= 5.000 deg
}};
P[2]{{ GP1: UF : 0, UT : 1, J1= 1.0 deg, J2= 2.0 deg }};
P[3]{{ GP1: UF : F, UT : F, {LS.replace("400.000", "********")} }};
/END""",
        ["P[1:pick];6;point;UT 1;UF 2"],
        {"joint positions": 1, "untaught points": 1, "computed poses": 1},
    ),
    "fanuc va": (
        f"""[*POSREG*]$POSREG Storage: CMOS Access: RW : ARRAY[1,2] OF Position Reg
 [1,1] = 'drop' {VA}
 [1,2] = '' Uninitialized
[*SYSTEM*]$MNUTOOL Storage: CMOS Access: RW : ARRAY[1,1] OF POSITION
 [1,1] = {VA}
[*SYSTEM*]$CELL_FLOOR Storage: CMOS Access: RW : POSITION =
 {VA}""",
        ["PR[1,1:drop];2;point;;", "$MNUTOOL[1,1];7;tool;;"],
        {"untaught points": 1, "machine settings": 1},
    ),
    "yaskawa": (
        f"""/JOB
//POS
///TOOL 0
///POSTYPE PULSE
///PULSE
C00000=1,2,3,4,5,6
///USER 3
///TOOL 2
///POSTYPE USER
///RECTAN
C00001={SIX}
P00004={SIX}
BC00000=1500.0
//INST
'C00002={SIX}
SFTON P004
END""",
        ["C00001;11;point;TOOL 2;USER 3"],
        {"pulse counts": 1, "relative moves": 1, "external axis positions": 1},
    ),
    "kawasaki": (
        f""".PROGRAM tray()
  TOOL grip
  LMOVE pick
  JMOVE TRANS({SIX})
  POINT above = SHIFT(pick BY 0,0,9)
.END
.TRANS
grip {ROW}
pick {ROW} 7.0
;old {ROW}
.END
.JOINTS
#home {ROW}
.END""",
        [";4;point;grip;", "grip;8;tool;;", "pick;9;point;grip;"],
        {"joint positions": 1, "computed poses": 1},
    ),
    "mitsubishi": (
        f"""1 Tool PT
2 Mov P1
3 P2=P1*P3
4 'P4=({SIX})(7,0)
P1=({SIX},0.0,0.0)(7,0)
PT=({SIX})(,)
P3=(0.00,0.00,0.00,0.00,0.00,0.00)(,)
J1=({SIX})
P5=(400.0,-20.0,300.0,10.0,170.0,,0.00)(6,0)""",
        ["P1;5;point;PT;", "PT;6;tool;;"],
        {"joint positions": 1, "computed poses": 1, "untaught points": 1, "five-axis poses": 1},
    ),
    "ur": (
        f"""def tray():
  set_tcp({P})
  global pick_p={P}
  global pick_q=[1, 2, 3, 4, 5, 6]
  # movel({P})
  movej(get_inverse_kin(pick_p, qnear=pick_q), a=1)
  movel({P},
        a=1.2)
  movel(pose_trans(pick_p, {P}))
  popup("{P}")
end""",
        ["set_tcp;2;tool;;", "pick_p;3;point;line 2;", ";7;point;line 2;"],
        {"joint positions": 1, "computed poses": 1},
    ),
    "staubli": (
        f"""<?xml version="1.0" encoding="utf-8"?>
<Database xmlns="http://www.staubli.com/robotics/VAL3/Data/2"><Datas>
<Data name="table" type="frame"><Value key="0" {VAL} fatherId="world[0]"/></Data>
<Data name="pick" type="pointRx"><Value key="1" {VAL} fatherId="table[0]"/>
<!-- <Value key="2" {VAL}/> --><Value key="3" fatherId="table[0]"/></Data>
<Data name="home" type="jointRx"><Value key="0" j3="90"/></Data>
</Datas></Database>""",
        ["table[0];3;base;;world[0]", "pick[1];4;point;;table[0]"],
        {"joint positions": 1, "untaught points": 1},
    ),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_gives_its_poses_and_counts_the_rest(name):
    text, rows, passed_over = PROGRAMS[name]
    vendor = name.split()[0]
    windows = "\ufeff" + text.replace("\n", " \r\n").replace("  ", "\t")
    for saved in text, windows, *([] if vendor in ("ur", "staubli") else [text.lower()]):
        assert looks_like_program(saved)
        program = read_program(saved)
        found = [f"{p.name};{p.line};{p.kind};{p.tool};{p.frame}".lower() for p in program.poses]
        assert found == [row.lower() for row in rows]
        assert (program.format.name, program.passed_over) == (vendor, passed_over)
        for row in program.poses:
            assert_pose(row.pose.values, homogeneous([0.4, -0.2, 0.3], TURNS[vendor]))


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_damaged_pose_is_reported_with_its_line(name):
    text, rows, _ = PROGRAMS[name]
    program = read_program(text.replace("-200", "-2?0").replace("-.2", "-.?"))
    assert not program.poses
    assert program.passed_over["damaged poses"] >= len(rows)
    for row in rows:
        assert f"line {row.split(';')[1]}: " in program.summary()


def test_a_mitsubishi_position_may_have_any_name():
    text = f"1 Def Pos safe\n2 Def Jnt park\nsafe=({SIX})\njig=({SIX})(7,0)\npark=({SIX})"
    program = read_program(text)
    assert [row.name for row in program.poses] == ["safe", "jig"]
    assert program.passed_over == {"joint positions": 1}


@pytest.mark.parametrize("text", [".TRANS\npick 400 -200 30", f"/JOB\n///RECTAN\nC00001 {SIX}"])
def test_a_broken_line_is_not_lost(text):
    assert read_program(text).passed_over == {"damaged poses": 1}


def test_a_point_used_with_two_tools_names_both():
    text = f"CONST robtarget a:={TARGET};\nMoveL a,v5,fine,pen;\nMoveL a,v5,fine,grip;"
    assert read_program(text).poses[0].tool == "pen | grip"


@pytest.mark.parametrize(
    "text",
    [
        f"name,x,y,z,a,b,c\nP1,{SIX}\n",
        f"Module A\n{ROW}\n",
        f"MoveL {ROW}\nMOV P1 {ROW}\n",
        f"movel (fast),{SIX}\n",
        f"/POS\n{ROW}\n{ROW}\n",
        f"# DEFDAT tray\n{ROW}\n",
        "f 0\nr 3.5 358 91\nt 0.05 0 0.07\n",
        "def generate_launch_description():\n    return []\n",
        '<launch><node args="1 2 3"/></launch>',
        "",
    ],
)
def test_a_table_or_another_file_is_no_program(text):
    assert not looks_like_program(text)
    with pytest.raises(PoseBridgeError, match="not a program"):
        read_program(text)


def test_two_vendors_in_one_text_and_a_long_text_are_refused():
    with pytest.raises(PoseBridgeError, match="abb and of kuka"):
        read_program(PROGRAMS["abb"][0] + "\n" + PROGRAMS["kuka dat"][0])
    with pytest.raises(PoseBridgeError, match="too long"):
        read_program(" " * (MAX_PROGRAM_BYTES + 1))


@pytest.mark.parametrize("delimiter", ",\t")
def test_names_stay_text_in_the_table(delimiter):
    output = io.BytesIO()
    program = read_program(PROGRAMS["staubli"][0].replace("pick", "=1,&quot;é"))
    write_program(program, "staubli", output, delimiter)
    header, _, row = csv.reader(io.StringIO(output.getvalue().decode()), delimiter=delimiter)
    assert " ".join(header) == "name line kind tool frame x y z rx ry rz"
    assert row[:5] == ["'=1,\"é[1]", "4", "point", "", "table[0]"]
    assert ",".join(row[5:]) == "400,-200,300,10,20,30"


def test_fuzzed_programs_give_poses_or_our_error():
    rng, read = random.Random(0), 0
    bits = [*"[]{}()<>,;:=!#'\"*/\\.-+ \n\0e9\ud800\u0663", "1e999", "nan", ""]
    for _ in range(2500):
        text = rng.choice(list(PROGRAMS.values()))[0]
        for _ in range(rng.randint(1, 6)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(bits) + text[at + rng.choice([0, 1, 2, 30]) :]
        try:
            program = read_program(text)
        except PoseBridgeError:
            continue
        write_program(program, "ros", io.BytesIO())
        assert all(np.isfinite(row.pose.values).all() for row in program.poses)
        read += 1
    assert read > 1000


def long_runs(length):
    """bench/reader_growth.py times these."""
    runs = ["1", "a", "a ", " ", "(", "[", "{", '"', "1,", ",\n", "[1,", "a+", "a=", "\n"]
    for text, *_ in PROGRAMS.values():
        rng = random.Random(1)
        for run in runs * 2:
            at = rng.randrange(len(text))
            yield text[:at] + run * (length // len(run)) + text[at:]


def test_long_runs_give_poses_or_our_error():
    poses = []
    for text in long_runs(40_000):
        with contextlib.suppress(PoseBridgeError):
            poses += [row.pose.values for row in read_program(text).poses]
    assert poses and np.isfinite(poses).all()


def test_a_yaskawa_job_stays_cartesian_when_only_its_frame_changes():
    program = read_program(
        f"/JOB\n///USER 3\n///POSTYPE USER\n///RECTAN\nC00000={SIX}\n///POSTYPE ROBOT\nP00001={SIX}"
        f"\n///POSTYPE PULSE\n///PULSE\nP00002=1,2,3,4,5,6\n///POSTYPE BASE\nP00003={SIX}"
    )
    assert [row.frame for row in program.poses] == ["USER 3", "ROBOT"]
    assert program.passed_over == {"pulse counts": 1, "damaged poses": 1}


def test_a_german_fanuc_spells_its_configuration_with_a_k():
    text = f"/PROG A\n/POS\nP[1]{{\n GP1:\n UF : 1, UT : 2, KONFIG : 'N U T, 0, 0, 0',\n {LS}\n}};"
    (row,) = read_program(text).poses
    assert_pose(row.pose.values, homogeneous([0.4, -0.2, 0.3], TURNS["fanuc"]))


@pytest.mark.parametrize("axis", ["", ", E1= 100.000 mm", "\n GP2:\n J1= 100.000 mm"])
def test_a_fanuc_position_with_other_labels_is_counted_and_not_read(axis):
    values = "RX = 4.0 mm, RY = 5.0 mm, RZ = 6.0 mm,\n RW = 1.0 deg, RP = 2.0 deg, RR = 3.0 deg"
    program = read_program(f"/PROG A\n/POS\nP[1]{{\n GP1:\n UF : 1, UT : 2,\n {values}{axis}\n}};")
    assert (program.poses, program.passed_over) == ((), {"RX to RR positions": 1})


@pytest.mark.parametrize("last", ["VAR robtarget c)", ""])
def test_an_abb_routines_parameters_are_no_declarations(last):
    program = read_program(
        f"MODULE m\nPROC p(num n,\nVAR robtarget a, VAR pose b,\n{last}\n"
        f"CONST robtarget d:={TARGET};\nENDPROC\nENDMODULE"
    )
    assert ([row.name for row in program.poses], program.passed_over) == (["d"], {})


def test_the_summary_names_abb_with_its_article():
    assert "from an abb program" in read_program(PROGRAMS["abb"][0]).summary()


def test_a_five_axis_mitsubishi_that_writes_zero_for_c_is_not_read_as_six():
    text = (
        "1 Tool (0,0,90,0,0,0)\n2 Mov (300,0,200,15,45,0)(6,0)\n"
        "DEF POS P1=(250.00,10.00,300.00,20.00,178.50,0.00)(6,0)\n"
    )
    program = read_program(text)
    assert [row.kind for row in program.poses] == ["tool"]
    assert program.passed_over == {"five-axis poses": 2}
    assert "line 3: B is over 90 degrees" in program.summary()
    assert len(read_program(f"{text}P2=({SIX})(7,0)").poses) == 4
    assert len(read_program(text.replace("178.50", "90.00")).poses) == 3


def test_a_kawasaki_programs_local_variables():
    program = read_program(
        f".PROGRAM a(.x)\nPOINT .here = TRANS({SIX})\nPOINT row[.i + 1] = TRANS ({SIX})\n"
        "POINT far = TRANS (.x, .x + 5, 0)\nPOINT .#park = #[0,0,0,0,0,0]\nTOOL .pen\n"
        "LMOVE .here\nJMOVE .#park\n.END"
    )
    assert [(row.name, row.tool) for row in program.poses] == [
        (".here", ".pen"),
        ("row[.i + 1]", ""),
    ]
    assert program.passed_over == {"computed poses": 1, "joint positions": 1}
    for row in program.poses:
        assert_pose(row.pose.values, homogeneous([0.4, -0.2, 0.3], TURNS["kawasaki"]))

"""A tool or a frame is taken from a program only where its value is sure."""

import pytest

from pose_bridge.conversion.programs import read_program
from pose_bridge.conversion.programs.frames import KnownFrames
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose

KRL, LONG = "{X 0,Y 0,Z 100,A 0,B 0,C 0}", "{X 0,Y 0,Z 200,A 0,B 0,C 0}"
SRC = f"DEF a()\n$TOOL={KRL}\n@\nLIN {{X 9,Y 0,Z 0,A 0,B 0,C 0,S 2,T 35}}\nEND"
TOOLDATA = "[TRUE,[[0,0,100],[1,0,0,0]],[1,[0,0,1],[1,0,0,0],0,0,0]]"
RAPID = f"""MODULE a
PERS tooldata pen:={TOOLDATA};
PERS tooldata same:={TOOLDATA};
CONST robtarget p:=[[9,0,0],[1,0,0,0],[1,-1,0,1],[9E9,9E9,9E9,9E9,9E9,9E9]];
PROC main()
@
MoveL p,v100,fine,pen;
ENDPROC
ENDMODULE"""
SCRIPT = "def a():\n t=p[0,0,.1,0,0,0]\n set_tcp(t)\n@\n movel(p[.9,0,0,0,0,0])\nend"
MELFA = "1 Tool PT\n@\n3 Mov P1\nP1=(9.0,0,0,0,0,0)(7,0)\nPT=(0.0,0,100,0,0,0)(,)"
AS = ".PROGRAM a()\nTOOL pen\n@\nLMOVE p\n.END\n.TRANS\npen 0 0 100 0 0 0\np 9 0 0 0 0 0\n.END"
LS = """/PROG A
@
P[1]{ GP1: UF : 0, UT : 2, CONFIG : 'N U T, 0, 0, 0', X = 9 mm, Y = 0 mm, Z = 0 mm,
 W = 0 deg, P = 0 deg, R = 0 deg };
[*SYSTEM*]$MNUTOOL Storage: CMOS
[1,2] = Group: 1 X: 0 Y: 0 Z: 100 W: 0 P: 0 R: 0"""


def last_point(text):
    program = read_program(text)
    return program, [row for row in program.poses if row.kind == "point"][-1]


def value(text, kind="tool", given=None):
    program, point = last_point(text)
    name = point.tool if kind == "tool" else point.frame
    return KnownFrames(kind, [program], [name], given or {}).pose(name)


@pytest.mark.parametrize(
    ("text", "harmless", "change"),
    [
        (SRC, "x=1", "$TOOL.Z=200"),
        (SRC, f"IF b THEN\n$TOOL={KRL}\nENDIF", f"IF b THEN\n$TOOL={LONG}\nENDIF"),
        (
            SRC,
            f"TOOL_DATA[1]={KRL}\nBAS(#TOOL,1)",
            f"TOOL_DATA[1]={KRL}\nTOOL_DATA[i]=f\nBAS(#TOOL,1)",
        ),
        (f"{SRC}\nDEF b()\n$TOOL={LONG}\nEND", "x=1", "b( )"),
        (f"def b():\n set_tcp(p[0,0,.2,0,0,0])\nend\n{SCRIPT}", "u=1", "b()"),
        (f"{AS}\n.PROGRAM b()\nTOOL NULL\n.END", "x = 1", "CALL b"),
        (RAPID, "n:=1;", "pen.tframe.trans.z:=200;"),
        (RAPID, f"pen:={TOOLDATA};", f"pen:={TOOLDATA.replace('100', '200')};"),
        (RAPID, "MoveL p,v100,fine,same;", "MoveL p,v100,fine,tool0;"),
        (SCRIPT, "u=1", "t[2]=0.2"),
        (SCRIPT, "u=1", "t=pose_trans(t,t)"),
        (MELFA, "2 P2.Z=1", "2 PT.Z=200"),
        (AS, "POINT/Z q = p", "POINT/Z pen = p"),
        (LS, "1: R[1]=0 ;", "1: UTOOL[2]=PR[1] ;"),
    ],
)
def test_a_tool_that_the_program_changes_is_left_to_the_user(text, harmless, change):
    given = {"": Pose([0, 0, 0.5], [0, 0, 0, 1])}
    assert value(text.replace("@", harmless), given=given).position == pytest.approx((0, 0, 0.1))
    with pytest.raises(PoseBridgeError, match="give `tool`"):
        value(text.replace("@", change))
    assert value(text.replace("@", change), given=given) == given[""]


@pytest.mark.parametrize("text", [RAPID, LS, SCRIPT])
def test_the_controllers_own_base_needs_no_definition(text):
    assert value(text.replace("@", ""), "base") == Pose.identity()


@pytest.mark.parametrize(
    "text", [SRC.replace("@", ""), MELFA.replace("@", "2 Base (100.0,0,0,0,0,0)")]
)
def test_a_frame_is_not_guessed(text):
    with pytest.raises(PoseBridgeError, match="give `frame`"):
        value(text, "base")


def test_a_stationary_tool_is_refused_whatever_is_given():
    given = {"": Pose.identity()}
    with pytest.raises(PoseBridgeError, match="stands still"):
        value(RAPID.replace("@", "").replace("TRUE", "FALSE"), given=given)
    with pytest.raises(PoseBridgeError, match="stands still"):
        value(SRC.replace("@", "FDAT_ACT={TOOL_NO 1,BASE_NO 1,IPO_FRAME #TCP}"), "base", given)


@pytest.mark.parametrize(
    ("text", "flags"),
    [(SRC, "S 2, T 35"), (RAPID, "[1,-1,0,1]"), (MELFA, "(7,0)"), (LS, "N U T, 0, 0, 0")],
)
def test_a_point_keeps_its_flags(text, flags):
    _, point = last_point(text.replace("@", ""))
    assert str(point.flags) == flags

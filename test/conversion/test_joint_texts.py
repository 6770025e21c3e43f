import pytest

from pose_bridge.conversion.text.joints import JointText, has_external_axes, read_joint_text
from pose_bridge.errors import PoseBridgeError

VALUES = (-0.1, 0.05, 30.0, -4.0, -80.55, 200.0)
SIX = "-.10,0.05,30,-4,-80.55,2E+02"
AXIS = "A1 -0.1, A2 5E-2, A3 30, A4 -4, A5 -80.55, A6 200"
UNUSED = "[9E+09,9E9,9E9,9E9,9E9,9E9]"
LS = "J1= -.100 deg,\tJ2= .050 deg,\tJ3= 30.000 deg,\n\tJ4= -4.0 deg, J5= -80.55 deg, J6= 200.0 deg"
# The layout is that of SUMMARY.DG in underautomation/Fanuc.NET.
REPORT = """<PRE>
F Number: 0000000
CURRENT ROBOT POSITION::
Group #:  1

CURRENT JOINT POSITION:
Joint   1:      -.10
Joint   2:       .05
Joint   3:     30.00
Joint   4:     -4.00
Joint   5:    -80.55
Joint   6:    200.00

Frame #:   0  Tool #:   1
CURRENT USER FRAME POSITION:
CFG: N U T, 0, 0, 0
X:    301.74
"""
POSITIONER = "Group #:  2\nCURRENT JOINT POSITION:\nJoint   1:     12.34\n"


@pytest.mark.parametrize(
    ("vendor", "text"),
    [
        ("kuka", f"{{{AXIS}}}"),
        ("kuka", f"{{E6AXIS: {AXIS}, E1 0.0, E2 0.0}}"),
        ("kuka", f"DECL GLOBAL E6AXIS XHOME={{{AXIS}}} ; home"),
        ("kuka", f"PTP {{AXIS: {', '.join(reversed(AXIS.split(', ')))}}} C_PTP"),
        ("abb", f"[[{SIX}],{UNUSED}]"),
        ("abb", f"CONST jointtarget home := [ [{SIX}],\n {UNUSED} ]; ! home"),
        ("abb", f"MoveAbsJ [[{SIX}],{UNUSED}]\\NoEOffs, v100, z50, tool0;"),
        ("fanuc", LS),
        ("fanuc", f'P[2:"home"]{{\n GP1:\n UF : 0, UT : 1,\n {LS}\n GP2:\n UF : 0, J1= 9 mm\n}};'),
        ("fanuc", f"[1,2] = 'home'   Group: 1\n {LS.replace(',', '')}"),
        ("fanuc", REPORT),
        ("fanuc", REPORT + POSITIONER),
        ("fanuc", REPORT[REPORT.index("Joint   1") :]),
        ("mitsubishi", f"jtemp2=({SIX},0.000,0.000)"),
        ("mitsubishi", f"J1 = ({SIX}) 'home"),
        (None, "J1: -0.1 J2: 0.05 J3: 30 J4: -4 J5: -80.55 J6: 200"),
    ],
)
def test_each_controllers_joints(vendor, text):
    windows = "\ufeff" + text.replace("\n", " \r\n") + "\r\n"
    for spelt in text, text.lower(), windows, text.replace("-", "\N{MINUS SIGN}"):
        assert read_joint_text(spelt) == JointText(vendor, VALUES)


@pytest.mark.parametrize("head", ["", "///TOOL 3\n///POSTYPE PULSE\n///PULSE\n"])
def test_a_jobs_line_gives_pulses(head):
    assert read_joint_text(f"{head}P00002=1,-2,3,4,5,6") == JointText(
        "yaskawa", (1, -2, 3, 4, 5, 6)
    )


@pytest.mark.parametrize(
    "text",
    [
        f"{{{AXIS}, E1 1500}}",
        f"[[{SIX}],[1500,9E9,9E9,9E9,9E9,9E9]]",
        f"{LS}, E1= 1500.000 mm",
        REPORT.replace("200.00", "200.00\nEXTAXS: 1:  -3500.02"),
        f"J1=({SIX},1500,0)",
    ],
)
def test_external_axes_are_told_apart(text):
    found = read_joint_text(text)
    assert found.external_axes and found.values == VALUES


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{A1 0, A2 -90, A3 90}", "no joint 4, 5, 6"),
        (f"{{{AXIS}, A1 3}}", "joint 1 is repeated"),
        (f"{{{AXIS}", "cut short"),
        (f"{{{AXIS}, X 3}}", "expected an axis"),
        (f"{{{AXIS.replace('.', ',')}}}", "expected an axis"),
        (f"[{UNUSED},{UNUSED}]", "never taught"),
        (f"[[{SIX}],{UNUSED}", "cut short"),
        (f"{LS} {LS}", "repeated"),
        (LS.replace("30.000", "*****"), "cannot read"),
        (LS.replace("30.000 deg", "30 mm"), "J3 is in mm"),
        (LS.replace("30.000", "30,5"), "cannot read"),
        (f"P[1]{{ GP1: {LS}", "cut short"),
        (REPORT.replace("30.00", "*****"), "joint 3: expected a finite number"),
        (REPORT + REPORT, "repeated"),
        ("F Number: 1\n" + POSITIONER, "of group 1"),
        ("J1=(1,2,3)", "expected 6 or 7 or 8"),
        ("P00001=1.0,2.0,3.0,4.0,5.0,6.0", "no pulse counts"),
    ],
)
def test_what_is_no_whole_position_is_refused(text, cause):
    with pytest.raises(PoseBridgeError, match=cause):
        read_joint_text(text)


@pytest.mark.parametrize(
    "text", ["1 2 3 4 5 6", f"[{SIX}]", "{X 1, Y 2, Z 3, A 4, B 5, C 6}", "[[1,2,3],[1,0,0,0]]", ""]
)
def test_other_text_is_left_alone(text):
    assert read_joint_text(text) is None


@pytest.mark.parametrize(
    ("vendor", "literal"),
    [
        ("kuka", "{X 1E1,Y 2,Z 3,A 4,B 5,C 6,S 2,T 35,E1 0.0,E2 @}"),
        ("abb", "[[1,2,3],[1,0,0,0],[1,1,1,1],[@,9E+09,9E9,9E9,9E9,9E9]]"),
        ("fanuc", "X = 1 mm, R = 6 deg, E1= @ mm GP2: J1= 100.0 mm"),
        ("mitsubishi", "P1=(1,2,3,4,5,6,@,0)(7,1)"),
    ],
)
def test_a_points_external_axes_count_when_they_are_not_at_zero(vendor, literal):
    assert has_external_axes(literal.replace("@", "-12.5"), vendor)
    assert not has_external_axes(literal.replace("@", "0.000"), vendor)

"""--like: the numbers are new, and the flags and external axes are the taught point's."""

import pytest

from pose_bridge.conversion import parse_text

POSE = "{X 500, Y -20.5, Z 300, A 90, B 0, C 0}"
FANUC = """P[3:"X = 1 bin"]{
   GP1:
\tUF : 2, UT : 1,\t\tCONFIG : 'N U T, 0, 0, -1',
\tX = %s  mm,\tY = %s  mm,\tZ = %s  mm,
\tW = %s deg,\tP = %s deg,\tR = %s deg,
\tE1= 120.000  mm
};"""
CASES = [
    (
        "abb",
        "CONST robtarget p10 := [[1, 2, 3], [1,0,0,0], [-1,0,2,1], [45.5,9E+09,9E9,9E9,9E9,9E9]];",
        "[[500,-20.5,300],[0.707106781,0,0,0.707106781],[-1,0,2,1],[45.5,9E+09,9E9,9E9,9E9,9E9]]",
    ),
    (
        "kuka",
        "DECL E6POS XP1={X 1,Y 2,Z 3,A 4,B 5,C 6,S 'B010',T 34,E1 -7.5} ; home",
        "{X 500, Y -20.5, Z 300, A 90, B 0, C 0, S 'B010', T 34, E1 -7.5}",
    ),
    (
        "kuka",
        "{POS: S 2, T 3, X 1,Y 2,Z 3,A 4,B 5,C 6}",
        "{POS: X 500, Y -20.5, Z 300, A 90, B 0, C 0, S 2, T 3}",
    ),
    (
        "mitsubishi",
        "P1=(+1.00,+2.00,+3.00,+4.00,+5.00,+6.00,+70.00,+0.00)(7,0)",
        "(+500.0000,-20.5000,+300.0000,+0.0000,+0.0000,+90.0000,+70.00,+0.00)(7,0)",
    ),
    (
        "fanuc",
        (FANUC % ("1.0", "-.5", "3", "4", "5", "6")).replace("\n", "\r\n"),
        FANUC % ("500.000", "-20.500", "300.000", "0.000", "0.000", "90.000"),
    ),
]


@pytest.mark.parametrize(("format", "taught", "expected"), CASES)
def test_flags_and_axes_are_copied(cli, format, taught, expected):
    written = cli("convert", "--to", format, "--text", "--like", taught, POSE)
    assert written == expected + "\n"
    assert max(parse_text(written).pose.distance_to(parse_text(POSE).pose)) < 1e-6


@pytest.mark.parametrize(
    ("format", "taught", "cause"),
    [
        ("abb", "[[1,2,3],[1,0,0,0]]", "expected a robtarget"),
        ("kuka", POSE, "expected a POS or E6POS"),
        ("fanuc", "X: 1 Y: 2 Z: 3 W: 4 P: 5 R: 6", "UF, UT and CONFIG"),
        ("mitsubishi", "P1=(1,2,3,4,5,6)", "with its flags"),
        ("abb", CASES[1][1], "is kuka's, but the format is abb"),
        ("ur", "p[0,0,0,0,0,0]", "flags are copied only for"),
        ("kuka", "{A1 0, A2 -90}", "joint angles"),
    ],
)
def test_a_point_with_nothing_to_copy_is_refused(cli, format, taught, cause):
    cli("convert", "--to", format, "--text", "--like", taught, POSE, fails=cause)

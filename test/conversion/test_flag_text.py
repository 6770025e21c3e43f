"""Configuration flags as the controllers write them."""

import pytest

from pose_bridge.conversion import parse_text
from pose_bridge.conversion.text.flags import Flags, flagged_literal, read_flags
from pose_bridge.conversion.text.taught import read_taught_point
from pose_bridge.errors import PoseBridgeError

KUKA = "{X 1, Y 2, Z 3, A 4, B 5, C 6%s}"
ABB = "[[1,2,3],[1,0,0,0],[%s],[250,9E9,9E9,9E9,9E9,9E9]]"
FANUC = "X = 1.000 mm, Y = 2.000 mm, Z = 3.000 mm, W = 4.000 deg, P = 5.000 deg, R = 6.000 deg"
MELFA = "(+1.0000,+2.0000,+3.0000,+4.0000,+5.0000,+6.0000%s)"


@pytest.mark.parametrize(
    ("vendor", "text", "values"),
    [
        ("kuka", KUKA % ",S 18,T 35,E1 0.0", (18, 35)),
        ("kuka", KUKA % ", t 'B100011', s 'H6'" + " ; once {S 1, T 1}", (6, 35)),
        ("kuka", "{E6POS: S 2, X 1, Y 2, Z 3, A 4, B 5, C 6}", (2, None)),
        ("kuka", KUKA % ", E1 5", None),
        ("abb", ABB % " -1, 0,\n2, 4", (-1, 0, 2, 4)),
        ("abb", "[TRUE,[[0,0,1],[1,0,0,0]],[1,[0,0,1],[1,0,0,0],0,0,0]]", None),
        ("fanuc", "P[1:\"CONFIG: N\"]{GP1: CONFIG : 'F D B, 0, -1, 1'", (1, 0, 0, 0, -1, 1)),
        ("fanuc", "Group: 1 Config: N U T, 0, 0, 1\nX: 1 Y: 2 Z: 3", (0, 1, 1, 0, 0, 1)),
        ("fanuc", "CONF: NUT 001 X: 1 Y: 2 Z: 3 W: 4 P: 5 R: 6", (0, 1, 1, 0, 0, 1)),
        ("mitsubishi", MELFA % "" + "(7,&HF00000)", (7, 15728640)),
        ("mitsubishi", MELFA % "" + "(6,)", (6, None)),
        ("mitsubishi", MELFA % "" + "(,) ' not (0)(7,0)", None),
        ("ur", "p[1,2,3,4,5,6]", None),
    ],
)  # fmt: skip
def test_flags_are_read(vendor, text, values):
    assert read_flags(text, vendor) == (values and Flags(vendor, values))


@pytest.mark.parametrize(
    ("vendor", "text"),
    [
        ("kuka", KUKA % ", S 2.5"),
        ("abb", ABB % "0,0,0,9E9"),
        ("fanuc", f"CONFIG : 'N U T, 0, 1', {FANUC}"),
    ],
)
def test_damaged_flags_are_refused(vendor, text):
    with pytest.raises(PoseBridgeError, match=r"whole number|a CONFIG such as"):
        read_flags(text, vendor)


@pytest.mark.parametrize(
    ("like", "values", "expected"),
    [
        (KUKA % ", S 18, T 2, E1 250", (6, 50), KUKA % ", S 22, T 50, E1 250"),
        (KUKA % ", E1 250", (6, 50), KUKA % ", S 6, T 50, E1 250"),
        (ABB % "0,0,0,0", (1, -1, 2, 1), ABB % "1,-1,2,1"),
        (
            f"GP1: UF : 2, UT : 3, CONFIG : 'N U T, 0, 0, 0', {FANUC}, E1 = 9.0 mm",
            (1, 1, 0, 0, -1, 1),
            f"GP1: UF : 2, UT : 3, CONFIG : 'F U B, 0, -1, 1', {FANUC}, E1 = 9.0 mm",
        ),
        (MELFA % ",250,0" + "(7,0)", (6, 15728640), MELFA % ",250,0" + "(6,15728640)"),
    ],
)
def test_only_the_flags_of_a_taught_point_are_replaced(like, values, expected):
    point, parsed = read_taught_point(like), parse_text(like)
    flags = Flags(point.format.name, values)
    assert flagged_literal(parsed.values, flags, point) == expected
    bare = flagged_literal(parsed.values, flags)
    assert (read_flags(bare, flags.vendor), parse_text(bare).values) == (flags, parsed.values)

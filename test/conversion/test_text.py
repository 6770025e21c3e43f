import random
import re

import numpy as np
import pytest
from oracles import assert_pose, homogeneous, kuka_matrix, random_ros, rotvec_matrix
from scipy.spatial.transform import Rotation
from vendor_literals import (
    ABB,
    BLOCK,
    GOOD,
    JBI,
    KUKA,
    LOAD,
    RIST,
    ROBTARGET,
    SIGNED,
    XYZWPR,
    outcome,
)

from pose_bridge.conversion import PoseBridgeError, format_text, has_literal, parse_text, to_pose
from pose_bridge.conversion.text import MAX_TEXT


def turned(axes, *values):
    return homogeneous(np.divide(values[:3], 1000), Rotation.from_euler(axes, values[3:], True))


V = (1.5, -0.04, 3, 4, 5, 6)
Q = Rotation.from_quat([0.1, -0.7, 0.5, 0.5])
EXPECTED = {
    "kuka": kuka_matrix(V),
    "fanuc": turned("xyz", *V),
    "yaskawa": turned("xyz", *V),
    "mitsubishi": turned("xyz", *V),
    "kawasaki": turned("ZYZ", *V),
    "doosan": turned("ZYZ", *V),
    "ur": rotvec_matrix([-0.057, 3.9e-4, 0, 1, 2, 0.5]),
    "abb": homogeneous([0.001, 0.002, 0.003], Q),
    "horst": homogeneous([1, 2, 3], Q),
}
CASES = [(vendor, text) for vendor, texts in GOOD.items() for text in texts]


@pytest.mark.parametrize(("vendor", "text"), CASES)
def test_a_literal_shows_its_vendor_and_contradicts_any_other(vendor, text):
    for stated in None, vendor:
        parsed = parse_text(text, stated)
        assert parsed.format.name == vendor
        assert_pose(parsed.pose.values, EXPECTED[vendor])
    for other in {*GOOD, "ros", f"{vendor}:cm"} - {vendor}:
        with pytest.raises(PoseBridgeError, match=f"is {vendor}'s, but"):
            parse_text(text, other)


def test_a_work_object_is_its_user_frame_times_its_object_frame():
    pose = parse_text(f'[FALSE,TRUE,"",[{ABB}],[[10,0,0],[0,1,0,0]]]').pose
    assert_pose(pose.values, EXPECTED["abb"] @ turned("xyz", 10, 0, 0, 180, 0, 0))


@pytest.mark.parametrize(
    "text", ["TRANS(1,2,3,40)", "TRANS(1,2,3,40,,)", ".TRANS\na 1 2 3 40", "a[1] 1 2 3 40"]
)
def test_kawasaki_leaves_trailing_zeros_out(text):
    assert_pose(parse_text(text).pose.values, turned("ZYZ", 1, 2, 3, 40, 0, 0))


@pytest.mark.parametrize(
    "text",
    ["1.5 -.04 3 4 5 6", "1.5, -.04, 3,4,5,6", "1,5;-0,04;3;4;5;6", "(1.5,-.04,3,4,5,6)"],
)
def test_plain_numbers_need_a_format(text):
    assert_pose(parse_text(text, "kuka").pose.values, EXPECTED["kuka"])
    with pytest.raises(PoseBridgeError, match="need a format"):
        parse_text(text)


BAD = {
    "{X -10}": "partial",
    "{A1 1,A2 2,A3 3,A4 4,A5 5,A6 6}": "joint",
    "{E6AXIS: A1 1,A2 2,A3 3,A4 4,A5 5,A6 6}": "joint",
    f"{{{KUKA},X 2}}": "repeated",
    f"{{{KUKA}": "cut short",
    f"{{{KUKA}}}:{{{KUKA}}}": "no expression",
    f"LIN_REL {{{KUKA}}}": "not one pose",
    f"; {{{KUKA}}}": "not one pose",
    f"DECL LOAD l={{{KUKA}}}": "not FRAME",
    "{X 1+1,Y 2,Z 3,A 4,B 5,C 6}": "X: expected a finite number",
    RIST.replace("RIst", "RKorr"): "correction",
    RIST.replace("RIst", "RSol"): "commanded",
    f"<Rob><!-- {RIST} --></Rob>": "found 0",
    f'<!DOCTYPE a [<!ENTITY b "1">]>{RIST}': "DOCTYPE",
    "[[0,0,0,0,30,0],[9E9,9E9,9E9,9E9,9E9,9E9]]": "jointtarget is not",
    LOAD: "loaddata is not",
    f"PERS loaddata l:=[{ABB}];": "declared",
    "[[9E9,9E9,9E9],[1,0,0,0]]": "never taught",
    "[[1,2,3],[0,0,0,0]]": "zero",
    "[[1 2,2,3],[1,0,0,0]]": "layout",
    f'[FALSE,FALSE,"STN1",[{ABB}],[{ABB}]]': "ufprog",
    f"Offs({ROBTARGET},0,0,10)": "not one pose",
    f"{BLOCK}{XYZWPR.replace('1.500', '********')}}};": "never taught",
    "[1,2] = '' Uninitialized": "never taught",
    f"{BLOCK} J1= 1.0 deg, J2= 2.0 deg }};": "joint",
    f"{BLOCK}{XYZWPR} GP2: {XYZWPR}}};": "more than one",
    f"{BLOCK}{XYZWPR}": "cut short",
    XYZWPR.replace("1.500", "1,500"): "cannot read",
    XYZWPR.replace("6 deg", "6 mm"): "R is in mm",
    "q=[1,2,3,4,5,6]": "joints",
    "p[1,2,3,4,5]": "expected 6 values",
    "p[1,2,3,d2r(90),0,0]": "value 4",
    "pose_trans(p[1,2,3,0,0,0],p[1,2,3,0,0,0])": "not one pose",
    "TRANS()": "value 1",
    "TRANS(1,2,3)+TRANS(0,0,1)": "no expression",
    "#home 1 2 3 4 5 6": "joint",
    ".JOINTS\n#a 1 2 3 4 5 6": "joint",
    ".TRANS\na 1 2 3\nb 1 2 3": "one line",
    "nan 1 2 3 4 5 6": "not one pose",
    "ERROR 0 0 0 0 0 0": "not one pose",
    "joints 1 2 3 4 5 6": "not one pose",
    "pose = (0.4, 0.1, 0.3, 0.0, 3.14, 0.0)": "not one pose",
    "oops 2 3 4 5 6": "not one pose",
    f"J1={SIGNED})": "joint",
    f"P1={SIGNED})(7,0)*P2": "no expression",
    f"///PULSE\n{JBI}": "pulse counts",
    "C00000=1500,-40,3000,4,5,6": "pulse counts",
    f"{JBI}\n{JBI}": "more than one",
    "moveJoint(0,0,0,1,0,0,0)": "and a speed",
    "posj(1,2,3,4,5,6)": "joint",
    " ": "empty",
}


@pytest.mark.parametrize("text", BAD)
def test_what_only_looks_like_a_pose_is_refused(text):
    with pytest.raises(PoseBridgeError, match=BAD[text]):
        parse_text(text)
    for vendor in GOOD:
        with pytest.raises(PoseBridgeError):
            parse_text(text, vendor)


WRITTEN = {
    "kuka": "{X 1.5, Y -0.04, Z 3, A 4, B 5, C 6}",
    "abb": "[[1,2,3],[0.5,0.1,-0.7,0.5]]",
    "fanuc": "X = 1.5000 mm, Y = -0.0400 mm, Z = 3.0000 mm, W = 4.0000 deg, P = 5.0000 deg, "
    "R = 6.0000 deg",
    "ur": "p[-0.057,0.00039,0,1,2,0.5]",
    "kawasaki": "TRANS(1.5,-0.04,3,4,5,6)",
    "mitsubishi": "(+1.5000,-0.0400,+3.0000,+4.0000,+5.0000,+6.0000)",
    "yaskawa": JBI.replace("00006", "00000"),
    "horst": "moveLinear(1,2,3,0.5,0.1,-0.7,0.5,speed)",
    "doosan": "posx(1.5,-0.04,3,4,5,6)",
}


@pytest.mark.parametrize("vendor", GOOD)
def test_each_reader_reads_its_writer(vendor):
    assert format_text(to_pose(EXPECTED[vendor], "matrix"), vendor) == WRITTEN[vendor]
    locks = [[-1e-9, 0, 0, a, b, 33] for a in (0, 180, 12) for b in (0, 90, -89.99999, 180)]
    for pose in [to_pose(v, "ros") for v in random_ros(300)] + [to_pose(v, "kuka") for v in locks]:
        text = format_text(pose, vendor)
        assert not re.search(r"\d[eE]|-0(\.0*)?(?![.\d])", text)
        assert_pose(parse_text(text).pose.values, pose.values, 1e-6, np.radians(0.001))


@pytest.mark.parametrize("name", ["ros", "kuka:m", "ur_pendant", "nachi"])
def test_no_literal_is_invented(name):
    assert not has_literal(name)
    with pytest.raises(PoseBridgeError, match="no controller text"):
        format_text(parse_text(JBI).pose, name)


def test_fuzzed_text_gives_a_pose_or_our_error():
    rng, seen = random.Random(0), set()
    bits = [*"[]{}()<>,;:=!#'\"*/.-+ \n\0eE9\ud800\u0663", "1e999", "nan", "TRUE", "p[", "&#0;"]
    for _ in range(8000):
        vendor, text = rng.choice(CASES)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice([*bits, "", text[at:]]) + text[at + rng.randint(0, 3) :]
        seen.add(outcome(text, rng.choice([None, vendor, "matrix"])))
    assert seen == {"pose", "refused"}


def test_long_runs_that_would_stall_a_backtracking_reader_are_refused():
    for start in "", "{X ", "[[", "P[1:", "X=", "a ", "p[", "(", "P1=", "<a", "movel(p[1]":
        for run in "1", " ", "1 ", "[", "a", "a ", '"', "'", "/*", "+1,", ",1", "DECL ", "<a>":
            assert outcome(start + run * (20_000 // len(run)) + "\n?", "matrix") == "refused"
    with pytest.raises(PoseBridgeError, match="too long"):
        parse_text("1" * (MAX_TEXT + 1), "kuka")


def test_the_command_reads_and_writes_text(cli):
    literal = "{X 500, Y 0, Z 300, A 30, B 20, C 10}"
    assert cli("convert", "--to", "fanuc", literal) == "500 0 300 10 20 30\n"
    words = ["convert", "--from", "ros", "--to", "abb", "--text", 0.5, 0, 0.3, 0, 1, 0, 0]
    assert cli(*words) == "[[500,0,300],[0,0,1,0]]\n"
    assert cli("compose", "--text", "TRANS(1,2,3)", "p[.1,0,0,0,0,0]") == "TRANS(101,2,3,0,0,0)\n"
    assert cli("invert", "--text", "posx(1,2,3,0,0,0)") == "posx(-1,-2,-3,0,0,0)\n"
    cli("convert", "--from", "fanuc", "--to", "ros", literal, fails="kuka's")


def test_a_literals_numbers_have_no_trailing_zero_and_no_negative_zero():
    pose = to_pose([100, -0.00004, 0.00006, 10.5, -0.0, -170.01], "kuka")
    assert format_text(pose, "kuka") == "{X 100, Y 0, Z 0.0001, A 10.5, B 0, C -170.01}"

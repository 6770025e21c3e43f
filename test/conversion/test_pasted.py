import random

import numpy as np
import pytest
from oracles import assert_pose, homogeneous
from scipy.spatial.transform import Rotation
from vendor_literals import GOOD, outcome

from pose_bridge.conversion import PoseBridgeError, parse_text

AT = [0.4, -0.2, 0.3]
QUAT = homogeneous(AT, Rotation.from_quat([0.1, -0.7, 0.5, 0.5]))
ROTVEC = homogeneous(AT, Rotation.from_rotvec([2.1, -2.2, 0.1]))
RPY = homogeneous(AT, Rotation.from_euler("xyz", [0.1, 0.2, 0.3]))
FIXED, ZYX, ZYZ, XYZ = (
    homogeneous(AT, Rotation.from_euler(axes, [10, 20, 30], True))
    for axes in ("xyz", "ZYX", "ZYZ", "XYZ")
)
T, Q, W = "[0.4, -0.2, 0.3]", "[0.1, -0.7, 0.5, 0.5]", "[0.5, 0.1, -0.7, 0.5]"
ECHO = f"""At time 17.5
- Translation: {T}
- Rotation: in Quaternion (xyzw) {Q}
- Rotation: in RPY (radian) [9, 9, 9]
- Matrix:
  1.000 0.000 0.000 0.400
"""
TOPIC = """header:
  stamp:
    sec: 17
  frame_id: base
pose:
  position:
    x: 0.4
    y: -0.2
    z: 0.3
  orientation:
    x: 0.1
    y: -0.7
    z: 0.5
    w: 0.5
---
"""
WHERE = """>where
     JT1       JT2       JT3       JT4       JT5       JT6
     1.000     2.000     3.000     4.000     5.000     6.000
    X[mm]     Y[mm]     Z[mm]     O[deg]    A[deg]    T[deg]
   400.000  -200.000   300.000    10.000    20.000    30.000
>"""
P = "p[.4, -.2, .3, 2.1, -2.2, .1]"
MM = "400,-200,300,10,20,30"

# The text, the format given, the format read, and the pose.
READ = [
    (str(QUAT), "matrix", "matrix", QUAT),
    (repr(QUAT[:3].astype("f4")), "matrix", "matrix", QUAT),
    (f"T = np.array({QUAT.tolist()})", "matrix", "matrix", QUAT),
    ("[ 0.4 -0.2  0.3  0.1 -0.7\n  0.5  0.5]", "ros", "ros", QUAT),
    ("[np.float64(0.4), -0.2, 0.3, 2.1, -2.2, 0.1]", "ur", "ur", ROTVEC),
    ("tcp_pose = [0.4, -0.2, 0.3, 2.1, -2.2, 0.1]", "ur", "ur", ROTVEC),
    (
        "T = [1 0 0 .4; 0 1 0 -.2; 0 0 1 .3]",
        "matrix",
        "matrix",
        homogeneous(AT, Rotation.identity()),
    ),
    (f"({T}, {Q})", "ros", "ros", QUAT),
    (f"[{T}, {Q}]", "ros", "ros", QUAT),
    (f"(array({T}), array({W}))", "wxyz", "wxyz", QUAT),
    (f"translation: {T}\nrotation: {Q}", "ros", "ros", QUAT),
    (f"Quaternion (w, x, y, z): {W}\nposition [mm]: [400, -200, 300]", "ros", "wxyz:mm", QUAT),
    (ECHO, None, "ros", QUAT),
    (ECHO.replace("(xyzw) ", "") * 2, "wxyz", "ros", QUAT),
    (TOPIC, None, "ros", QUAT),
    (TOPIC.replace("position", "translation") * 2, "ros", "ros", QUAT),
    (
        "geometry_msgs.msg.Pose(position=geometry_msgs.msg.Point(x=0.4, y=-0.2, z=0.3), "
        "orientation=geometry_msgs.msg.Quaternion(w=0.5, x=0.1, y=-0.7, z=0.5))",
        None,
        "ros",
        QUAT,
    ),
    ("X = 400 mm\nY = -200 mm\nZ = 300 mm\nRX = 2.1\nRY = -2.2\nRZ = .1", "ur", "ur:mm", ROTVEC),
    ("yaw: 30°, roll: 10°, pitch: 20°, x: 40 cm, y: -20 cm, z: 30 cm", None, "rpy:cm,deg", FIXED),
    ("x: 400 y: -200 z: 300 roll: 30 pitch: 20 yaw: 10", "kuka", "kuka", ZYX),
    ("C 30,0 B 20,0 A 10,0 X 400,0 Y -200,0 Z 300,0", "kuka", "kuka", ZYX),
    ("X400 Y-200 Z300 A10 B20 C30", "mitsubishi", "mitsubishi", FIXED),
    ("{'x': 400, 'y': -200, 'z': 300, 'rx': 10, 'ry': 20, 'rz': 30}", "nachi", "nachi", FIXED),
    ("{x = 400, y = -200, z = 300, rx = 10, ry = 20, rz = 30}", "jaka", "jaka", FIXED),
    ("X: .4 m Y: -.2 m Z: .3 m W: 10 P: 20 R: 30", None, "fanuc:m", FIXED),
    ("x=.4 y=-.2 z=.3 qx=.1 qy=-.7 qz=.5 qw=.5", "wxyz", "wxyz", QUAT),
    (WHERE, None, "kawasaki", ZYZ),
    ('<origin rpy=".1 .2 .3"\n xyz=".4 -.2 .3"/>', None, "rpy", RPY),
    ('<joint name="a"><origin xyz=".4 -.2 .3" rpy=".1 .2 .3"/></joint>', "ros", "rpy", RPY),
    ('<Value key="0" x="400" y="-200" z="300" rx="10" ry="20" rz="30"/>', None, "staubli", XYZ),
    (f"{{{MM}}}", "dobot", "dobot", FIXED),
    (f"0,{{{MM}}},GetPose();", None, "dobot", FIXED),
    (f"[{MM},2]", "doosan", "doosan", ZYZ),
    (f"([{MM}], 2)", "doosan", "doosan", ZYZ),
    (
        f"movej(get_inverse_kin({P}, qnear=[1, 2, 3, 4, 5, 6]), a=1.2, v=d2r(60))",
        None,
        "ur",
        ROTVEC,
    ),
    (f"set_tcp({P})", None, "ur", ROTVEC),
    (f"movel(pose={P}, a=accel, v=speed)", "ur", "ur", ROTVEC),
]
REFUSED = [
    (ECHO + ECHO.replace("0.4", "0.5"), None, "differ"),
    (ECHO, "fanuc", "tf2_echo"),
    (TOPIC, "mechmind", "metres"),
    (TOPIC.replace("w: 0.5", ""), None, "no w"),
    (TOPIC.replace("0.4", ".nan"), None, "finite"),
    (f"{T} {Q}", None, "need a format"),
    (f"{T} {Q}", "rpy", "not one pose"),
    (f"t: {T} q: {Q}", None, "where w is"),
    (str(np.eye(3)), "matrix", "not one pose"),
    (str(QUAT)[:-1], "matrix", "cut short"),
    ("[[1,2,3,4,5,6],[1,2,3,4,5,6]]", "matrix", "not one pose"),
    ("[-0.2, -1.4, 1.7, -1.8, -1.5, 0.5]", "ur", "joints"),
    ("joint_pose = [0.1, 0.2, 0.3, 0, 0, 0]", "rpy", "joints"),
    ("J1: 1 J2: 2 J3: 3 J4: 4 J5: 5 J6: 6", None, "joint"),
    ("x=1 y=2 z=3 rx=4 ry=5 rz=6", None, "give a format"),
    ("x=1 y=2 z=3 roll=4 pitch=5 yaw=6", None, "units"),
    ("x=1 y=2 z=3 roll=4 pitch=5 yaw=6", "ur", "format ur has"),
    ("x=1mm y=2m z=3m rx=4 ry=5 rz=6", "ur", "mix"),
    ("x=1mm y=2mm z=3mm rx=4 ry=5 rz=6", "ur:cm", "in mm"),
    ("x=1 y=2 z=3 rx=4 ry=5", "ur", "partial"),
    ("# x=1 y=2 z=3 rx=4 ry=5 rz=6", "ur", "finite"),
    ("x: 1 y: 2 z: 3 w: 4", None, "partial"),
    ("pose 1 2 3 4 5 6", "rpy", "before the numbers"),
    ('<origin xyz="0 0 ${height}"/>', None, "not evaluated"),
    ('<origin xyz="0 0 1"/>', "fanuc", "URDF"),
    ('<Value key="0" j3="90"/>', None, "joint"),
    ('<pose x="1"/>', None, "not one pose"),
    (f"0,{{{MM}}},GetAngle();", "dobot", "not a pose"),
    (f"-1,{{{MM}}},GetPose();", "dobot", "error"),
    ("0,{300,0,50,90,0,0},GetPose();", None, "four-axis"),
    (f"[{MM},2.5]", "doosan", "got 7"),
    ("[400,0,300,0,0,0,1]", "doosan", "quaternion"),
    (f"movel(pose_trans(plane, {P}))", None, "not one pose"),
    (f"movel({P}, {P})", None, "one pose"),
    ("movej([0.1, 0.2, 0.3, 0, 0, 0], a=1)", None, "joints"),
]


@pytest.mark.parametrize(("text", "stated", "read_as", "expected"), READ)
def test_pasted_text_is_read(text, stated, read_as, expected):
    for saved in text, "\ufeff" + text.replace("\n", "\r\n").replace("  ", "\t"):
        parsed = parse_text(saved, stated)
        assert parsed.format.name == read_as
        assert_pose(parsed.pose.values, expected, 1e-6, 1e-6)


@pytest.mark.parametrize(("text", "stated", "cause"), REFUSED)
def test_a_refusal_names_its_cause_and_blames_no_stranger(text, stated, cause):
    with pytest.raises(PoseBridgeError, match=cause) as error:
        parse_text(text, stated)
    for vendor in set(GOOD) - {stated, "ur" if text.startswith("move") else None}:
        assert f"{vendor} text" not in str(error.value) and f"{vendor}'s" not in str(error.value)


def test_what_may_be_joints_gets_a_note():
    bare = "(+1.50,-0.04,+3.00,+4.00,+5.00,+6.00)"
    assert "joint" in parse_text(bare).notes[0]
    assert "joints" in parse_text("[0.2, -1.0, 0.8, -1.4, -1.5, 0]", "ur").notes[0]
    for text, stated in (bare, "mitsubishi"), (f"{bare}(7,0)", None), (f"P1={bare}", None):
        assert not parse_text(text, stated).notes
    assert not parse_text("[0.4, -0.2, 0.3, 2.1, -2.2, 0.1]", "ur").notes


def test_fuzzed_pastes_give_a_pose_or_our_error():
    rng, seen = random.Random(0), set()
    bits = [*"[]{}()<>,;:=#'\"/.-+ \n\0e9x°\ud800", "1e999", "nan", " mm", "wxyz", ""]
    for _ in range(4000):
        text, stated, *_ = rng.choice(READ)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice([*bits, text[at:]]) + text[at + rng.randint(0, 3) :]
        seen.add(outcome(text, rng.choice([None, stated, stated, "abb"])))
    assert seen == {"pose", "refused"}


def long_runs(length):
    """bench/reader_growth.py times these."""
    for start in "", "[", "x=1 ", "position: ", f"movel({P},", "t: [1,2,3] [1,0,0,0] x":
        for run in "1", "x", "x: 1 ", "(", "(1", "position:", ", ", "a b\n", "W:", "\n":
            yield start + run * (length // len(run)) + "?"


def test_long_runs_give_no_pose():
    assert {outcome(text, "ros") for text in long_runs(60_000)} == {"refused"}

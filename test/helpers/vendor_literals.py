"""Each vendor's literals of one pose, and a check of what `parse_text` makes of any text."""

import numpy as np
import pytest

from pose_bridge.conversion import PoseBridgeError, parse_text

KUKA = "X 1.5,Y -4.0E-2,Z 3,A 4,B 5,C 6"
RIST = '<RIst X="1.5" Y="-0.04" Z="3" A="4" B="5" C="6"/>'
ABB = "[1,2,3],[0.5,1E-1,-0.7,0.5]"
ROBTARGET = f"[{ABB},[0,-1,0,1],[9E+09,9E9,9E9,9E9,9E9,9E9]]"
LOAD = "[5,[0,0,90],[1,0,0,0],0,0,0]"
XYZWPR = "X =  1.500  mm,\tY = -.040 mm, Z = 3.000 mm,\r\n\tW = 4.000 deg, P = 5.000 deg, R = 6 deg"
BLOCK = "P[1:\"X = 9 ] !\"]{\r\n GP1:\r\n\tUF : 1, UT : F,\tCONFIG : 'N U T, 0, 0, 0',\r\n"
SIGNED = "(+1.50,-0.04,+3.00,+4.00,+5.00,+6.00"
JBI = "P00006=1.500,-0.040,3.000,4.0000,5.0000,6.0000"
GOOD = {
    "kuka": [
        f"{{{KUKA}}}",
        f"{{E6POS: {KUKA}, S 'B010', T 34, E1 0.0}}",
        f"; was {{X 9,Y 9,Z 9,A 9,B 9,C 9}}, p[1,2,3,4,5,6]\nDECL E6POS XP12={{{KUKA}}} ; X 7",
        "TOOL_DATA[3] = {c 6, b 5, a 4, ; turn\n z 3, y \N{MINUS SIGN}.04, x\u00a01.5}\0",
        f"LIN {{{KUKA}}} C_DIS",
        RIST,
        f'<Rob Type="KUKA"><RSol X="9" Y="9" Z="9" A="9" B="9" C="9"/>{RIST}<AIPos A1="1"/></Rob>',
    ],
    "abb": [
        f"[{ABB}]",
        f"! [[9,9,9],[1,0,0,0]]\nCONST robtarget p10:={ROBTARGET}; ! 5 mm up",
        f"TASK PERS tooldata t1 := [TRUE, [{ABB}], {LOAD}];",
        f'[FALSE,TRUE,"a!,[1",[{ABB}],[[0,0,0],[1,0,0,0]]]',
        f"MoveL {ROBTARGET}, v100, z10, tool0\\WObj:=wobj1;",
    ],
    "fanuc": [
        f"{BLOCK}{XYZWPR}\r\n}};",
        f"{BLOCK}{XYZWPR},\n E1= 20.000 mm\n GP2:\n UF : 1, UT : 1,\n J1= .000 deg\n}};",
        "X: 1.500 Y: -.040 Z: 3.000 W: 4.000 P: 5.000 R: 6.000",
        "[1,7] = 'X: 9' Group: 1 Config: N U T, 0, 0, -1\nX: 1.5 Y: -.04 Z: 3\nW: 4 P: 5 R: 6",
    ],
    "ur": [
        "p[-.057,3.9E-4,0,1,2,.5]",
        "# p[9,9,9,0,0,0]\nglobal Waypoint_1_p=p[-.057, 3.9E-4, 0, 1, 2, .5] # 3",
        "movel(p[-.057,3.9E-4,0,1,2,.5], a=1.2, v=0.25)",
    ],
    "kawasaki": [
        "TRANS(1.5,-.04,3,4,5,6)",
        "POINT pt[0,1] = TRANS (1.5, -.04, 3, 4, 5, 6) ; 7",
        "pt[0,1] 1.5 -0.04 3 4 5 6",
        "p[1] 1.5 -0.04 3 4 5 6",
        ".TRANS\r\nhome2 1.5 -0.04 3 4 5 6\r\n.END",
    ],
    "mitsubishi": [
        f"{SIGNED})",
        f"P1={SIGNED})(7,0) ' (9,9,9,9,9,9)",
        f"DEF POS home={SIGNED},+0.00,+0.00)(,)",
        "(1.5,-0.04,3,4,5,6)(7,0)",
    ],
    "yaskawa": [JBI, f"///TOOL 0\r\n///POSTYPE ROBOT\r\n///RECTAN\r\n///RCONF 1,0,0,0\r\n{JBI}"],
    "horst": [
        "moveLinear(1,2,3,.5,.1,-.7,.5,0.25); // 9",
        "/* 9 */ moveJoint(1,2,3,.5,.1,-.7,.5,v)",
    ],
    "doosan": ["posx(1.5,-0.04,3,4,5,6)", "p1 = posx([1.5, -0.04, 3, 4, 5, 6]) # 9"],
}


def outcome(text, stated=None):
    try:
        values = parse_text(text, stated).pose.values
    except PoseBridgeError as error:
        assert "\n" not in str(error) and len(str(error)) < 600
        return "refused"
    assert np.isfinite(values).all() and np.linalg.norm(values[3:]) == pytest.approx(1)
    return "pose"

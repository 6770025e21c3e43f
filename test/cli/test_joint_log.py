import numpy as np
import pytest

# By UR's table, a UR5e's flange at zero is (a2 + a3, -(d4 + d6), d1 - d5). Joint 1 turns that.
POSES = [[-817.2, -232.9, 62.8, 0, 0, 90], [232.9, -817.2, 62.8, 90, 0, 90]]
NAMES = "shoulder_lift_joint,shoulder_pan_joint,elbow_joint," + ",".join(
    f"wrist_{n}_joint" for n in "123"
)


@pytest.fixture
def fk(cli, tmp_path):
    def run(text, *words, **options):
        (tmp_path / "log.csv").write_text(text)
        verb = ["fk", "--robot", "ur5e", "--format", "kuka", "--input", tmp_path / "log.csv"]
        return cli(*verb, *words, **options).splitlines()

    return run


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (f"note,{NAMES}\na,0,0,0,0,0,0\n=b,0,1.5707963268,0,0,0,0", ""),
        ("note;J1 [deg];J2;J3;J4;J5;J6\r\na;0;0;0;0;0;0\r\n=b;90,0;0;0;0;0;0\r\n", "--degrees"),
        ("note,u,v,w,k,l,m\na,0,0,0,0,0,0\n=b,90,0,0,0,0,0", "--degrees --columns u,v,w,k,l,7"),
    ],
)
def test_a_log_keeps_its_other_columns(fk, text, flags):
    header, *rows = fk(text, *flags.split())
    assert header == "note,X,Y,Z,A,B,C"
    assert [row.split(",")[0] for row in rows] == ["a", "'=b"]
    assert np.allclose(np.loadtxt(rows, delimiter=",", usecols=range(1, 7)), POSES, atol=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,0,0,0,0,0\n90,0,0,0,0,0", "line 2: shoulder_pan_joint is 90 rad"),
        ("j1 [deg],j2,j3,j4,j5,j6\n1,0,0,0,0,0", "--degrees"),
        ("0,0,0,0,0,0,0\n1,0,0,0,0,0,0", "--columns"),
        ("j1,j2,j3,j4,j5,j6,j7\n1,0,0,0,0,0,0", "--columns"),
        ("0,0,0,0,0,0\n0,0,x,0,0,0", "line 2, column 3"),
    ],
)
def test_a_doubtful_log_is_refused(fk, text, cause):
    fk(text, fails=cause)


def test_degrees_for_one_pose(cli):
    out = cli("fk", "--robot", "ur5e", "--format", "kuka", "--degrees", 90, 0, 0, 0, 0, 0)
    assert np.allclose(np.loadtxt([out]), POSES[1])

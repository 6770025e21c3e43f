import pytest

# A quarter turn about z takes (x, y, z) to (-y, x, z).
APPLY = ["apply", "--format", "kuka", "500 0 300 90 0 0"]


def test_points(cli):
    assert cli(*APPLY, 10, -20, 30) == "520 10 330\n"
    assert cli(*APPLY, "--inverse", "520 10 330", "[500, 0, 300]") == "10 -20 30\n0 0 0\n"
    assert cli(*APPLY, "--unit", "m", "0.1 0 0") == "0.5 0.1 0.3\n"
    cli(*APPLY, "1 2 3", "1 2", fails="point 2: expected 3 values")
    cli(*APPLY, "1,5 2 3", fails="point 1")


@pytest.mark.parametrize(
    ("text", "flags", "expected"),
    [
        ("z,name,x,y\n30,a,10,-20", "--points", "name,x,y,z\na,520,10,330\n"),
        ("10 -20 30", "--points", "x,y,z\n520,10,330\n"),
        ("10,0,0,5,20,10", "--from kuka --to fanuc", "X,Y,Z,W,P,R\n500,10,300,10,20,95\n"),
    ],
)
def test_tables(cli, tmp_path, text, flags, expected):
    (tmp_path / "in.csv").write_text(text)
    assert cli(*APPLY, "--input", tmp_path / "in.csv", *flags.split()) == expected


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("x,y,z\n1,2,3", "", "say what the table holds"),
        ("x [m],y [m],z [m]\n1,2,3", "--points", "--unit"),
        ("1,2,3,9\n2,2,3,9", "--points", "--columns"),
        ("0,0,0,0,0,0,1\n0,0,0,0,0,0,2", "--from ros", "line 2: the quaternion"),
    ],
)
def test_doubtful_tables_are_refused(cli, tmp_path, text, flags, cause):
    (tmp_path / "in.csv").write_text(text)
    cli(*APPLY, "--input", tmp_path / "in.csv", *flags.split(), fails=cause)

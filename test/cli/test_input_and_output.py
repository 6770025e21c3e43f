"""Every --input takes the same files, and the rows come out as --output's name or --text says."""

import json
import re

import numpy as np
import openpyxl
import pytest
from oracles import assert_pose, kuka_matrix, kuka_values, ros_values

from pose_bridge.conversion import parse_text

PICK, PLACE = [500, 0, 300, 30, 20, 10], [-400, 90, 350, -50, 5, 80]
PROGRAM = """DEFDAT tray
DECL E6POS XPICK={X 500,Y 0,Z 300,A 30,B 20,C 10,S 2,T 35}
DECL FDAT FPICK={TOOL_NO 2,BASE_NO 1,IPO_FRAME #BASE}
DECL E6POS XPLACE={X -400,Y 90,Z 350,A -50,B 5,C 80,S 6,T 50}
DECL FDAT FPLACE={TOOL_NO 2,BASE_NO 1,IPO_FRAME #BASE}
TOOL_DATA[2]={X 0,Y 0,Z 120,A 0,B 0,C 0}
ENDDAT
"""
TABLE = "name,X,Y,Z,A,B,C\npick,500,0,300,30,20,10\nplace,-400,90,350,-50,5,80\n"
DOCUMENT = json.dumps([{"format": "kuka", "pose": pose} for pose in (PICK, PLACE)])
SHIFT = [100, 0, 0, 90, 0, 0]
APPLY = ["apply", "--format", "kuka", "100 0 0 90 0 0"]
VENDORS = ["kuka", "abb", "fanuc", "yaskawa", "mitsubishi", "kawasaki", "ur", "doosan", "horst"]


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def on(text, *words, **how):
        (tmp_path / "in").write_text(text)
        return cli(*words, "--input", "in", **how)

    return on


@pytest.mark.parametrize("text", [PROGRAM, DOCUMENT], ids=["program", "document"])
def test_apply_maps_the_points_of_any_file(run, text):
    rows = json.loads(run(text, *APPLY, "--json", "--strict"))
    assert [row["format"] for row in rows] == ["kuka", "kuka"]
    for row, pose in zip(rows, (PICK, PLACE), strict=True):
        assert row["pose"] == pytest.approx(kuka_values(kuka_matrix(SHIFT) @ kuka_matrix(pose)))
    run(text, *APPLY, "--from", "fanuc", fails="fanuc")


def test_apply_says_what_it_does_with_a_programs_tools_and_frames(run, cli):
    assert run(PROGRAM, *APPLY).startswith("name,line,kind,tool,input frame,X")
    assert "passed over 1 tool or base frame" in cli.err
    two = PROGRAM.replace("BASE_NO 1", "BASE_NO 3", 1)
    run(two, *APPLY, "--strict", fails="different frames: 'BASE_DATA[1]', 'BASE_DATA[3]'")
    table = run(PROGRAM, "convert", "--to", "kuka")
    run(table, *APPLY, "--from", "kuka", "--strict", fails="some rows are tools or bases")
    run(PROGRAM, *APPLY, "--points", fails="this is a program")
    run(PROGRAM, "fk", "--robot", "ur5e", fails="expected a table of joint values")


def test_apply_reads_a_folder(cli, tmp_path):
    for number, pose in enumerate((PICK, PLACE)):
        (tmp_path / f"{number}.txt").write_text(" ".join(map(str, pose)))
    words = [*APPLY, "--from", "kuka", "--input", tmp_path]
    assert cli(*words).splitlines()[1].endswith("0.txt,100,500,300,120,20,10")
    cli(*words, "--output", tmp_path / "1.txt", fails="is an input too")


def test_explain_compares_a_program_with_a_table_or_another_vendors(run, tmp_path):
    (tmp_path / "b.csv").write_text(TABLE)
    words = ["explain", "--second-input", "b.csv"]
    assert "same pose" in run(PROGRAM, *words, "--from", "kuka")
    run(
        PROGRAM,
        *words,
        fails="b.csv: this is no program or calibration file, and a table needs --second-from",
    )
    (tmp_path / "b.csv").write_text("\n".join(PROGRAM.split("\n")[::-1]))
    run(PROGRAM, *words, "--strict", fails="in another order")
    rapid = ""
    for n, pose in enumerate((PICK, PLACE)):
        wxyz = np.roll(ros_values(kuka_matrix(pose))[3:], 1).round(5).tolist()
        rapid += f"CONST pose p{n}:=[{pose[:3]},{wxyz}];\n"
    (tmp_path / "b.csv").write_text(rapid)
    assert "same pose" in run(PROGRAM, *words, "--from", "kuka")


def test_each_of_two_tables_has_its_own_decimal_mark(run, tmp_path):
    (tmp_path / "b.csv").write_text("X;Y;Z;A;B;C\n1,234;0;300;30;20;10\n")
    first = "X;Y;Z;A;B;C\n1.234;0;300;30;20;10\n"
    words = ["explain", "--from", "kuka", "--second-input", "b.csv", "--decimal", "point"]
    assert "same pose" in run(first, *words, "--second-decimal", "comma")
    assert "same pose" not in run(first, *words)


@pytest.mark.parametrize("vendor", VENDORS)
def test_a_table_becomes_literals_under_their_names(run, cli, vendor):
    lines = run(TABLE, "convert", "--from", "kuka", "--to", vendor, "--text").splitlines()
    assert ("pick is number 1" in cli.err) if vendor in ("fanuc", "yaskawa") else not cli.err
    for line, name, pose in zip(lines, ("pick", "place"), (PICK, PLACE), strict=True):
        assert re.search(rf"\b{name}\b", line)
        parsed = parse_text(line)
        assert parsed.format.name == vendor
        assert_pose(parsed.pose.values, kuka_matrix(pose), 1e-6, 1e-5)


def test_a_program_keeps_its_tools_and_frames_and_is_told_of_its_flags(run, cli):
    lines = run(PROGRAM, "convert", "--to", "fanuc", "--text").splitlines()
    assert lines[0] == (
        'P[1:"XPICK"]{ X = 500.0000 mm, Y = 0.0000 mm, Z = 300.0000 mm, W = 10.0000 deg, '
        "P = 20.0000 deg, R = 30.0000 deg }; "
        "! line 2, kind point, tool TOOL_DATA[2], frame BASE_DATA[1]"
    )
    assert "flags and external axes are dropped" in cli.err
    assert "TOOL_DATA[2] is number 3" in cli.err
    run(re.sub(r",S \d,T \d+", "", PROGRAM), "convert", "--to", "fanuc", "--text")
    assert "flags" not in cli.err
    run("X,Y,Z,A,B,C,S,T\n1,2,3,4,5,6,2,35\n", "convert", "--from", "kuka", "--to", "abb", "--text")
    assert "flags and external axes are dropped" in cli.err


@pytest.mark.parametrize(
    ("vendor", "like", "start", "end"),
    [
        ("kuka", "{POS: X 1,Y 2,Z 3,A 4,B 5,C 6,S 6,T 2}", "DECL E6POS XPICK={X 500", "S 6, T 2}"),
        (
            "abb",
            "[[1,2,3],[1,0,0,0],[0,1,0,0],[9,9,9,9,9,9]]",
            "CONST robtarget XPICK:=[[500",
            "9]];",
        ),
        ("mitsubishi", "(1.0,2.0,3.0,4.0,5.0,6.0)(7,0)", "DEF POS XPICK=(+500", ")(7,0)"),
        (
            "fanuc",
            "P[9]{\n GP1:\n UF : 1, UT : 2, CONFIG : 'N U T, 0, 0, 0',\n"
            " X = 1 mm, Y = 2 mm, Z = 3 mm, W = 4 deg, P = 5 deg, R = 6 deg\n};",
            'P[1:"XPICK"]{ GP1:',
            "R = 30.000 deg };",
        ),
    ],
)
def test_like_gives_each_point_the_taught_flags(run, vendor, like, start, end):
    text = run(PROGRAM, "convert", "--to", vendor, "--text", "--like", like)
    first = re.split(" [;!'] line ", text)[0]
    assert first.startswith(start) and first.endswith(end) and text.count(" line ") == 2
    assert_pose(parse_text(first).pose.values, kuka_matrix(PICK), 1e-6, 1e-5)


def test_names_stay_text_and_no_two_are_the_same(run, cli):
    names = ['"a\nPTP {X 0}"', "Pick", "pick", "", "7", "P[5:x]", "n" * 30, "n" * 31]
    table = "name,X,Y,Z,A,B,C\n" + "".join(f"{name},1,2,3,4,5,6\n" for name in names)
    lines = run(table, "convert", "--from", "kuka", "--to", "kuka", "--text").splitlines()
    assert [re.match(r"DECL FRAME (\w+)=\{", line)[1] for line in lines] == [
        *("a_PTP_X_0", "Pick", "pick_3", "p4", "p7", "P_5_x", "n" * 24, "n" * 22 + "_8")
    ]
    assert "names were changed" in cli.err


def test_a_numbered_point_keeps_its_number_and_any_other_gets_a_note(run, cli):
    names = ["C00001", "P1 approach", "P[1]", "P[7:pick]", "P_4", "9", "P0", "P001"]
    table = "name,X,Y,Z,W,P,R\n" + "".join(f"{name},1,2,3,4,5,6\n" for name in names)
    text = run(table, "convert", "--from", "fanuc", "--to", "fanuc", "--text")
    assert re.findall(r"(?m)^P\[(\d+):", text) == [*"23174956"]
    assert 'P[7:"pick"]' in text
    assert "'C00001 is number 2', 'P1 approach is number 3', 'P0 is number 5', 'P001" in cli.err


def test_like_moves_no_fanuc_point_into_another_frame(run):
    point = (
        "P[1]{{\n GP1:\n UF : {}, UT : 1, CONFIG : 'N U T, 0, 0, 0',\n"
        " X = 1 mm, Y = 2 mm, Z = 3 mm, W = 4 deg, P = 5 deg, R = 6 deg\n}};\n"
    )
    words = [point.format(2), "convert", "--to", "fanuc", "--text", "--like"]
    assert "UF : 2" in run(*words, point.format(2))
    run(*words, point.format(0), fails="a point has UF 2, but the taught point UF 0")


@pytest.mark.parametrize("name", ["o.xlsx", "o.json", "o.tsv"])
def test_an_output_reads_back(run, cli, name):
    run(TABLE, "convert", "--from", "kuka", "--to", "fanuc", "--output", name)
    assert cli("convert", "--from", "fanuc", "--to", "kuka", "--input", name) == TABLE


def test_a_workbook_holds_numbers_and_text_but_no_formula(run, tmp_path):
    table = "name,id,t,X,Y,Z,A,B,C\n=1+1,007,0.5,500,0,300,30,20,10\n"
    words = ["convert", "--from", "kuka", "--to", "fanuc", "--output", "o.xlsx"]
    run(table, *words)
    book = openpyxl.load_workbook(tmp_path / "o.xlsx")
    assert list(book.active.values)[1] == ("=1+1", "007", 0.5, 500, 0, 300, 10, 20, 30)
    assert book.active["A2"].data_type == "s"
    book.save(tmp_path / "o.xlsx")
    run(table, *words)
    assert (tmp_path / "o.xlsx.bak").exists()


def test_json_states_its_format_to_whoever_reads_it_back(run):
    run(DOCUMENT, "convert", "--from", "fanuc", "--to", "ros", fails="says kuka, not fanuc")
    many = json.dumps({"format": "kuka ", "poses": [PICK, PLACE]})
    run(many, "convert", "--from", "fanuc", "--to", "ros", fails="says kuka, not fanuc")
    assert run(many, "convert", "--to", "fanuc").splitlines()[1].endswith("500,0,300,10,20,30")
    run("[\n" + (DOCUMENT[1:-1] + ",\n") * 11_000, "convert", "--to", "ros", fails="the limit is")


def test_a_program_in_the_wrong_unit_is_doubted(run):
    script = "def a():\n  global a=p[500,0,300,0,3.14,0]\n  movel(a)\nend\n"
    run(script, "convert", "--to", "kuka", "--strict", fails="millimetres read as metres")


@pytest.mark.parametrize(
    "words", ["o.xls", "o.npy", "o.yaml", "o.mod", "o.csv --json", "o.csv --text", "o.ls --text"]
)
def test_a_name_that_says_another_kind_is_refused(run, tmp_path, words):
    convert = ["convert", "--from", "kuka", "--to", "abb", "--output", *words.split()]
    run(TABLE, *convert, fails="cannot be written as")
    assert [path.name for path in tmp_path.iterdir()] == ["in"]

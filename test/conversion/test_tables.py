import csv
import fcntl
import io
import os
import pty
import random
import struct
import subprocess
import sys
import termios

import numpy as np
import pytest
from oracles import assert_pose, data_file, ethz, kuka_matrix, random_ros, rotvec_matrix

from pose_bridge.conversion import FORMATS, PoseBridgeError
from pose_bridge.conversion.tables.lines import Lines
from pose_bridge.conversion.tables.pose_rows import table_rows
from pose_bridge.conversion.tables.table import Table
from pose_bridge.conversion.tables.writer import write_table

ROUNDS = 4000
POSES = [[500.5, -1.25, 300, 30, 20, 10], [1, 2, 3, -170, 45.5, 90]]
CLEAN = "name,X,Y,Z,A,B,C\nTür,500.5,-1.25,300,30,20,10\nb,1,2,3,-170,45.5,90\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
BARE = "500.5,-1.25,300,30,20,10\n1,2,3,-170,45.5,90\n"
UNITS = "name,X [mm],Y(mm),Z_mm,A [°],B (deg),C in deg"


@pytest.fixture
def table(cli, tmp_path):
    def run(content, *words, source="kuka", to="ros", fails=None):
        path = tmp_path / "in.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        out = cli("convert", "--from", source, "--to", to, "--input", path, *words, fails=fails)
        return list(csv.reader(io.StringIO(out)))

    return run


def assert_poses(rows, expected):
    assert rows[0][-7:] == ["x", "y", "z", "qx", "qy", "qz", "qw"]
    for row, matrix in zip(rows[1:], expected, strict=True):
        assert_pose([float(cell) for cell in row[-7:]], matrix)


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "german": GERMAN.encode("cp1252"),
    "declared": "sep=;\r\n" + GERMAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r").rstrip(),
    "tabs": GERMAN.replace(";", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "trailing separator": GERMAN.replace("\n", ";\n"),
    "wrapped header": CLEAN.replace("X,Y", '"X\n[mm]","Y\n[mm]"'),
    "dated title": "Export 2026 01 05 10 30 00 UTC\n" + CLEAN.replace(",", " "),
    "merged units": ",Position [mm],,,Rotation [deg],,\n" + CLEAN.replace("A,", "A (Rz),"),
    "header with commas": "# name,X,Y,Z,A,B,C\n" + CLEAN.partition("\n")[2].replace(",", " "),
    "rows end in separators": CLEAN.replace("0\n", "0,\n"),
    "ruled": CLEAN.replace("C\n", "C\n" + "---- " * 7 + "\n").replace(",", "  "),
    "markdown": CLEAN.replace("C\n", "C\n" + ":--|" * 6 + "--:\n").replace(",", "| "),
    "indented header": "\tname\tX\tY\tZ\tA\tB\tC\n" + CLEAN.partition("\n")[2].replace(",", " "),
    "padded": CLEAN.replace(",", ", "),
    "title": 'Cell 3, "night" shift, 2026\n\n' + CLEAN,
    "title with numbers": "Run,1,of,2,day,3,\n" + CLEAN,
    "gaps": CLEAN.replace("\n", "\n\n,,,,,,\n# a, note\n"),
    "units": CLEAN.replace("name,X,Y,Z,A,B,C", UNITS),
    "spaced units": CLEAN.replace("X", "X [mm]").replace(",", " "),
    "unit row": CLEAN.replace("C\n", "C\n,mm,mm,mm,deg,deg,deg\n"),
    "quoted commas": "\n".join('"' + r.replace(";", '","') + '"' for r in GERMAN.splitlines()),
    "shuffled": "c,B,name,a,z,y,x\n10,20,Tür,30,300,\N{MINUS SIGN}1.25,500.5\n90,45.5,b,-170,3,2,1",
    "prefixed": CLEAN.replace("X,Y,Z,A,B,C", "tcp.x,tcp.y,tcp.z,tcp.a,tcp.b,tcp.c"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(table, how):
    rows = table(SAVED[how])
    assert [row[:-7] for row in rows] == [["name"], ["Tür"], ["b"]]
    assert_poses(rows, map(kuka_matrix, POSES))


def test_tables_with_no_header_or_other_names(table):
    expected = [kuka_matrix(pose) for pose in POSES]
    for content in BARE, "Poses of line 2\n" + BARE, BARE.replace("\n", ",\n"):
        assert_poses(table(content), expected)
    tail = BARE.replace("\n", ",-7\n")
    table(tail, fails="--columns")
    assert_poses(table(tail, "--columns", "1,2,3,4,5,6"), expected)
    table("1,2,3,4,5,6,0\n2,2,3,4,5,6,0", fails="--columns")
    assert_poses(table("".join(f"1.7e9,{row}\n" for row in BARE.split())), expected)
    assert_poses(table(CLEAN.replace("A,B,C", "Rz,Ry,Rx"), source="fanuc"), expected)
    other = CLEAN.replace("A,B,C", "turn,tilt,spin")
    table(other, fails="line 1: the header")
    for names in "x,y,z,TURN,tilt,spin", "2,3,4,5,6,7":
        assert_poses(table(other, "--columns", names), expected)
    table(other, "--columns", "x,y,z,turn,tilt,spun", fails="did you mean spin")


def test_another_code_page_can_be_named(table, cli):
    content = CLEAN.replace("Tür", "Łódź").encode("cp1250")
    assert table(content, "--encoding", "cp1250")[1][0] == "Łódź"
    table(content, fails="--encoding")
    for name in "Tür", "Größe 90°", "posição", "l’axe à gauche", "„Süd“":
        assert table(CLEAN.replace("Tür", name).encode("cp1252"))[1][0] == name
        assert "Windows-1252" in cli.err


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("shift_jis", ["取り出し位置", "待機位置", "ホーム"]),
        ("gbk", ["抓取点", "放置点", "安全位置"]),
    ],
)
def test_asian_names_are_read_or_refused_and_never_garbled(table, page, names):
    def saved(names):
        return "".join(["n,X,Y,Z,A,B,C\n", *(f"{n},1,2,3,4,5,6\n" for n in names)]).encode(page)

    assert [row[0] for row in table(saved(names))[1:]] == names
    for few in "点1", "原点", "P点":
        table(saved([few]), fails="line 2: the text is not UTF-8")


def test_a_mark_that_could_group_thousands_needs_a_word(table):
    content = "X;Y;Z;A;B;C\n1.234;0;0;0;0;0"
    table(content, fails="line 2, column 1 ('X'): in '1.234' the mark may be")
    assert table(content, "--decimal", "point")[1][0] == "0.001234"


def test_numbers_in_a_note_are_not_the_pose(table):
    row = '1,1,2,3,-170,45.5,90,"joints 10 20 30 40 50 60 70 80 ok"\n'
    for content in "n,X,Y,Z,A,B,C,note\n" + row, row:
        assert_poses(table(content, "--columns", "2,3,4,5,6,7"), [kuka_matrix(POSES[1])])


def test_real_logs(table):
    path = data_file("ur5_rtde_standstill_at_pi.csv")
    log = np.loadtxt(path, delimiter=",", skiprows=1)
    for content in path.read_text(), path.read_text().replace(",", " "):
        rows = table(content, source="ur")
        assert rows[1][:2] == ["12621.061", "-0.11619407335390264"]
        assert_poses(rows, map(rotvec_matrix, log[:, 7:]))
    table(path.read_text(), source="ur_pendant", fails="is in 'm'")
    rows = table(data_file("ethz_robot_arm_eye.csv").read_text(), source="ros")
    assert_poses(rows, ethz("eye")[:, 1:])


def test_a_tum_trajectory(table):
    head = "# ground truth trajectory\n# file: 'a.bag'\n# timestamp tx ty tz qx qy qz qw\n"
    rows = table(head + "1305031098.6659 1 2 3 0 0.6 0 0.8\n", source="ros", to="wxyz")
    assert rows[1] == ["1305031098.6659", "1", "2", "3", "0.8", "0", "0.6", "0"]
    assert rows[0][0] == "timestamp"


BAD = {
    "line 3, column 4 ('Z'): expected a finite number, got 'n/a'": CLEAN.replace(",3,", ",n/a,"),
    "line 2, column 2 ('X'): expected a finite number, got ''": CLEAN.replace("500.5", ""),
    "got '#REF!'": "X,Y,Z,A,B,C\n" + BARE + "#REF!,2,3,4,5,6",
    "got '#N/A'": "#N/A," * 5 + "#N/A\n" + BARE,
    "line 2, column 8: the row has 8 cells; expected 7": "X,Y,Z,A,B,C,note\n500,5,0,3,3,2,1,",
    "line 1: column 'X' is in 'm'": ",Position [m],,,Rotation [deg],,\n" + CLEAN,
    "a header or a pose": "0,1,2,3,4,5\n" + BARE,
    "got 'nan'": CLEAN.replace("300", "nan"),
    "got '1e999'": CLEAN.replace("300", "1e999"),
    "got '3_0'": CLEAN.replace("300", "3_0"),
    "line 3, column 7: the row has 6 cells": CLEAN.replace(",90", ""),
    "line 2, column 8: the row has 8 cells": CLEAN.replace("500.5", "500,5"),
    "line 1, column 1: expected": BARE.replace("500.5", "5OO"),
    "'1.300' stands among numbers with a decimal comma": GERMAN.replace(";30;", ";1.300;"),
    "thousands": 'X,Y,Z,A,B,C\n"1,234",0,0,0,0,0',
    "say kuka:m": CLEAN.replace("X", "X [m]"),
    "is in 'ft'": CLEAN.replace("X", "X [ft]"),
    "line 2: column 'A' is in 'rad'": CLEAN.replace("C\n", "C\n,mm,mm,mm,rad,rad,rad\n"),
    "two columns are headed 'x'": CLEAN.replace("name", "x"),
    "several poses": "a_x,a_y,a_z,a_a,a_b,a_c,b_x,b_y,b_z,b_a,b_b,b_c\n" + "1," * 11 + "1",
    "line 3: broken quotes": CLEAN.replace("b,", '"b,'),
    "no rows": "X,Y,Z,A,B,C\n",
    "empty": "\n\n",
    "workbook": b"PK\x03\x04",
    "too long": "1" * 2_000_000,
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_table_is_named_and_leaves_the_output_alone(table, tmp_path, cause):
    output = tmp_path / "out.csv"
    output.write_text("before")
    table(BAD[cause], "--output", output, fails=cause)
    assert output.read_text() == "before"
    assert len(list(tmp_path.iterdir())) == 2


def test_a_bad_pose_far_down_is_named_and_nothing_is_printed(table, tmp_path):
    content = "x,y,z,qx,qy,qz,qw\n" + "1,2,3,0,0,0,1\n\n" * 9000 + "1,2,3,0,0,0,0\n"
    table(content, source="ros", fails="in.csv: line 18002: the quaternion is zero")
    table(CLEAN, "--output", tmp_path / "in.csv", fails="is an input too")


def test_kept_cells_stay_text(table):
    names = ["=1+1", "@a", "+x", "-a", " =2", "-1.5", "-1e3", 'a,"b"\nc', "#7", "007"]
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(
        [["=h", *"XYZABC"]] + [[n, *"123456"] for n in names]
    )
    kept = [row[0] for row in table(text.getvalue())]
    assert kept == ["'=h", *("'" + name for name in names[:5]), *names[5:]]


@pytest.mark.parametrize("name", [name for name in FORMATS if not FORMATS[name].four_axis])
def test_the_reader_reads_what_the_writer_wrote(table, tmp_path, name):
    poses = random_ros(30)
    content = "\n".join(",".join(map(repr, pose)) for pose in poses.tolist())
    for output in tmp_path / "out.csv", tmp_path / "out.tsv":
        table(content, "--output", output, source="ros", to=name)
        assert_poses(table(output.read_bytes(), source=name), poses)


def test_standard_input_and_a_progress_bar_on_a_terminal():
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    words = ["convert", "--from", "kuka", "--to", "fanuc", "--input", "-"]
    command = [sys.executable, "-m", "pose_bridge.cli", *words]
    out = subprocess.check_output(command, input=BARE.encode(), stderr=theirs, timeout=60)
    os.close(theirs)
    assert out.splitlines()[1] == b"500.5,-1.25,300,10,20,30"
    assert b"B/s" in os.read(ours, 4096)
    os.close(ours)


def test_fuzzed_tables_give_poses_or_our_error():
    rng, refused = random.Random(0), 0
    texts = [BARE, *(text for text in (*SAVED.values(), *BAD.values()) if isinstance(text, str))]
    texts = [text for text in texts if len(text) < 1000]
    for _ in range(ROUNDS):
        text = rng.choice(texts)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice([*',;\t |"#\n[]().-', ""]) + text[at + rng.randrange(9) :]
        names = rng.choice([None, None, list("XYZABC"), list("234567")])
        try:
            found = Table(Lines(io.BytesIO(text.encode())), FORMATS["kuka"], names)
            write_table(table_rows(found, FORMATS["kuka"]).converted(FORMATS["ros"]), io.BytesIO())
        except PoseBridgeError:
            refused += 1
    assert 0 < refused < ROUNDS


SUMS = "501.5,0.75,303,-140,65.5,100\n"
MEANS = "250.75,0.375,151.5,-70,32.75,50\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN + "Total," + SUMS,
        CLEAN + "\nSUMME:,501.5,0.75,303,,,\nMax,500.5,2,300,30,45.5,90\n",
        CLEAN + "合計,2\n",
        CLEAN + "all of them," + SUMS,
        CLEAN + "," + MEANS,
        BARE + SUMS,
    ],
)
def test_a_row_of_totals_is_no_pose(table, cli, content):
    assert_poses(table(content), map(kuka_matrix, POSES))
    assert "row of totals" in cli.err
    table(content, "--strict", fails="row of totals")


def test_poses_that_resemble_totals_stay(table):
    assert len(table("10,10,10,0,0,0\n20,20,20,0,0,0\n30,30,30,0,0,0\n")) == 4
    assert len(table(CLEAN + "middle," + MEANS + "max,1,2,3,4,5,6\n")) == 5
    assert len(table("1,2,3,4,5,6\n" * 4096 + "4096,8192,12288,16384,20480,24576\n")) == 4097


@pytest.mark.parametrize(
    "row",
    [
        "1.234,5;-2.000;3;4,25;5;6",
        "1.234,5;-2.000,0;3;4,25;5;6",
        "1 234,5;-2\N{NO-BREAK SPACE}000;3;4,25;5;6",
        "1'234.5;-2'000;3;4.25;5;6",
        '"1,234.5","-2,000",3,4.25,5,6',
    ],
)
def test_thousands_marks_where_the_file_settles_them(table, row):
    for header in "", "X;Y;Z;A;B;C\n" if ";" in row else "X,Y,Z,A,B,C\n":
        assert_poses(table(header + row), [kuka_matrix([1234.5, -2000, 3, 4.25, 5, 6])])


def test_thousands_marks_that_the_file_leaves_open(table):
    content = "X;Y;Z;A;B;C\n1.234;2,500;0;0;0;0"
    table(content, fails="may be decimal or group thousands")
    assert table(content, "--decimal", "comma")[1][:2] == ["1.234", "0.0025"]
    table(content.replace("2,500", "2,5"), "--strict", fails="'1.234' is read as 1234")

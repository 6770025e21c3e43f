import io
import random
import sys

import numpy as np
import pytest
from binary_files import array, workbook
from oracles import assert_pose, kuka_matrix

from pose_bridge.conversion.tables.lines import Lines
from pose_bridge.errors import PoseBridgeError

POSES = [[1500.5, -1.25, 300, 30, 20, 10], [1, 2, 3, -170, 45.5, 90]]
ROWS = [["Cell 3"], [], ["name", *"XYZABC"], ['"Tür"', *POSES[0]], ["b", *POSES[1]]]


@pytest.mark.parametrize(
    ("raw", "format"),
    [
        (workbook(notes=[["Read me"]], poses=[*ROWS, ["Total", "=SUM(B4:B5)"]]), "kuka"),
        (array(POSES), "kuka"),
        (array(np.asfortranarray(POSES, ">f4")), "kuka"),
        (array([kuka_matrix(pose) for pose in POSES]), "matrix"),
    ],
    ids=["xlsx", "rows", "by column", "stack"],
)
def test_workbooks_and_arrays_are_tables(cli, tmp_path, raw, format):
    (tmp_path / "a").write_bytes(raw)
    out = cli("convert", "--from", format, "--to", "ros", "--input", tmp_path / "a")
    for line, pose in zip(out.splitlines()[1:], POSES, strict=True):
        assert_pose([float(cell) for cell in line.split(",")[-7:]], kuka_matrix(pose))


def test_what_is_refused(monkeypatch):
    two = workbook(a=ROWS, b=ROWS[:4])
    assert len(list(Lines(io.BytesIO(two), sheet="b"))) == 4
    for raw, cause in (
        (two, "the sheets 'a' and 'b'"),
        (array(np.array([{}], object)), "never unpickled"),
        (array(POSES)[:-1], "one array of the shape"),
        (array(np.zeros((2, 3, 3))), "stack of 4x4"),
    ):
        with pytest.raises(PoseBridgeError, match=cause):
            list(Lines(io.BytesIO(raw)))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(PoseBridgeError, match="pip install openpyxl"):
        list(Lines(io.BytesIO(two)))


@pytest.mark.parametrize("whole", [workbook(a=ROWS), array(POSES)], ids=["xlsx", "npy"])
def test_fuzzed_files_give_lines_or_our_error(whole):
    rng, refused = random.Random(0), 0
    for _ in range(200):
        raw = bytearray(whole)
        raw[rng.randrange(len(raw))] = rng.randrange(256)
        try:
            list(Lines(io.BytesIO(raw)))
        except PoseBridgeError:
            refused += 1
    assert 0 < refused < 200

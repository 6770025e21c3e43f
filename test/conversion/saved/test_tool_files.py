"""HALCON, ViSP, nested OpenCV matrices, and launch files with variables."""

import random

import pytest
import yaml
from oracles import assert_pose, homogeneous
from scipy.spatial.transform import Rotation

from pose_bridge.calibration import read_calibration
from pose_bridge.errors import PoseBridgeError

TURN = Rotation.from_euler("ZYX", [91, -17, 33], degrees=True)
POSE = homogeneous([0.05, -0.02, 0.08], TURN)
Q = " ".join(map(str, [0.05, -0.02, 0.08, *TURN.as_quat().tolist()]))


def halcon(code, axes):
    angles = " ".join(map(str, (TURN.as_euler(axes, degrees=True) % 360).tolist()))
    return f"#\n# 3D POSE\n\nf {code}\n\n# Angles:\nr {angles}\n\nt 0.05 -0.02 0.08\n"


def visp(rows):
    return f"rows: {len(rows)}\ncols: {len(rows[0])}\ndata:\n" + "".join(f"  - {r}\n" for r in rows)


def stored(m):
    return {"rows": len(m), "cols": len(m[0]), "dt": "d", "data": m.ravel().tolist()}


def launch(*args):
    nodes = (f'<node exec="static_transform_publisher" args="{words}"/>' for words in args)
    return f"<launch>{''.join(nodes)}</launch>"


CELLS = " ".join(map(str, POSE.ravel().tolist()))
PARTS = {"R": stored(POSE[:3, :3]), "t": stored(POSE[:3, 3:])}
VECTORS = {"rvec": stored(TURN.as_rotvec()[None]), "tvec": PARTS["t"]}
FILES = {
    "halcon gba": (halcon(0, "XYZ"), None),
    "halcon abg": (halcon(2, "xyz"), None),
    "visp vector": (visp([[v] for v in [0.05, -0.02, 0.08, *TURN.as_rotvec().tolist()]]), None),
    "visp matrix": (visp(POSE.tolist()), None),
    "nested": (yaml.safe_dump({"transform": {"camera": stored(POSE)}}), None),
    "nested parts": (yaml.safe_dump({"a": PARTS}), None),
    "nested twice": (yaml.safe_dump({"a": [{"X": stored(POSE.T)}, {"X": stored(POSE)}]}), "a[1].X"),
    "rvec": (yaml.safe_dump({"a": VECTORS}), "rvec,tvec"),
    "nested xml": (
        "<opencv_storage><a><_><X><rows>4</rows><cols>4</cols><dt>d</dt>"
        f"<data>{CELLS}</data></X></_></a></opencv_storage>",
        None,
    ),
    "variable frames": (launch(f"{Q} $(var prefix)flange $(var camera) --ros-args -r a:=b"), None),
    "two publishers": (launch("0 0 0 0 0 0 a b", f"{Q} a camera"), "camera"),
    "python": (
        "import launch\nNode(executable='static_transform_publisher', "
        f"arguments=[{repr(Q.split())[1:-1]}, parent, f'{{name}}_link', '--ros-args', *more])",
        None,
    ),
}


@pytest.fixture
def read(tmp_path):
    def run(text, key=None):
        (tmp_path / "a").write_text(text)
        return read_calibration(tmp_path / "a", unit="m", key=key)

    return run


@pytest.mark.parametrize("name", FILES)
def test_each_layout(read, name):
    found = read(*FILES[name])
    assert_pose(found.pose.values, POSE)
    assert "$" not in f"{found.parent}{found.child}"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (halcon(4, "XYZ"), "type 4 is not read"),
        (halcon(0, "XYZ").partition("t 0")[0], "no line t"),
        (visp([[1, 2, 3]]), "6 values or a 4x4"),
        (FILES["nested twice"][0], "2 matrices are 4x4"),
        (FILES["two publishers"][0], "name the child frame"),
        (FILES["python"][0].replace("parent,", "*frames,"), "never run"),
    ],
)
def test_what_is_open_is_refused(read, text, cause):
    with pytest.raises(PoseBridgeError, match=cause):
        read(text)


def test_a_flag_that_is_left_out_is_zero(read):
    found = read(launch("--z 0.1 --yaw 0.5 --frame-id a --child-frame-id b"))
    assert_pose(found.pose.values, homogeneous([0, 0, 0.1], Rotation.from_euler("z", 0.5)))


def test_fuzzed_files_give_a_pose_or_our_error(read):
    rng, refused = random.Random(0), 0
    for _ in range(800):
        text, key = rng.choice(list(FILES.values()))
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice([*'[]{}:,-"<$(#\n ', ""]) + text[at + rng.randrange(20) :]
        try:
            read(text, key)
        except PoseBridgeError:
            refused += 1
    assert 0 < refused < 800


@pytest.mark.parametrize("key", [None, "lidar"])
def test_a_refusal_names_a_launch_files_child_frames(read, key):
    with pytest.raises(PoseBridgeError, match="known: b, camera"):
        read(FILES["two publishers"][0], key)

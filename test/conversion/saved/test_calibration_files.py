"""Every fixture holds the same camera pose."""

import random

import pytest
import yaml
from oracles import ROOT, assert_pose, homogeneous, random_ros, ros_matrix
from scipy.spatial.transform import Rotation

from pose_bridge.calibration import read_calibration
from pose_bridge.cell import load_cell
from pose_bridge.errors import PoseBridgeError

FILES = {path.name: path.read_text() for path in ROOT.glob("test/fixtures/hand_eye/*.*")}
POSE = [0.05, 1e-5, -0.1, 0.1, -0.7, 0.5, 0.5]
ARM = {"topic": "/robot", "format": "kuka", "parent": "base", "child": "tool0"}


@pytest.fixture
def frame(tmp_path):
    def load(text, encoding="utf-8", **keys):
        (tmp_path / "result").write_bytes(text.encode(encoding))
        cell = {"sources": {"arm": ARM}, "frames": {"camera": {"file": "result", **keys}}}
        (tmp_path / "cell.yaml").write_text(yaml.safe_dump(cell))
        return load_cell(tmp_path / "cell.yaml").frames[0]

    return load


@pytest.mark.parametrize("name", sorted(FILES))
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_layout_in_its_unit_and_direction(frame, name, encoding):
    keys = {"unit": "mm"} if name.startswith("opencv") else {}
    if name.startswith(("opencv", "zivid", "roboception")):
        with pytest.raises(PoseBridgeError, match="'parent' is missing"):
            frame(FILES[name], **keys)
        keys["parent"] = "tool0"
    fixed = frame(FILES[name].replace("\n", "\r\n"), encoding, **keys)
    assert (fixed.parent, fixed.child) == ("tool0", "camera")
    assert_pose(fixed.pose.values, POSE)


def test_a_fixed_camera_and_an_optical_frame(frame):
    text = FILES["easy_handeye2.calib"].replace("eye_in_hand", "eye_on_base")
    fixed = frame(text.replace(": camera", ": optical"), measured_at="optical")
    assert (fixed.parent, fixed.child, fixed.measured_at) == ("base", "camera", "optical")
    assert_pose(fixed.pose.values, POSE)


@pytest.mark.parametrize(
    "words",
    [
        "1 2 3 .1 .2 .3 a b",
        "--x 1 --y 2 --z 3 --roll .3 --pitch .2 --yaw .1 --frame-id a --child-frame-id b",
    ],
)
def test_a_launch_file_with_angles(tmp_path, words):
    (tmp_path / "a").write_text(
        f'<launch><node exec="static_transform_publisher" args="{words}"/></launch>'
    )
    expected = homogeneous([1, 2, 3], Rotation.from_euler("ZYX", [0.1, 0.2, 0.3]))
    assert_pose(read_calibration(tmp_path / "a").pose.values, expected)


def test_opencv_keys(frame):
    def stored(m):
        return {"rows": len(m), "cols": len(m[0]), "dt": "d", "data": m.ravel().tolist()}

    for values in random_ros(20):
        m = ros_matrix(values)
        parts = {"A": stored(m.T), "X": stored(m), "R": stored(m[:3, :3]), "t": stored(m[:3, 3:])}
        for key in "X", "R, t":
            fixed = frame(yaml.safe_dump(parts), parent="base", unit="m", key=key)
            assert_pose(fixed.pose.values, values)
    with pytest.raises(PoseBridgeError, match="2 matrices are 4x4"):
        frame(yaml.safe_dump(parts), parent="base", unit="m")


BAD = {
    "holds a pose in tool0, not in base": ("easy_handeye2.calib", "", "", {"parent": "base"}),
    "say 'measured_at: optical'": ("moveit.launch.py", '"camera"', '"optical"', {}),
    "eye-in-hand calibration, but base": ("roboception.json", "", "", {"parent": "base"}),
    "eye-to-hand calibration, but tool0": (
        "roboception.json",
        "true,",
        "false,",
        {"parent": "tool0"},
    ),
    "did not succeed": ("roboception.json", 'ss": true', 'ss": false', {}),
    "state no unit": ("opencv.yml", "", "", {"parent": "base"}),
    "Zivid writes mm": ("zivid.yaml", "", "", {"unit": "m"}),
    "mirrored": ("zivid.yaml", "0.8, -0.6", "-0.8, 0.6", {}),
    "the key 'w' is missing": ("easy_handeye2.calib", ", w: 0.5", "", {}),
    "never run": ("moveit.launch.py", '"0.05"', "str(0.05)", {}),
    "not a whole position": ("moveit.launch.xml", "--qz 0.5", "", {}),
    "x: expected a finite number": ("moveit.launch.xml", "0.05", "$(var)", {}),
    "found 0": ("moveit.launch.xml", "static_", "", {}),
    "files of this kind state no unit": ("zivid.yaml", "FloatMatrix", "Other", {}),
    "give either": ("zivid.yaml", "", "", {"pose": "0 0 0 0 0 0"}),
    "not as kuka": ("zivid.yaml", "", "", {"format": "kuka"}),
    "nowhere: cannot read it": ("zivid.yaml", "", "", {"file": "nowhere"}),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_or_contradicting_file_is_refused(frame, cause):
    name, old, new, keys = BAD[cause]
    with pytest.raises(PoseBridgeError, match=f"cell.yaml: .*frames.camera.*{cause}"):
        frame(FILES[name].replace(old, new), **keys)


def test_fuzzed_files_give_a_pose_or_our_error(tmp_path):
    rng, refused = random.Random(0), 0
    for _ in range(1500):
        name = rng.choice(sorted(FILES))
        text = FILES[name]
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice([*'[]{}:,-"<&*\n\0 ', ""]) + text[at + rng.randrange(30) :]
        (tmp_path / "a").write_text(text)
        try:
            read_calibration(tmp_path / "a", unit="mm" if name.startswith("opencv") else None)
        except PoseBridgeError:
            refused += 1
    assert 500 < refused < 1500


@pytest.mark.parametrize(
    "pose",
    ["{X 50, Y 1e-05, Z 100, A 0, B 0, C 0}", "[[50,1e-05,100],[1,0,0,0]]", "TRANS(50,1e-05,100)"],
)
@pytest.mark.parametrize("quote", ["", "'"])
def test_vendor_text_in_a_cell_file(tmp_path, pose, quote):
    text = f"# Zelle für Süd\nframes:\n  a:\n    parent: b\n    pose: {quote}{pose}{quote}\n"
    (tmp_path / "cell.yaml").write_text(text, encoding="cp1252")
    assert_pose(
        load_cell(tmp_path / "cell.yaml").frames[0].pose.values, [0.05, 1e-8, 0.1, 0, 0, 0, 1]
    )


def test_version_1_of_our_own_file_opens_and_a_later_one_is_refused(frame):
    """The fixture is frozen: every release must read it."""
    text = (ROOT / "test/fixtures/pose_bridge_calibration_1.yaml").read_text()
    assert frame(text).parent == "tool0"
    assert_pose(frame(text).pose.values, POSE)
    with pytest.raises(PoseBridgeError, match="upgrade pose_bridge"):
        frame(text.replace("calibration: 1", "calibration: 2"))

import shutil

import pytest
from oracles import ROOT, assert_pose, kuka_matrix

from pose_bridge.cell import cell_from_dict, load_cell
from pose_bridge.errors import PoseBridgeError

ARM = "sources:\n  arm:\n    topic: /robot\n    format: kuka\n    parent: base\n    child: tool0\n"
FRAME = "{parent: %s, format: kuka, pose: [0, 0, 0, 0, 0, 0]}"
VENDORS = ["kuka", "fanuc", "abb", "ur", "franka", "yaskawa", "kawasaki", "mitsubishi", "horst"]


@pytest.fixture
def load(tmp_path):
    def read(text):
        path = tmp_path / "cell.yaml"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_cell(path)

    return read


@pytest.mark.parametrize("name", sorted({*VENDORS, *(p.stem for p in ROOT.glob("config/*.yaml"))}))
def test_every_shipped_cell_describes_the_same_mount(name):
    cell = load_cell(ROOT / "config" / f"{name}.yaml")
    assert cell.sources[0].format.name == (name if name in VENDORS else "kuka")
    assert_pose(cell.frames[0].pose.values, kuka_matrix([50, 0, 100, -90, 0, 0]), radians=1e-6)


def test_scalars_mean_what_they_say(load):
    (frame,) = load(
        "frames:\n  no: {parent: 010, format: kuka, pose: [1e-05, 010, .5, +1, 2., 3E1]}"
    ).frames
    assert (frame.parent, frame.child) == ("010", "no")
    assert_pose(frame.pose.values, kuka_matrix([1e-5, 10, 0.5, 1, 2, 30]), 1e-15)


def test_anchors_merges_and_empty_sections(load):
    cell = load(ARM.replace("arm:", "arm: &a") + "  b: {<<: *a, child: b, hold: yes}\nframes:\n")
    assert [(s.child, s.hold, s.feed.topic) for s in cell.sources] == [
        ("tool0", False, "/robot"),
        ("b", True, "/robot"),
    ]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(load, encoding, ending):
    text = "# 90° – Größe\n" + ARM.replace("tool0", "Düse") + "frames:\n  c: " + FRAME % "Düse"
    assert load(text.replace("\n", ending).encode(encoding)) == load(text)
    assert load(text).frames[0].parent == "Düse"


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
BAD = {
    "line 1: source: unknown key 'source'; did you mean sources": ARM.replace("sources", "source"),
    "line 7: sources.arm.hodl: unknown key 'hodl'; did you mean hold": ARM + "    hodl: true",
    "line 7: sources.arm.format: repeated key; it is also on line 4": ARM + "    format: ur",
    "sources.arm: the key 'format' is missing": ARM.replace("    format: kuka\n", ""),
    "line 4: sources.arm.format: unknown format 'kukka'": ARM.replace("kuka", "kukka"),
    "frames.tool0: the frame tool0 would have two parents": ARM
    + "frames:\n  tool0: "
    + FRAME % "w",
    "frames.base: this would close a loop": ARM + "frames:\n  base: " + FRAME % "tool0",
    "loop of frames: a -> a": "frames:\n  a: " + FRAME % "a",
    "sources.arm.parent: '/base' is not a frame name": ARM.replace("base", "/base"),
    "'my-arm' cannot be part of a topic name": ARM.replace("arm", "my-arm"),
    "not a topic name": ARM.replace("/robot", "/robot//pose"),
    "not a message type": ARM + "    type: os.system",
    "not a field path": ARM + "    fields: __import__('os')",
    "fields[1]: x is listed twice": ARM + "    fields: [x, x]",
    "expects 6 values": ARM + "    fields: [a, b, c, d, e, f, g]",
    "sources.arm.timeout: expected seconds above 0": ARM + "    timeout: 0",
    "sources.arm.latency: expected a finite number": ARM + "    latency: .nan",
    "expected true or false": ARM + "    hold: maybe",
    "expected header or receive": ARM + "    stamp: now",
    "a source is named arm too": ARM + "targets:\n  arm: {topic: /t, frame: base}",
    "frames.a.pose: format kuka expects 6": "frames:\n  a: {parent: b, format: kuka, pose: [1]}",
    "frames.a: the key 'format' is missing": "frames:\n  a: {parent: b, pose: [1, 2, 3, 4, 5, 6]}",
    "must hang under c": ARM + "frames:\n  c: " + FRAME % "tool0, measured_at: base",
    "sources: expected keys with values, got a list": "sources: [a]",
    "ROS parameter file": "pose_bridge:\n  ros__parameters: {}",
    "spaces, not tabs": "sources:\n\tarm: 1",
    "second YAML document": ARM + "---\n" + ARM,
    "tag": "sources: !!python/object/apply:os.getcwd []",
    "refers to itself": "sources: &a [*a]",
    "nested too deeply": "sources: " + "[" * 40 + "]" * 40,
    "nest": "sources: " + "[" * 100_000,
    "aliases expanded": BOMB,
    "too many YAML aliases": "a: &a 1\nb: [" + "*a," * 2000 + "]",
    "too large": "#" * 2**20 + "\n",
    "not a YAML text": "a\0b: 1",
}


@pytest.mark.parametrize("cause", BAD)
def test_errors_give_the_file_the_key_and_the_cause(load, cause):
    with pytest.raises(PoseBridgeError) as error:
        load(BAD[cause])
    assert "cell.yaml: " in str(error.value)
    assert cause in str(error.value)


def test_an_offset_written_like_a_frame_is_refused():
    offset = {"format": "kuka", "pose": [0, 0, 10, 0, 0, 0]}
    with pytest.raises(PoseBridgeError, match="offset: expected the pose itself"):
        cell_from_dict({"targets": {"pick": {"topic": "/seen", "frame": "base", "offset": offset}}})


def test_files_may_be_named_by_their_package(tmp_path, monkeypatch, cli):
    index = tmp_path / "share/ament_index/resource_index/packages"
    index.mkdir(parents=True)
    (index / "my_cell").touch()
    shutil.copytree(ROOT / "test/fixtures", tmp_path / "share/my_cell")
    shutil.copy(ROOT / "pose_bridge/kinematics/robots/ur5e.yaml", tmp_path / "share/my_cell")
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"/nowhere::{tmp_path}")

    def read(start):
        arm = {"topic": "/j", "robot": f"{start}/ur5e.yaml", "parent": "base", "child": "tool0"}
        camera = {"parent": "tool0", "file": f"{start}/hand_eye/zivid.yaml"}
        return cell_from_dict({"sources": {"arm": arm}, "frames": {"camera": camera}})

    plain = tmp_path / "share/my_cell"
    assert read("package://my_cell") == read(f"file://{plain}") == read(plain)
    assert cli("fk", "--robot", "package://my_cell/ur5e.yaml", *"000000").startswith("-0.8172 ")
    with pytest.raises(PoseBridgeError, match=r"arm\.robot: no package 'other' is installed"):
        read("package://other")

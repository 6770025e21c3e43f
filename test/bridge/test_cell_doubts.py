"""What `check` doubts, the node warns of, in the status of the entry that it belongs to."""

import json

import cdr_writer as cdr
import pytest
import yaml
from oracles import ROOT
from stage import ARM, EPOCH, ON_TOOL, PICK, Recorder, Stage, at_x

from pose_bridge.bridge import Bridge, Delivery, Level
from pose_bridge.bridge.frame_requests import set_frame
from pose_bridge.cell import Cell, cell_doubts, load_cell
from pose_bridge.geometry import Pose

FIXED = "fixed frames (tf_static)"
JOINTS = {"topic": "/joints", "parent": "base", "child": "tool0"}
TOO_FAR = {"format": "ros", "pose": list(at_x(500))}
IN_MILLIMETRES = """
convention: standard
length_unit: m
angle_unit: deg
joints: [{a: 350, alpha: 0, d: 400}, {a: 250, alpha: 180, d: 0}]
"""
CALIBRATION = (ROOT / "test/fixtures/pose_bridge_calibration_1.yaml").read_text()


def source(**keys):
    return {"sources": {"arm": ARM | keys}}


def target(**keys):
    return {"targets": {"pick": PICK | keys}}


def check(**keys):
    return target() | {"checks": {"tag": {"target": "pick"} | keys}}


def camera(**keys):
    return {"frames": {"camera": {"parent": "tool0"} | keys}}


@pytest.fixture
def write(tmp_path):
    (tmp_path / "mm.yaml").write_text(IN_MILLIMETRES)
    for verdict in "poor", "fair", "[poor]":
        (tmp_path / f"{verdict}.yaml").write_text(f"{CALIBRATION}  verdict: {verdict}\n")
    (tmp_path / "unjudged.yaml").write_text(CALIBRATION)

    def write(cell):
        (tmp_path / "cell.yaml").write_text(yaml.safe_dump(cell) if cell else "# To do.\n")
        return tmp_path / "cell.yaml"

    return write


def report(cell):
    return Bridge(cell, Recorder(), now=0, wall=EPOCH).report()


@pytest.mark.parametrize(
    ("cell", "status", "words"),
    [
        ({}, "cell", "the cell file is empty"),
        ({"sources": None}, "cell", "the cell file is empty"),
        (source(latency=16), "arm", "if milliseconds are meant, say 'latency: 0.016'"),
        (source(latency=2), "arm", "'latency: 0.002'"),
        (source(timeout=100), "arm", "'timeout: 0.1'"),
        (source(max_speed=2000), "arm", "'max_speed: 2'"),
        (source(tolerance_mm=0.002), "arm", "'tolerance_mm: 2'"),
        (
            {"sources": {"arm": {"from": "tf", "parent": "a", "child": "b", "timeout": 500}}},
            "arm",
            "'timeout: 0.5'",
        ),
        ({"sources": {"arm": JOINTS | {"robot": "mm.yaml"}}}, "arm", "millimetres read as metres"),
        (target(latency=16), "pick", "'latency: 0.016'"),
        (target(wait=500), "pick", "'wait: 0.5'"),
        (target(timeout=2000), "pick", "'timeout: 2'"),
        (target(tolerance_mm=0.005), "pick", "'tolerance_mm: 5'"),
        (target(offset=list(at_x(100))), "pick", "offset: the position is 100 m"),
        (check(within_mm=0.003), "tag", "'within_mm: 3'"),
        (check(within_deg=0.01), "tag", "'within_deg: 0.573'"),
        (check(**TOO_FAR), "tag", "millimetres read as metres"),
        (camera(**TOO_FAR), FIXED, "frame camera: the position is 500 m"),
        (camera(**TOO_FAR, measured_at="lens"), FIXED, "frame camera: the position is 500 m"),
        (
            camera(file="poor.yaml"),
            FIXED,
            "own verdict is poor",
        ),
    ],
)
def test_a_doubt_is_a_note_a_refusal_and_a_warning(cli, write, cell, status, words):
    path = write(cell)
    assert cli("check", path).splitlines()[-1].startswith("ok") and words in cli.err
    cli("check", path, "--strict", fails=words)
    (doubt,) = json.loads(cli("check", path, "--json"))["doubts"]
    warned = [
        (each.name, level)
        for each in report(load_cell(path))
        for level, text in each.findings
        if words in text and text in each.message and doubt["text"] in text
    ]
    assert warned == [(status, Level.WARN)]


@pytest.mark.parametrize(
    "cell",
    [
        source(latency=0.8, timeout=60, max_speed=20, tolerance_mm=0.05),
        source(max_speed="off", tolerance_mm="off"),
        target(latency=2.5, wait=10, timeout=120, tolerance_mm="off"),
        check(within_mm=0.1, within_deg=0.05),
        *(camera(file=f"{name}.yaml") for name in ("fair", "[poor]", "unjudged")),
    ],
)
def test_unusual_values_that_can_be_meant_pass(cli, write, cell):
    assert cli("check", write(cell), "--strict").endswith("ok\n")


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/**/*.yaml")), ids=lambda path: path.stem)
def test_no_shipped_cell_gets_a_doubt(path):
    assert cell_doubts(load_cell(path)) == []


def test_only_a_cell_with_no_entries_has_a_status_of_its_own():
    assert [each[:3] for each in report(Cell())] == [("cell", Level.OK, "services only")]
    assert [each.name for each in Stage(source()).bridge.report()] == ["arm"]


def test_a_source_and_a_frame_of_one_name_keep_their_own_doubts():
    stage = Stage(source(latency=16) | {"frames": {"arm": ON_TOOL | TOO_FAR}})
    assert stage.status("arm")["message"].endswith(
        "yet; 'latency' is 16 seconds; if milliseconds are meant, say 'latency: 0.016'"
    )
    assert "latency" not in stage.status(FIXED)["message"]


def test_a_frame_that_is_set_anew_is_judged_anew():
    stage = Stage({"frames": {"a": ON_TOOL | TOO_FAR, "b": ON_TOOL | TOO_FAR}})
    stage.finish(set_frame(stage.bridge, "tool0", "a", Pose.identity()))
    stage.finish(set_frame(stage.bridge, "tool0", "c", Pose((300, 0, 0), (0, 0, 0, 1))))
    message = stage.status(FIXED)["message"]
    assert [f"frame {name}:" in message for name in "abc"] == [False, True, True]


def test_many_doubts_are_counted():
    stage = Stage({"frames": {f"f{n}": ON_TOOL | TOO_FAR for n in range(25)}})
    message = stage.status(FIXED)["message"]
    assert message.count("500 m") == 20 and message.endswith("and 5 more doubts")


def test_a_urdf_that_comes_on_a_topic_is_judged_when_it_comes():
    urdf = """<robot name="r"><link name="base"/><link name="tool0"/>
      <joint name="j" type="continuous"><parent link="base"/><child link="tool0"/>
        <origin xyz="0 0 %s"/></joint></robot>"""
    stage = Stage({"sources": {"arm": JOINTS | {"urdf_topic": "/description"}}})
    assert "read as" not in stage.status("arm")["message"]
    for height, doubted in (400, True), (0.4, False):
        raw = cdr.Writer().text(urdf % height).raw
        stage.bridge.receive_description("arm", raw, Delivery(stage.now))
        assert ("millimetres read as metres" in stage.status("arm")["message"]) == doubted

import json

import pytest
import yaml
from oracles import ROOT, assert_pose, kuka_matrix

DEMO = ROOT / "config/demo.yaml"
MOUNT = [50, 0, 100, -90, 0, 0]


def test_fixed_frames_are_printed_in_the_format_of_to(cli):
    assert "camera_link: 50 0 100 -90 0 0\n" in cli("check", DEMO, "--to", "kuka")
    frame = json.loads(cli("check", DEMO, "--to", "kuka", "--json"))["frames"]["camera_link"]
    assert (frame["format"], frame["pose"]) == ("kuka", pytest.approx(MOUNT))
    cli("check", DEMO, "--to", "kukka", fails="did you mean kuka")


def test_json_holds_every_entry(cli, tmp_path):
    cell = yaml.safe_load(DEMO.read_text())
    cell["checks"] = {"still": {"target": "pick", "guards": ["parts"], "within_mm": 0.002}}
    (tmp_path / "cell.yaml").write_text(yaml.safe_dump(cell))
    value = json.loads(cli("check", tmp_path / "cell.yaml", "--json"))
    arm = {"parent": "base", "child": "tool0", "topic": "/demo/kuka/pose", "reads": "kuka"}
    assert value["sources"] == {"arm": arm} and value["roots"] == ["base"]
    assert_pose(value["frames"]["camera_link"]["pose"], kuka_matrix(MOUNT))
    assert value["targets"]["pick"]["topic"] == "/demo/camera/part"
    assert value["checks"]["still"]["guards"] == ["parts"]
    assert [(doubt["kind"], doubt["name"]) for doubt in value["doubts"]] == [("check", "still")]


def test_a_frame_that_the_format_cannot_write_is_named(cli, tmp_path):
    tilted = {"parent": "base", "format": "kuka", "pose": [100, 0, 0, 0, 30, 0]}
    (tmp_path / "cell.yaml").write_text(yaml.safe_dump({"frames": {"ramp": tilted}}))
    cli("check", tmp_path / "cell.yaml", "--to", "dobot_4axis", fails="frame ramp: ")

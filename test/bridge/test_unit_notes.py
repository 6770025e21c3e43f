from cdr_writer import stamped
from stage import ARM, PICK, Stage

from pose_bridge.bridge.messages.poses import value_doubts
from pose_bridge.bridge.messages.routes import Kind
from pose_bridge.conversion import get_format


def test_a_source_names_the_suffix_until_its_numbers_fit():
    stage = Stage({"sources": {"arm": ARM | {"max_speed": "off"}}})
    stage.send("arm", 400.0)
    assert "would fit ros:mm" in stage.status("arm")["message"]
    stage.run(0.01)
    stage.send("arm", 0.4)
    assert stage.status("arm")["message"] == "ok"


def test_a_target_and_a_fixed_frame():
    frames = {"camera": {"parent": "base", "format": "rpy", "pose": [0, 0, 1, 180, 0, 0]}}
    stage = Stage({"frames": frames, "targets": {"pick": PICK | {"input_format": "ros:mm"}}})
    stage.deliver("pick", stamped((0.1, 0, 0.5, 0, 0, 0, 1), stage.wall, "camera"))
    assert "metres read as millimetres" in stage.status("pick")["message"]
    assert "would fit rpy:deg" in stage.status("fixed")["message"]


def test_degrees_in_each_kind_of_message():
    values, text = (400.0, 0.0, 300.0, 180.0, 0.0, 90.0), "400 0 300 180 0 90"
    for kind, value in (
        (Kind.NUMBERS, values),
        (Kind.TEXT, text),
        (Kind.VENDOR_POSE, ("xarm", values, "")),
        (Kind.VENDOR_POSE, ("", (), text)),
    ):
        assert value_doubts(kind, get_format("xarm"), value)[0].endswith("xarm:deg")

"""Each row provokes a status that gives advice, and then follows it."""

import math

import cdr_writer as cdr
import pytest
from cdr_writer import SECOND
from detector_types import encode, head, pose, shape
from scene import REST, STEADY, Scene, along_x
from stage import ARM, CELL, PICK, Stage, at_x

from pose_bridge.kinematics import load_chain

UR = {"topic": "/j", "robot": "ur5e", "parent": "base", "child": "tool0"}
NAMES = list(load_chain("ur5e").joint_names)
STATE, POSE = "sensor_msgs/JointState", "geometry_msgs/PoseStamped"
FER = [f"fer_joint{n}" for n in range(1, 8)]
TILTED = (0.5, 0, 0, math.sin(0.2), 0, 0, math.cos(0.2))
DOWN = {"orientation": [0, 0, 0, 1]}


def posed(frame="", values=None, ahead=0):
    return lambda stamp: {"header": head(stamp + ahead, frame), "pose": pose(values or at_x(0.5))}


def joints(names, first=0.0):
    positions = [first] + [0.0] * (len(names) - 1)
    return lambda stamp: {"header": head(stamp, ""), "name": names, "position": positions}


def point(stamp):
    return {"header": head(stamp, "base"), "point": {"x": 0.5}}


def parts(stamp):
    return {"header": head(stamp, "base"), "parts": [{"x": 0.5}]}


ROWS = [
    (ARM, POSE, posed("robot"), "'parent_alias'", {"parent_alias": "robot"}, 0.5),
    (ARM, POSE, posed("tool0"), "'parent_alias'", {"parent_alias": "tool0"}, 0.5),
    (ARM, POSE, posed(ahead=9 * SECOND), "'stamp: receive'", {"stamp": "receive"}, 0.5),
    (ARM, POSE, posed(ahead=-9 * SECOND), "'stamp: receive'", {"stamp": "receive"}, 0.5),
    (ARM, POSE, posed(values=at_x(500)), "fit ros:mm", {"format": "ros:mm"}, 0.5),
    (ARM | {"format": "kuka"}, POSE, posed(), "format ros", {"format": "ros"}, 0.5),
    (ARM, STATE, joints(NAMES), "'robot' in place of", {"format": None, "robot": "ur5e"}, -0.8172),
    (UR, STATE, joints(NAMES, 180.0), "'joint_units'", {"joint_units": "deg"}, 0.8172),
    (
        UR,
        STATE,
        joints([f"a_{n}" for n in NAMES]),
        "'joint_prefix'",
        {"joint_prefix": "a_"},
        -0.8172,
    ),
    (UR, STATE, joints(list("abcdef")), "'joints'", {"joints": list("abcdef")}, -0.8172),
    (UR | {"robot": "panda"}, STATE, joints(FER), "in 'robot'", {"robot": "fer"}, 0.088),
    (PICK, "geometry_msgs/PointStamped", point, "'orientation'", DOWN, 0.5),
    (
        PICK | {"format": "dobot_4axis"},
        POSE,
        posed("base", TILTED),
        "'orientation'",
        {"orientation": [0]},
        0.5,
    ),
    (
        PICK | DOWN,
        "own/Parts",
        parts,
        "say in 'fields'",
        {"fields": [f"parts[:].{a}" for a in "xyz"]},
        0.5,
    ),
    (
        PICK | DOWN | {"fields": ["parts.x"]},
        "own/Parts",
        parts,
        "write parts[:]",
        {"fields": [f"parts[:].{a}" for a in "xyz"]},
        0.5,
    ),
]


@pytest.mark.parametrize(("keys", "kind", "message", "advice", "change", "x"), ROWS)
def test_a_streams_advice_leads_to_its_pose(keys, kind, message, advice, change, x):
    def play(keys):
        section = "targets" if "frame" in keys else "sources"
        stage = Stage({section: {"a": {key: v for key, v in keys.items() if v is not None}}})
        stage.bridge.connect("a", shape(kind))
        for _ in range(20):
            stage.run(0.1)
            stage.deliver("a", encode(shape(kind), message(stage.wall)))
        return stage

    assert advice in play(keys).status("a")["message"]
    stage = play(keys | change)
    assert (stage.status("a")["message"], stage.xs("a")) == ("ok", [x] * 20)


FAST = along_x(lambda t: 0.1 * math.sin(6 * t))
TELEPORT = along_x(lambda t: 0.6 + 0.3 * (t > 4))


@pytest.mark.parametrize(
    ("motion", "period", "late", "advice", "change"),
    [
        (FAST, 100, 0, "raise 'tolerance_mm'", {"pick": {"tolerance_mm": 50}}),
        (FAST, 100, 0, "use a faster source", {"period": 10}),
        (FAST, 100, 0, "with the arm at rest", {"motion": REST}),
        (STEADY, 10, 0.2, "off with 'latency'", {"pick": {"latency": 0.2}}),
        (STEADY, 10, 0.2, "set 'stamp: receive'", {"pick": {"stamp": "receive", "latency": 0.08}}),
        (TELEPORT, 10, 0, "'max_speed: off'", {"arm": {"max_speed": "off"}}),
    ],
)
def test_a_refusals_advice_brings_the_picks(motion, period, late, advice, change):
    def play(motion=motion, period=period, **keys):
        scene = Scene(motion, **keys)
        return scene.watch(2, scene.robot(period), late=late)

    assert advice in play().refusal
    scene = play(**change)
    assert scene.picks >= scene.pictures - 1 and scene.worst_mm < (5 if "tol" in advice else 0.1)


def test_a_detection_with_no_stamp_is_placed_with_stamp_receive():
    for keys, xs in ({}, []), ({"stamp": "receive", "latency": 0.2}, [0.7]):
        stage = Stage(CELL | {"targets": {"pick": PICK | keys}})
        stage.stream(1)
        stage.send("pick", 0)
        stage.stream(1.2)
        assert stage.xs("pick") == xs
        assert xs or "'stamp: receive' with a latency" in stage.status("pick")["message"]


def test_a_source_whose_frame_another_node_has_is_ok_with_publish_tf_false():
    for keys, words in ({}, "'publish_tf: false'"), ({"publish_tf": False}, "ok"):
        stage = Stage({"sources": {"arm": ARM | keys}})
        stage.hear("flange", "tool0", at_x(0))
        stage.stream(0.1)
        assert words in stage.status("arm")["message"]


def test_a_fixed_frame_that_another_node_moves_is_not_told_to_give_way():
    stage = Stage(listen_to_tf=True)
    stage.hear("tool0", "camera", at_x(1), stage.wall)
    assert stage.status("fixed")["message"].endswith("so remove one")


def test_a_check_of_several_markers_is_made_once_labels_keeps_one():
    kind = shape("jmu/ArucoMarkers")
    for keys, words in ({}, "give it 'labels'"), ({"labels": 7}, "ok"):
        stage = Stage({"targets": {"tag": PICK | keys}, "checks": {"mount": {"target": "tag"}}})
        stage.bridge.connect("tag", kind)
        message = {"marker_ids": [7, 8], "poses": [pose(at_x(1)), pose(at_x(2))]}
        for _ in range(6):
            stage.deliver("tag", encode(kind, message | {"header": head(stage.wall, "base")}))
        assert words in stage.status("mount")["message"]


def test_a_slow_answer_of_a_held_source_counts_once_it_has_its_latency():
    for keys, xs in ({}, []), ({"latency": 0.8}, [1.0]):
        stage = Stage(CELL | {"sources": {"arm": ARM | {"hold": True} | keys}})
        stage.send("arm", 0.5)
        stage.run(5)
        stage.deliver("pick", cdr.stamped(at_x(0), stage.wall, "camera"))
        stage.run(0.8)
        stage.send("arm", 1.0)
        assert stage.xs("pick") == xs
        assert xs or "set its 'latency'" in stage.status("pick")["message"]

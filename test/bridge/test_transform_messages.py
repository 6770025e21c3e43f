"""Messages that have a child_frame_id, and /tf in each encoding."""

import cdr_writer as cdr
import numpy as np
import pytest
from detector_types import SHAPES, encode, head, pose
from oracles import assert_pose, kuka_matrix, ros_values
from stage import ARM, ON_TOOL, PICK, Stage, at_x

from pose_bridge.bridge import Delivery, describe
from pose_bridge.bridge.frame_requests import lookup
from pose_bridge.bridge.messages.transforms import read_transforms
from pose_bridge.errors import PoseBridgeError

TOOL = kuka_matrix([500, -200, 300, 30, 20, 10])
BACK = np.linalg.inv(TOOL)
NAMED = {"header": "std_msgs/Header", "child_frame_id": "string"}
TYPES = SHAPES | {
    "geometry_msgs/TransformStamped": NAMED | {"transform": "geometry_msgs/Pose"},
    "nav_msgs/Odometry": NAMED | {"pose": "geometry_msgs/PoseWithCovariance"},
    "tf2_msgs/TFMessage": {"transforms": "sequence<geometry_msgs/TransformStamped>"},
}


def send(stage, *links, kind="geometry_msgs/TransformStamped", name="arm", wait=1.6):
    """Each link is a frame_id, a child_frame_id and a matrix."""
    stage.run(0.01)
    each = [
        {"header": head(stage.wall, frame), "child_frame_id": child}
        | {"transform": pose(ros_values(matrix)), "pose": {"pose": pose(ros_values(matrix))}}
        for frame, child, matrix in links
    ]
    type = describe(kind, TYPES.__getitem__)
    stage.bridge.connect(name, type)
    stage.deliver(name, encode(type, each[0] | {"transforms": each}))
    stage.run(wait)


def last(stage, name="arm"):
    return stage.out.poses[name][-1][1]


@pytest.mark.parametrize("kind", list(TYPES)[-3:])
@pytest.mark.parametrize(
    "frames", [("tool0", "base"), ("/tool0", "/robot"), ("ee", "base"), ("", "base")]
)
def test_a_transform_that_points_the_other_way_is_inverted(kind, frames):
    stage = Stage({"sources": {"arm": ARM | {"parent_alias": "robot"}}})
    stage.hear("tool0", "ee", at_x(0))
    send(stage, (*frames, BACK), kind=kind)
    assert_pose(last(stage), TOOL)
    message = stage.status("arm")["message"]
    assert "is inverted to give tool0 in base" in message and "parent_alias" not in message


def test_an_inverted_transform_may_end_in_any_frame_that_tf_knows():
    stage = Stage({"sources": {"arm": ARM}})
    stage.hear("base", "world", at_x(1))
    send(stage, ("tool0", "world", BACK))
    assert_pose(last(stage), kuka_matrix([1000, 0, 0, 0, 0, 0]) @ TOOL)


@pytest.mark.parametrize("frames", [("base", "tool0"), ("base", "base"), ("base", "ee"), ("", "")])
def test_a_transform_that_points_the_right_way_is_not(frames):
    stage = Stage({"sources": {"arm": ARM | {"timeout": 5}}})
    send(stage, (*frames, TOOL))
    assert_pose(last(stage), TOOL)
    assert stage.status("arm")["message"] == "ok"


def test_a_pose_of_a_frame_that_is_fixed_to_the_child_gives_the_childs():
    stage = Stage({"sources": {"arm": ARM}, "frames": {"tcp": ON_TOOL | {"pose": at_x(0.18)}}})
    send(stage, ("base", "tcp", TOOL @ kuka_matrix([180, 0, 0, 0, 0, 0])))
    assert_pose(last(stage), TOOL)


@pytest.mark.parametrize("first", ["tool0", "ee"])
def test_another_child_on_the_same_topic_is_refused(first):
    stage = Stage({"sources": {"arm": ARM}})
    for child, matrix in (first, TOOL), ("elbow", BACK):
        send(stage, ("base", child, matrix))
    assert_pose(last(stage), TOOL)
    assert "the pose is of 'elbow'" in stage.status("arm")["last_error"]


@pytest.mark.parametrize(
    ("child", "kind"),
    [("fixture", "geometry_msgs/TransformStamped"), ("belt", "tf2_msgs/TFMessage")],
)
def test_a_frame_that_cannot_be_the_child_is_refused_with_the_way_to_follow_it(child, kind):
    for name in "tool0", child + "_2":
        stage = Stage({"sources": {"arm": ARM | {"child": name}}})
        stage.hear("base", "fixture", at_x(1))
        send(stage, ("base", child if name == "tool0" else name, TOOL), kind=kind)
        assert stage.xs("arm") == [0.5] * (name != "tool0")
        assert (
            name != "tool0"
            or f"of '{child}', which is not fixed" in stage.status("arm")["last_error"]
        )


def test_an_unknown_child_waits_for_tf_which_may_fix_it_to_either_end():
    for link, names, matrix in (
        (("tool0", "tcp"), ("base", "tcp"), TOOL @ kuka_matrix([1000, 0, 0, 0, 0, 0])),
        (("base", "base_link"), ("ee", "base_link"), BACK @ kuka_matrix([1000, 0, 0, 0, 0, 0])),
    ):
        stage = Stage({"sources": {"arm": ARM}})
        send(stage, (*names, matrix), wait=1)
        stage.hear(*link, at_x(1))
        stage.run(1.6)
        assert_pose(last(stage), TOOL)


def test_a_name_that_was_assumed_is_refused_once_tf_fixes_it_to_the_parent():
    stage = Stage({"sources": {"arm": ARM}})
    send(stage, ("base", "fixture", TOOL))
    stage.hear("base", "fixture", at_x(1))
    send(stage, ("base", "fixture", TOOL))
    assert stage.status("arm")["refused"] == "1"


def test_poses_of_an_assumed_child_are_forgotten_once_the_true_one_reports():
    stage = Stage({"sources": {"arm": ARM}})
    send(stage, ("base", "elbow", BACK))
    send(stage, ("base", "tool0", TOOL))
    with pytest.raises(PoseBridgeError, match="before the oldest"):
        stage.finish(lookup(stage.bridge, "base", "tool0", stage.out.poses["arm"][0][0]))


def test_of_several_transforms_a_source_takes_its_own_and_a_target_goes_by_their_children():
    stage = Stage({"sources": {"arm": ARM}, "targets": {"pick": PICK | {"labels": "tool0"}}})
    for name in "arm", "pick":
        links = ("tool0", "tcp", BACK), ("base", "tool0", TOOL)
        send(stage, *links, kind="tf2_msgs/TFMessage", name=name)
        ((_, values),) = stage.out.poses[name]
        assert_pose(values, TOOL)


def test_of_several_plain_poses_a_source_takes_none():
    stage = Stage({"sources": {"arm": ARM}})
    send(stage, ("base", "elbow", BACK), ("tool0", "", TOOL), kind="tf2_msgs/TFMessage")
    assert "found 2" in stage.status("arm")["last_error"]


def tf_in(mark, delimited, children=("tool0", "a")):
    def body(writer):
        writer.put("I", len(children))
        for child in children:
            writer.header(7, "base").text(child).put("d", *ros_values(TOOL))
        return writer.raw

    size = [len(body(cdr.Writer(mark))) - 4] * delimited
    return body(cdr.Writer(mark).put("I", *size))


@pytest.mark.parametrize(
    ("mark", "delimited"), [(0, False), (6, False), (7, False), (6, True), (7, True)]
)
def test_tf_in_each_plain_encoding(mark, delimited):
    stage, raw = Stage({}), tf_in(mark, delimited)
    stage.bridge.receive_tf(raw, Delivery(stage.now), fixed=True)
    for child in "tool0", "a":
        assert_pose(stage.finish(lookup(stage.bridge, "base", child, 0)).pose.values, TOOL)
    for length in range(len(raw)):
        with pytest.raises(PoseBridgeError, match="cut short"):
            read_transforms(raw[:length])


@pytest.mark.parametrize("delimited", [False, True])
def test_joints_in_xcdr2(delimited):
    keys = {"topic": "/j", "robot": "ur5e", "joints": list("abcdef")}
    stage = Stage({"sources": {"arm": keys | {"parent": "base", "child": "tool0"}}})
    stage.bridge.connect("arm", cdr.type_of("sensor_msgs/JointState"))
    writer = cdr.Writer(7).header(stage.wall, "frame").put("I", *[50] * delimited, 6)
    for name in "abcdef":
        writer.text(name)
    raw = writer.doubles([0.0] * 6).doubles([]).doubles([]).raw
    for _ in range(2):
        stage.deliver("arm", raw)
    assert stage.xs("arm") == [-0.8172] * 2


def test_four_transforms_with_no_stamp_are_not_an_empty_array_of_four_bytes():
    writer = cdr.Writer(7).put("I", 4)
    for child in "abcd":
        writer.header(0, "base").text(child).put("d", *at_x(1))
    assert [each.child for each in read_transforms(writer.raw)] == list("abcd")
    assert read_transforms(cdr.Writer(7).put("I", 4, 0).raw) == []


@pytest.mark.parametrize(
    ("frames", "matrix"), [(("robot", "tool0"), TOOL), (("tool0", "robot"), BACK)]
)
def test_the_childs_end_gives_the_direction_where_the_other_is_unknown(frames, matrix):
    stage = Stage({"sources": {"arm": ARM}})
    send(stage, (*frames, matrix))
    assert_pose(last(stage), TOOL)


@pytest.mark.parametrize("child", ["tool0", "ee"])
def test_a_steady_child_keeps_its_history(child):
    stage = Stage({"sources": {"arm": ARM}})
    for _ in range(2):
        send(stage, ("base", child, TOOL))
    first = stage.out.poses["arm"][0][0]
    assert_pose(stage.finish(lookup(stage.bridge, "base", "tool0", first)).pose.values, TOOL)

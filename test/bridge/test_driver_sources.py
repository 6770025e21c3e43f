"""Sources beside a vendor's driver and its robot_state_publisher."""

import math

import cdr_writer as cdr
import pytest
from cdr_writer import MS
from stage import ARM, CELL, EPOCH, ON_TOOL, Stage, at_x

from pose_bridge.bridge import Delivery
from pose_bridge.bridge.frame_requests import lookup, set_frame
from pose_bridge.cell import cell_from_dict
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose

FROM_TF = {"from": "tf", "parent": "base", "child": "tcp", "output_format": "kuka"}
TCP = ON_TOOL | {"pose": at_x(0.25)}


def test_from_tf_gives_one_pose_for_each_update_and_no_tf():
    stage = Stage({"sources": {"arm": FROM_TF}, "frames": {"tcp": TCP}})
    assert "unknown frame 'base'" in stage.status("arm")["message"]
    stage.others = {("base", "link"): at_x, ("link", "tool0"): at_x, ("base", "cart"): at_x}
    stage.run(0.2)
    assert stage.xs("arm") == stage.xs("arm/vendor") == [4.35, 4.45, 4.55, 4.65]
    assert stage.out.poses["arm"][0][0] == EPOCH + 2050 * MS
    assert (stage.out.tf, stage.status("arm")["message"]) == ([], "ok")
    stage.finish(set_frame(stage.bridge, "tool0", "tcp", Pose.identity()))
    stage.run(0.05)
    assert stage.xs("arm")[-1] == 4.5
    stage.others.clear()
    stage.run(2)
    assert len(stage.xs("arm")) == 5 and "silent" in stage.status("arm")["message"]


def test_from_tf_through_another_source_and_through_fixed_frames_alone():
    sources = {"arm": ARM, "tip": FROM_TF, "mount": FROM_TF | {"parent": "tool0"}}
    stage = Stage({"sources": sources, "frames": {"tcp": TCP}})
    stage.stream(0.02, lambda _: 1)
    assert (stage.xs("tip"), stage.xs("mount")) == ([1.25, 1.25], [0.25])
    assert stage.status("mount")["message"] == "ok"


def test_without_publish_tf_the_frames_owner_has_the_last_word():
    stage = Stage(CELL | {"sources": {"arm": ARM | {"publish_tf": False}}})
    stage.stream(0.1, lambda _: 1)
    stage.send("pick", 0, stage.wall)
    stage.hear("flange", "tool0", at_x(0.5))
    stage.others["base", "flange"] = lambda _: at_x(2)
    stage.stream(0.5, lambda _: 1)
    stage.send("pick", 0, stage.wall - 100 * MS)
    assert (stage.xs("pick"), set(stage.xs("arm")), stage.out.tf) == ([1, 2.5], {1}, [])
    assert stage.status("arm")["message"] == "ok"


@pytest.mark.parametrize("fixed", [True, False])
def test_a_source_never_gives_a_frame_a_second_parent(fixed):
    stage = Stage({"sources": {"arm": ARM}}, settled=False)
    stage.stream(0.3)
    if fixed:
        stage.hear("flange", "tool0", at_x(0))
    else:
        stage.others["flange", "tool0"] = at_x
    stage.stream(3)
    assert (len(stage.xs("arm")), stage.out.tf) == (330, [])
    status = stage.status("arm")
    assert status["level"] == 2 and "publish_tf: false" in status["message"]
    assert "until then ours stays off /tf" in status["message"]


def test_what_was_withheld_at_the_start_reaches_tf_in_order():
    stage = Stage({"sources": {"arm": ARM}}, settled=False)
    stage.others["base", "cart"] = at_x
    stage.stream(2)
    assert [(stamp, pose) for _, stamp, pose in stage.out.tf] == stage.out.poses["arm"]


def test_a_link_that_nothing_needed_catches_up():
    stage = Stage({}, listen_to_tf=True)
    stage.others["base", "cart"] = at_x
    stage.run(3)
    answer = stage.finish(lookup(stage.bridge, "base", "cart", EPOCH + 3025 * MS))
    assert answer.pose.position[0] == pytest.approx(3.025)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (FROM_TF | {"topic": "/a"}, "does not go with 'from: tf'"),
        (FROM_TF | {"format": "kuka"}, "'output_format' gives"),
        (FROM_TF | {"from": "topic"}, "expected tf"),
        (FROM_TF | {"publish_tf": True}, "never publishes TF"),
        (FROM_TF | {"child": "base"}, "another frame"),
        (ARM | {"urdf_topic": "/d"}, "has no format"),
    ],
)
def test_keys_that_do_not_go_together(keys, cause):
    with pytest.raises(PoseBridgeError, match=cause):
        cell_from_dict({"sources": {"arm": keys}})


URDF = """<robot name="slide">
  <link name="base_link"/><link name="base"/><link name="tool0"/>
  <joint name="fix" type="fixed">
    <parent link="base_link"/><child link="base"/><origin xyz="0.25 0 0"/></joint>
  <joint name="rail" type="prismatic">
    <parent link="base_link"/><child link="tool0"/><axis xyz="1 0 0"/>
    <limit lower="-2" upper="2"/></joint>
</robot>"""
JOINTS = {"topic": "/joint_states", "parent": "base", "child": "tool0"}


def joints_stage(**keys):
    stage = Stage({"sources": {"arm": JOINTS | keys}}, settled=False)
    stage.bridge.connect("arm", cdr.type_of("sensor_msgs/JointState"))
    return stage


def send_joints(stage, names, values):
    stage.run(0.6)
    stage.deliver("arm", cdr.joint_state(names, values, stage.wall))


def describe(stage, text):
    stage.bridge.receive_description("arm", cdr.Writer().text(text).raw, Delivery(stage.now))


def test_joints_wait_for_their_urdf_and_follow_a_new_one():
    stage = joints_stage(urdf_topic="/robot_description")
    send_joints(stage, ["rail"], [1.0])
    describe(stage, URDF)
    describe(stage, URDF.replace("0.25", "0.5"))
    send_joints(stage, ["rail"], [1.0])
    assert (stage.xs("arm"), stage.out.tf) == ([0.75, 0.5], [])
    describe(stage, URDF.replace("tool0", "flange"))
    send_joints(stage, ["rail"], [1.0])
    status = stage.status("arm")
    assert (status["level"], status["refused"]) == (2, "1") and "tool0" in status["message"]


def test_a_urdf_that_never_comes_is_an_error():
    stage = joints_stage(urdf_topic="/robot_description")
    send_joints(stage, ["rail"], [1.0])
    stage.run(3)
    assert "no URDF has come on /robot_description" in stage.status("arm")["message"]


def test_a_urdf_file(tmp_path):
    (tmp_path / "arm.urdf").write_text(URDF)
    stage = joints_stage(robot=str(tmp_path / "arm.urdf"))
    send_joints(stage, ["gripper", "rail"], [0.0, 1.0])
    assert stage.xs("arm") == [0.75] and len(stage.out.tf) == 1


def send_franka(stage, *prefixes):
    """The flange of `panda` is at x = 0.088, and that of `fer` at -0.088."""
    for prefix in prefixes:
        angles = [math.pi * (prefix == "fer"), *[0.0] * 6]
        send_joints(stage, [f"{prefix}_joint{n}" for n in range(1, 8)], angles)


@pytest.mark.parametrize("order", [("fer", "panda"), ("panda", "fer")])
def test_a_panda_does_not_follow_a_second_arm_named_fer(order):
    stage = joints_stage(robot="panda", timeout=2)
    send_franka(stage, *order * 3)
    assert (stage.xs("arm"), stage.status("arm")["message"]) == ([0.088] * 3, "ok")


def test_a_lone_fer_is_the_panda_until_that_reports():
    stage = joints_stage(robot="panda")
    send_franka(stage, *["fer"] * 4)
    assert stage.xs("arm") == [-0.088] * 4
    assert "it follows fer_joint1" in stage.status("arm")["message"]
    earlier = stage.wall - 600 * MS
    assert stage.finish(lookup(stage.bridge, "base", "tool0", earlier)).stamp == earlier
    send_franka(stage, "panda", "fer")
    assert stage.xs("arm")[4:] == [0.088]
    with pytest.raises(PoseBridgeError, match="before the oldest"):
        stage.finish(lookup(stage.bridge, "base", "tool0", earlier))


def test_beside_other_publishers_nothing_goes_on_tf_until_they_can_have_been_heard():
    stage = Stage({"sources": {"arm": ARM}}, settled=False)
    stage.others["base", "cart"] = at_x
    stage.stream(1.4)
    assert stage.out.tf == []


def test_from_tf_refuses_nothing_while_its_links_begin():
    stage = Stage({"sources": {"arm": FROM_TF}})
    stage.hear("base", "link", at_x(1), stage.wall - 50 * MS)
    stage.hear("link", "tcp", at_x(1), stage.wall)
    stage.hear("base", "link", at_x(1), stage.wall)
    assert (stage.xs("arm"), stage.status("arm")["refused"]) == ([2], "0")


def test_from_tf_refuses_nothing_while_a_step_of_our_clock_leaves_it_no_pose():
    stage = Stage({"sources": {"arm": FROM_TF}})
    stage.hear("base", "tcp", at_x(1), stage.wall)
    stage.bridge.set_clocks(stage.now, stage.wall + 3 * MS, simulated=False)
    stage.run(0.1)
    assert stage.status("arm")["refused"] == "0"

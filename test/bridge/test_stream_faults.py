"""Bad messages, the limits of what waits, and what the log and the status say."""

import math

import cdr_writer as cdr
import pytest
from cdr_writer import MS, SECOND, stamped
from stage import ARM, CELL, PICK, Stage, at_x

from pose_bridge.bridge import Connection, Finding, Level, describe
from pose_bridge.bridge.source_follower import SourceFollower, choose_source
from pose_bridge.cell import cell_from_dict
from pose_bridge.errors import PoseBridgeError
from pose_bridge.kinematics import load_chain

UR = {"topic": "/joints", "robot": "ur5e", "parent": "base", "child": "tool0"}
NAMES = list(load_chain("ur5e").joint_names)
STATE, ARRAY = "sensor_msgs/JointState", "std_msgs/Float64MultiArray"
UNNAMED = {"number": None, "publisher": None}


def arm_stage(keys, type="geometry_msgs/PoseStamped"):
    stage = Stage({"sources": {"arm": keys}})
    stage.bridge.connect("arm", cdr.type_of(type))
    return stage


@pytest.mark.parametrize(
    ("keys", "type", "raw", "cause"),
    [
        (UR, STATE, cdr.joint_state(NAMES, [0.0] * 7), "6 joint names, but 7 positions"),
        (UR, STATE, cdr.joint_state(NAMES[1:], [0.0] * 5), "shoulder_pan_joint is missing"),
        (UR, STATE, cdr.joint_state(NAMES * 2, [0.0] * 12), "shoulder_pan_joint is repeated"),
        (UR, ARRAY, cdr.array([0.0] * 7), "expects 6 joint"),
        (UR, ARRAY, cdr.array([math.nan] * 6), "NaN"),
        (ARM, "geometry_msgs/PoseArray", cdr.pose_array([at_x(1)] * 2, 0, ""), "found 2"),
        (ARM | {"stamp": "header"}, "geometry_msgs/PoseStamped", stamped(at_x(1)), "has no stamp"),
        (ARM | {"latency": 1}, "geometry_msgs/PoseStamped", stamped(at_x(1), 5), "time zero"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_message_is_refused_with_its_cause(keys, type, raw, cause):
    stage = arm_stage(keys, type)
    stage.deliver("arm", raw)
    status = stage.status("arm")
    assert (status["taken"], status["age_s"]) == ("0", "never") and cause in status["last_error"]
    assert "no pose from" in status["message"] and " yet" in status["message"]


@pytest.mark.parametrize(("rate", "twists"), [(2.0, [2.0]), (math.nan, [])])
def test_a_twist_from_the_joints_own_velocities(rate, twists):
    stage = arm_stage(UR | {"twist": True}, STATE)
    writer = cdr.Writer().header(0, "").put("I", 6)
    for name in NAMES:
        writer.text(name)
    stage.deliver("arm", writer.doubles([0.0] * 6).doubles([rate, *[0.0] * 5]).doubles([]).raw)
    assert [twist[5] for _, twist in stage.out.twists["arm"]] == twists


def test_a_twist_from_poses_is_not_taken_across_a_jump_of_our_clock():
    stage = arm_stage(ARM | {"twist": True})
    stage.stream(0.03)
    stage.bridge.set_clocks(stage.now, stage.wall + 3 * MS, simulated=False)
    stage.stream(0.01, received=0)
    assert [twist[0] for _, twist in stage.out.twists["arm"]] == pytest.approx([0.25, 0.25])


def test_a_quaternion_keeps_its_sign():
    stage = arm_stage(ARM)
    stage.deliver("arm", stamped((1, 0, 0, 0, 0, 0, -1)))
    assert stage.out.poses["arm"][0][1] == at_x(1)


def test_a_frame_id_that_names_the_child_is_taken_for_the_parent_at_once():
    stage = arm_stage(ARM)
    stage.send("arm", 1, frame="tool0")
    assert stage.xs("arm") == [1]


def test_an_unknown_frame_is_waited_for_longer_while_a_new_publisher_is_discovered():
    stage = arm_stage(ARM)
    stage.send("arm", 1, frame="robot")
    stage.run(1)
    stage.others["base", "cart"] = at_x
    stage.run(1)
    stage.hear("base", "robot", at_x(1))
    assert stage.xs("arm") == [2]


@pytest.mark.parametrize(("ago", "cause"), [(9, "before the oldest"), (-2, "after the newest")])
def test_a_pose_in_a_moving_frame_waits_only_while_that_may_come(ago, cause):
    stage = Stage({"sources": {"arm": ARM}}, listen_to_tf=True)
    stage.others["base", "cart"] = at_x
    stage.run(1)
    stage.send("arm", 1, stage.wall - ago * SECOND, "cart")
    assert stage.status("arm")["waiting"] == str(int(ago < 0))
    stage.run(1.1)
    error = stage.status("arm")["last_error"]
    assert cause in error and error.startswith("the pose is in cart")


@pytest.mark.parametrize("name", ["arm", "pick"])
def test_no_more_than_10000_wait(name):
    stage = Stage()
    for _ in range(10_002):
        stage.send(name, 1, stage.wall, "unknown")
    assert [stage.status(name)[key] for key in ("waiting", "refused")] == ["10000", "2"]


def test_a_target_with_a_timeout_reports_silence():
    stage = Stage(CELL | {"targets": {"pick": PICK | {"timeout": 1}}})
    assert stage.status("pick")["level"] == Level.STALE


@pytest.mark.parametrize(("seconds", "words"), [(3, "3.0 s behind"), (-2, "2.0 s ahead")])
def test_stamps_that_are_far_from_our_clock_are_reported(seconds, words):
    stage = arm_stage(ARM)
    stage.send("arm", 1, stage.wall - seconds * SECOND)
    assert words in stage.status("arm")["message"]


@pytest.mark.parametrize(("skew", "ahead"), [(0.003, 0.003), (-0.03, -0.03), (3, 0), (-3, 0)])
def test_a_senders_clock_is_not_blamed_if_it_is_near_ours_or_did_not_give_the_stamps(skew, ahead):
    stage = arm_stage(ARM)
    for _ in range(20):
        stage.run(0.01)
        stage.send("arm", 1, stage.wall + round(ahead * 1e9), skew=skew)
    assert stage.status("arm")["message"] == "ok"


@pytest.mark.parametrize(
    ("facts", "header", "warned"),
    [(UNNAMED, False, True), (UNNAMED, True, False), ({}, False, False)],
)
def test_several_publishers_matter_only_where_their_clocks_cannot_be_told_apart(
    facts, header, warned
):
    stage = arm_stage(ARM)
    stage.bridge.see_publishers("arm", 2)
    stage.stream(0.1, header=header, **facts)
    assert ("cannot tell their clocks apart" in stage.status("arm")["message"]) == warned


def test_a_loss_is_a_warning_only_for_a_while_and_a_repeat_is_no_pose():
    stage = arm_stage(ARM)
    stage.stream(0.1)
    stage.stream(0.01, skip=2)
    for number in 11, 11, 3:
        stage.send("arm", 0.5, number=number, ago=0.02, skip=-1)
    assert stage.status("arm")["lost"] == "1"
    assert stage.bridge.healths()["arm"].reasons["the message came twice"][1] == 2
    stage.stream(6)
    assert stage.status("arm")["message"] == "ok"


def test_an_unnamed_publishers_repeat_and_a_second_one_far_ahead_are_no_loss():
    stage = arm_stage(ARM)
    stage.stream(0.1, publisher=None)
    stage.send("arm", 0.5, number=8, ago=0.02, publisher=None)
    assert "came twice" in stage.status("arm")["last_error"]
    stage.stream(0.01, number=100_000, publisher=None)
    assert stage.status("arm")["lost"] == "0"


@pytest.mark.parametrize("gaps", [[0.01] * 3, [0.002, 0.05] * 20])
def test_no_loss_is_estimated_without_a_rhythm(gaps):
    stage = arm_stage(ARM)
    for gap in gaps:
        stage.run(gap)
        stage.send("arm", 1, **UNNAMED)
    stage.stall(2)
    stage.send("arm", 1, ago=0.5, **UNNAMED)
    assert stage.status("arm")["lost"] == "0"


def test_a_finer_measure_of_the_clock_does_not_put_poses_out_of_order():
    stage = arm_stage(ARM)
    stage.stream(0.2, skew=0.004, ago=0.004)
    stage.run(0.001)
    stage.send("arm", 0.55, skew=0.004, ago=0.004, received=stage.wall - 3 * MS)
    assert stage.status("arm")["taken"] == "21"


def test_a_time_of_arrival_from_before_our_clock_was_set_is_not_used():
    stage = arm_stage(ARM)
    stage.bridge.set_clocks(stage.now, stage.wall + SECOND, simulated=False)
    stage.stream(0.1)
    assert stage.status("arm")["taken"] == "10"


def test_the_log_waits_out_the_start_and_then_tells_each_change_once():
    stage = Stage({"sources": {"arm": ARM}}, settled=False)

    def news(seconds, streaming):
        before = len(stage.out.lines)
        (stage.stream if streaming else stage.run)(seconds)
        stage.status("arm")
        return stage.out.lines[before:]

    assert news(2, False) == []
    assert news(1, False) == ["arm: silent: no pose from /robot yet"]
    assert (news(1, True), news(5, True), news(6, True)) == ([], ["arm: ok"], [])


def test_an_error_is_logged_at_once_and_outranks_silence():
    keys = {"topic": "/j", "urdf_topic": "/d", "parent": "base", "child": "tool0"}
    stage = Stage({"sources": {"arm": keys}}, settled=False)
    stage.run(1)
    assert stage.status("arm")["level"] == Level.STALE
    stage.bridge.sources["arm"].describe(cdr.Writer().text("<robot/>").raw)
    assert stage.status("arm")["level"] == Level.ERROR and "the URDF on /d" in stage.out.lines[0]


def test_only_a_dozen_kinds_of_refusal_are_kept_apart():
    health = Stage().bridge.healths()["arm"]
    for cause in "abcdefghijklmna":
        health.refuse(cause)
    counts = {kind: count for kind, (_, count) in health.reasons.items() if count > 1}
    assert (len(health.reasons), counts) == (13, {"a": 2, "for other reasons": 2})


@pytest.mark.parametrize(("age", "words"), [(11, "11 s old"), (None, "on /tf_static")])
def test_a_tag_that_gives_no_sighting_says_why(age, words):
    stage = Stage({"targets": {"tag": {"from": "tf", "child": "tag", "frame": "base"}}})
    stage.hear("base", "tag", at_x(1), stage.wall - age * SECOND if age else 0)
    assert words in stage.status("tag")["message"]


def test_a_source_follower_follows_one_source_and_restamps_only_a_held_one():
    cell = cell_from_dict({"sources": {"a": ARM, "b": ARM | {"child": "b", "hold": True}}})
    for name in None, "c":
        with pytest.raises(PoseBridgeError, match="--source must name"):
            choose_source(cell, name)
    for name, first, later in ("a", [1], []), ("b", [7], [8]):
        follower = SourceFollower(cell, choose_source(cell, name))
        assert follower.take(6) == []
        for each in "ab":
            follower.source_pose(each, 1, at_x(1), False)
        assert [[stamp for stamp, _ in follower.take(now)] for now in (7, 8)] == [first, later]


@pytest.mark.parametrize(
    ("keys", "values", "words"),
    [
        ({"orientation": [0, 0, 0, 1]}, [math.nan, 0, 0], "x is NaN"),
        ({"orientation": [0, 0, 0, 1]}, [400, 0, 0], "would fit ros:mm"),
        ({"input_format": "kuka:m"}, [400, 0, 0, 0, 0, 0], "would fit kuka"),
    ],
)
def test_a_detection_of_plain_numbers_is_checked_and_doubted(keys, values, words):
    types = cdr.TYPES | {"x/Seen": {"header": "std_msgs/Header", "data": "sequence<double>"}}
    stage = Stage({"targets": {"pick": PICK | keys | {"fields": "data"}}})
    stage.bridge.connect("pick", describe("x/Seen", types.__getitem__))
    stage.deliver("pick", cdr.Writer().header(stage.wall, "base").doubles(values).raw)
    assert words in stage.status("pick")["message"]


def test_a_source_follower_takes_the_only_source_unless_another_is_named():
    cell = cell_from_dict({"sources": {"a": ARM}})
    assert choose_source(cell, None).name == "a"
    with pytest.raises(PoseBridgeError, match="--source must name"):
        choose_source(cell, "b")


def test_our_own_transform_under_another_parent_is_no_echo():
    stage = Stage({"sources": {"arm": ARM}}, listen_to_tf=True)
    stage.send("arm", 1, stage.wall)
    stage.hear("flange", "tool0", at_x(1), stage.wall)
    assert stage.status("arm")["level"] == Level.ERROR


def test_the_log_gives_a_warning_soon_and_an_error_at_once():
    stage, levels = Stage({"sources": {"arm": ARM}}, settled=False), []
    stage.out.log = lambda level, text: levels.append(level)
    stage.stream(0.6, lambda _: 400)
    assert (stage.status("arm")["age_s"], levels) == ("0.000", [Level.WARN])
    stage.hear("flange", "tool0", at_x(0))
    stage.status("arm")
    assert len(levels) == 3  # The source's status and that of the fixed frames.


def test_the_log_gives_a_recovery_as_good_news():
    stage, levels = arm_stage(ARM), []
    stage.out.log = lambda level, text: levels.append(level)
    for play in stage.run, stage.stream:
        play(6)
        stage.status("arm")
    assert levels == [Level.WARN, Level.OK]


def test_a_pose_that_need_not_wait_does_not_and_nothing_is_retried_once_it_is_done():
    stage = Stage()
    stage.stream(0.1)
    stage.send("pick", 0, stage.wall + 5 * MS)
    stage.stream(0.1)
    retried = []
    for stream in stage.bridge.sources["arm"], stage.bridge.targets["pick"]:
        stream.retry = lambda: retried.append(True)
    stage.stream(0.1)
    assert (retried, len(stage.xs("arm")), len(stage.xs("pick"))) == ([], 30, 1)


def test_a_joint_source_that_works_is_ok():
    stage = arm_stage(UR, STATE)
    stage.deliver("arm", cdr.joint_state(NAMES, [0.0] * 6, stage.wall))
    assert stage.status("arm")["level"] == Level.OK


def test_only_so_many_of_our_own_transforms_are_awaited_back():
    stage = Stage({"sources": {"arm": ARM}}, listen_to_tf=True)
    for n in range(40_001):
        stage.send("arm", 1, stage.wall + n)
    for n, level in (20_000, Level.OK), (0, Level.ERROR):
        stage.hear("base", "tool0", at_x(1), stage.wall + n)
        assert stage.status("arm")["level"] == level


def test_a_conflict_is_not_blamed_on_a_source_that_publishes_no_tf():
    stage = Stage({"sources": {"arm": ARM, "twin": ARM | {"publish_tf": False}}})
    stage.hear("flange", "tool0", at_x(0))
    assert [stage.status(name)["level"] for name in ("arm", "twin")] == [Level.ERROR, Level.STALE]


def test_a_tag_under_a_frame_with_no_name_is_refused():
    stage = Stage({"targets": {"tag": {"from": "tf", "child": "tag", "frame": "base"}}})
    stage.hear("", "tag", at_x(1), stage.wall)
    assert stage.status("tag")["refused"] == "1"


def test_a_detection_in_text_may_have_its_orientation_replaced():
    types = cdr.TYPES | {"x/Seen": {"header": "std_msgs/Header", "data": "string"}}
    keys = {"fields": "data", "input_format": "kuka", "orientation": [0, 0, 0, 1]}
    stage = Stage({"targets": {"pick": PICK | keys}})
    stage.bridge.connect("pick", describe("x/Seen", types.__getitem__))
    stage.deliver("pick", cdr.Writer().header(stage.wall, "base").text("500 0 0 10 20 30").raw)
    assert stage.xs("pick") == [0.5]


def test_a_detections_angles_are_doubted_as_its_message_has_them():
    types = cdr.TYPES | {"x/Seen": {"header": "std_msgs/Header", "data": "sequence<double>"}}
    stage = Stage({"targets": {"pick": PICK | {"fields": "data", "input_format": "rpy"}}})
    stage.bridge.connect("pick", describe("x/Seen", types.__getitem__))
    stage.deliver(
        "pick", cdr.Writer().header(stage.wall, "base").doubles([1, 0, 0, 180, 0, 90]).raw
    )
    assert "would fit rpy:deg" in stage.status("pick")["message"]


@pytest.mark.parametrize("period", [1, 8])
def test_the_log_and_the_status_are_not_ok_until_a_pose_comes_out(period):
    stage = Stage()
    stage.run(1)
    stage.bridge.report({"pick": Connection("/seen", "", [Finding(Level.WARN, "no publisher")])})
    for second in range(24):
        if not second % period:
            stage.send("pick", 1, stage.wall, "")
        stage.run(1)
        assert stage.status("pick")["level"] == Level.WARN
    assert "pick: ok" not in stage.out.lines
    stage.run(5)
    stage.send("pick", 1, stage.wall, "base")
    assert stage.status("pick")["message"] == "ok" and stage.out.lines[-1] == "pick: ok"


def test_a_bad_transform_of_another_node_is_a_warning_only_for_a_while():
    stage = Stage()
    stage.hear("", "b", at_x(1))
    stage.run(6)
    assert stage.status("fixed")["message"] == "ok"


def test_a_finding_is_logged_while_poses_are_dropped_too():
    stage = arm_stage(ARM)
    stage.run(1)
    stage.send("arm", math.nan)
    stage.status("arm")
    assert stage.out.lines[-1].startswith("arm: silent")


def test_another_drivers_joints_need_no_positions():
    stage = arm_stage(UR, STATE)
    stage.deliver("arm", cdr.joint_state(["wheel"], []))
    assert stage.status("arm")["refused"] == "0"

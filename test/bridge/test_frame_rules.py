"""frame_id, other nodes' frames, rivals, and the requests that take a header."""

import cdr_writer as cdr
import pytest
from cdr_writer import MS
from oracles import assert_pose
from stage import ARM, CELL, EPOCH, ON_TOOL, PICK, Stage, at_x

from pose_bridge.bridge import Delivery
from pose_bridge.bridge.frame_requests import lookup, set_frame
from pose_bridge.bridge.kinematics_requests import find_arm, solve
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose
from pose_bridge.kinematics import load_chain

HALF_TURN = (0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0)
ONE = Pose((1, 0, 0), (0, 0, 0, 1))
UR = {"topic": "/joints", "robot": "ur5e", "parent": "base", "child": "tool0"}


def send_frames(stage, *frames):
    for frame in frames:
        stage.run(0.01)
        stage.send("arm", 0.5, frame=frame)


def test_the_parent_and_its_aliases_are_used_as_they_are():
    stage = Stage({"sources": {"arm": ARM | {"parent_alias": ["robot", "/world"]}}})
    stage.hear("base", "world", HALF_TURN)
    send_frames(stage, "", "base", "/base", "robot", "world")
    assert (stage.xs("arm"), stage.status("arm")["message"]) == ([0.5] * 5, "ok")


def test_a_connected_frame_is_transformed_even_if_tf_is_heard_later():
    stage = Stage()
    send_frames(stage, "base_link")
    stage.run(0.5)
    stage.hear("base_link", "base", HALF_TURN)
    assert_pose(stage.out.poses["arm"][0][1], (-0.5, 0, 0, 0, 0, 1, 0))


def test_a_moving_frame_is_transformed_at_the_messages_stamp():
    stage = Stage(listen_to_tf=True)
    stage.others["base", "cart"] = at_x
    stage.run(1)
    stage.send("arm", 0.5, EPOCH + 3010 * MS, "cart")
    assert stage.xs("arm") == []
    stage.run(0.1)
    assert stage.xs("arm") == [3.51]


def test_one_unknown_frame_is_taken_for_the_parent_and_a_change_is_refused():
    stage = Stage()
    send_frames(stage, "robot", "robot")
    stage.run(1.55)
    send_frames(stage, "robot")
    status = stage.status("arm")
    assert status["level"] == 1 and "'robot'" in status["message"]
    assert "parent_alias" in status["message"]
    send_frames(stage, "user_2", "robot")
    stage.run(1.6)
    assert stage.xs("arm") == [0.5] * 4
    assert "changed to 'user_2'" in stage.status("arm")["last_error"]
    send_frames(stage, "base", "robot")
    assert stage.status("arm")["refused"] == "2"


def test_poses_that_were_taken_for_the_parents_are_forgotten_once_tf_knows_better():
    stage = Stage()
    send_frames(stage, "base_link")
    first = stage.wall
    stage.run(1.6)
    stage.hear("base_link", "base", HALF_TURN)
    send_frames(stage, "base_link")
    stage.send("pick", 0, first)
    assert (stage.xs("arm"), stage.xs("pick")) == ([0.5, -0.5], [])


def test_a_frame_under_the_sources_own_child_is_refused():
    stage = Stage()
    send_frames(stage, "camera")
    assert "hangs under tool0" in stage.status("arm")["last_error"]


def test_joint_values_are_in_no_frame():
    stage = Stage({"sources": {"arm": UR}})
    stage.bridge.connect("arm", cdr.type_of("sensor_msgs/JointState"))
    names = load_chain("ur5e").joint_names
    stage.deliver("arm", cdr.joint_state(names, [0.0] * 6, stage.wall, "joint-state data"))
    assert (stage.xs("arm"), stage.status("arm")["message"]) == ([-0.8172], "ok")


def seconds_until(stage, condition):
    start = stage.now
    while not condition():
        stage.stream(0.1)
        for _, stamp, pose in stage.out.tf[-10:]:
            if stamp > EPOCH + max(start, stage.now - 50 * MS) and stage.was_listening:
                stage.hear("base", "tool0", pose, stamp)
        stage.was_listening = stage.listening
        if stage.now - start > 20e9:
            return 20
    return (stage.now - start) / 1e9


@pytest.mark.parametrize("new_publisher", [True, False])
def test_a_rival_on_tf_is_an_error_until_it_goes(new_publisher):
    stage = Stage({"sources": {"arm": ARM}})
    stage.was_listening = False
    stage.others = {} if new_publisher else {("base", "cart"): at_x}

    def accused():
        return "also publishes our frame tool0" in stage.status("arm")["message"]

    assert seconds_until(stage, accused) == 20  # Our own echo is no rival.
    if not new_publisher:
        stage.others.clear()
    stage.others["base", "tool0"] = at_x
    assert seconds_until(stage, accused) < 4
    assert stage.status("arm")["level"] == stage.status("fixed")["level"] == 2
    del stage.others["base", "tool0"]
    assert seconds_until(stage, lambda: not accused()) < 4


def test_a_rival_on_tf_static_is_an_error_for_as_long_as_it_is_latched():
    stage = Stage()
    stage.bridge.receive_tf(cdr.tf(*stage.out.fixed), Delivery(stage.now), fixed=True)
    assert stage.status("fixed")["message"] == "ok"
    listener, heard = stage.bridge.frames.listener, -1
    for _ in range(100):
        if heard != (heard := listener.static_round):
            stage.hear("tool0", "camera", at_x(1))
        stage.run(0.1)
        assert stage.status("fixed")["level"] == 2
    stage.run(5)
    assert stage.status("fixed")["message"] == "ok"


def on_a_foreign_arm(skew=0):
    source = {"from": "tf", "parent": "base", "child": "tool0"}
    stage = Stage(CELL | {"sources": {"arm": source}})

    def move(seconds, publishers=(b"one",)):
        for n in range(round(seconds * 100)):
            stage.run(0.01)
            raw = cdr.tf(("base", "tool0", stage.wall + skew * MS, at_x(1)))
            who = publishers[n % len(publishers)]
            stage.bridge.receive_tf(raw, Delivery(stage.now, publisher=who), fixed=False)

    return stage, move


@pytest.mark.parametrize(
    ("skew", "publishers", "words"),
    [(300, [1], "0.3 s ahead of"), (-800, [1], "0.8 s behind"), (0, [1, 2], "two other nodes")],
)
def test_doubtful_frames_of_others_show_in_each_status_that_uses_them(skew, publishers, words):
    stage, move = on_a_foreign_arm(skew)
    move(2, publishers)
    stage.send("pick", 1, stage.wall - 900 * MS)
    assert words in stage.status("arm")["message"] and words in stage.status("pick")["message"]


def test_the_timeout_of_a_source_from_tf_guards_its_links():
    stage, move = on_a_foreign_arm()
    move(1)
    stage.run(3)
    move(1)
    stage.send("pick", 1, stage.wall - 2000 * MS)
    assert "longer than the timeout of 1 s" in stage.status("pick")["last_error"]


def test_tf_is_only_glanced_at_while_nothing_needs_it():
    stage, looks = Stage(), []
    stage.others["base", "cart"] = at_x
    for _ in range(600):
        stage.run(0.05)
        looks.append(stage.listening)
    assert 0.1 < sum(looks) / len(looks) < 0.25


@pytest.mark.parametrize("frames", [{}, {"gripper": ON_TOOL}])
def test_the_first_detection_from_a_camera_in_anothers_urdf_is_placed(frames):
    stage = Stage({"sources": {"arm": ARM}, "frames": frames, "targets": {"pick": PICK}})
    stage.others["tool0", "camera"] = lambda t: at_x(t / 10)
    stage.bridge.see_publishers("pick", 1)
    stage.stream(2.9)
    stage.send("pick", 0, stage.wall - 100 * MS)
    assert stage.xs("pick") == [round(4.8 / 4 + 4.8 / 10, 6)]


def test_the_first_lookup_across_our_link_and_anothers_succeeds():
    stage = Stage({"sources": {"arm": ARM}})
    stage.others["world", "base"] = lambda _: at_x(10)
    stage.stream(2.9)
    assert not stage.listening
    steps = lookup(stage.bridge, "world", "tool0", 0)
    with pytest.raises(StopIteration) as done:
        for _ in range(20):
            next(steps)
            stage.run(0.19)
            stage.stream(0.01)
    pose, stamp, note = done.value.value
    assert (pose.position[0], note) == (pytest.approx(10 + (stamp - EPOCH) / 4e9), "")


def test_a_lookup_says_that_anothers_frame_is_stale():
    stage = Stage(listen_to_tf=True)
    for _ in range(4):  # The driver goes on sending, but its stamp stands still.
        stage.hear("base", "cart", at_x(1), EPOCH + 2000 * MS)
        stage.run(0.75)
    assert "cart is silent for 3.0 s" in stage.finish(lookup(stage.bridge, "base", "cart", 0)).note


def test_a_detection_that_cannot_be_placed_holds_up_no_other(monkeypatch):
    stage, searches = Stage(), []
    monkeypatch.setattr("difflib.get_close_matches", lambda *a, **k: searches.append(a) or [])
    stage.stream(1)
    stage.send("pick", 1, stage.wall, "camra")
    stage.send("pick", 2, stage.wall + 3000 * MS)
    stage.send("pick", 3, stage.wall)
    assert stage.xs("pick") == [3.75]
    stage.stream(1.2)
    assert (len(searches), stage.status("pick")["refused"]) == (1, "2")


def test_set_frame_leaves_anothers_moving_frame_alone_until_that_is_gone():
    stage = Stage({})
    stage.others["base", "cart"] = at_x
    stage.run(0.05)
    with pytest.raises(PoseBridgeError, match="another node publishes cart"):
        stage.finish(set_frame(stage.bridge, "base", "cart", ONE))
    stage.others.clear()
    stage.run(11)
    stage.finish(set_frame(stage.bridge, "base", "cart", ONE))
    assert stage.out.fixed[0][:2] == ("base", "cart")


def test_set_frame_minds_its_header():
    stage = Stage()
    stage.stream(1)
    stage.finish(set_frame(stage.bridge, "base", "part", ONE, "camera", EPOCH + 2400 * MS))
    assert_pose(stage.out.fixed[-1][3], at_x(1.6))
    with pytest.raises(PoseBridgeError, match="the pose is in 'table'; expected it in base"):
        stage.finish(set_frame(stage.bridge, "base", "part", ONE, "table"))
    stage.run(2)
    with pytest.raises(PoseBridgeError, match="arm is silent"):
        stage.finish(set_frame(stage.bridge, "base", "part", ONE, "camera"))


def test_inverse_kinematics_minds_its_header():
    stage, joints = Stage({"sources": {"arm": UR}}), [0.3, -1.0, 1.2, 0.3, 1.0, 0.5]
    stage.hear("base_link", "base", HALF_TURN)
    pose = Pose.unchecked(HALF_TURN) @ load_chain("ur5e").forward(joints)
    steps = solve(stage.bridge, find_arm(stage.bridge, "arm"), pose, "base_link", 0, joints)
    assert stage.finish(steps)[0].joints == pytest.approx(joints)
    with pytest.raises(PoseBridgeError, match="nothing says where ur5e stands"):
        stage.finish(
            solve(stage.bridge, find_arm(stage.bridge, "ur5e"), pose, "base_link", 0, None)
        )


def test_what_cannot_be_placed_is_dropped_and_reported():
    stage = Stage(CELL | {"frames": {"camera": ON_TOOL, "ceiling": ON_TOOL | {"parent": "base"}}})
    for second in 1, 3:
        stage.send("arm", 1, EPOCH + second * 1000 * MS - 2000 * MS)
    cases = {
        "gap of 2.000 s": (EPOCH, "camera"),
        "before the oldest": (EPOCH - 2000 * MS, "camera"),
        "after the newest": (EPOCH + 2000 * MS, "camera"),
        "did you mean camera": (EPOCH + 1000 * MS, "camra"),
        "no capture stamp": (0, "camera"),
        "no header.frame_id": (EPOCH + 1000 * MS, ""),
    }
    for cause, (stamp, frame) in cases.items():
        stage.send("pick", 1, stamp, frame)
        stage.run(1.1)
        assert cause in stage.status("pick")["last_error"]
    stage.send("pick", 1, 0, "ceiling")  # A camera that stands still needs no time.
    assert (stage.status("pick")["refused"], stage.xs("pick")) == ("6", [1])


def test_a_driver_whose_frame_id_keeps_changing_is_not_waited_for_without_end():
    stage = Stage()
    for n in range(17):
        send_frames(stage, f"frame_{n}")
        stage.run(1.6 * (n < 16))
    assert [stage.status("arm")[key] for key in ("waiting", "refused")] == ["0", "16"]

"""What is kept of other nodes' frames, and for how long."""

import cdr_writer as cdr
import pytest
from cdr_writer import MS
from stage import CELL, Stage, at_x

from pose_bridge.bridge import Delivery
from pose_bridge.bridge.frame_requests import lookup
from pose_bridge.bridge.sources.tf_source import TfSource
from pose_bridge.errors import PoseBridgeError


def hear(stage, children, x=1.0):
    raw = cdr.tf(*(("base", child, stage.wall, at_x(x)) for child in children))
    stage.bridge.receive_tf(raw, Delivery(stage.now), fixed=False)


def find(stage, child, stamp=0):
    return stage.finish(lookup(stage.bridge, "base", child, stamp))


def test_a_frame_that_is_no_longer_published_expires_unless_it_is_needed():
    stage = Stage({}, listen_to_tf=True)
    hear(stage, ["used", "unused", "live"])
    find(stage, "used")
    for _ in range(11):
        stage.run(1)
        hear(stage, ["live"])
    assert "silent for 11.0 s" in find(stage, "used").note
    assert find(stage, "live", stage.wall - 5000 * MS).note == ""
    with pytest.raises(PoseBridgeError, match="unknown frame 'unused'"):
        find(stage, "unused")


def test_a_full_tree_makes_room_for_a_new_frame_only_by_one_that_has_gone():
    stage = Stage(CELL, listen_to_tf=True)
    hear(stage, [f"id{n}" for n in range(10_000)])
    hear(stage, ["new"])
    assert "too many frames" in stage.status("fixed")["last_error"]
    stage.run(1.1)
    hear(stage, ["id0", "new"])
    assert [find(stage, child).note for child in ("id0", "new")] == ["", ""]
    with pytest.raises(PoseBridgeError, match="unknown frame 'id1'"):
        find(stage, "id1")
    with pytest.raises(PoseBridgeError, match="did you mean id9876"):
        find(stage, "iid9876")


def test_links_that_no_chain_needs_share_a_budget_of_poses():
    stage = Stage({}, listen_to_tf=True)
    hear(stage, [f"id{n}" for n in range(5000)])
    find(stage, "id0")
    start = stage.wall
    for _ in range(120):
        stage.run(0.01)
        hear(stage, ["id0", "id1"])
    assert find(stage, "id0", start).note == find(stage, "id1", stage.wall - 400 * MS).note == ""
    with pytest.raises(PoseBridgeError, match="before the oldest"):
        find(stage, "id1", start)


def test_a_bad_transform_is_reported_only_where_its_link_is_needed():
    stage = Stage(CELL, listen_to_tf=True)
    hear(stage, ["cart"])
    hear(stage, ["cart"], float("nan"))
    assert stage.status("fixed")["refused"] == "0"
    find(stage, "cart")
    hear(stage, ["cart"], float("nan"))
    assert "base -> cart: x is NaN" in stage.status("fixed")["last_error"]


def test_a_transform_wakes_only_the_sources_that_it_moves(monkeypatch):
    names, woken = [f"tool{n}" for n in range(20)], []
    stage = Stage({"sources": {n: {"from": "tf", "parent": "base", "child": n} for n in names}})
    hear(stage, names)
    stage.run(0.01)
    update = TfSource.update
    monkeypatch.setattr(TfSource, "update", lambda s: woken.append(s.source.name) or update(s))
    hear(stage, ["tool7", "a_new_tracker_id"], 1.01)
    assert (woken, stage.xs("tool7")) == (["tool7"], [1, 1.01])


def test_an_array_that_is_too_long_is_refused_before_its_items_are_read():
    stage = Stage()
    stage.bridge.connect("pick", cdr.type_of("geometry_msgs/PoseArray"))
    start = cdr.Writer().header(stage.wall, "base").put("I", 500_000).raw
    stage.deliver("pick", start + bytes(500_000))  # Reading on would find it cut short.
    assert "holds 500000 items: the limit is 10000" in stage.status("pick")["last_error"]


def test_one_item_may_be_taken_from_a_longer_array():
    stage = Stage({"targets": {"pick": {"topic": "/a", "frame": "base", "fields": "poses[-1]"}}})
    stage.bridge.connect("pick", cdr.type_of("geometry_msgs/PoseArray"))
    stage.deliver("pick", cdr.pose_array([at_x(n) for n in range(10_002)], stage.wall, "base"))
    assert stage.xs("pick") == [10_001]


def test_a_frame_that_was_only_looked_up_expires_too_but_not_one_that_the_cell_needs():
    stage = Stage({"sources": {"arm": {"from": "tf", "parent": "base", "child": "tool0"}}})
    hear(stage, ["tool0", "asked"])
    find(stage, "asked")
    stage.run(75)
    assert list(stage.bridge.frames.foreign) == ["tool0"]


def test_a_frame_that_gets_another_parent_starts_afresh():
    stage = Stage({}, listen_to_tf=True)
    hear(stage, ["part"])
    stage.hear("base", "table", at_x(2))
    stage.run(0.1)
    stage.hear("table", "part", at_x(3), stage.wall)
    assert find(stage, "part").pose.position[0] == 5


@pytest.mark.parametrize(
    ("names", "ahead", "cause"),
    [
        (("", "b"), 0, "no name"),
        (("a", ""), 0, "no name"),
        (("base", "cart"), 6, "far in the future"),
    ],
)
def test_a_transform_that_cannot_be_entered(names, ahead, cause):
    stage = Stage(CELL, listen_to_tf=True)
    hear(stage, ["cart"])
    find(stage, "cart")
    stage.hear(*names, at_x(1), stage.wall + ahead * 1000 * MS)
    assert cause in stage.status("fixed")["last_error"]


@pytest.mark.parametrize(("period", "count"), [(0.01, 10), (0.2, 3)])
def test_another_nodes_stamps_may_jump_back(period, count):
    stage = Stage({"sources": {"arm": {"from": "tf", "parent": "base", "child": "cart"}}})
    for lap in 1, 2:
        for n in range(count * (3 - lap)):
            stage.run(period)
            stage.hear("base", "cart", at_x(lap), 1000 * MS + round(n * period * 1e9))
    assert (stage.xs("arm")[-1], stage.status("arm")["refused"]) == (2, "0")


def test_another_nodes_straggler_holds_nothing_up():
    stage = Stage({"sources": {"arm": {"from": "tf", "parent": "base", "child": "cart"}}})
    for ago in 0, 500, 0:
        stage.run(0.01)
        stage.hear("base", "cart", at_x(1), stage.wall - ago * MS)
    assert len(stage.xs("arm")) == 2


def test_restarts_of_a_publisher_are_not_two_publishers():
    stage = Stage({"sources": {"arm": {"from": "tf", "parent": "base", "child": "cart"}}})
    for life in range(5):
        stage.run(2)
        raw = cdr.tf(("base", "cart", stage.wall, at_x(1)))
        stage.bridge.receive_tf(raw, Delivery(stage.now, publisher=life), fixed=False)
    assert stage.status("arm")["message"] == "ok"


def test_endless_questions_about_frames_do_not_pile_up():
    frames = Stage(CELL).bridge.frames
    first = frames.chain("base", "camera")
    for n in range(10_000):
        with pytest.raises(PoseBridgeError):
            frames.require_chain("base", str(n))
    assert frames.chain("base", "camera") is not first


def test_a_new_frame_displaces_none_while_there_is_room():
    stage = Stage({}, listen_to_tf=True)
    hear(stage, ["old"])
    stage.run(2)
    hear(stage, ["new"])
    assert "silent for 2.0 s" in find(stage, "old").note


def test_tf_static_is_read_once_while_nothing_conflicts_and_discovery_ends():
    stage = Stage(CELL, listen_to_tf=True)
    stage.others["base", "cart"] = at_x
    stage.run(5)
    listener = stage.bridge.frames.listener
    assert (listener.static_round, listener.discovering()) == (0, False)

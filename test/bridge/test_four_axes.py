import pytest
from cdr_writer import MS, stamped
from stage import ARM, CELL, PICK, Stage

from pose_bridge.conversion import get_format
from pose_bridge.conversion.numbers import format_rows

FOUR = "dobot_4axis"
TILTED, LEVEL = (0.2, 0, 0, 0.6, 0, 0, 0.8), (0.3, 0, 0, 0, 0, 0.6, 0.8)


def assert_writable(poses):
    """The node encodes what it is handed in this way."""
    format_rows(poses, get_format(FOUR))


def assert_all_refused(stage, count):
    stage.run(0.1)
    status = stage.status("pick")
    assert (status["refused"], stage.xs("pick")) == (str(count), [])
    assert "tilted" in status["last_error"]
    assert not any(detections for _, detections in stage.out.answers["pick"])


def test_a_tilted_detection_is_refused_and_the_next_one_passes():
    stage = Stage({"targets": {"pick": PICK | {"format": "dobot_4axis"}}})
    stage.deliver("pick", stamped((0.2, 0, 0, 0.6, 0, 0, 0.8), stage.wall, "base"))
    stage.deliver("pick", stamped((0.3, 0, 0, 0, 0, 0.6, 0.8), stage.wall, "base"))
    stage.run(0.1)
    assert stage.xs("pick") == [0.3]
    assert "tilted" in stage.status("pick")["last_error"]


@pytest.mark.parametrize("more", [{}, {"hold": True}])
def test_a_tilted_source_keeps_its_pose_and_loses_its_vendor_pose(more):
    stage = Stage({"sources": {"arm": ARM | {"output_format": FOUR} | more}})
    stage.deliver("arm", stamped(TILTED, stage.wall, "base"))
    stage.run(0.5)
    assert stage.xs("arm")[0] == 0.2
    assert not stage.xs("arm/vendor")
    assert "tilted" in stage.status("arm")["message"]
    stage.run(2)
    stage.deliver("arm", stamped(LEVEL, stage.wall, "base"))
    stage.run(0.5)
    assert stage.xs("arm/vendor")[-1] == 0.3
    assert_writable([pose for _, pose in stage.out.poses["arm/vendor"]])


def test_a_tilted_source_on_tf():
    arm = {"from": "tf", "parent": "base", "child": "tool0", "output_format": FOUR}
    stage = Stage({"sources": {"arm": arm}})
    stage.others["base", "tool0"] = lambda _: TILTED
    stage.run(1)
    assert stage.xs("arm")
    assert not stage.xs("arm/vendor")
    assert "tilted" in stage.status("arm")["last_error"]


def test_a_tilted_detection_that_waited_for_the_arm():
    stage = Stage(CELL | {"targets": {"pick": PICK | {"format": FOUR}}})
    stage.stream(1, header=True)
    stage.deliver("pick", stamped(TILTED, stage.wall + 3 * MS, "camera"))
    assert stage.status("pick")["refused"] == "0"
    stage.stream(0.1, header=True)
    assert_all_refused(stage, 1)


def test_a_tilted_tag_on_tf():
    pick = {"from": "tf", "child": "tag", "frame": "base", "format": FOUR}
    stage = Stage({"targets": {"pick": pick}})
    stage.hear("base", "tag", TILTED, stage.wall)
    assert_all_refused(stage, 1)

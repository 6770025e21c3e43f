from cdr_writer import stamped
from stage import PICK, Stage


def test_a_tilted_detection_is_refused_and_the_next_one_passes():
    stage = Stage({"targets": {"pick": PICK | {"format": "dobot_4axis"}}})
    stage.deliver("pick", stamped((0.2, 0, 0, 0.6, 0, 0, 0.8), stage.wall, "base"))
    stage.deliver("pick", stamped((0.3, 0, 0, 0, 0, 0.6, 0.8), stage.wall, "base"))
    stage.run(0.1)
    assert stage.xs("pick") == [0.3]
    assert "tilted" in stage.status("pick")["last_error"]

import json

from pose_bridge.kinematics import shipped_robots


def test_every_arm_is_listed(cli):
    assert cli("robots").split() == list(shipped_robots())


def test_words_narrow_the_list(cli):
    assert cli("robots", "KR", "210", "R2700").split() == ["kuka_kr210_r2700_2"]
    assert json.loads(cli("robots", "yaskawa", "gp25", "--json")) == ["motoman_gp25"]
    cli("robots", "gp26", fails="did you mean motoman_gp25")

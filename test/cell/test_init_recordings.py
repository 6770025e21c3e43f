"""init on what real cells show: robot_state_publisher, cameras, tags, and bags that lack much."""

import re
from dataclasses import replace

import numpy as np
import pytest
import yaml
from bag_writing import SECOND, Recording, head
from oracles import assert_pose, data_file, kuka_matrix, ros_values

from pose_bridge.bags.bag import open_bag
from pose_bridge.bags.recorded_graph import survey_bag
from pose_bridge.cell.drivers import Description, recognise, write_cell

START, MS = 1_700_000_000 * SECOND, 10**6
UR = ["shoulder_pan_joint", "shoulder_lift_joint", "elbow_joint"]
UR += [f"wrist_{n}_joint" for n in (1, 2, 3)]
OPTICAL = "camera_color_optical_frame"
ARM = [("base", "link_1", "joint_1"), ("link_1", "link_6", "joint_6"), ("link_6", "tool0", "")]
NUMBERED = "joint_1 joint_2 joint_3 joint_4 joint_5 joint_6"
MOTOMAN = "joint_1_s joint_2_l joint_3_u joint_4_r joint_5_b joint_6_t"
CAMERA = [("camera_link", OPTICAL, "")]
STEP = kuka_matrix([100, 0, 0, 0, 0, 0])
"""Each link's pose in its parent."""


def urdf(links):
    text = "".join(f'<link name="{name}"/>' for name in {n for link in links for n in link[:2]})
    for parent, child, joint in links:
        text += f"""<joint name="{joint or child}" type="{"continuous" if joint else "fixed"}">
          <parent link="{parent}"/><child link="{child}"/><origin xyz="0.1 0 0"/></joint>"""
    return f'<robot name="kr6">{text}</robot>'


def recording(links=(), *, joints=None, described=False, static=True, tf_ms=50, camera=False):
    made = Recording()
    if described:
        made.add(START, "/robot_description", "std_msgs/String", data=urdf(links))
    joints = [joint for *_, joint in links if joint] if joints is None else joints
    for time in range(START, START + SECOND, 10 * MS) if joints else ():
        state = {"header": head(time), "name": joints, "position": [0.0] * len(joints)}
        made.add(time, "/joint_states", "sensor_msgs/JointState", **state)
    for parent, child, joint in links:
        times = range(START, START + SECOND, tf_ms * MS) if tf_ms else []
        for time in times if joint else [START] * static:
            made.transform(time, "/tf" if joint else "/tf_static", ros_values(STEP), parent, child)
    if camera:
        made.add(START, "/camera_info", "sensor_msgs/CameraInfo", header=head(START, OPTICAL))
    return made


@pytest.fixture
def init(cli, tmp_path_factory):
    """The cell that init writes for a recording. `replay` gives a stream's last pose."""

    def run(made, *words, **how):
        run.folder = tmp_path_factory.mktemp("init")
        run.bag = made.write(run.folder / "bag") if isinstance(made, Recording) else made
        run.text, run.err = cli("init", "--bag", run.bag, *words, **how), cli.err
        return yaml.safe_load(run.text)

    def replay(name="arm"):
        (run.folder / "cell.yaml").write_text(run.text)
        cli("replay", run.folder / "cell.yaml", run.bag, "--output", run.folder)
        return (run.folder / f"{name}.csv").read_text().splitlines()[-1].split(",")[1:]

    run.replay = lambda name="arm", count=7: np.array(replay(name)[-count:], float)
    return run


def test_joints_of_a_shipped_arm_need_only_the_model(init):
    made = recording(joints=[f"left_{name}" for name in UR])
    init(made, fails="TF shows no arm; name one of ur10, ur10e,")
    assert init(made, "--robot", "UR5e")["sources"]["arm"]["child"] == "left_tool0"
    assert init.replay()[:3] == pytest.approx([-817.2, -232.9, 62.8])
    init(made, "--robot", "fr3", fails="no topic has the joints of fr3; heard: 'left_shoulder")
    init(made, "--robot", "ur5x", fails="did you mean ur5")


def test_joints_whose_names_settle_the_model_need_nothing(init):
    source = init(recording(joints=[f"fr3_joint{n}" for n in range(1, 8)]))["sources"]["arm"]
    assert (source["parent"], source["child"]) == ("fr3_link0", "fr3_link8")
    assert init.replay()[:3] == pytest.approx([88, 0, 926])


def test_a_mitsubishis_joints_name_its_model(init):
    source = init(recording(joints=[f"rv7frl_joint_{n}" for n in range(1, 7)]))["sources"]["arm"]
    assert (source["robot"], source["output_format"]) == ("mitsubishi_rv7frl", "mitsubishi")
    assert (source["parent"], source["child"]) == ("rv7frl_base", "rv7frl_default_tcp")


@pytest.mark.parametrize(
    ("joints", "model", "ends", "position"),
    [
        (NUMBERED, "kuka_kr210_r2700_2", ("base", "tool0"), [2915, 0, 760]),
        (NUMBERED, "fanuc_r2000ib210f", ("base", "tool0"), [1827, 0, 1300]),
        ("J1 J2 J3 J4 J5 J6", "fanuc_r2000ic_210l", ("wbase", "fanuc_flange"), [2282, 0, 1300]),
        (MOTOMAN, "motoman_gp25", ("base", "tool0"), [1045, 0, 960]),
    ],
)
def test_joint_names_that_arms_share_need_the_model(init, joints, model, ends, position):
    made = recording(joints=joints.split())
    init(made, fails="or its model if pose-bridge robots lists it")
    source = init(made, "--robot", model)["sources"]["arm"]
    assert (source["robot"], source["parent"], source["child"]) == (model, *ends)
    assert init.replay(count=6)[:3] == pytest.approx(position)


def test_joint_names_that_arms_share_do_not_unsettle_another_arm(init):
    made = recording(joints=[*NUMBERED.split(), *(f"fr3_joint{n}" for n in range(1, 8))])
    assert init(made)["sources"]["arm"]["robot"] == "fr3"


def test_a_file_that_is_named_like_an_industrial_arm_stays_that_file(init, tmp_path, monkeypatch):
    (tmp_path / "kuka_kr16_2").write_text(urdf(ARM))
    monkeypatch.chdir(tmp_path)
    source = init(recording(ARM, tf_ms=0), "--robot", "kuka_kr16_2")["sources"]["arm"]
    assert source["robot"] == str(tmp_path / "kuka_kr16_2")


def test_the_real_ur10_bag(init):
    init(data_file("bags/ur10"), "--robot", "ur10")
    assert len(init.replay()) == 6


def test_a_chain_on_tf_gives_a_cell_that_does_not_claim_the_pendants_frames(init):
    fingers = [("link_6", side, side) for side in ("left", "right")]
    source = init(recording(ARM + fingers, static=False, joints=[]))["sources"]["arm"]
    assert (source["parent"], source["child"]) == ("base", "link_6")
    assert "need not be the controller's" in init.err and "--robot" in init.err
    assert_pose(init.replay(), STEP @ STEP)


def test_a_tag_is_no_arm_and_no_part_of_one(init):
    tag = [("link_6", OPTICAL, ""), (OPTICAL, "part", "seen")]
    assert init(recording(ARM[:2] + tag, joints=[]))["sources"]["arm"]["child"] == "link_6"
    init(recording(tag, joints=[]), fails="no robot was recognised")


@pytest.mark.parametrize("in_bag", [False, True])
def test_joints_and_a_urdf_need_no_tf(init, tmp_path, in_bag):
    made = recording(ARM, described=in_bag, static=False, tf_ms=0)
    (tmp_path / "arm.urdf").write_text(urdf(ARM))
    if not in_bag:
        init(made, fails="name its URDF or DH table with --robot")
    init(made, *["--robot", tmp_path / "arm.urdf"] * (not in_bag))
    assert "KUKA" in init.err and init.replay() == pytest.approx([300, 0, 0, 0, 0, 0])


def test_a_stated_robot_leaves_a_frame_on_tf_to_its_owner(init):
    assert (
        init(recording(ARM, joints=UR), "--robot", "ur5e")["sources"]["arm"]["publish_tf"] is False
    )


@pytest.mark.parametrize("heard", [[], ["left_joint_1"]])
def test_a_description_without_its_joint_states_has_them_named(init, heard):
    made = recording(ARM, described=True, joints=heard, tf_ms=0)
    init(made, fails="no joint state has come for 'joint_1', 'joint_6' of the URDF")
    assert ("the joint states name 'left_joint_1'" in init.err) == bool(heard)


@pytest.mark.parametrize(
    ("mount", "tf_ms", "slow"),
    [("tool0", 50, True), (None, 50, True), ("base", 50, False), ("tool0", 10, False)],
)
def test_slow_tf_under_a_camera_on_the_arm_gives_way_to_the_joints(init, mount, tf_ms, slow):
    links = ARM + CAMERA + [(mount, "camera_link", "")] * bool(mount)
    source = init(recording(links, described=True, tf_ms=tf_ms, camera=True))["sources"]["arm"]
    assert ("urdf_topic" in source, "TF comes at 20 Hz" in init.err) == (slow, slow)
    assert init.replay() == pytest.approx([300, 0, 0, 0, 0, 0])


def test_slow_tf_with_no_urdf_gets_advice(init):
    assert init(recording(ARM, camera=True), "--format", "kuka")["sources"]["arm"]["from"] == "tf"
    assert "publish_frequency" in init.err


def test_two_publishers_of_the_joints_are_named_and_the_joints_are_followed(tmp_path):
    with open_bag(recording(ARM, described=True).write(tmp_path / "bag"), None, print) as bag:
        survey = survey_bag(bag, 4)
    nodes = ("/driver", "/joint_state_publisher")
    survey = replace(
        survey, topics=[replace(t, publishers=nodes * bool(t.joints)) for t in survey.topics]
    )
    text, notes = write_cell(survey, recognise(survey))
    assert "/joint_states has 2 publishers: '/driver', '/joint_state_publisher'" in notes[0]
    assert yaml.safe_load(text)["sources"]["arm"]["topic"] == "/joint_states"


@pytest.mark.parametrize("mount", ["tool0", "base", None])
def test_the_advised_camera_entry_calibrates_a_named_tag(init, mount):
    links = ARM + CAMERA + [(mount, "camera_link", "")] * bool(mount)
    links.append((OPTICAL, "arm_rest", "seen"))
    cell = init(recording(links, joints=[], camera=True), "--format", "kuka")
    assert cell["targets"]["tag_arm_rest"]["child"] == "arm_rest"
    advised = re.search(r"^# frames:\n(#  .*\n)+", init.text, re.MULTILINE)[0]
    assert ("publish_tf: false" in advised) == bool(mount)
    init.text += advised.replace("# ", "").replace("hand_eye.yaml", "hand_eye.txt\n    unit: m")
    np.savetxt(init.folder / "hand_eye.txt", kuka_matrix([0, 0, 7, 0, 0, 0]))
    x = 100 if mount == "base" else 400
    assert init.replay("tag_arm_rest", 6) == pytest.approx([x, 0, 7, 0, 0, 0])


def test_doosans_older_description(init):
    path = data_file("arms/doosan_m1013.urdf")
    tree = Description.from_urdf("", path.read_text()).tree()
    links = [
        (link.parent, child, link.moving and f"joint{child[-1]}") for child, link in tree.items()
    ]
    source = init(recording(links))["sources"]["arm"]
    assert list(source.values()) == ["tf", "base_0", "link6", "doosan"]


def also_on(made, topic, source="/joint_states", times=2):
    """The same messages on another topic, and by default at twice the rate."""
    own = [message for message in made.messages if message[1] == source]
    made.messages += [(t + n, topic, *rest) for t, _, *rest in own for n in range(times)]
    return made


@pytest.mark.parametrize("tf_ms", [0, 50])
def test_a_faster_topic_with_the_same_joints_is_not_taken_for_the_robots(init, tf_ms):
    made = recording(ARM, described=True, tf_ms=tf_ms, camera=True)
    also_on(also_on(made, "/right/joint_states"), "/joint_commands")
    assert init(made)["sources"]["arm"]["topic"] == "/joint_states"
    assert tf_ms or "also come on '/joint_commands', '/right/joint_states'" in init.err


def test_joints_that_may_be_another_robots_or_a_goal_give_no_cell(init):
    def moved(*topics, **how):
        made = recording(ARM, static=False, tf_ms=0, **how)
        for topic in topics:
            also_on(made, topic)
        made.messages = [message for message in made.messages if message[1] != "/joint_states"]
        return made

    init(moved("/a/joint_states", "/b/joint_states", described=True), fails="any of '/a/joint")
    init(moved("/desired_joint_states", described=True), fails="no robot was recognised")
    made = also_on(
        moved("/b/joint_states", described=True), "/b/robot_description", "/robot_description"
    )
    assert init(made)["sources"]["arm"]["urdf_topic"] == "/b/robot_description"


@pytest.mark.parametrize("words", [[], ["--format", "abb"]])
def test_links_that_many_vendors_share_give_the_chain_and_no_vendor(init, words):
    links = [("base_link", "link_1", "joint_1"), ("link_1", "link_6", "joint_6")]
    init(recording(links), *words)
    assert "Doosan" not in init.text and init.replay(count=7)[0] == (200 if words else 0.2)


def test_a_vehicle_is_no_arm(init):
    links = [("map", "odom", "a"), ("odom", "base_footprint", "b")]
    init(recording(links, joints=[]), fails="no robot was recognised")


@pytest.mark.parametrize("tf_ms", [0, 50])
def test_a_camera_in_the_urdf_is_known_for_a_source_of_joints_too(init, tf_ms):
    links = [*ARM, ("tool0", "camera_link", ""), *CAMERA]
    init(recording(links, joints=UR, tf_ms=tf_ms, camera=True), "--robot", "ur5e")
    assert "#   camera_link:\n#     parent: tool0" in init.text


def test_a_model_that_the_bags_own_urdf_contradicts_is_refused(init):
    made = recording(joints=UR)
    text = data_file("arms/ur_ur5e.urdf").read_text()
    made.add(START, "/robot_description", "std_msgs/String", data=text)
    init(made, "--robot", "ur10e", fails="mm from where ur10e does")
    assert init(made, "--robot", "ur5e")["sources"]["arm"]["robot"] == "ur5e"

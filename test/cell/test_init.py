"""How init recognises drivers and writes their cells, with no ROS."""

from dataclasses import replace

import pytest
import yaml
from driver_graphs import GRAPHS, arm, crowd, fixed, kawasaki, survey_of
from oracles import ROOT

from pose_bridge.cell import load_cell
from pose_bridge.cell.drivers import Description, Link, Survey, Topic, recognise, write_cell
from pose_bridge.conversion import get_format
from pose_bridge.errors import PoseBridgeError

MOCK = "mock_components/GenericSystem"
UR, KUKA, JAKA = GRAPHS["ur"], GRAPHS["kuka"], GRAPHS["jaka"]
UNKNOWN = replace(KUKA, plugin=MOCK)


@pytest.fixture
def written(tmp_path):
    """The cell for a survey, as a dict. Its text must load."""

    def write(survey, format=None):
        robots = recognise(survey, format and get_format(format))
        write.text, write.notes = write_cell(survey, robots)
        (tmp_path / "cell.yaml").write_text(write.text)
        write.cell = load_cell(tmp_path / "cell.yaml")
        return yaml.safe_load(write.text)

    return write


def links(cell):
    return [(s["parent"], s["child"], s["output_format"]) for s in cell["sources"].values()]


def with_topics(survey, *topics):
    return replace(survey, topics=(*survey.topics, *topics))


def changed(survey, name, **fields):
    topics = [replace(t, **fields) if t.name == name else t for t in survey.topics]
    return replace(survey, topics=tuple(topics))


def test_every_driver_has_a_cell():
    assert {path.stem for path in ROOT.glob("config/drivers/*")} == set(GRAPHS)


@pytest.mark.parametrize("name", GRAPHS)
def test_default_names_give_the_shipped_cell(written, name):
    path = ROOT / f"config/drivers/{name}.yaml"
    shipped = yaml.safe_load(path.read_text())
    del shipped["targets"]
    assert written(survey_of(GRAPHS[name])) == shipped
    assert not [frame for frame in load_cell(path).frames if "camera" in frame.child]


def test_every_driver_at_once(written):
    cell = written(survey_of(*crowd()))
    formats = [s["output_format"] for n, s in cell["sources"].items() if "flange" not in n]
    assert sorted(formats) == sorted(graph.pendant for graph in GRAPHS.values())


def test_drivers_that_look_alike_need_a_format(written):
    with pytest.raises(PoseBridgeError, match="--format, such as kuka or abb"):
        written(survey_of(UNKNOWN))
    for format in "kuka", "abb", "kuka_sunrise", "staubli":
        assert links(written(survey_of(UNKNOWN), format)) == [("base", "tool0", format)]
        assert "rests on --format" in written.text


def test_the_robots_name_settles_the_vendor(written):
    survey = survey_of(UNKNOWN)
    for name, format in ("kr6_r700_sixx", "kuka"), ("abb_irb1200", "abb"):
        named = replace(survey, descriptions=(replace(survey.descriptions[0], name=name),))
        assert links(written(named)) == [("base", "tool0", format)]
    for name in "cabbage_picker", "kuka_or_abb":
        with pytest.raises(PoseBridgeError, match="--format"):
            written(replace(survey, descriptions=(replace(survey.descriptions[0], name=name),)))


def test_another_vendor_with_urs_names_is_not_taken_for_ur(written):
    with pytest.raises(PoseBridgeError, match="--format"):
        written(survey_of(replace(UR, plugin="other_driver/Hardware")))


def test_a_format_does_not_invent_frames(written):
    with pytest.raises(PoseBridgeError, match="which of them a fanuc controller uses"):
        written(survey_of(replace(kawasaki(360), plugin=MOCK)), "fanuc")


def test_a_contradicting_format_does_not_misread_the_topic(written):
    source = written(survey_of(JAKA), "kuka")["sources"]["arm"]
    assert (source["format"], source["output_format"]) == ("jaka", "kuka")
    assert any("usual format is jaka" in note for note in written.notes)
    written(survey_of(JAKA), "jaka")
    assert '#     format: "rotvec:mm"' in written.text


def test_a_format_names_only_the_robot_that_is_open(written):
    survey = survey_of(UR.moved("/left", "left_"), UNKNOWN.moved("/right", "right_"))
    assert links(written(survey, "abb")) == [
        ("left_base", "left_tool0_controller", "ur_pendant"),
        ("right_base", "right_tool0", "abb"),
    ]


def test_a_prefix_on_the_frames_alone(written):
    graph = replace(KUKA.moved("/left", "left/"), joints=KUKA.joints)
    description = Description.from_urdf("/left/robot_description", KUKA.urdf())
    survey = replace(survey_of(graph), descriptions=(description,))
    assert links(written(survey)) == [("left/base", "left/tool0", "kuka")]


def test_two_robots_without_tf_share_no_frame(written):
    cell = written(survey_of(JAKA.moved("/a", ""), JAKA.moved("/b", "")))
    assert len({frame for link in links(cell) for frame in link[:2]}) == 4


def test_a_topic_is_not_hung_on_another_vendors_arm(written):
    techman = replace(GRAPHS["techman"], links=[], has_urdf=False).moved("/tm", "")
    found = links(written(survey_of(KUKA, techman)))
    assert found[-1] == ("base", "tool0", "kuka")
    assert "base" not in [link[0] for link in found[:-1]]


def test_two_robots_on_the_same_frames_are_refused(written):
    with pytest.raises(PoseBridgeError, match="give each robot a prefix"):
        written(survey_of(KUKA.moved("/a", ""), KUKA.moved("/b", "")))


def test_robots_with_a_tf_topic_each(written):
    a, b = (survey_of(GRAPHS[n].moved(f"/{n}", ""), tf=f"/{n}") for n in ("abb", "kuka"))
    survey = Survey(a.topics + b.topics, a.trees | b.trees, a.descriptions + b.descriptions)
    assert links(written(survey)) == [("base", "tool0", "abb")]
    assert "tf_topic:=/abb/tf" in written.notes[0]
    assert "needs its own cell" in written.notes[-1]


def test_other_models_and_tools_come_from_tf(written):
    assert written(survey_of(kawasaki(680)))["frames"]["controller_base"]["pose"][:3] == [
        0,
        0,
        0.68,
    ]
    yaskawa = GRAPHS["yaskawa"]
    tool = ("r1/flange", "r1/tcp_12", *yaskawa.links[-1][2:])
    cell = written(survey_of(replace(yaskawa, links=[*yaskawa.links[:-1], tool])))
    assert links(cell) == [("r1/base", "r1/tcp_12", "yaskawa")]
    panda = arm("fer_link0", "fer_link1", "fer_link7") + fixed("fer_link7", "fer_link8")
    assert links(written(survey_of(replace(GRAPHS["franka"], links=panda))))[0][0] == "fer_link0"


def test_a_silent_topic_gives_way_to_tf(written):
    cell = written(changed(survey_of(UR), UR.sent.topic, silent=True))
    assert links(cell) == [("base", "tool0", "ur_pendant")]
    assert "flange (tool0)" in written.text


def test_a_type_that_is_not_installed_is_named(written):
    xarm = GRAPHS["xarm"]
    written(changed(survey_of(xarm), xarm.sent.topic, fields=None))
    assert any("RobotMsg is not installed" in note for note in written.notes)


def test_a_gateway_needs_a_format_and_one_topic(written):
    topic = Topic("/horst/pose", "std_msgs/msg/Float64MultiArray", fields=("data",), count=7)
    with pytest.raises(PoseBridgeError, match="--format"):
        written(Survey((topic,)))
    assert written(Survey((topic,)), "horst")["sources"]["arm"]["format"] == "horst"
    with pytest.raises(PoseBridgeError, match="could be the robot's pose"):
        written(Survey((topic, replace(topic, name="/other"))), "horst")


@pytest.mark.parametrize(
    "text", ["a\nframes: {x: 1}", "no", "1e3", "a: b # c", "\"'\\", "x\u2028\x85\0", "\U0001f916"]
)
def test_text_from_the_graph_stays_text(written, text):
    camera = Topic("/camera_info", "sensor_msgs/msg/CameraInfo", frame_id=text)
    survey = with_topics(changed(survey_of(JAKA), JAKA.sent.topic, frame_id=text), camera)
    assert list(written(survey)) == ["sources"]
    assert written.cell.sources[0].parent_alias == (text,)


def test_a_loop_in_tf_and_a_broken_urdf_disturb_nothing(written):
    survey = with_topics(survey_of(UR), Topic("/c", "sensor_msgs/msg/CameraInfo", frame_id="xbase"))
    survey.trees[""] |= {"xbase": Link("xtool0", True), "xtool0": Link("xbase", True)}
    broken = Description.from_urdf("/robot_description", "<robot")
    assert len(written(replace(survey, descriptions=(broken,)))["sources"]) == 1


def test_detectors_are_listed(written):
    survey = with_topics(survey_of(UR), Topic("/found", "vision_msgs/msg/Detection3DArray"))
    survey.trees[""]["tag36h11:3"] = Link("optical", True)
    written(survey)
    listed = [line.split()[2:] for line in written.text.splitlines() if line.startswith("# - ")]
    assert [listed[0][0], listed[1][-1], len(listed)] == ["/found", "tag36h11:3", 2]


def test_bad_arguments_are_refused_before_ros_starts(cli, tmp_path):
    (tmp_path / "cell.yaml").write_text("mine")
    cli("init", "--output", tmp_path / "cell.yaml", fails="overwrites no file")
    assert (tmp_path / "cell.yaml").read_text() == "mine"
    cli("init", "--output", tmp_path / "no/cell.yaml", fails="there is no folder")
    cli("init", "--format", "kukka", fails="did you mean kuka")
    for seconds in "0", "-1", "nan", "inf":
        cli("init", "--duration", seconds, fails="--duration")


def test_known_detectors_and_tags_become_targets(written):
    topics = [
        Topic("/detections", "vision_msgs/msg/Detection3DArray"),
        Topic("/tags", "apriltag_msgs/msg/AprilTagDetectionArray"),
        Topic("/zed/objects", "zed_msgs/msg/ObjectsStamped"),
    ]
    survey = with_topics(survey_of(UR), *topics)
    survey.trees[""]["tag36h11:3"] = Link("camera", True)
    in_base = {"frame": "base", "format": "ur"}
    assert written(survey)["targets"] == {
        "pick": {"topic": "/detections"} | in_base,
        "tag36h11_3": {"from": "tf", "child": "tag36h11:3"} | in_base,
    }
    (check,) = written.cell.checks
    assert (check.parent, check.child) == ("tool0", "tool0_controller")
    assert check.guards == {"pick", "tag36h11_3"}

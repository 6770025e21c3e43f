"""A calibration beside a camera's driver, and beside a URDF that holds the camera."""

import re
from dataclasses import replace

import cdr_writer as cdr
import numpy as np
import pytest
import yaml
from oracles import assert_pose, kuka_matrix, ros_values
from scipy.spatial.transform import Rotation
from stage import ARM, ON_TOOL, PICK, Stage, at_x

from pose_bridge.bridge import Bridge, Delivery, Level
from pose_bridge.bridge.frame_requests import lookup, place, set_frame
from pose_bridge.errors import PoseBridgeError
from pose_bridge.geometry import Pose

OPTICAL = "camera_color_optical_frame"
TOOL = kuka_matrix([500, -200, 300, 30, 20, 170])
CALIBRATED = kuka_matrix([50, 20, 100, -88, 2, 1])
LENS = kuka_matrix([0, 15, 0, -90, 0, -90])
PART = kuka_matrix([620, -40, 25, 35, 5, 175])
MOUNT = {
    ("flange", "tool0"): kuka_matrix([0, 0, 0, 90, 0, 90]),
    ("flange", "screw"): kuka_matrix([90, 50, 0, 0, 5, 0]),
    ("screw", "camera_link"): kuka_matrix([10, 17, 12, 0, 0, 0]),
}
DRIVER = {("camera_link", OPTICAL): LENS}
ON_FLANGE = ARM | {"child": "flange"}


@pytest.fixture
def entry(tmp_path):
    """A calibration whose file names no frame."""
    np.savetxt(tmp_path / "hand_eye.txt", CALIBRATED)
    return {"parent": "tool0", "file": str(tmp_path / "hand_eye.txt"), "unit": "m"}


def latch(stage, links):
    raw = cdr.tf(*((*names, 0, ros_values(matrix)) for names, matrix in links.items()))
    stage.bridge.receive_tf(raw, Delivery(stage.now), fixed=True)


def started(frames, links, arm=ARM):
    """The other nodes' frames are there from the start, and come again when they are reread."""
    stage = Stage(
        {"sources": {"arm": arm}, "frames": frames, "targets": {"pick": PICK}}, settled=False
    )
    stage.ever_fixed, heard = set(), -1
    publish = stage.out.fixed_frames
    stage.out.fixed_frames = lambda f, s: (
        stage.ever_fixed.update(e.child for e in f),
        publish(f, s),
    )
    for _ in range(80):
        stage.run(0.1)
        if heard != (heard := stage.bridge.frames.listener.static_round):
            latch(stage, links)
    pose = TOOL @ np.linalg.inv(MOUNT["flange", "tool0"]) if arm is ON_FLANGE else TOOL
    stage.deliver("arm", cdr.stamped(ros_values(pose), stage.wall))
    return stage


def pick(stage, frame=OPTICAL, camera=TOOL @ CALIBRATED):
    stage.out.poses["pick"].clear()
    stage.deliver("pick", cdr.stamped(ros_values(np.linalg.inv(camera) @ PART), stage.wall, frame))
    return next((values for _, values in stage.out.poses["pick"]), None)


def origin_in(text):
    xyz, rpy, *names = re.search(r'xyz="(.*)" rpy="(.*)"/> .* from (\S+) to (\S+)', text).groups()
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_euler("xyz", np.array(rpy.split(), float)).as_matrix()
    matrix[:3, 3] = xyz.split()
    return {tuple(names): matrix}


@pytest.mark.parametrize(
    "links",
    [
        DRIVER,
        {("camera_link", "lens"): LENS},
        {("camera_link", "left"): np.eye(4), ("left", "left_optical"): LENS},
    ],
)
def test_a_calibration_that_names_no_frame_is_refused_until_measured_at_does(entry, links):
    *_, (_, optical) = links
    stage = started({"camera_link": entry}, links)
    for _, frame in links:
        assert pick(stage, frame) is None
    advice = re.search("'(measured_at: .*?)'", stage.status("pick")["last_error"])[1]
    assert advice in stage.status("fixed")["message"]
    assert advice in stage.finish(lookup(stage.bridge, optical, "base", 0)).note
    with pytest.raises(PoseBridgeError, match=advice):
        stage.finish(place(stage.bridge, [at_x(1)], optical, stage.wall, "base"))
    stage = started({"camera_link": entry | yaml.safe_load(advice)}, links)
    assert_pose(pick(stage, optical), PART)
    assert stage.status("fixed")["message"] == "ok" and stage.ever_fixed == {"camera_link"}


def test_a_calibration_that_happens_to_be_the_optical_turn_is_no_exception(entry):
    np.savetxt(entry["file"], LENS)
    assert pick(started({"camera_link": entry}, DRIVER)) is None
    assert started({"camera_link": entry}, {}).status("fixed")["message"] == "ok"


def test_measured_at_with_the_entrys_own_name_overrules_that_and_so_does_set_frame(entry):
    stage = started({"camera_link": entry | {"measured_at": "camera_link"}}, DRIVER)
    assert_pose(pick(stage, camera=TOOL @ CALIBRATED @ LENS), PART)
    stage = started({"camera_link": entry}, DRIVER)
    stage.finish(set_frame(stage.bridge, "tool0", "camera_link", Pose.identity()))
    assert_pose(pick(stage, camera=TOOL @ LENS), PART)


def test_a_calibration_that_may_well_be_of_its_entry_is_trusted(entry):
    stage = started({"camera_link": entry}, DRIVER)
    assert_pose(pick(stage, "camera_link"), PART)
    assert "measured_at" in stage.status("pick")["message"]
    stage.deliver("pick", cdr.stamped(at_x(1), stage.wall, "base"))
    assert stage.status("pick")["message"] == "ok"
    stage = started({"camera_link": entry}, {("camera_link", "marker"): np.eye(4)})
    assert_pose(pick(stage, "marker"), PART)
    stage = started({OPTICAL: entry}, {(OPTICAL, "depth_optical"): np.eye(4)})
    assert_pose(pick(stage, "depth_optical"), PART)
    stage = started({"adapter": entry, OPTICAL: entry | {"parent": "adapter"}}, {})
    assert_pose(pick(stage, camera=TOOL @ CALIBRATED @ CALIBRATED), PART)


def test_a_camera_in_the_urdf_is_calibrated_for_our_picks_and_gets_no_second_parent(entry):
    frames = {"camera_link": entry | {"measured_at": OPTICAL}}
    stage = started(frames, MOUNT | DRIVER, ON_FLANGE)
    assert_pose(pick(stage), PART)
    status = stage.status("fixed")
    assert (stage.ever_fixed, status["level"]) == (set(), Level.WARN)
    answer = stage.finish(lookup(stage.bridge, "flange", OPTICAL, 0))
    assert_pose(answer.pose.values, MOUNT["flange", "screw"] @ MOUNT["screw", "camera_link"] @ LENS)
    assert "this is tf2's pose" in answer.note
    stage.finish(set_frame(stage.bridge, "tool0", "part", Pose.identity(), OPTICAL))
    assert_pose(stage.out.fixed[0][3], CALIBRATED)

    origin = origin_in(status["message"])
    stage = started(frames, MOUNT | DRIVER | origin, ON_FLANGE)
    answer = stage.finish(lookup(stage.bridge, "tool0", OPTICAL, 0))
    assert_pose(answer.pose.values, CALIBRATED, 1e-9, 1e-9)
    assert (*origin, answer.note, stage.status("fixed")["message"]) == (
        ("flange", "screw"),
        "",
        "ok",
    )


@pytest.mark.parametrize("calibrated", [False, True])
def test_publish_tf_false_settles_who_has_a_fixed_frame(entry, calibrated):
    keys = entry if calibrated else ON_TOOL | {"pose": list(map(float, ros_values(CALIBRATED)))}
    links = MOUNT | DRIVER
    stage = started({OPTICAL: keys}, links, ON_FLANGE)
    assert "'publish_tf: false'" in stage.status("fixed")["message"]
    stage = started({OPTICAL: keys | {"publish_tf": False}}, links, ON_FLANGE)
    assert_pose(pick(stage), PART)
    status = stage.status("fixed")
    assert status["message"] == "ok" and "<origin" in status[OPTICAL]
    stage.finish(set_frame(stage.bridge, "tool0", OPTICAL, Pose.identity()))
    assert (stage.ever_fixed, stage.bridge.frames.listener.static_round) == (set(), 0)


def test_an_optical_frame_that_the_driver_owns_gets_the_entry_that_would_serve_tf2(entry):
    stage = started({OPTICAL: entry}, DRIVER)
    assert_pose(pick(stage), PART)
    words = f"is named camera_link, and says 'measured_at: {OPTICAL}'"
    assert words in stage.status("fixed")["message"]
    with pytest.raises(PoseBridgeError, match="not connected"):
        stage.finish(lookup(stage.bridge, "base", OPTICAL, 0))


def test_a_urdf_that_has_the_camera_on_another_link_is_named(entry):
    stage = started({OPTICAL: entry}, {("base", OPTICAL): LENS})
    assert f"{OPTICAL} is not fixed to tool0 there" in stage.status("fixed")["message"]


def test_a_calibration_is_taken_back_for_a_later_urdf_and_returns_when_that_goes(entry):
    stage = started({OPTICAL: entry}, {})
    latch(stage, {("tool0", OPTICAL): LENS})
    assert (stage.ever_fixed, stage.out.fixed) == ({OPTICAL}, [])
    stage.run(5)
    assert_pose(stage.out.fixed[0][3], CALIBRATED)


def test_check_prints_the_origin(cli, entry, tmp_path):
    def check(links, *, urdf=True, kind="fixed", named=True):
        text = "".join(f'<link name="{name}"/>' for name in {n for pair in links for n in pair})
        for (parent, child), matrix in links.items():
            rpy = " ".join(map(str, Rotation.from_matrix(matrix[:3, :3]).as_euler("xyz")))
            text += f"""<joint name="{child}" type="{kind}"><parent link="{parent}"/>
              <child link="{child}"/><origin xyz="{" ".join(map(str, matrix[:3, 3]))}" rpy="{rpy}"/>
              </joint>"""
        (tmp_path / "a.urdf").write_text(f"<robot>{text}</robot>")
        frames = {"camera_link": entry | ({"measured_at": OPTICAL} if named else {})}
        (tmp_path / "cell.yaml").write_text(yaml.safe_dump({"frames": frames}))
        return cli("check", tmp_path / "cell.yaml", *["--urdf", tmp_path / "a.urdf"] * urdf)

    assert origin_in(check({}, urdf=False))["tool0", OPTICAL] == pytest.approx(CALIBRATED)
    wanted = MOUNT["flange", "tool0"] @ CALIBRATED
    screw = origin_in(check(MOUNT | DRIVER))["flange", "screw"]
    assert screw @ MOUNT["screw", "camera_link"] @ LENS == pytest.approx(wanted)
    shared = origin_in(check(MOUNT | DRIVER | {("screw", "lamp"): LENS}))["screw", "camera_link"]
    assert MOUNT["flange", "screw"] @ shared @ LENS == pytest.approx(wanted)
    assert "to the camera's driver" in check(MOUNT)
    assert "is not fixed to tool0" in check(MOUNT | DRIVER, kind="continuous")
    assert "<origin" not in check(MOUNT | DRIVER, named=False) and "measured_at" in cli.err
    assert "to the frame that was calibrated" in check({}, urdf=False, named=False)
    assert "does not hang under" in check(MOUNT | {("screw", OPTICAL): LENS})


@pytest.mark.parametrize(
    ("other", "words"),
    [
        ({("camera_link", OPTICAL): LENS @ kuka_matrix([4, 0, 0, 0, 0, 0])}, "4.0 mm and 0.00 deg"),
        ({("tool0", OPTICAL): LENS}, "two parents"),
    ],
)
def test_two_nodes_that_disagree_on_tf_static_are_a_warning_until_one_goes(other, words):
    stage = started({"camera_link": ON_TOOL}, DRIVER)
    pick(stage)
    for _ in range(4):
        rounds = stage.bridge.frames.listener.static_round
        for links in DRIVER, other:
            latch(stage, links)
        stage.run(1.5)
        assert stage.bridge.frames.listener.static_round > rounds
        assert all(words in stage.status(name)["message"] for name in ("fixed", "pick"))
    stage.run(4)
    assert stage.status("fixed")["message"] == "ok"


def test_nodes_that_agree_or_one_that_changes_its_mind_are_no_warning():
    stage = started({"camera_link": ON_TOOL}, DRIVER)
    version = stage.bridge.frames.version
    latch(stage, DRIVER)
    assert stage.bridge.frames.version == version
    latch(stage, {("camera_link", OPTICAL): LENS.round(6)} | {("base", "a"): TOOL})
    latch(stage, {("base", "a"): TOOL @ kuka_matrix([0.01, 0, 0, 0, 0, 0])})
    assert stage.status("fixed")["message"] == "ok"
    latch(stage, {("base", "a"): PART})
    pick(stage)
    assert stage.status("pick")["message"] == "ok"
    stage.bridge.see_tf_publishers(0, 1)
    assert stage.status("fixed")["message"] == "ok"


def test_a_source_that_gives_way_leaves_its_frame_and_its_lookups_to_the_urdf():
    stage = Stage({"sources": {"arm": ARM}})
    cell = replace(
        stage.bridge.cell, sources=(replace(stage.bridge.cell.sources[0], gives_way=True),)
    )
    stage.bridge = Bridge(cell, stage.out, now=stage.now, wall=stage.wall)
    stage.bridge.connect("arm", cdr.type_of("geometry_msgs/PoseStamped"))
    stage.hear("flange", "tool0", at_x(0.5))
    stage.others["base", "flange"] = lambda _: at_x(2)
    stage.stream(6, lambda _: 1)
    assert (stage.out.tf, stage.status("arm")["message"], stage.xs("arm")[-1]) == ([], "ok", 1)
    assert stage.finish(lookup(stage.bridge, "base", "tool0", 0)).pose.position[0] == 2.5


def test_a_robots_own_mounting_is_no_cameras_calibration(entry):
    links, base = {("tool0", OPTICAL): CALIBRATED}, entry | {"parent": "world"}
    stage = started({"base": base}, links)
    assert_pose(pick(stage), PART)
    assert stage.status("fixed")["message"] == "ok"
    stage = started({"base": base | {"measured_at": OPTICAL}}, links)
    stage.run(0.1)
    assert stage.ever_fixed == set()


def test_a_driver_that_sends_its_optical_frame_on_tf_is_no_exception(entry):
    stage = started({"camera_link": entry}, {})
    stage.others["camera_link", OPTICAL] = lambda _: ros_values(LENS)
    stage.run(0.3)
    assert "measured_at" in stage.status("fixed")["message"]


def test_a_calibration_of_one_optical_frame_is_not_passed_over_for_the_cameras_others(entry):
    links = MOUNT | DRIVER | {("camera_link", "camera_depth_optical_frame"): LENS}
    stage = started({OPTICAL: entry | {"publish_tf": False}}, links, ON_FLANGE)
    assert pick(stage, "camera_depth_optical_frame") is None
    assert f"entry camera_link, and say 'measured_at: {OPTICAL}'" in stage.status("pick")["message"]
    assert list(origin_in(stage.status("fixed")[OPTICAL])) == [("flange", "screw")]
    stage = started({"camera_link": entry | {"measured_at": OPTICAL}}, links, ON_FLANGE)
    assert_pose(pick(stage, "camera_depth_optical_frame"), PART)


def test_a_calibration_in_doubt_gets_no_origin(entry):
    assert "<origin" not in str(
        started({"camera_link": entry}, MOUNT | DRIVER, ON_FLANGE).status("fixed")
    )

"""Real detectors' messages, the filters, and what a robot needs of a pose."""

import math

import numpy as np
import pytest
from cdr_writer import MS, SECOND, pose_array, tf
from detector_types import encode, head, pose, shape
from oracles import assert_pose, kuka_matrix, random_ros, ros_matrix
from stage import ARM, EPOCH, ON_TOOL, PICK, Stage, at_x

from pose_bridge.bridge import Delivery
from pose_bridge.bridge.frame_requests import place
from pose_bridge.cell import cell_from_dict
from pose_bridge.errors import PoseBridgeError

MOUNT = [1000, 0, 0, 90, 0, 0]
FRAMES = {"camera": {"parent": "base", "format": "kuka", "pose": MOUNT}}
A, B = random_ros(2).tolist()
HEAD = head(EPOCH + SECOND, "camera")
VISION = "vision/Detection3DArray"


def in_base(values):
    return kuka_matrix(MOUNT) @ ros_matrix(values)


def detect(kind, *messages, **keys):
    stage = Stage({"frames": FRAMES, "targets": {"pick": PICK | keys}})
    stage.bridge.connect("pick", shape(kind))
    for message in messages:
        stage.deliver("pick", encode(shape(kind), {"header": HEAD} | message))
    stage.found = [found for _, found in stage.out.answers["pick"]]
    return stage


def result(label, score, values=None):
    filled = {"pose": {"pose": pose(values)}} if values else {}
    return {"hypothesis": {"class_id": label, "score": score}} | filled


def vision(*results):
    return {"detections": [{"id": str(n), "results": each} for n, each in enumerate(results)]}


SEEN = {
    VISION: (vision([result("nut", 0.25, B), result("bolt", 0.5, A)]), ("0", "bolt", 0.5)),
    "vision/Detection3D": ({"id": "a", "results": [result("bolt", 1, A)]}, ("a", "bolt", 1)),
    "foxy/Detection3DArray": (
        {"detections": [{"tracking_id": "t", "results": [{"id": "7", "pose": {"pose": pose(A)}}]}]},
        ("t", "7", 0),
    ),
    "isaac/AprilTagDetectionArray": (
        {"detections": [{"family": "tag36h11", "id": 3, "pose": {"pose": {"pose": pose(A)}}}]},
        ("3", "tag36h11", 0),
    ),
    "jmu/ArucoMarkers": ({"marker_ids": [12], "poses": [pose(A)]}, ("12", "", 0)),
    "cv/ArucoDetection": ({"boards": [{"board_name": "tray", "pose": pose(A)}]}, ("tray", "", 0)),
    "pal/MarkerArray": (
        {"markers": [{"id": 5, "confidence": 1, "pose": {"pose": pose(A)}}]},
        ("5", "", 1),
    ),
    "visualization_msgs/MarkerArray": (
        {
            "markers": [
                {"action": 3},
                {"header": HEAD, "type": 9, "pose": pose(B)},
                {"header": HEAD, "type": 0, "pose": pose(B), "points": [{}, {"x": 1}]},
                {"header": HEAD, "ns": "parts", "id": 4, "type": 1, "pose": pose(A)},
            ]
        },
        ("4", "parts", 0),
    ),
}


@pytest.mark.parametrize("kind", SEEN)
def test_known_detectors_need_no_fields(kind):
    message, expected = SEEN[kind]
    stage = detect(kind, message)
    ((found,),) = stage.found
    assert found[:3] == expected and stage.out.answers["pick"][0][0] == EPOCH + SECOND
    assert_pose(found.pose, in_base(A))
    assert stage.status("pick")["message"] == "ok"


@pytest.mark.parametrize("keys", [{}, {"fields": "detections[:].results[0].pose.pose"}])
def test_a_bad_detection_is_dropped_alone_and_an_empty_message_is_answered(keys):
    bad = [result("unfilled", 1)], [], [result("nan", 1, at_x(math.nan))]
    stage = detect(VISION, vision(*bad, [result("bolt", 0.5, A)]), vision(), **keys)
    assert [[d[:2] for d in found] for found in stage.found] == [[("3", "bolt")], []]
    assert [stage.status("pick")[key] for key in ("taken", "refused")] == ["1", "3"]
    assert "never filled" in stage.out.lines[-1]


def test_a_box_is_a_pose_only_if_fields_says_so():
    message = {"detections": [{"results": [result("bolt", 0.5)], "bbox": {"center": pose(A)}}]}
    assert detect(VISION, message).found == [[]]
    ((found,),) = detect(VISION, message, fields="detections[:].bbox.center").found
    assert found.label == "bolt"
    assert_pose(found.pose, in_base(A))


@pytest.mark.parametrize("keys", [{}, {"fields": "detections[:].bbox3d.center"}])
def test_yolos_pose_is_in_the_frame_of_its_box(keys):
    boxes = [{"center": pose(at_x(0.5)), "frame_id": frame} for frame in ("base", "")]
    detections = [{"class_name": "cup", "score": 0.5, "bbox3d": box} for box in boxes]
    stage = detect("yolo/DetectionArray", {"detections": detections}, **keys)
    assert stage.found == [[("", "cup", 0.5, at_x(0.5), None)]]
    assert "orientation is no measurement" in stage.status("pick")["message"]


def test_a_zeds_points_need_an_orientation_and_hidden_objects_are_left_out():
    objects = [
        {"label": "Box", "label_id": state, "confidence": 80, "position": [0.5, 0, 0.25]}
        | {"tracking_state": state}
        for state in (1, 2)
    ]
    assert (
        "a point has no orientation"
        in detect("zed/ObjectsStamped", {"objects": objects}).out.lines[-1]
    )
    stage = detect(
        "zed/ObjectsStamped", {"objects": objects}, format="kuka", orientation=[30, 20, 10]
    )
    ((found,),) = stage.found
    assert found[:3] == ("1", "Box", 80) and stage.status("pick")["message"] == "ok"
    assert_pose(found.pose, kuka_matrix([1000, 500, 250, 30, 20, 10]))


def test_tags_with_only_pixels_point_to_tf():
    assert "use 'from: tf'" in detect("april/AprilTagDetectionArray", {}).out.lines[-1]


def test_parallel_arrays_pair_by_index():
    keys = {
        "fields": [f"parts[:].{axis}" for axis in "xyz"],
        "input_format": "ros:mm",
        "orientation": [0, 0, 0, 1],
        "label_field": "names",
        "score_field": "quality[:]",
        "frame_field": "parts[:].where",
    }
    parts = [{"x": 250, "where": "base"}, {"y": 500, "where": "camera"}]
    whole = {"parts": parts, "names": ["a", "b"], "quality": [0.5, 0.25]}
    stage = detect("own/Parts", whole, whole | {"names": ["a"]}, **keys)
    assert [d[1:3] for d in stage.found[0]] == [("a", 0.5), ("b", 0.25)]
    assert_pose([d.pose for d in stage.found[0]], [at_x(0.25), at_x(0.5)])
    assert "names has 1 entries for 2 pose(s)" in stage.status("pick")["last_error"]


def test_filters_and_the_warning_when_nothing_passes():
    parts = [[result(*kind, A)] for kind in [("bolt", 0.75), ("bolt", 0.25), ("nut", 1)]]
    stage = detect(VISION, vision(*parts), labels="bolt", min_score=0.5)
    assert [d.id for d in stage.found[0]] == ["0"]
    assert [stage.status("pick")[key] for key in ("filtered", "message")] == ["2", "ok"]
    for _ in range(3):
        stage.deliver(
            "pick", encode(shape(VISION), {"header": HEAD} | vision([result("bolt", 0, A)]))
        )
        assert stage.now > 3 * SECOND or stage.status("pick")["message"] == "ok"
        stage.run(1)
    assert "its score 0 is under 'min_score'" in stage.status("pick")["message"]
    assert len(stage.out.answers["pick"]) == 4


@pytest.mark.parametrize("count", [1, 100])
def test_the_offset_is_the_grasp_in_the_parts_frame(count):
    grasp, seen = [10, 20, -50, 30, 20, 10], random_ros(count).tolist()
    message = {"poses": [pose(values) for values in seen]}
    (found,) = detect("geometry_msgs/PoseArray", message, format="kuka", offset=grasp).found
    for detection, values in zip(found, seen, strict=True):
        assert_pose(detection.pose, in_base(values) @ kuka_matrix(grasp))


def test_the_offset_follows_a_given_orientation():
    keys = {"format": "kuka", "orientation": [0, 0, 180], "offset": [0, 0, -50, 0, 0, 0]}
    ((found,),) = detect("geometry_msgs/PointStamped", {"point": {"x": 0.5}}, **keys).found
    assert_pose(found.pose, kuka_matrix([1000, 500, 50, 0, 0, 180]))


def moving(target=PICK, **frames):
    stage = Stage(
        {
            "sources": {"arm": ARM},
            "frames": {"camera": ON_TOOL} | frames,
            "targets": {"pick": target},
        }
    )
    stage.stream(1)
    return stage


def test_an_empty_answer_does_not_overtake_one_that_waits():
    stage = moving()
    stage.bridge.connect("pick", shape("geometry_msgs/PoseArray"))
    stage.deliver("pick", pose_array([at_x(1)], stage.wall + 5 * MS, "camera"))
    stage.deliver("pick", pose_array([], stage.wall + 6 * MS, "camera"))
    stage.stream(0.01)
    assert [len(found) for _, found in stage.out.answers["pick"]] == [1, 0]


@pytest.mark.parametrize(("child", "beyond"), [("tag36h11:3", 0), ("grasp", 0.25)])
def test_a_tag_on_tf_gives_one_pose_for_each_sighting(child, beyond):
    grasp = ON_TOOL | {"parent": "tag36h11:3", "pose": at_x(0.25)}
    stage = moving({"from": "tf", "child": child, "frame": "base"}, grasp=grasp)
    for captured in 2400, 2400, 2800, 2600, 2900, -20_000, -19_000:
        stage.hear("camera", "tag36h11:3", at_x(1), EPOCH + captured * MS)
        stage.hear("camera", "tag36h11:4", at_x(5), stage.wall)
        stage.stream(0.1)
    assert stage.xs("pick") == pytest.approx(np.add([1.6, 1.7, 1.725], beyond))
    assert stage.out.answers["pick"][0][1][0].id == child
    assert "s old" in stage.status("pick")["last_error"]


def test_place_follows_a_targets_rules():
    stage = moving()
    steps = place(stage.bridge, [at_x(1)], "camera", stage.wall + 5 * MS, "base")
    assert next(steps) is False
    stage.stream(0.01)
    poses, stamp, _ = stage.finish(steps)
    assert (poses[0][0], stamp) == (pytest.approx(1 + 3.005 / 4), EPOCH + 3005 * MS)
    refusals = {
        "no capture stamp": ("camera", 0, "base"),
        "no header.frame_id": ("", stamp, "base"),
        "in the future": ("camera", stamp + 60 * SECOND, "base"),
        "after the newest": ("camera", stamp + SECOND, "base"),
        "did you mean base": ("camera", stamp, "bass"),
    }
    for cause, request in refusals.items():
        with pytest.raises(PoseBridgeError, match=cause):
            stage.finish(place(stage.bridge, [at_x(1)], *request))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"orientation": [1, 2, 3]}, "expected the 4 values qx qy qz qw of ros"),
        ({"format": "kuka", "offset": [1, 2, 3]}, "offset: format kuka expects 6"),
        ({"format": "kuka", "like": "(1,2,3,4,5,6)(7,0)"}, "mitsubishi's, but the format is kuka"),
        ({"labels": []}, "nothing would pass"),
        ({"child": "tag"}, "needs 'from: tf'"),
        ({"from": "tf", "child": "tag"}, "does not go with 'from: tf'"),
    ],
)
def test_bad_keys(keys, cause):
    with pytest.raises(PoseBridgeError, match=cause):
        cell_from_dict({"targets": {"pick": PICK | keys}})


@pytest.mark.parametrize("key", ["labels", "ids"])
def test_markers_are_kept_by_their_ids(key):
    message = {"marker_ids": [12, 7], "poses": [pose(B), pose(A)]}
    ((found,),) = detect("jmu/ArucoMarkers", message, **{key: [7]}).found
    assert found.id == "7"
    assert_pose(found.pose, in_base(A))


def test_an_id_does_not_pass_for_a_label_and_the_status_names_the_key_for_it():
    kind = "isaac/AprilTagDetectionArray"
    stage = detect(kind, SEEN[kind][0], labels=[3])
    stage.run(2)
    assert stage.found == [[]] and "say 'ids: [3]'" in stage.status("pick")["message"]
    assert [d.id for d in detect(kind, SEEN[kind][0], ids=[3]).found[0]] == ["3"]
    stage = detect(kind, SEEN[kind][0], labels=[4])
    stage.run(2)
    assert stage.status("pick")["message"].endswith("its label 'tag36h11' is not in 'labels'")


TAG = {"from": "tf", "child": "tag36h11:3", "frame": "base"}


def test_a_tag_that_never_appears_is_a_warning_until_it_does():
    stage = moving(TAG)
    stage.hear("camera", "tag36h11:4", at_x(1), stage.wall)
    assert "has come on /tf yet; did you mean tag36h11:4" in stage.status("pick")["message"]
    stage.hear("camera", "tag36h11:3", at_x(1), stage.wall)
    stage.run(8)
    assert stage.status("pick")["message"] == "ok"


@pytest.mark.parametrize(
    ("stamp", "speed", "count", "words"),
    [
        (0, 0, "refused", "stamp is zero"),
        (EPOCH + 3 * SECOND, 1, "refused", "share one stamp"),
        (EPOCH + 3 * SECOND, 0, "repeated", "the same stamp for 2 s"),
    ],
)
def test_a_tag_whose_stamp_is_zero_or_frozen_is_counted_and_reported(stamp, speed, count, words):
    stage = moving(TAG)
    for n in range(20):
        raw = tf(("camera", "tag36h11:3", stamp, at_x(1 + speed * n / 100)))
        stage.bridge.receive_tf(raw, Delivery(stage.now), fixed=False)
        stage.stream(0.1)
    status = stage.status("pick")
    assert int(status["taken"]) == bool(stamp) == 20 - int(status[count])
    assert words in status["message"] and " yet" not in status["message"]


def test_a_detector_whose_stamp_is_frozen_is_reported_while_it_is():
    stage = moving()
    for seconds, frozen in (0, False), (0.5, False), (1, True):
        stage.run(seconds)
        stage.send("pick", 1, EPOCH + 3 * SECOND)
        assert ("the same stamp" in stage.status("pick")["message"]) == frozen
    stage.run(6)
    assert stage.status("pick")["message"] == "ok"


@pytest.mark.parametrize(("speed", "drift", "picks"), [(0.25, 1, 1), (0.25, 0, 10), (0, 1, 10)])
def test_a_frozen_stamp_on_changing_detections_counts_as_a_doubt_about_their_time(
    speed, drift, picks
):
    stage = Stage()
    stage.stream(1, lambda t: speed * t)
    for n in range(10):
        stage.send("pick", 1 - drift * n / 40, EPOCH + 3 * SECOND)
        stage.stream(0.1, lambda t: speed * t)
    assert len(stage.xs("pick")) == picks
    assert picks > 1 or "may be frozen" in stage.status("pick")["last_error"]


@pytest.mark.parametrize(("ids", "pause"), [((1, 2), 0.3), ((1, 1), 0.01)])
def test_one_pictures_things_may_come_in_separate_messages(ids, pause):
    stage, kind = moving(), shape("jmu/ArucoMarkers")
    stage.bridge.connect("pick", kind)
    for x, id in enumerate(ids, 1):
        message = {"header": head(EPOCH + 3 * SECOND, "camera"), "marker_ids": [id]}
        stage.deliver("pick", encode(kind, message | {"poses": [pose(at_x(x))]}))
        stage.stream(pause)
    assert stage.xs("pick") == [1.75, 2.75]

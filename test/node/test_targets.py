import time

import pytest
from geometry_msgs.msg import Pose, PoseArray, PoseStamped, PoseWithCovarianceStamped
from harness import (
    ARM,
    CAMERA,
    MOUNT,
    PICK,
    SECOND,
    filled,
    stamp_of,
    stamped,
    tf_message,
    values_of,
)
from oracles import assert_pose, kuka_matrix, kuka_values, random_ros, ros_matrix, ros_values
from tf2_msgs.msg import TFMessage

from pose_bridge.msg import Detection, Detections, VendorPose

SEEN = random_ros(3)


def start(ros, kind=PoseStamped, **target):
    ros.bridge(
        sources={"arm": ARM | {"format": "ros"}},
        frames={"camera": CAMERA, "ceiling": CAMERA | {"parent": "base"}},
        targets={"pick": PICK | target},
    )
    robot, camera = ros.publisher(PoseStamped), ros.publisher(kind, "/seen")
    return robot, camera, ros.poses("pick"), time.time_ns() - 6 * SECOND


def arm(x, a):
    return kuka_matrix([x, 0, 300, a, 0, 180])


def test_an_early_detection_waits_and_uses_the_pose_at_capture(ros):
    robot, camera, picks, t = start(ros, latency=0.1, wait=30, tolerance_mm="off")
    vendor = ros.listen(VendorPose, "/pose_bridge/pick/vendor_pose")
    robot.publish(stamped(ros_values(arm(400, 170)), t))
    camera.publish(stamped(SEEN[0], t + 350_000_000, "camera"))
    assert ros.call("invert", pose=filled(Pose(), SEEN[0])).success
    ros.status("pick", waiting="1")
    robot.publish(stamped(ros_values(arm(800, -150)), t + SECOND))
    ros.wait(lambda: picks and vendor)
    expected = arm(500, 180) @ kuka_matrix(MOUNT) @ ros_matrix(SEEN[0])
    assert_pose(values_of(picks[0]), expected)
    assert list(vendor[0].values) == pytest.approx(kuka_values(expected))
    assert (stamp_of(picks[0]), picks[0].header.frame_id) == (t + SECOND // 4, "base")
    assert (vendor[0].header, vendor[0].format) == (picks[0].header, "kuka")
    assert vendor[0].text.startswith(f"{{X {expected[0, 3] * 1000:.4f}".rstrip("0"))


def pose_array(t):
    poses = [filled(Pose(), values) for values in (SEEN[0], [0] * 7, SEEN[1])]
    return PoseArray(header=stamped(SEEN[0], t, "ceiling").header, poses=poses)


def with_covariance(t):
    message = PoseWithCovarianceStamped(header=stamped(SEEN[0], t, "ceiling").header)
    filled(message.pose, SEEN[0])
    return message


def transforms(t):
    return TFMessage(transforms=[tf_message(v, t, "ceiling", "part").transforms[0] for v in SEEN])


@pytest.mark.parametrize(
    ("make", "keys", "count"),
    [
        (pose_array, {}, 2),
        (with_covariance, {"fields": "pose.pose"}, 1),
        (transforms, {"fields": "transforms[:].transform"}, 3),
    ],
)
def test_arrays_and_field_paths(ros, make, keys, count):
    _, camera, picks, t = start(ros, type(make(0)), **keys)
    camera.publish(make(t))
    ros.wait(lambda: len(picks) == count)
    for pick, seen in zip(picks, SEEN, strict=False):
        assert_pose(values_of(pick), kuka_matrix(MOUNT) @ ros_matrix(seen))
        assert stamp_of(pick) == t


TAUGHT = "[[0,0,0],[1,0,0,0],[-1,0,2,1],[9E9,9E9,9E9,9E9,9E9,9E9]]"


def test_each_message_is_answered_whole_on_detections_and_poses(ros):
    _, camera, picks, t = start(ros, Detections, format="abb", like=TAUGHT, labels=["bolt", "é"])
    answers = ros.listen(Detections, "/pose_bridge/pick/detections")
    arrays = ros.listen(PoseArray, "/pose_bridge/pick/poses")
    seen, labels = random_ros(60), ["bolt", "nut", "é"] * 20
    message = Detections(header=stamped(SEEN[0], t, "ceiling").header)
    camera.publish(message)
    for n, (values, label) in enumerate(zip(seen, labels, strict=True)):
        pose = filled(Pose(), values)
        message.detections.append(Detection(id="x" * n, label=label, score=n / 64, pose=pose))
    camera.publish(message)
    ros.wait(lambda: len(answers) == len(arrays) == 2 and len(picks) == 40)
    assert (answers[0].detections, arrays[0].poses) == ([], [])
    assert answers[1].header == arrays[1].header == answers[0].header == picks[0].header
    assert arrays[1].poses == [found.pose for found in answers[1].detections]
    for found in answers[1].detections:
        n, vendor = len(found.id), found.vendor_pose
        expected = kuka_matrix(MOUNT) @ ros_matrix(seen[n])
        assert (found.label, found.score, vendor.header) == (labels[n], n / 64, picks[0].header)
        assert_pose(values_of(found), expected)
        x, y, z, w, *q = vendor.values
        assert_pose([x / 1000, y / 1000, z / 1000, *q, w], expected)
        assert vendor.format == "abb" and vendor.text.endswith(TAUGHT[18:])


def test_place(ros):
    robot, _, _, t = start(ros)
    for second, x in (0, 400), (1, 800):
        robot.publish(stamped(ros_values(arm(x, 170)), t + second * SECOND))
    ros.status("arm", taken="2")
    request = PoseArray(header=stamped(SEEN[0], t + SECOND // 4, "camera").header)
    request.poses = [filled(Pose(), values) for values in SEEN]
    answer = ros.call("place", poses=request, frame="base", format="kuka")
    assert (stamp_of(answer.poses), answer.poses.header.frame_id) == (t + SECOND // 4, "base")
    assert answer.success and "too few around it to judge" in answer.message
    for pose, output, seen in zip(answer.poses.poses, answer.outputs, SEEN, strict=True):
        expected = arm(500, 170) @ kuka_matrix(MOUNT) @ ros_matrix(seen)
        assert_pose(values_of(pose), expected)
        assert list(output.values) == pytest.approx(kuka_values(expected))
    request.poses[1] = filled(Pose(), [0] * 7)
    refused = ros.call("place", poses=request, frame="base")
    assert (refused.success, refused.poses.poses, refused.message[:8]) == (False, [], "poses[1]")


def test_a_tag_on_tf(ros):
    target = {"from": "tf", "child": "tag36h11:3", "frame": "tool0"}
    ros.bridge(frames={"camera": CAMERA}, targets={"pick": target})
    picks, detector = ros.poses("pick"), ros.publisher(TFMessage, "/tf")
    now = time.time_ns()
    for stamp, values in (now, SEEN[0]), (now, SEEN[0]), (now + 1, SEEN[1]):
        detector.publish(tf_message(values, stamp, "camera", "tag36h11:3"))
    ros.wait(lambda: picks and stamp_of(picks[-1]) == now + 1)
    for pick, seen in zip(picks, SEEN[:2], strict=True):
        assert_pose(values_of(pick), kuka_matrix(MOUNT) @ ros_matrix(seen))

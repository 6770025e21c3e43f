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

from pose_bridge.msg import VendorPose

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
    robot, camera, picks, t = start(ros, latency=0.1, wait=20)
    vendor = ros.listen(VendorPose, "/pose_bridge/pick/vendor_pose")
    robot.publish(stamped(ros_values(arm(400, 170)), t))
    camera.publish(stamped(SEEN[0], t + 350_000_000, "camera"))
    assert ros.call("invert", pose=filled(Pose(), SEEN[0])).success
    ros.wait(lambda: ros.status("pick")["waiting"] == "1")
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

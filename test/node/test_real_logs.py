"""Other people's robot logs, replayed through the node."""

import numpy as np
from geometry_msgs.msg import PoseStamped
from harness import ARM, LATCHED, PICK, SECOND, chain, numbers, stamp_of, stamped, values_of
from oracles import (
    ETHZ_MOUNT,
    assert_pose,
    data_file,
    ethz,
    franka_samples,
    ros_matrix,
    ros_values,
    rotvec_matrix,
    scatter_mm,
)
from std_msgs.msg import Float64MultiArray
from tf2_msgs.msg import TFMessage

FRANKA_MOUNT = [48.177, 9.555, -36.528, -0.011432, -0.016272, 0.719536, 0.694170]


def replay(ros, publisher, messages):
    """Return the poses and transforms that come out, after checking that they agree."""
    poses, tf = ros.poses(), ros.listen(TFMessage, "/tf")
    for sent, message in enumerate(messages, start=1):
        publisher.publish(message)
        if sent % 50 == 0 or sent == len(messages):
            ros.wait(lambda n=sent: len(poses) == len(tf) == n)
    transforms = [message.transforms[0] for message in tf]
    for pose, transform in zip(poses, transforms, strict=True):
        assert (pose.header, values_of(pose)) == (transform.header, values_of(transform))
        assert (transform.header.frame_id, transform.child_frame_id) == ("base", "tool0")
    quaternions = np.array([values_of(pose)[3:] for pose in poses])
    assert (np.sum(quaternions[1:] * quaternions[:-1], axis=1) > 0).all()
    return poses, transforms


def test_ur5_standing_at_a_half_turn(ros):
    log = np.loadtxt(data_file("ur5_rtde_standstill_at_pi.csv"), delimiter=",", skiprows=1)[:, 7:]
    ros.bridge(sources={"arm": ARM | {"format": "ur"}})
    poses, _ = replay(ros, ros.publisher(Float64MultiArray), [numbers(*row) for row in log])
    for pose, row in zip(poses, log, strict=True):
        assert_pose(values_of(pose), rotvec_matrix(row))


def test_frankas_camera_chain_keeps_the_target_still(ros):
    samples = franka_samples()
    camera = {"parent": "tool0", "format": "ros:mm", "pose": FRANKA_MOUNT}
    ros.bridge(sources={"arm": ARM | {"format": "franka"}}, frames={"camera": camera})
    fixed = ros.wait(ros.listen(TFMessage, "/tf_static", LATCHED).copy)
    sent = [numbers(*np.reshape(s["O_T_EE"], (4, 4)).T.ravel()) for s in samples]
    _, transforms = replay(ros, ros.publisher(Float64MultiArray), sent)
    targets = [
        (chain(hand, fixed[0].transforms[0]) @ [*np.ravel(s["T_cam_target_tvec"]), 1])[:3]
        for hand, s in zip(transforms, samples, strict=True)
    ]
    assert abs(scatter_mm(targets) - 2.74) < 0.05


def test_ethz_hand_keeps_its_stamps_and_never_flips(ros):
    log = ethz("hand")
    ros.bridge(sources={"arm": ARM | {"format": "ros"}})
    sent = [stamped(row[1:], row[0] * SECOND) for row in log]
    poses, _ = replay(ros, ros.publisher(PoseStamped), sent)
    assert_pose([values_of(pose) for pose in poses], log[:, 1:])
    assert list(map(stamp_of, poses)) == list(map(stamp_of, sent))


def test_ethz_target_stays_still_in_the_base_frame(ros):
    hand, eye = ethz("hand"), ethz("eye")
    eye = eye[(eye[:, 0] > hand[0, 0] + 0.02) & (eye[:, 0] < hand[-1, 0])]
    ros.bridge(
        sources={"arm": ARM | {"format": "ros"}},
        frames={"camera": {"parent": "tool0", "format": "ros:mm", "pose": ETHZ_MOUNT}},
        targets={"plain": PICK | {"wait": 10}, "timed": PICK | {"wait": 10, "latency": 0.02}},
    )
    plain, timed = ros.poses("plain"), ros.poses("timed")
    robot, camera = ros.publisher(PoseStamped), ros.publisher(PoseStamped, "/seen")
    events = [(row[0], robot, row[1:], "base") for row in hand]
    events += [(r[0], camera, ros_values(np.linalg.inv(ros_matrix(r[1:]))), "camera") for r in eye]
    seen = 0
    for time, publisher, values, frame in sorted(events, key=lambda event: event[0]):
        publisher.publish(stamped(values, time * SECOND, frame))
        seen += publisher is camera
        ros.wait(lambda n=seen: len(plain) >= n - 50)
    taken = [int(ros.accounted(name, len(eye))["taken"]) for name in ("plain", "timed")]
    ros.wait(lambda: [len(plain), len(timed)] == taken)
    assert min(taken) > 0.98 * len(eye)  # A pause of this process looks like a jump of the stamps.
    scatters = [scatter_mm([values_of(p)[:3] for p in poses]) for poses in (plain, timed)]
    print("mean scatter in mm, without and with latency:", scatters)
    assert scatters[0] < 4.5
    assert scatters[1] < 4.0

"""Real recordings through the node, with a stall midway. Under `ros2 launch` where there is one."""

import os
import re
import shutil
import signal
import time

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, TransformStamped
from harness import ARM, PICK, SECOND, stamp_of, stamped, values_of
from oracles import ETHZ_MOUNT, assert_pose, data_file, ethz, ros_matrix, ros_values, scatter_mm
from rclpy.serialization import deserialize_message, serialize_message
from scipy.spatial.transform import Rotation, Slerp
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

from pose_bridge.msg import Detections

# Standard DH: d, a, and alpha in degrees. The Med 7's must give the transform in its bag, too.
UR10 = [(0.1273, 0, 90), (0, -0.612, 0), (0, -0.5723, 0), (0.163941, 0, 90), (0.1157, 0, -90)]
UR10 += [(0.0922, 0, 0)]
MED7 = [(0.34, 0, -90), (0, 0, 90), (0.4, 0, 90), (0, 0, -90), (0.4, 0, -90), (0, 0, 90)]
MED7 += [(0.126, 0, 0)]
JOINTS = {"topic": "/joint_states", "parent": "base", "child": "tool0"}


def flange(table, angles):
    product = np.eye(4)
    for (d, a, alpha), angle in zip(table, angles, strict=True):
        turn, link = np.eye(4), np.eye(4)
        turn[:3, :3] = Rotation.from_euler("z", angle).as_matrix()
        link[:3, :3], link[:3, 3] = Rotation.from_euler("x", alpha, True).as_matrix(), (a, 0, d)
        product = product @ turn @ link
    return product


def read_bag(name):
    """(seconds, topic, bytes) for each message."""
    rosbag2 = pytest.importorskip("rosbags.rosbag2", reason="rosbags comes from pip")
    with rosbag2.Reader(data_file(f"bags/{name}")) as bag:
        return [(at / SECOND, link.topic, bytes(raw)) for link, at, raw in bag.messages()]


def start(ros, **cell):
    """The id of the node's process."""
    if not shutil.which("ros2"):
        return ros.bridge(**cell).pid
    launch = ros.spawn(
        "ros2", "launch", "pose_bridge", "cell.launch.py", f"config:={ros.write(cell)}"
    )
    ros.wait(lambda: "ready" in launch.log())
    return int(re.search(r"process started with pid \[(\d+)\]", launch.log())[1])


def play(ros, node, messages, types, answered, seconds=4):
    """Fast, but at the recorded rate during the stall, and no faster than the node answers.

    A burst would overflow the transport, and Fast DDS can take 3 s to send the rest again.
    """
    publishers = {topic: ros.publisher(kind, topic) for topic, kind in types.items()}

    def send(part, speed):
        begun = time.monotonic()
        for at, topic, raw in part:
            time.sleep(max(0, begun + (at - part[0][0]) / speed - time.monotonic()))
            publishers[topic].publish(raw)

    def send_fast(start, end):
        speed = (messages[-1][0] - messages[0][0]) / seconds
        for n in range(start, end, 100):
            send(messages[n : min(n + 100, end)], speed)
            ros.wait(lambda n=n: answered() >= n - 100)

    middle = len(messages) // 2
    stalled = [m for m in messages[middle:] if m[0] <= messages[middle][0] + 0.6]
    assert len(stalled) > 20
    send_fast(0, middle)
    os.kill(node, signal.SIGSTOP)
    send(stalled, 1)
    os.kill(node, signal.SIGCONT)
    send_fast(middle + len(stalled), len(messages))


def assert_accounted(ros, name, count):
    status = ros.status(name, taken=str(count))
    assert status["refused"] == "0"
    assert status["lost"] == "0" or not ros.numbers_messages()


def test_the_ur10_bag(ros):
    messages = read_bag("ur10/ur10_exciting_trajectory.db3")
    node = start(ros, sources={"arm": JOINTS | {"robot": "ur10"}})
    poses = ros.poses()
    play(ros, node, messages, {"/joint_states": JointState}, lambda: len(poses))
    ros.wait(lambda: len(poses) == len(messages) == 3441)
    states = [deserialize_message(raw, JointState) for *_, raw in messages]
    assert list(map(stamp_of, poses)) == list(map(stamp_of, states))
    assert_pose(list(map(values_of, poses)), [ros_values(flange(UR10, s.position)) for s in states])
    assert_accounted(ros, "arm", 3441)


def test_the_kuka_bag(ros):
    messages, topic = read_bag("kuka_med7"), "/link_transform_publisher_node/link_transform"
    rows = [
        {"name": f"lbr_joint_{n}", "d": d, "a": a, "alpha": t} for n, (d, a, t) in enumerate(MED7)
    ]
    table = {"convention": "standard", "length_unit": "m", "angle_unit": "deg", "joints": rows}
    (ros.folder / "med7.yaml").write_text(str(table))
    node = start(
        ros,
        sources={
            "arm": JOINTS | {"robot": "med7.yaml"},
            "link": {"topic": topic, "format": "ros", "parent": "world", "child": "ee"},
        },
    )
    poses, links, tf = ros.poses(), ros.poses("link"), ros.listen(TFMessage, "/tf", 10_000)
    types = {"/joint_states": JointState, topic: TransformStamped}
    play(ros, node, messages, types, lambda: len(poses) + len(links))
    ros.wait(lambda: (len(poses), len(links)) == (2839, 2844))
    sent = [deserialize_message(raw, TransformStamped) for _, t, raw in messages if t == topic]
    assert_pose(list(map(values_of, links)), list(map(values_of, sent)))
    assert_pose(list(map(values_of, poses)), [values_of(sent[0])] * 2839, 1e-4, 1e-4)
    assert_accounted(ros, "arm", 2839)
    assert_accounted(ros, "link", 2844)
    ros.wait(lambda: sum(m.transforms[0].child_frame_id == "ee" for m in tf) > 100)
    on_tf = [stamp_of(m.transforms[0]) for m in tf if m.transforms[0].child_frame_id == "ee"]
    assert len(on_tf) == len(set(on_tf))


@pytest.mark.parametrize(("every", "share"), [(1, 0.99), (5, 0.4), (10, 0.1)])
def test_the_eth_zurich_streams(ros, every, share):
    """The arm's 50 Hz, whole and thinned. The whole stream says where each pick belongs."""
    hand, eye = ethz("hand"), ethz("eye")
    eye = eye[(eye[:, 0] > hand[0, 0]) & (eye[:, 0] < hand[-1, 0] - 0.6 * (every > 1))]
    seen = [np.linalg.inv(ros_matrix(row[1:])) for row in eye]
    node = start(
        ros,
        sources={"arm": ARM | {"format": "ros"}},
        frames={"camera": {"parent": "tool0", "format": "ros:mm", "pose": ETHZ_MOUNT}},
        targets={"pick": PICK | {"wait": 10}},  # The player may pause between a pick and its pose.
    )
    answers = ros.listen(Detections, "/pose_bridge/pick/detections")
    events = [(row[0], "/robot", row[1:], "base") for row in hand[::every]]
    events += [(row[0], "/seen", ros_values(m), "camera") for row, m in zip(eye, seen, strict=True)]
    messages = [
        (at, topic, serialize_message(stamped(values, at * SECOND, frame)))
        for at, topic, values, frame in sorted(events, key=lambda event: event[0])
    ]
    types = {"/robot": PoseStamped, "/seen": PoseStamped}
    play(ros, node, messages, types, lambda: len(answers) * len(messages) / len(eye))
    ros.wait(lambda: len(answers) == len(eye))
    answers.sort(key=stamp_of)
    kept = [bool(answer.detections) for answer in answers]
    picks = np.array([values_of(found) for answer in answers for found in answer.detections])
    turns = Slerp(hand[:, 0], Rotation.from_quat(hand[:, 4:]))(eye[:, 0]).as_quat()
    places = np.transpose([np.interp(eye[:, 0], hand[:, 0], hand[:, k]) for k in (1, 2, 3)])
    mount = ros_matrix([*np.divide(ETHZ_MOUNT[:3], 1000), *ETHZ_MOUNT[3:]])
    tools = map(ros_matrix, np.hstack([places, turns]))
    expected = [ros_values(tool @ mount @ m) for tool, m in zip(tools, seen, strict=True)]
    expected = np.array(expected)[kept]
    mm = 1000 * np.linalg.norm(picks[:, :3] - expected[:, :3], axis=1)
    print(f"{len(picks)} of {len(eye)} picks; median {np.median(mm):.2f}, worst {mm.max():.2f} mm")
    assert len(picks) >= share * len(eye) and mm.max() < 2
    if every == 1:
        assert_pose(picks, expected, 1e-5, 1e-5)
        assert scatter_mm(picks[:, :3]) < 4.5
    assert_accounted(ros, "arm", len(hand[::every]))
    ros.status("pick", taken=str(len(picks)), refused=str(len(eye) - len(picks)))

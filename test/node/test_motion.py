import math
import time

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, TwistStamped
from harness import ARM, LATCHED, SECOND, at_x, numbers, stamp_of, stamped, time_of, values_of
from oracles import assert_pose, kuka_matrix, ros_values
from rclpy.qos import QoSProfile
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray, Header, String

from pose_bridge.msg import VendorPose
from pose_bridge.srv import InverseKinematics

UR = {"topic": "/robot", "robot": "ur5e", "parent": "base", "child": "tool0"}
NAMES = ["shoulder_pan", "shoulder_lift", "elbow", "wrist_1", "wrist_2", "wrist_3"]
NAMES = [f"{name}_joint" for name in NAMES]
# At zero the flange is at (a2 + a3, -(d4 + d6), d1 - d5); here the base has turned a quarter.
TURNED = kuka_matrix([232.9, -817.2, 62.8, 90, 0, 90])


def state(names, positions, velocities=(), stamp=0):
    return JointState(
        header=Header(stamp=time_of(stamp)),
        name=names,
        position=list(map(float, positions)),
        velocity=list(map(float, velocities)),
    )


def six(message):
    v, w = message.twist.linear, message.twist.angular
    return [v.x, v.y, v.z, w.x, w.y, w.z]


def test_joints_by_name_among_others_and_their_twist(ros):
    ros.bridge(sources={"arm": UR | {"twist": True, "joint_prefix": "a_"}})
    robot, poses = ros.publisher(JointState), ros.poses()
    twists = ros.listen(TwistStamped, "/pose_bridge/arm/twist")
    names, now = ["finger", *(f"a_{name}" for name in reversed(NAMES))], time.time_ns()
    robot.publish(state(NAMES, [0] * 6))
    ros.status("arm", "see 'joints' and 'joint_prefix'")
    robot.publish(state(names[:-1], [0] * 6))
    robot.publish(state(names, [0] * 6 + [90]))
    robot.publish(state(names, [9] + [0] * 5 + [math.pi / 2], [9] + [0] * 5 + [2], now))
    robot.publish(state(names, [0] * 6 + [math.pi / 2 + 0.002], [math.nan] * 7, now + 10**6))
    ros.wait(lambda: len(poses) == len(twists) == 2)
    assert_pose(values_of(poses[0]), TURNED)
    assert (stamp_of(twists[0]), twists[0].header.frame_id) == (now, "base")
    expected = [2 * 0.8172, 2 * 0.2329, 0, 0, 0, 2]
    assert six(twists[0]) == pytest.approx(expected)
    assert six(twists[1]) == pytest.approx(expected, abs=0.002)
    assert "looks like degrees" in ros.status("arm", taken="2", refused="2")["last_error"]


def test_a_plain_array_in_degrees_and_the_services(ros):
    ros.bridge(sources={"arm": UR | {"joint_units": "deg"}})
    robot, poses = ros.publisher(Float64MultiArray), ros.poses()
    q = [4.0, -1.0, 1.2, 0.3, 1.0, -5.0]
    robot.publish(numbers(90, 0, 0, 0, 0, 0))
    robot.publish(numbers(*np.degrees(q) + 2))
    ros.wait(lambda: len(poses) == 2)
    assert_pose(values_of(poses[0]), TURNED)

    answer = ros.call("forward_kinematics", robot="ur5e", joints=[math.pi / 2] + [0.0] * 5)
    assert_pose(values_of(answer), TURNED)
    assert list(answer.jacobian[::6]) == pytest.approx([0.8172, 0.2329, 0, 0, 0, 1])
    assert answer.conditioning < 1e-9

    target = ros.call("forward_kinematics", joints=q, format="abb").output
    answer = ros.call("inverse_kinematics", pose=target)
    assert (list(answer.joints), answer.names) == (pytest.approx(q), NAMES)
    target.header.frame_id = "camera"
    assert "expected it in base" in ros.call("inverse_kinematics", pose=target).message


def test_poses_flow_while_a_hopeless_request_is_worked_on(ros):
    ros.bridge(sources={"arm": ARM})
    robot, poses = ros.publisher(Float64MultiArray), ros.poses()
    hopeless = VendorPose(format="ros", values=[0.95, 0.4, 0.0, 0.0, 0.0, 0.0, 1.0])

    def is_overtaken():
        pending = ros.send("inverse_kinematics", robot="ur5e", pose=hopeless)
        for count in range(len(poses) + 1, len(poses) + 6):
            ros.idle(0.01)  # The search's next step is then due.
            robot.publish(numbers(500, 0, 0, 0, 0, 0))
            ros.wait(lambda count=count: len(poses) == count)
            # One service's answers keep their order, so a finished search would show by now.
            assert "'robot' must name" in ros.call("inverse_kinematics").message
        overtaken = not pending.done()
        ros.wait(pending.done)
        answer = pending.result()
        assert (answer.success, len(answer.joints)) == (False, 0)
        assert answer.position_error > 0.01 and "remaining error" in answer.message
        return overtaken

    # The search may end while this process is held up. One that blocks is never overtaken.
    ros.wait(is_overtaken)


def test_every_call_of_a_flood_is_answered(ros):
    ros.bridge()
    client = ros.node.create_client(
        InverseKinematics, "/pose_bridge/inverse_kinematics", qos_profile=QoSProfile(depth=300)
    )
    ros.wait(client.service_is_ready)
    ready = client.call_async(InverseKinematics.Request())
    ros.wait(ready.done)
    hopeless = VendorPose(format="ros", values=[0.95, 0.4, 0.0, 0.0, 0.0, 0.0, 1.0])
    request, calls = InverseKinematics.Request(robot="ur5e", pose=hopeless), []
    for _ in range(300):
        calls.append(client.call_async(request))
        ros.idle(0.001)
    ros.wait(lambda: all(call.done() for call in calls))
    messages = [call.result().message for call in calls]
    assert all(text.startswith("busy") or "remaining error" in text for text in messages)
    assert {text.startswith("busy") for text in messages} == {True, False}


def test_twist_from_poses_across_a_wrap_and_a_repeated_stamp(ros):
    ros.bridge(sources={"arm": ARM | {"format": "ros", "twist": True}})
    robot, poses = ros.publisher(PoseStamped), ros.poses()
    twists = ros.listen(TwistStamped, "/pose_bridge/arm/twist")
    start = time.time_ns() - SECOND
    for n in range(20):
        values = ros_values(kuka_matrix([n, 0, 300, 170 + n, 0, 180]))
        robot.publish(stamped(values, start + n * 10**7))
        if n == 5:
            robot.publish(stamped(at_x(9), start + n * 10**7))
    ros.wait(lambda: len(poses) == 21 and len(twists) == 18)
    for twist in twists:
        assert six(twist) == pytest.approx([0.1, 0, 0, 0, 0, math.radians(100)], abs=1e-9)


def test_a_urdf_from_its_topic_feeds_the_source_and_the_services(ros):
    urdf = """<robot name="turntable"><link name="base"/><link name="arm"/><link name="tool0"/>
      <joint name="turn" type="continuous">
        <parent link="base"/><child link="arm"/><axis xyz="0 0 1"/></joint>
      <joint name="end" type="fixed">
        <parent link="arm"/><child link="tool0"/><origin xyz="0.5 0 0"/></joint></robot>"""
    ros.node.create_publisher(String, "/robot_description", LATCHED).publish(String(data=urdf))
    keys = {"urdf_topic": "/robot_description", "output_format": "kuka"}
    ros.bridge(sources={"arm": {"topic": "/robot", "parent": "base", "child": "tool0"} | keys})
    pendant = ros.listen(VendorPose, "/pose_bridge/arm/vendor_pose")
    ros.publisher(JointState).publish(state(["turn"], [math.pi / 2]))
    assert list(ros.wait(pendant.copy)[0].values) == pytest.approx([0, 500, 0, 90, 0, 0])
    answer = ros.call("inverse_kinematics", pose=pendant[0], seed=[1.0])
    assert (answer.names, list(answer.joints)) == (["turn"], pytest.approx([math.pi / 2]))

"""`reach`, the service solutions and a literal's flags, over real DDS."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import Pose, PoseArray, PoseStamped
from harness import filled, stamped, values_of
from oracles import assert_pose, kuka_matrix, kuka_values, ros_values
from reach_rigs import (
    FAR,
    FLIPPED,
    GRIPPER,
    HOME,
    KR210,
    NAMES,
    NEAR,
    SOURCE,
    about_z,
    fixed,
    flange,
    kuka_flags,
    literal,
    reach_cell,
)
from sensor_msgs.msg import JointState

from pose_bridge.conversion import parse_text
from pose_bridge.kinematics import load_chain
from pose_bridge.msg import Detections, Grasps, VendorPose

TOPICS = {
    "grasps": Grasps,
    "detections": Detections,
    "poses": PoseArray,
    "pose": PoseStamped,
    "vendor_pose": VendorPose,
}


def outputs(ros, cell, joints, poses):
    """What each of the target's topics gives for one message."""
    ros.bridge(**cell)
    heard = {name: ros.listen(kind, f"/pose_bridge/pick/{name}") for name, kind in TOPICS.items()}
    names, arm = load_chain(cell["sources"]["arm"]["robot"]).joint_names, ros.poses()
    state = JointState(name=list(names), position=np.radians(joints).tolist())
    ros.publisher(JointState, "/joints").publish(state)
    ros.wait(lambda: arm)
    seen = PoseArray(header=stamped([0] * 6 + [1], 0).header)
    seen.poses = [filled(Pose(), ros_values(pose)) for pose in poses]
    ros.publisher(PoseArray, "/seen").publish(seen)
    ros.wait(lambda: all(heard.values()))
    count = len(heard["grasps"][0].grasps)
    ros.wait(lambda: len(heard["pose"]) == len(heard["vendor_pose"]) == count)
    return heard


def test_every_topic_has_the_same_kept_and_turned_grasps(ros):
    wanted = [[-20, -60, 80, 15, 70, 50], [30, -70, 90, -15, 50, -30]]
    poses = [flange(joints) @ kuka_matrix(GRIPPER) for joints in wanted]
    like = literal(flange(FLIPPED) @ kuka_matrix(GRIPPER), f"{kuka_flags(FLIPPED)}, E1 500")
    frames = {"gripper": fixed("tool0", GRIPPER)}
    cell = reach_cell(SOURCE | {"hold": True}, frames, tool="gripper", symmetry=2, like=like)
    heard = outputs(ros, cell, HOME, [poses[0] @ about_z(180), FAR, poses[1]])
    (message,) = heard["grasps"]
    assert message.header == heard["detections"][0].header and message.header.frame_id == "base"
    assert [grasp.detection for grasp in message.grasps] == heard["detections"][0].detections
    for n, (grasp, joints, pose) in enumerate(zip(message.grasps, wanted, poses, strict=True)):
        assert np.degrees(grasp.joints) == pytest.approx(joints)
        assert (grasp.names, grasp.flags) == (NAMES, kuka_flags(joints))
        assert math.degrees(grasp.travel) == pytest.approx(np.abs(np.subtract(joints, HOME)).max())
        assert math.degrees(grasp.margin) == pytest.approx((55, 65)[n])
        vendor = grasp.detection.vendor_pose
        assert vendor == heard["vendor_pose"][n] and vendor.text.endswith(
            f"{grasp.flags}, E1 500}}"
        )
        assert list(vendor.values) == pytest.approx(kuka_values(pose))
        assert_pose(parse_text(vendor.text).pose.values, pose, 1e-6, 1e-5)
        for each in grasp.detection.pose, heard["pose"][n], heard["poses"][0].poses[n]:
            assert_pose(values_of(each), pose)
    ros.status("pick", taken="2", unreachable="1", refused="0", reach="kuka flags are computed")


def test_a_fanuc_grasp_has_no_text_while_its_turn_numbers_are_unsure(ros):
    name, wanted = "fanuc_r2000ic_210l", [[9, 9, 9, 150, -50, 9], [9, 9, 9, 200, -50, 9]]
    like = "UF:2, UT:3, CONFIG:'F U T, 0, 0, 0', X=2000, Y=100, Z=500, W=180, P=0, R=0"
    cell = reach_cell(SOURCE | {"robot": name, "hold": True}, format="fanuc", like=like)
    poses = [load_chain(name).forward(np.radians(joints)).as_matrix() for joints in wanted]
    sure, unsure = outputs(ros, cell, wanted[0], poses)["grasps"][0].grasps
    assert sure.detection.vendor_pose.text.startswith("UF:2, UT:3, CONFIG:'N U T, 0, 0, 0', X=")
    assert (unsure.flags, unsure.detection.vendor_pose.text) == ("", "")
    assert np.degrees(unsure.joints) == pytest.approx(wanted[1])
    ros.status("pick", "'turn_axes'")


def test_an_arm_with_no_rule_never_gets_the_flags_of_like(ros):
    at, like = [0, -20, 0, -130, 0, 110, 45], literal(flange(NEAR), "S 2, T 35")
    cell = reach_cell(SOURCE | {"robot": "fr3", "hold": True}, like=like)
    pose = load_chain("fr3").forward(np.radians(np.add(at, 5))).as_matrix()
    (grasp,) = outputs(ros, cell, at, [pose])["grasps"][0].grasps
    assert len(grasp.joints) == len(grasp.names) == 7 and grasp.flags == ""
    assert "C " in (text := grasp.detection.vendor_pose.text) and "S" not in text
    ros.status("pick", "'like' is not used")


def test_solutions_and_inverse_kinematics(ros):
    ros.bridge()
    pose = VendorPose(text=literal(flange(NEAR), kuka_flags(FLIPPED)))
    seed = np.radians(HOME).tolist()
    answer = ros.call("solutions", robot=KR210, pose=pose, seed=seed)
    assert answer.success and answer.complete and answer.names == NAMES
    found = {each.flags: np.degrees(each.joints) for each in answer.solutions}
    assert next(iter(found)) == kuka_flags(NEAR)
    for joints in NEAR, FLIPPED:
        assert found[kuka_flags(joints)] == pytest.approx(joints, abs=1e-3)
    for joints in found.values():
        assert_pose(ros_values(flange(joints)), flange(NEAR), 1e-6, 1e-6)

    answer = ros.call("inverse_kinematics", robot=KR210, pose=pose, seed=seed)
    assert np.degrees(answer.joints) == pytest.approx(FLIPPED, abs=1e-3)
    wrong = VendorPose(text=literal(flange(NEAR), "S 2, T 34"))
    answer = ros.call("inverse_kinematics", robot=KR210, pose=wrong)
    assert not (answer.success or answer.joints) and "S 2, T 34" in answer.message

    in_ros = VendorPose(format="ros", values=ros_values(flange(NEAR)))
    answer = ros.call("solutions", robot=KR210, pose=in_ros, seed=seed)
    assert answer.solutions[0].flags == "" and "no flags are computed" in answer.message
    answer = ros.call("solutions", robot=KR210, pose=in_ros, seed=seed, format="kuka")
    assert answer.solutions[0].flags == kuka_flags(NEAR)
    answer = ros.call(
        "solutions", robot=KR210, pose=VendorPose(format="ros", values=ros_values(FAR))
    )
    assert answer.success and not answer.solutions and "found no solution" in answer.message
    for bad in {"turn_axes": [1, 4, 6]}, {"seed": [0.0]}, {"format": "kooka"}, {"robot": "a.urdf"}:
        assert not ros.call("solutions", **{"robot": KR210, "pose": pose} | bad).success
    pose.header.frame_id = "base_link"
    assert "nothing says where" in ros.call("solutions", robot=KR210, pose=pose).message


def test_a_search_for_every_solution_lets_other_calls_pass(ros):
    ros.bridge()
    name = "fanuc_crx10ia_l"
    values = load_chain(name).forward(np.radians([10, 10, -10, 20, -60, 10])).values
    pending = ros.send("solutions", robot=name, pose=VendorPose(format="ros", values=values))
    assert ros.call("invert", pose=filled(Pose(), values)).success and not pending.done()
    ros.wait(pending.done)
    answer = pending.result()
    assert len(answer.solutions) > 1 and not answer.complete and "incomplete" in answer.message

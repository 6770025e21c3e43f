import math

import numpy as np
import pytest
from geometry_msgs.msg import Pose
from harness import Harness, at_x, filled, values_of
from oracles import assert_pose, kuka_matrix, random_ros, ros_matrix

from pose_bridge.msg import VendorPose

A, B = random_ros(2)
KUKA = [500.0, 0.0, 300.0, 30.0, 20.0, 10.0]


@pytest.fixture(scope="module", params=["auto", "standard"])
def ros(request, tmp_path_factory):
    harness = Harness(tmp_path_factory.mktemp("services"))
    harness.bridge("-p", f"executor:={request.param}")
    yield harness
    harness.close()


def pose(values):
    return filled(Pose(), values)


def test_compose_and_invert(ros):
    a, b = ros_matrix(A), ros_matrix(B)
    assert_pose(values_of(ros.call("compose", poses=[pose(A), pose(B)])), a @ b)
    mixed = ros.call("compose", poses=[pose(A), pose(B)], invert=[True, False])
    assert_pose(values_of(mixed), np.linalg.inv(a) @ b)
    assert_pose(values_of(ros.call("invert", pose=pose(B))), np.linalg.inv(b))
    assert_pose(values_of(ros.call("compose", poses=[pose(at_x(0.001))] * 2000)), at_x(2))


def test_convert(ros):
    answer = ros.call(
        "convert", input=VendorPose(format="kuka", values=KUKA), output_format="FANUC"
    )
    assert (answer.success, answer.output.format) == (True, "fanuc")
    assert list(answer.output.values) == pytest.approx([500, 0, 300, 10, 20, 30])
    assert_pose(values_of(answer), kuka_matrix(KUKA))
    back = ros.call("convert", input=answer.output, output_format="kuka")
    assert list(back.output.values) == pytest.approx(KUKA)


def test_convert_reads_and_writes_text(ros):
    literal = VendorPose(text="{X 500, Y 0, Z 300, A 30, B 0, C 0}")
    answer = ros.call("convert", input=literal, output_format="kawasaki")
    assert answer.output.text == "TRANS(500,0,300,0,0,30)"
    assert ros.call("convert", input=literal).output.text == ""


BAD = {
    "is kuka's": ("convert", {"input": VendorPose(format="ur", text="{X 1,Y 2,Z 3,A 4,B 5,C 6}")}),
    "or a shipped arm": ("forward_kinematics", {"robot": "/etc/table.yaml"}),
    "expects 6 joint": ("forward_kinematics", {"robot": "ur5", "joints": [0.0]}),
    "empty": ("compose", {"poses": []}),
    "invert has 2": ("compose", {"poses": [pose(A)], "invert": [True, True]}),
    "poses[99]: the quaternion is zero": ("compose", {"poses": [pose(A)] * 99 + [pose([0] * 7)]}),
    "limit is 10000": ("compose", {"poses": [pose(A)] * 10_001}),
    "x is NaN": ("invert", {"pose": pose(at_x(math.nan))}),
    "did you mean kuka": ("convert", {"input": VendorPose(format="kukka", values=KUKA)}),
    "expects 7 values": ("convert", {"input": VendorPose(format="abb", values=KUKA)}),
    "names no format": ("convert", {"input": VendorPose(values=KUKA)}),
    "neither": ("convert", {"input": VendorPose(format="kuka")}),
    "too long": ("convert", {"input": VendorPose(format="kuka", text="1 " * 50_000)}),
    "different": ("convert", {"input": VendorPose(format="kuka", values=KUKA, text="1 2 3 4 5 6")}),
    "unknown frame 'a'": ("lookup", {"parent": "a", "child": "b"}),
    "leading slash": ("lookup", {"parent": "/a", "child": "b"}),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_request_gets_the_reason_and_no_usable_pose(ros, cause):
    service, request = BAD[cause]
    answer = ros.call(service, **request)
    assert not answer.success
    assert cause in answer.message
    assert np.isnan(values_of(answer.pose)).all()

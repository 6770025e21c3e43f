"""What the node's process loads."""

import json

import numpy as np
from harness import ARM, numbers
from std_msgs.msg import Float64MultiArray

from pose_bridge.msg import VendorPose

# The reader tries each 3x3 of OpenCV's file as a rotation, so even a good cell meets a refusal.
CALIBRATION = {
    name: {"type_id": "opencv-matrix", "rows": 3, "cols": len(data) // 3, "dt": "d", "data": data}
    for name, data in {
        "K": [600, 0, 320, 0, 600, 240, 0, 0, 1],
        "R": [0, -1, 0, 1, 0, 0, 0, 0, 1],
        "t": [0.05, 0, 0.1],
    }.items()
}


def test_the_node_refuses_a_matrix_without_loading_transforms3d(ros, tmp_path):
    calibration = tmp_path / "opencv.json"
    calibration.write_text(json.dumps(CALIBRATION))
    node = ros.bridge(
        env={"PYTHONPROFILEIMPORTTIME": "1"},
        sources={"arm": ARM | {"format": "matrix"}},
        frames={"camera": {"parent": "tool0", "file": str(calibration), "unit": "m"}},
    )
    scaled = np.diag([2.0, 2.0, 2.0, 1.0]).ravel().tolist()
    ros.publisher(Float64MultiArray).publish(numbers(*scaled))
    ros.status("arm", "the matrix is scaled")
    answer = ros.call("convert", input=VendorPose(format="matrix", values=scaled))
    assert not answer.success and "the matrix is scaled" in answer.message
    assert "numpy" in node.log()
    assert "transforms3d" not in node.log()

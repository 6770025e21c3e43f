"""What `import pose_bridge` gives, and what it loads."""

import ast
import os
import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
from oracles import ROOT

import pose_bridge


def run(script, *path):
    """Run Python with the checkout first on its path, and with no installed package at all."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [ROOT, *path]))}
    subprocess.run([sys.executable, "-S", "-c", script], env=environment, check=True, cwd=path[0])


def test_each_name_is_the_one_that_type_checkers_see():
    tree = ast.parse((ROOT / "pose_bridge/__init__.py").read_text())
    (block,) = (node for node in tree.body if isinstance(node, ast.If))
    typed = {a.name: getattr(import_module(n.module), a.name) for n in block.body for a in n.names}
    exec("from pose_bridge import *", starred := {})
    del starred["__builtins__"]
    assert starred == typed
    assert {name for name in dir(pose_bridge) if name[0] != "_"} >= typed.keys()


def test_no_name_hides_a_module():
    modules = {path.stem for path in (ROOT / "pose_bridge").iterdir()} | {"msg", "srv"}
    assert not modules & set(pose_bridge.__all__)


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="no attribute 'covert'"):
        pose_bridge.covert  # noqa: B018


def test_a_checkout_finds_generated_messages_and_needs_no_numpy_for_them(tmp_path):
    (generated := tmp_path / "installed/pose_bridge").mkdir(parents=True)
    (generated / "__init__.py").write_text("raise ImportError('the checkout comes first')")
    (generated / "msg.py").write_text("VendorPose = 1")
    script = "from pose_bridge import msg, PoseBridgeError; assert msg.VendorPose"
    run(script, tmp_path, generated.parent)


def test_no_name_loads_ros_or_a_heavy_library():
    script = (
        "from pose_bridge import *; import sys\n"
        "heavy = {'rclpy', 'geometry_msgs', 'scipy', 'cv2', 'matplotlib', 'tqdm'}\n"
        "assert not heavy & sys.modules.keys(), heavy & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)


@pytest.fixture
def recorded():
    """Makes rosbags' messages, which are not ROS's classes."""
    typesys = pytest.importorskip("rosbags.typesys")
    types = typesys.get_typestore(typesys.Stores.ROS2_HUMBLE).types
    return lambda name, *fields: types[f"geometry_msgs/msg/{name}"](*fields)


def test_messages_are_read_by_their_shape(recorded):
    q = recorded("Quaternion", 0.1, 0.5, 0.7, np.float32(0.5))
    pose = recorded("Pose", recorded("Point", 1, 2.0, 3.0), q)
    transform = recorded("Transform", recorded("Vector3", 1.0, 2.0, 3.0), q)
    stamped = recorded("PoseStamped", None, pose), recorded("TransformStamped", None, "", transform)
    for message in pose, transform, *stamped:
        values = pose_bridge.from_message(message).values
        assert values == pytest.approx((1, 2, 3, 0.1, 0.5, 0.7, 0.5))
        assert set(map(type, values)) == {float}
    pose.position.x = 500.0
    with pytest.warns(pose_bridge.PoseBridgeWarning, match="millimetres read as metres$"):
        pose_bridge.from_message(pose)


def test_messages_that_hold_no_pose_are_refused(recorded):
    point = recorded("Point", 1.0, 2.0, 3.0)
    zero = recorded("Pose", point, recorded("Quaternion", 0.0, 0.0, 0.0, 0.0))
    for message, cause in (
        (zero, "the quaternion is zero"),
        (recorded("Pose", point, recorded("Quaternion", 0.0, 0.0, np.nan, 1.0)), "qz is NaN"),
        (point, "got geometry_msgs__msg__Point$"),
        (recorded("PoseArray", None, [zero]), "give that field"),
        (recorded("PoseWithCovariance", zero, None), r"in \.pose"),
        ([1, 2, 3, 0, 0, 0, 1], "to_pose"),
        (None, "got NoneType"),
    ):
        with pytest.raises(pose_bridge.PoseBridgeError, match=cause):
            pose_bridge.from_message(message)


def test_to_message_says_that_it_needs_ros(monkeypatch):
    monkeypatch.setitem(sys.modules, "geometry_msgs.msg", None)
    with pytest.raises(pose_bridge.PoseBridgeError, match="needs ROS 2"):
        pose_bridge.to_message(pose_bridge.Pose.identity())

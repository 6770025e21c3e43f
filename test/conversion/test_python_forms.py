"""Poses to and from numpy's and scipy's forms, text and files; and errors for the wrong kind."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from oracles import ROOT, kuka_matrix, random_ros, ros_matrix
from scipy.spatial import transform
from scipy.spatial.transform import Rotation

import pose_bridge as pb
from pose_bridge.calibration import read_robot_poses

pytestmark = pytest.mark.filterwarnings("error::pose_bridge.PoseBridgeWarning")
ROWS = random_ros(5)
MATRICES = np.array([ros_matrix(row) for row in ROWS])
POSES = [pb.Pose(row[:3], row[3:]) for row in ROWS]
KUKA, TEXT = [500, 0, 300, 30, 20, 10], "{X 500, Y 0, Z 300, A 30, B 20, C 10}"
ROBOT = ROOT / "docs/tutorial/robot.csv"
MESSAGE = SimpleNamespace(position=None, orientation=None)
PROGRAM = f"""DEFDAT tray
DECL FRAME corner={TEXT}
TOOL_DATA[1]={{X 0, Y 0, Z 120, A 0, B 0, C 0}}
ENDDAT
"""


def assert_matrices(poses, expected):
    np.testing.assert_allclose([pose.as_matrix() for pose in poses], expected, atol=1e-12)


def test_arrays_and_stacks():
    assert_matrices(pb.to_poses(ROWS, "ros"), MATRICES)
    assert_matrices(pb.to_poses(MATRICES, "matrix"), MATRICES)
    for poses in POSES, iter(POSES), np.array(POSES):
        np.testing.assert_allclose(pb.from_poses(poses, "matrix"), MATRICES.reshape(5, 16))
    assert pb.from_poses([], "kuka").shape == (0, 6)
    with pytest.warns(pb.PoseBridgeWarning, match="millimetres read as metres"):
        pb.to_poses([[500, 0, 0, 0, 0, 0, 1]], "ros")


def test_scipys_rotation():
    stack = Rotation.from_matrix(MATRICES[:, :3, :3])
    assert_matrices(pb.from_scipy(stack, ROWS[:, :3]), MATRICES)
    assert_matrices([pb.from_scipy(stack[1], ROWS[1, :3])], MATRICES[1:2])
    np.testing.assert_allclose(pb.to_scipy_rotation(POSES).as_matrix(), MATRICES[:, :3, :3])
    np.testing.assert_allclose(pb.to_scipy_rotation(POSES[1]).as_matrix(), MATRICES[1, :3, :3])
    with pytest.raises(pb.PoseBridgeError, match="give `position`"):
        pb.from_scipy(stack)
    with pytest.raises(pb.PoseBridgeError, match="for each of 5 rotations"):
        pb.from_scipy(stack, [0, 0, 0])


def test_scipys_rigid_transform():
    if not hasattr(transform, "RigidTransform"):
        with pytest.raises(pb.PoseBridgeError, match="needs scipy 1.16"):
            pb.to_scipy_transform(POSES)
        return
    stack = transform.RigidTransform.from_matrix(MATRICES)
    assert_matrices(pb.from_scipy(stack), MATRICES)
    assert_matrices([pb.from_scipy(stack[1])], MATRICES[1:2])
    np.testing.assert_allclose(pb.to_scipy_transform(POSES).as_matrix(), MATRICES)
    np.testing.assert_allclose(pb.to_scipy_transform(POSES[1]).as_matrix(), MATRICES[1])
    with pytest.raises(pb.PoseBridgeError, match="has a position already"):
        pb.from_scipy(stack[0], [0, 0, 0])
    for wrong in stack, stack[0]:
        with pytest.raises(pb.PoseBridgeError, match="from_scipy"):
            pb.convert(wrong, "matrix", "ros")


def test_text_is_taken_for_one_poses_numbers():
    assert_matrices([pb.to_pose(TEXT, "kuka")], [kuka_matrix(KUKA)])
    np.testing.assert_allclose(pb.convert(TEXT, "kuka", "matrix"), kuka_matrix(KUKA).ravel())
    with pytest.raises(pb.PoseBridgeError, match="the text is kuka's"):
        pb.convert(TEXT, "fanuc", "ros")
    for call in pb.to_pose, lambda *given: pb.convert(*given, "ros"):
        with pytest.warns(pb.PoseBridgeWarning, match="millimetres read as metres"):
            call("500 0 300 0 0 1", "ur")


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: pb.convert(POSES[0], "abb", "ros"), "got Pose; from_pose()"),
        (lambda: pb.convert(POSES, "ros", "kuka"), "got list of Pose; .* from_poses()"),
        (lambda: pb.convert([TEXT, TEXT], "kuka", "ros"), "parse_text()"),
        (lambda: pb.convert(ROBOT, "kuka", "ros"), "read_poses()"),
        (lambda: pb.convert(read_robot_poses(ROBOT), "kuka", "ros"), "in .values"),
        (lambda: pb.convert(Rotation.identity(), "ros", "kuka"), "from_scipy()"),
        (lambda: pb.to_pose(MESSAGE, "ros"), "from_message()"),
        (lambda: pb.to_pose(ROWS, "ros"), "to_poses()"),
        (lambda: pb.to_poses(ROWS[0], "ros"), "to_pose()"),
        (lambda: pb.parse_text(KUKA, "kuka"), "to_pose()"),
        (lambda: pb.from_pose(POSES, "kuka"), "from_poses()"),
        (lambda: pb.from_poses(POSES[0], "kuka"), "from_pose()"),
        (lambda: pb.from_poses([POSES[0], KUKA], "kuka"), "row 1: .* to_pose()"),
        (lambda: pb.format_text(pb.parse_text(TEXT), "abb"), "in .pose"),
        (lambda: pb.from_scipy(MATRICES[0]), "to_pose()"),
        (lambda: pb.Pose([0, 0, 0], Rotation.identity()), "from_scipy()"),
        (lambda: POSES[0] @ MESSAGE, "from_message()"),
        (lambda: POSES[0].distance_to(TEXT), "parse_text()"),
        (lambda: POSES[0].interpolate(KUKA, 0.5), "to_pose()"),
        (lambda: pb.FrameTree().set("a", "b", MATRICES[0]), "to_pose()"),
        (lambda: pb.inverse_kinematics(pb.load_chain("ur5e"), MESSAGE), "from_message()"),
        (lambda: pb.load_chain("panda").forward(POSES[0]), "got Pose"),
    ],
)
def test_the_wrong_kind_of_thing_names_the_function_that_takes_it(call, advice):
    with pytest.raises(pb.PoseBridgeError, match=advice.replace("()", r"\(\)")):
        call()


def test_any_file_is_read_into_poses(tmp_path):
    rows = np.loadtxt(ROBOT, delimiter=",", skiprows=2)
    assert_matrices(pb.read_poses(ROBOT, "kuka"), [kuka_matrix(row) for row in rows])
    for number, row in (10, rows[1]), (2, rows[0]):
        (tmp_path / f"pose{number}.txt").write_text(" ".join(map(str, row)))
    assert_matrices(pb.read_poses(str(tmp_path), "kuka"), [kuka_matrix(row) for row in rows[:2]])
    with pytest.raises(pb.PoseBridgeError, match="robot.csv: .* give `format`"):
        pb.read_poses(ROBOT)
    with pytest.warns(pb.PoseBridgeWarning, match="robot.csv: .*millimetres read") as caught:
        pb.read_poses(ROBOT, "kuka:m")
    assert Path(caught[0].filename).name == Path(__file__).name


def test_a_programs_tool_is_not_mixed_with_its_points(tmp_path):
    (path := tmp_path / "tray.dat").write_text(PROGRAM)
    assert_matrices(pb.read_poses(path), [kuka_matrix(KUKA)])
    assert pb.read_poses(path, key="TOOL_DATA[1]")[0].position == (0, 0, 0.12)
    with pytest.raises(pb.PoseBridgeError, match="the program is kuka's"):
        pb.read_poses(path, "fanuc")


def test_a_calibration_file_in_the_wrong_unit_is_warned_of(tmp_path):
    (path := tmp_path / "camera.txt").write_text("50 0 100 0 0 0")
    with pytest.warns(pb.PoseBridgeWarning, match="camera.txt: .*millimetres read as metres"):
        pb.read_calibration(path, format="ur")


def test_explain_takes_lists_of_poses():
    assert pb.explain(POSES, ROWS, second_format="ros").same
    assert pb.explain(POSES, [pose.inverse() for pose in POSES]).cause.kinds == ("inverse",)
    with pytest.raises(pb.PoseBridgeError, match="from_message"):
        pb.explain(POSES[0], MESSAGE)

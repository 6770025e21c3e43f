import copy
import pickle

import numpy as np
import pytest
from oracles import assert_pose, kuka_matrix, random_ros, ros_matrix
from scipy.spatial.transform import Rotation, Slerp

from pose_bridge.geometry import (
    FrameTree,
    NotConnected,
    NotYetKnown,
    Pose,
    PoseBridgeError,
    PoseHistory,
)
from pose_bridge.geometry.history import MAX_POSES

POSES = [Pose(row[:3], row[3:]) for row in random_ros(90)]
TRIPLES = list(zip(POSES[::3], POSES[1::3], POSES[2::3], strict=True))
SECOND = 10**9


def test_textbook_point():
    frame = Pose([10, 5, 0], Rotation.from_euler("z", 30, degrees=True).as_quat())
    assert frame.apply([3, 7, 0]) == pytest.approx([9.098, 12.562, 0], abs=5e-4)
    assert (frame @ [[3, 7, 0], [0, 0, 0]])[1] == pytest.approx([10, 5, 0])


def test_group_laws():
    for a, b, c in TRIPLES:
        assert_pose(((a @ b) @ c).values, (a @ (b @ c)).values, 1e-13, 1e-13)
        assert_pose((a @ a.inverse()).values, np.eye(4), 1e-13, 1e-13)
        assert_pose((Pose.identity() @ a).values, a.values, 0, 1e-15)
        assert_pose((a @ b).inverse().values, (b.inverse() @ a.inverse()).values, 1e-13, 1e-13)


def test_agrees_with_matrix_algebra():
    for a, b, _ in TRIPLES:
        assert_pose((a @ b).values, ros_matrix(a.values) @ ros_matrix(b.values))
        assert_pose(a.inverse().values, np.linalg.inv(ros_matrix(a.values)))
        assert a.as_matrix() == pytest.approx(ros_matrix(a.values))
        assert_pose(Pose.from_matrix(ros_matrix(a.values)).values, a.values)


def test_interpolation_agrees_with_scipy():
    for a, b, _ in TRIPLES:
        turn = Slerp([0, 1], Rotation.from_quat([a.quaternion_xyzw, b.quaternion_xyzw]))(0.3)
        line = 0.7 * np.array(a.position) + 0.3 * np.array(b.position)
        assert_pose(a.interpolate(b, 0.3).values, [*line, *turn.as_quat()])


def test_a_pose_is_an_immutable_value():
    pose = Pose([1, 2, 3], [0, 1, 0, 0])
    with pytest.raises(AttributeError):
        pose._values = ()
    assert {pose} == {Pose([1, 2, 3], [0, -1, 0, 0])}
    assert pickle.loads(pickle.dumps(pose)) == copy.deepcopy(pose) == pose != Pose.identity()


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: Pose([1, 2], [0, 0, 0, 1]), "3 values"),
        (lambda: Pose([1, 2, np.nan], [0, 0, 0, 1]), "z is NaN"),
        (lambda: Pose([1, 2, 3], [0, 0, 0, 0]), "zero"),
        (lambda: Pose.from_matrix(kuka_matrix([1, 2, 3, 4, 5, 6]).T), "transposed"),
        (lambda: POSES[0].apply([1, 2]), "3 values"),
        (lambda: POSES[0].interpolate(POSES[1], 1.5), "fraction"),
    ],
)
def test_refusals(attempt, cause):
    with pytest.raises(PoseBridgeError, match=cause):
        attempt()


def test_tree_gives_any_frame_in_any_other():
    tree, in_root = FrameTree(), {"f0": np.eye(4)}
    for n, pose in enumerate(POSES[:12], start=1):
        tree.set(f"f{n // 3}", f"f{n}", pose)
        in_root[f"f{n}"] = in_root[f"f{n // 3}"] @ ros_matrix(pose.values)
    for a, root_T_a in in_root.items():
        for b, root_T_b in in_root.items():
            assert_pose(tree.lookup(a, b).values, np.linalg.inv(root_T_a) @ root_T_b)


def test_tree_refusals():
    tree = FrameTree()
    for parent, child in ("base", "tool"), ("tool", "camera"), ("floor", "table"):
        tree.set(parent, child, POSES[0])
    with pytest.raises(PoseBridgeError, match="loop of frames: base -> tool -> camera -> base"):
        tree.set("camera", "base", POSES[1])
    with pytest.raises(NotConnected, match="not connected"):
        tree.lookup("base", "table")
    with pytest.raises(NotConnected, match="did you mean camera"):
        tree.lookup("camra", "camra")


def along_x(x):
    return (x, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0)


def test_history_interpolates_but_not_across_gaps_or_ends():
    history = PoseHistory(max_gap=1.5)
    for second in 1, 2, 5:
        history.add(second * SECOND, along_x(second))
    assert history.at(SECOND + SECOND // 4).position[0] == 1.25
    assert history.at(5 * SECOND).position[0] == 5
    with pytest.raises(PoseBridgeError, match="gap of 3.000 s"):
        history.at(3 * SECOND)
    with pytest.raises(PoseBridgeError, match="before the oldest"):
        history.at(1)
    with pytest.raises(NotYetKnown):
        history.at(5 * SECOND + 1)


def test_history_forgets_the_last_lap_when_time_steps_back():
    history = PoseHistory()
    for second, x in (1, 1.0), (2, 2.0), (3, 3.0), (1, 7.0):
        history.add(second * SECOND, along_x(x))
    assert history.at(SECOND).position[0] == 7
    with pytest.raises(NotYetKnown):
        history.at(2 * SECOND)


@pytest.mark.parametrize(("step", "most"), [(1000, MAX_POSES), (SECOND, 122)])
def test_history_is_bounded(step, most):
    history = PoseHistory(keep=60)
    for n in range(3 * MAX_POSES):
        history.add(n * step, along_x(n))
    assert 60 <= len(history) <= most
    assert history.at((n - 50) * step).position[0] == n - 50

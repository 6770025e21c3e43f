"""`calibrate` and `solve_hand_eye` take Poses, and what our own readers return."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import ROOT, kuka_matrix, ros_values, rotvec_matrix

from pose_bridge import Pose, PoseBridgeError, PoseBridgeWarning, get_format
from pose_bridge.calibration import (
    RobotPoses,
    SampleFile,
    calibrate,
    read_pose_table,
    read_robot_poses,
    solve_hand_eye,
)

pytestmark = pytest.mark.filterwarnings("error::pose_bridge.PoseBridgeWarning")
ROBOT, CAMERA = ROOT / "docs/tutorial/robot.csv", ROOT / "docs/tutorial/target.csv"
MOUNT = "eye-in-hand"
HAND = [kuka_matrix(row) for row in np.loadtxt(ROBOT, delimiter=",", skiprows=2)]
SEEN = [rotvec_matrix(row) for row in np.loadtxt(CAMERA, delimiter=",", skiprows=2)]
POSES = [list(map(Pose.from_matrix, side)) for side in (HAND, SEEN)]
SAMPLES = SampleFile(*(np.array(list(map(ros_values, side))) for side in (HAND, SEEN)), MOUNT, True)
TRUTH = kuka_matrix([50, 0, 100, -90, 0, 0])  # The camera that the tables were simulated with.


def assert_found(result):
    np.testing.assert_allclose(result.pose.as_matrix(), TRUTH, atol=1e-3)


@pytest.mark.parametrize("solve", [calibrate, solve_hand_eye])
def test_input_that_states_its_format_needs_none(solve):
    assert_found(solve(*POSES, mount=MOUNT))
    assert_found(solve(SAMPLES))
    read = read_robot_poses(ROBOT, "kuka"), read_pose_table(CAMERA, "rotvec")
    assert_found(solve(*read, mount=MOUNT))
    assert (
        repr(read) == "(<RobotPoses: 15 poses, format kuka>, <PoseTable: 15 poses, format rotvec>)"
    )


def test_a_format_may_be_left_to_the_call_or_to_the_fit():
    robot, camera = read_robot_poses(ROBOT), read_pose_table(CAMERA)
    found = calibrate(robot, camera, robot_format="auto", camera_format="rotvec", mount=MOUNT)
    assert_found(found)
    assert found.robot_format.name == "kuka"
    assert_found(calibrate(*POSES, robot_format="auto", camera_format="ros", mount=MOUNT))


def test_what_the_input_states_is_never_contradicted_or_guessed():
    kuka, bare = read_robot_poses(ROBOT, "kuka"), read_robot_poses(ROBOT)
    for call, cause in (
        (lambda: calibrate(kuka, POSES[1], robot_format="fanuc", mount=MOUNT), "in format kuka"),
        (lambda: calibrate(*POSES, camera_format="wxyz", mount=MOUNT), "camera: .* format ros"),
        (lambda: calibrate(bare, POSES[1], mount=MOUNT), "give `robot_format`"),
        (lambda: calibrate(kuka, SEEN, camera_format="auto", mount=MOUNT), "state `camera_format`"),
        (lambda: solve_hand_eye(bare, POSES[1], MOUNT), "no format; give it to their reader"),
        (lambda: calibrate(SAMPLES, mount="eye-to-hand"), "read as eye-in-hand"),
        (lambda: calibrate(SAMPLES, POSES[1]), "holds the camera's poses too"),
        (lambda: calibrate(*POSES), "give `mount`"),
        (lambda: calibrate(POSES[0], mount=MOUNT), "give the camera's poses"),
        (lambda: calibrate(str(ROBOT), POSES[1], mount=MOUNT), "robot: .* read_poses"),
    ):
        with pytest.raises(PoseBridgeError, match=cause):
            call()


@pytest.mark.parametrize("format", ["kuka", "auto"])
def test_a_headers_units_must_be_those_of_the_format(tmp_path, format):
    text = ROBOT.read_text().replace("X,Y,Z", "X [m],Y [m],Z [m]")
    (path := tmp_path / "robot.csv").write_text(text)
    with pytest.raises(PoseBridgeError, match="robot: .*line 2"):
        calibrate(read_pose_table(path), POSES[1], robot_format=format, mount=MOUNT)


def test_two_streams_are_paired_by_time():
    # The robot rests at each pose for four seconds, and the camera looks in the middle of each.
    times = np.arange(40 * len(HAND)) / 10
    robot = RobotPoses(np.repeat(HAND, 40, axis=0), None, times=times)
    camera = replace(read_robot_poses(CAMERA, "rotvec"), times=times[20::40])
    assert_found(calibrate(robot, camera, robot_format="matrix", mount=MOUNT))
    robot = replace(
        robot, values=np.repeat(SAMPLES.base_T_hand, 40, axis=0), format=get_format("ros")
    )
    with pytest.raises(PoseBridgeError, match="two streams"):
        solve_hand_eye(robot, camera, MOUNT)


@pytest.mark.parametrize("solve", [calibrate, solve_hand_eye])
def test_the_commands_notes_are_warnings(solve):
    with pytest.warns(PoseBridgeWarning, match="fit either mount") as caught:
        solve(replace(SAMPLES, mount_is_checkable=False))
    assert [warning.filename for warning in caught] == [__file__]
    noted = replace(read_robot_poses(ROBOT, "kuka"), notes=("a row of totals was left out",))
    with pytest.warns(PoseBridgeWarning, match="robot: a row of totals"):
        solve(noted, POSES[1], mount=MOUNT)


def test_results_print_as_short_summaries():
    larger = SAMPLES.camera_T_target * [1.03, 1.03, 1.03, 1, 1, 1, 1]
    result = calibrate(replace(SAMPLES, camera_T_target=larger))
    assert "scale, not applied: the camera's distances are 3." in str(result)
    for thing in result, result.fit, result.fit.uncertainty, result.ranking[0], SAMPLES:
        assert str(thing) == repr(thing) and len(repr(thing)) < 500


def test_a_wrong_unit_is_warned_of_before_the_refusal():
    with pytest.warns(PoseBridgeWarning, match="millimetres read"), pytest.raises(PoseBridgeError):
        calibrate(read_robot_poses(ROBOT, "kuka:m"), POSES[1], mount=MOUNT)

"""Turns are planted with scipy, about a known axis through a known point."""

import json

import numpy as np
import pytest
from oracles import homogeneous
from scipy.spatial.transform import Rotation

from pose_bridge.conversion import get_format
from pose_bridge.explanation import explain
from pose_bridge.explanation.reading import read_values
from pose_bridge.geometry import Pose, PoseBridgeError

KUKA = get_format("kuka")


def screw(axis, angle, point, slide=0.0):
    turn = Rotation.from_rotvec(np.multiply(axis, angle))
    return homogeneous(point - turn.apply(point) + np.multiply(axis, slide), turn)


def rebuilt(turn):
    return screw(turn.axis, turn.angle_rad, np.array(turn.point_m), turn.slide_m)


def random_pose(rng):
    return homogeneous(rng.uniform(-1, 1, 3), Rotation.from_quat(rng.normal(size=4)))


def kuka(matrix):
    angles = Rotation.from_matrix(matrix[:3, :3]).as_euler("ZYX", degrees=True)
    return np.array([*1000 * matrix[:3, 3], *angles])


@pytest.mark.parametrize("angle", [0.005, 0.3, np.pi / 2, 3.0, np.pi])
@pytest.mark.parametrize("slide", [0.0, -0.07])
def test_a_planted_turn_is_found_in_both_frames(angle, slide):
    rng = np.random.default_rng(1)
    for axis in [*np.eye(3), *-np.eye(3), [0.6, 0.8, 2e-8], *rng.normal(size=(5, 3))]:
        axis = axis / np.linalg.norm(axis)
        point, first = np.cross(axis, rng.uniform(-1, 1, 3)), random_pose(rng)
        second = screw(axis, angle, point, slide) @ first
        found = explain(Pose.from_matrix(first), Pose.from_matrix(second))
        base, tool = found.turns
        assert (base.frame, tool.frame, found.causes) == ("base", "tool", ())
        assert (base.angle_rad, *base.point_m) == pytest.approx((angle, *point), abs=1e-6)
        assert rebuilt(base) @ first == pytest.approx(second, abs=1e-6)
        assert first @ rebuilt(tool) == pytest.approx(second, abs=1e-6)


def test_the_verb_names_the_turn_and_its_frames(cli):
    out = cli("explain", "--format", "kuka", "500 0 300 0 0 180", "446.41 200 305 30 0 180")
    assert out.startswith("No cause fits")
    assert out.splitlines()[2:4] == [
        "From the first to the second is a turn of 30 degrees about the axis 0 0 1 through the "
        "point 100 0 0 mm in the base's frame, with a slide of 5 mm along it.",
        "In the tool's frame, that is the axis 0 0 -1 through the point -400 0 0 mm.",
    ]


@pytest.mark.parametrize(
    ("second", "tolerance_m"),
    [
        ("520.000 0 300 30.000 20 10", 0.0),
        ("500.000 0 300 36 20 10", 0.0),
        ("900.000 0 300 31.000 20 10", 0.0),
        ("500.000 0 300 35.000 20 10", 0.01),
        ("500.000 0 400 30.100 20 10", 0.0),
    ],
    ids=["no turn", "whole degrees", "an axis 23 m away", "noisy positions", "mostly a slide"],
)
def test_an_axis_that_the_digits_leave_open_is_not_named(second, tolerance_m):
    found = explain("500.000 0 300 30.000 20 10", second, "kuka", tolerance_m=tolerance_m)
    assert (found.same, found.causes, found.turns) == (False, (), ())
    assert "axis" not in str(found)


def test_the_offsets_of_two_tables_are_named_each_in_its_frame():
    rng = np.random.default_rng(2)
    base = screw([0, 0, 1], 0.7, np.array([0.6, 0.1, 0]), -0.02)
    tool = screw([0, 1, 0], 0.5, np.array([0, 0, 0.18]))
    poses = [random_pose(rng) for _ in range(6)]
    found = explain([kuka(p) for p in poses], [kuka(base @ p @ tool) for p in poses], "kuka")
    assert [turn.frame for turn in found.turns] == ["base", "tool"]
    assert np.allclose([rebuilt(turn) for turn in found.turns], [base, tool], atol=1e-9)
    assert found.notes[-1] == (
        "The tool offset is a turn of 28.65 degrees about the axis 0 1 0 through the point "
        "0 0 180 mm in the tool's frame."
    )
    data = json.loads(json.dumps(found.as_dict(), allow_nan=False))
    (cause,) = data["causes"]
    assert (data["same"], data["headline"]) == (False, str(found).splitlines()[0])
    assert (cause["kinds"], cause["second_format"]) == (["base_offset", "tool_offset"], "kuka")
    assert cause["tool_offset"][:3] == pytest.approx(tool[:3, 3])
    assert data["turns"][0]["point_m"] == pytest.approx([0.6, 0.1, 0])


def test_values_from_a_file_have_the_digits_that_they_were_written_in():
    noisy = np.array([[500.1, 0, 300, 30.5, 20, 10]]) + 1e-13
    reading = read_values(noisy, KUKA, ["a doubt"])
    assert [item.decimals for item in reading.rows[0]] == [1, 0, 0, 1, 0, 0]
    assert reading.notes == ("a doubt",)
    assert explain(reading, "500.140 0 300 30.500 20 10", second_format="kuka").same
    assert not explain(reading, "500.200 0 300 30.500 20 10", second_format="kuka").same


def test_values_need_not_fit_their_format_but_must_be_finite():
    seven = read_values([[500, 0, 300, 1, 0, 0, 0]], KUKA)
    assert explain(seven, "0.5 0 0.3 0 0 0 1", second_format="ros").cause.first_format.name == "abb"
    for values, cause in ([[np.nan] * 6], "NaN"), (np.empty((0, 6)), "from 1 to"), ([[1]], "got 1"):
        with pytest.raises(PoseBridgeError, match=cause):
            read_values(values, KUKA)

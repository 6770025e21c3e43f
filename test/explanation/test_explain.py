"""Readings are made with scipy. EXPLAIN_TRIALS sets the trials for each rate; -s prints them."""

import os

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from pose_bridge.explanation import explain

TRIALS = int(os.environ.get("EXPLAIN_TRIALS", "30"))
# Decimals of millimetres and degrees, and of everything else.
DIGITS = [(0, 2), (1, 3), (3, 6)]
WRITERS = {
    "kuka": lambda p, r: [*1000 * p, *r.as_euler("ZYX", degrees=True)],
    "kuka:m": lambda p, r: [*p, *r.as_euler("ZYX", degrees=True)],
    "kuka:rad": lambda p, r: [*1000 * p, *r.as_euler("ZYX")],
    "fanuc": lambda p, r: [*1000 * p, *r.as_euler("xyz", degrees=True)],
    "kawasaki": lambda p, r: [*1000 * p, *r.as_euler("ZYZ", degrees=True)],
    "ur": lambda p, r: [*p, *r.as_rotvec()],
    "ros": lambda p, r: [*p, *r.as_quat()],
    "wxyz": lambda p, r: [*p, *np.roll(r.as_quat(), 1)],
}


def matrix(position=(0, 0, 0), rpy=(0, 0, 0)):
    result = np.eye(4)
    result[:3, :3] = Rotation.from_euler("xyz", rpy, degrees=True).as_matrix()
    result[:3, 3] = position
    return result


def random_pose(rng):
    pose = matrix(rng.uniform(-1, 1, 3))
    pose[:3, :3] = Rotation.from_quat(rng.normal(size=4)).as_matrix()
    return pose


def written(pose, format, digits=(3, 6)):
    values = WRITERS[format](pose[:3, 3], Rotation.from_matrix(pose[:3, :3]))
    mm, deg = (format in ("kuka", "fanuc", "kawasaki", f"kuka:{unit}") for unit in ("rad", "m"))
    coarse = [mm] * 3 + [deg] * 4
    return " ".join(f"{v:.{digits[not c]}f}" for v, c in zip(values, coarse, strict=False))


BASE, TOOL0, OPTICAL = matrix(rpy=(0, 0, 180)), matrix(rpy=(90, 0, 90)), matrix(rpy=(-90, 0, -90))
# The kinds of cause, what becomes of the pose, its real format, and the one stated.
PLANTED = [
    ("convention", lambda m: m, "fanuc", "kuka"),
    ("convention", lambda m: m, "kawasaki", "fanuc"),
    ("convention", lambda m: m, "ur", "kuka"),
    ("units", lambda m: m, "kuka:m", "kuka"),
    ("units", lambda m: m, "kuka:rad", "kuka"),
    ("quaternion_order", lambda m: m, "wxyz", "ros"),
    ("inverse", np.linalg.inv, "ros", "ros"),
    ("base", lambda m: BASE @ m, "ur", "ur"),
    ("flange", lambda m: m @ TOOL0, "ros", "ros"),
    ("optical", lambda m: m @ OPTICAL, "ros", "ros"),
    ("optical", lambda m: OPTICAL @ m, "ros", "ros"),
    ("base flange", lambda m: BASE @ m @ TOOL0.T, "ros", "ros"),
    ("base inverse", lambda m: np.linalg.inv(BASE @ m), "ros", "ros"),
    ("inverse quaternion_order", np.linalg.inv, "wxyz", "ros"),
    ("base convention", lambda m: BASE @ m, "fanuc", "kuka"),
]


@pytest.mark.parametrize("digits", DIGITS)
def test_planted_causes_are_named(digits):
    rng, first, listed = np.random.default_rng(1), 0, 0
    for trial in range(TRIALS):
        kinds, change, real, stated = PLANTED[trial % len(PLANTED)]
        pose = random_pose(rng)
        a, b = written(pose, "kuka", digits), written(change(pose), real, digits)
        found = [" ".join(sorted(cause.kinds)) for cause in explain(a, b, "kuka", stated).causes]
        first, listed = first + (found[:1] == [kinds]), listed + (kinds in found)
    print(f"planted, {digits}: first {first}, listed {listed}, of {TRIALS}")
    assert first >= 0.95 * TRIALS


@pytest.mark.parametrize("digits", DIGITS)
@pytest.mark.parametrize("position", ["unrelated", "shared", "zero"])
def test_unrelated_poses_get_no_cause(digits, position):
    rng, named = np.random.default_rng(2), 0
    for trial in range(TRIALS):
        a, b = random_pose(rng), random_pose(rng)
        if position != "unrelated":
            a[:3, 3] = b[:3, 3] = a[:3, 3] * (position == "shared")
        format = ("ros", "fanuc", "ur")[trial % 3]
        found = explain(written(a, "kuka", digits), written(b, format, digits), "kuka", format)
        named += found.same or bool(found.causes)
    print(f"unrelated, {digits}, {position} position: named {named} of {TRIALS}")
    assert named < 0.01 * TRIALS


@pytest.mark.parametrize(
    ("first", "format", "second", "second_format", "words"),
    [
        # Published pairs: a UR's pendant and script, tf2_echo, and an ABB user's target.
        (
            "573.32 -377.45 110.4 1.656 -3.893 -1.859",
            "ur_pendant",
            "p[0.57331322, -0.37745290, 0.11039639, -0.59573113, 1.40058566, 0.66895122]",
            None,
            "same pose, with the rotation written another way",
        ),
        ("0 0 0 .421 .994 .059", "rpy", "0 0 0 .17 .472 -.074 .862", "ros", "same pose"),
        (
            "[[550,366,100],[0.12886,0.695266,-0.695266,-0.12886]]",
            None,
            [550, 366, 100, 159, 0, -90],
            "fanuc",
            "same pose",
        ),
        ("1 2 3 40 90 10", "kuka", "1 2 3 0 90 -30", None, "written another way"),
        ("{C 10, X 500, Y 0, Z 3, A 30, B 20}", None, "500 0 3 30 20 10", "fanuc", "angle order"),
        ("500,25 0 3 30,5 20 10", "kuka", "500.3 0 3 30.5 20 10", None, "same pose"),
        ("500.000 0 3 30 20 10", "kuka", "500.300 0 3 30 20 10", None, "No cause"),
        ("0.5 0 0.3 0 0 0 1", "ros", "520 0 300 0 0 0", "kuka", "No cause"),
        ("0.5 0 0.3 0 0 0 1", "ros", "500 0 300 0 0 5", "kuka", "No cause"),
        ("1 2 3 0 0 0 0", "ros", "1 2 3 0 0 0 1", None, "No cause"),
        ("500 0 300 0 0 0 1", "ros", "500 0 300 0 0 0", "kuka", "first reading has other units"),
        ("1 0 0 0 0 1 0 0 0 0 1 0 .5 0 .3 1", "matrix", ".5 0 .3 0 0 0", "rpy", "column by column"),
        ("500 0 300 30 20 10", "abb", "500 0 300 10 20 30", "fanuc", "convention, kuka"),
    ],
)
def test_the_first_line(first, format, second, second_format, words):
    assert words in str(explain(first, second, format, second_format)).splitlines()[0]


TOOL, USER = matrix((0.01, -0.02, 0.18), (5, 10, 30)), matrix((0.6, 0.1, -0.02), (1, -2, 70))


@pytest.mark.parametrize("digits", DIGITS[1:])
@pytest.mark.parametrize("real", ["kuka", "fanuc"])
@pytest.mark.parametrize(("base", "tool"), [(None, TOOL), (USER, None), (USER, TOOL)])
def test_tables_give_offsets(base, tool, real, digits):
    rng = np.random.default_rng(3)
    poses = [random_pose(rng) for _ in range(12)]
    left, right = (np.eye(4) if offset is None else offset for offset in (base, tool))
    a = np.loadtxt([written(pose, "kuka", digits) for pose in poses])
    b = np.loadtxt([written(left @ pose @ right, real, digits) for pose in poses])
    (cause,) = explain(a, b, "kuka").causes
    assert cause.second_format.name == real
    for found, planted in ((cause.base_offset, base), (cause.tool_offset, tool)):
        assert (found is None) == (planted is None)
        assert found is None or np.allclose(found.as_matrix(), planted, atol=2e-3)
    assert not explain(a, b[::-1], "kuka").causes


def test_a_robot_at_rest_gives_no_offset():
    found = explain([[500, 0, 300, 30, 20, 10]] * 9, [[1, 2, 3, 4, 5, 6]] * 9, "kuka")
    assert not found.causes
    assert "three clearly different poses" in str(found)


def test_the_verb(cli, tmp_path):
    out = cli("explain", "--format", "kuka", "-500 0 300 30 20 10", "-500 0 300 10 20 30")
    assert out.splitlines()[1] == "Fix: Read the second reading as fanuc."
    noisy = ["explain", "--format", "kuka", "1.00 2 3 4 5 6", "1.20 2 3 4 5 6"]
    assert cli(*noisy).startswith("No cause fits")
    assert "same pose" in cli(*noisy, "--tolerance-mm", 0.5)
    poses = [random_pose(np.random.default_rng(seed)) for seed in range(4)]
    a, b = tmp_path / "a.csv", tmp_path / "b.csv"
    a.write_text("\n".join(written(pose, "kuka") for pose in poses))
    b.write_text("\n".join(written(pose @ TOOL, "ros") for pose in poses))
    tables = ["--input", a, "--second-input", b, "--second-format", "ros"]
    assert "constant tool offset" in cli("explain", "--format", "kuka", *tables).splitlines()[0]
    cli("explain", "--format", "kuka", "1 2 3 4 5 6", fails="two readings")
    cli("explain", "--format", "kuka", "1 2 3 4 5 6", "1 2", fails="second reading: format kuka")
    cli("explain", "--format", "kuka", "1 2 3 4 5 nan", "1 2", fails="first reading: value 6")
    cli(*noisy, "--tolerance-mm", "nan", fails="tolerance")


def test_four_axes():
    padded = explain("300 20 50 40 0 0", "300 20 50 0 0 40", "dobot", "fanuc")
    assert padded.causes[0].first_format.name == "dobot_4axis"
    radians = explain("300 20 50 40.0", "300 20 50 0.698", "dobot_4axis")
    assert radians.causes[0].second_format.name == "dobot_4axis:rad"


def test_a_tilted_offset_from_four_axes_is_written_with_three_angles():
    rows = [[300, 20, 50, 40], [250, -80, 10, -70], [100, 200, 90, 125], [210, 5, -40, 5]]
    tilted = [written(matrix(np.array(r[:3]) / 1000, (0, 0, r[3])) @ TOOL, "ros") for r in rows]
    found = explain(rows, np.loadtxt(tilted), "dobot_4axis", "ros")
    assert np.allclose(found.causes[0].tool_offset.as_matrix(), TOOL, atol=2e-3)
    assert "(as extrinsic_xyz:mm,deg)" in str(found)


def test_a_small_gap_is_not_hidden_by_shrinking_both_readings():
    found = explain(
        *(f"{x} -0.040700 0.300900 0 0 0.600000 0.800000" for x in ("0.512300", "0.512800")), "ros"
    )
    assert not found.same and not found.causes and "0.5 mm" in str(found)

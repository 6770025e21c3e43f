import json

import numpy as np
import pytest
from oracles import (
    angle_between,
    assert_pose,
    data_file,
    homogeneous,
    kuka_matrix,
    random_ros,
)
from scipy.spatial.transform import Rotation
from transforms3d.euler import _AXES2TUPLE, euler2mat

from pose_bridge.conversion import FORMATS, PoseBridgeError, convert, get_format

ANGLE_SETS = [name for name in FORMATS if "trinsic_" in name]
POSITION, DEGREES = np.array([0.5, -0.2, 0.3]), np.array([31.0, 47.0, -112.0])

# scipy's name for the angles (capitals: moving axes), units per metre, and whether in degrees.
EULER = {
    "kuka nachi": ("ZYX", 1000, True),
    "fanuc yaskawa mitsubishi franka_app techman jaka fairino dobot hyundai": ("xyz", 1000, True),
    "kawasaki comau adept doosan": ("ZYZ", 1000, True),
    "staubli mecademic": ("XYZ", 1000, True),
    "kuka_sunrise": ("ZYX", 1000, False),
    "xarm": ("xyz", 1000, False),
    "kinova": ("xyz", 1, True),
    "rpy": ("xyz", 1, False),
    "xarm:deg": ("xyz", 1000, True),
    "KUKA:m,rad": ("ZYX", 1, False),
    "intrinsic_zyz:deg,in": ("ZYZ", 1 / 0.0254, True),
    "fanuc:cm": ("xyz", 100, True),
    "fanuc:um": ("xyz", 1e6, True),
    **{n: (n[-3:].upper() if n[0] == "i" else n[-3:], 1, False) for n in ANGLE_SETS},
}


def known_answers():
    for names, (axes, scale, in_degrees) in EULER.items():
        pose = homogeneous(POSITION, Rotation.from_euler(axes, DEGREES, degrees=True))
        for name in names.split():
            yield name, [*POSITION * scale, *(DEGREES if in_degrees else np.radians(DEGREES))], pose
    vector = np.array([0.3, -0.4, 1.2])
    pose = homogeneous(POSITION, Rotation.from_rotvec(vector))
    x, y, z, w = Rotation.from_rotvec(vector).as_quat()
    others = {
        "ros": [*POSITION, x, y, z, w],
        "wxyz horst": [*POSITION, w, x, y, z],
        "abb mechmind": [*POSITION * 1000, w, x, y, z],
        "ur rotvec": [*POSITION, *vector],
        "ur_pendant": [*POSITION * 1000, *vector],
        "axis_angle": [*POSITION, *vector / 1.3, 1.3],
        "axis_angle:deg": [*POSITION, *vector / 1.3, np.degrees(1.3)],
        "matrix": pose.ravel(),
        "franka": pose.T.ravel(),
        "zivid": homogeneous(POSITION * 1000, Rotation.from_rotvec(vector)).ravel(),
        "rt": [*pose[:3, :3].ravel(), *POSITION],
    }
    for names, values in others.items():
        for name in names.split():
            yield name, values, pose
    turned = homogeneous(POSITION, Rotation.from_euler("z", -112, degrees=True))
    yield "dobot_4axis", [*POSITION * 1000, -112], turned


KNOWN = {name: (values, pose) for name, values, pose in known_answers()}


@pytest.mark.parametrize("name", sorted({*KNOWN, *FORMATS}))
def test_known_answer_both_ways_singly_and_as_arrays(name):
    values, pose = KNOWN[name]
    assert_pose(convert(values, name, "ros"), pose, 1e-12, 1e-12)
    assert_pose(convert([values] * 2, name, "ros")[1], pose, 1e-12, 1e-12)
    assert convert(pose, "matrix", name) == pytest.approx(values, abs=1e-9)
    assert convert([pose.ravel()] * 2, "matrix", name)[1] == pytest.approx(values, abs=1e-9)


def test_there_are_24_angle_sets():
    assert len(ANGLE_SETS) == len(_AXES2TUPLE) == 24


@pytest.mark.parametrize("code", sorted(_AXES2TUPLE))
def test_axis_codes_mean_what_they_do_in_transforms3d(code):
    pose = homogeneous(POSITION, Rotation.from_matrix(euler2mat(*np.radians(DEGREES), code)))
    for name, values in (
        (code, [*POSITION, *np.radians(DEGREES)]),
        (f"{code.upper()}:mm,deg", [*POSITION * 1000, *DEGREES]),
    ):
        assert convert(values, name, "matrix") == pytest.approx(pose.ravel(), abs=1e-12)
        assert convert(pose, "matrix", name) == pytest.approx(values, abs=1e-9)
    assert code not in FORMATS
    assert get_format(code).name in ANGLE_SETS


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("kuka", "KUKA"), ("fanuc", "Fanuc"), ("yaskawa", "Motoman"), ("staubli", "Staubli"),
        ("comau", "Comau"), ("adept", "Adept"), ("techman", "Techman"), ("ur_pendant", "UR"),
        ("nachi", "Nachi"), ("abb", "ABB"),
    ],
)  # fmt: skip
def test_robodk_agrees(name, function):
    robomath = pytest.importorskip("robodk.robomath")
    for pose in convert(random_ros(30), "ros", "zivid"):
        theirs = getattr(robomath, f"Pose_2_{function}")(robomath.Mat(pose.reshape(4, 4).tolist()))
        assert convert(theirs, name, "zivid") == pytest.approx(pose, abs=1e-6)


def test_published_pairs():
    for pair in json.loads(data_file("published_pairs.json").read_text()):
        assert_pose(
            convert(pair["values"], pair["format"], "ros"),
            convert(pair["same_as"], pair["same_as_format"], "ros"),
            pair["tolerance_m"] * 3**0.5,
            np.radians(pair["tolerance_deg"]),
        )


def hard_rotations(name):
    rng = np.random.default_rng(1)
    near = np.array([0.0, *10.0 ** np.arange(-17, 0, 0.5)])
    near = np.concatenate([near, -near])
    axes = rng.normal(size=(len(near), 3))
    axes /= np.linalg.norm(axes, axis=1)[:, None]
    found = [Rotation.from_rotvec(axes * (angle + near)[:, None]) for angle in (0, np.pi)]
    sequence = next((v[0] for names, v in EULER.items() if name in names.split()), "ZYX")
    for lock in 0, np.pi / 2, -np.pi / 2, np.pi:
        angles = rng.uniform(-np.pi, np.pi, (len(near), 3))
        angles[:, 1] = lock + near
        found.append(Rotation.from_euler(sequence, angles))
    found.append(Rotation.create_group("O"))
    quaternions = np.vstack([r.as_quat() for r in found] + [random_ros(50)[:, 3:]])
    return np.hstack([np.zeros((len(quaternions), 3)), quaternions])


@pytest.mark.parametrize("name", [name for name in FORMATS if not FORMATS[name].four_axis])
def test_round_trip_at_locks_half_turns_and_zero(name):
    poses = hard_rotations(name)
    for written in convert(poses, "ros", name), np.array([convert(p, "ros", name) for p in poses]):
        assert not np.signbit(written[written == 0]).any()
        assert angle_between(convert(written, name, "ros")[:, 3:], poses[:, 3:]).max() < 1e-12
        if name in ANGLE_SETS:
            low, high = (0, np.pi) if name[-1] == name[-3] else (-np.pi / 2, np.pi / 2)
            assert ((written[:, 4] >= low) & (written[:, 4] <= high)).all()
            assert ((written[:, 3::2] > -np.pi) & (written[:, 3::2] <= np.pi)).all()


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("kuka", [30, 90, 10], [0, 90, -20]),
        ("kuka", [30, -90, 10], [0, -90, 40]),
        ("fanuc", [10, 90, 30], [-20, 90, 0]),
        ("kawasaki", [30, 0, 10], [0, 0, 40]),
        ("kawasaki", [30, 180, 10], [0, 180, -20]),
        ("kuka", [-180, 0, -180], [180, 0, 180]),
    ],
)
def test_at_the_lock_the_outermost_turn_is_zero(name, given, expected):
    through_matrix = convert(convert([0, 0, 0, *given], name, "matrix"), "matrix", name)
    assert through_matrix[3:] == pytest.approx(expected, abs=1e-11)


def test_rounding_becomes_the_nearest_rotation():
    rng = np.random.default_rng(2)
    for pose in random_ros(40):
        assert_pose(convert(pose.round(3), "ros", "ros"), pose, 1e-3, 3e-3)
        rough = Rotation.from_quat(pose[3:]).as_matrix() + rng.uniform(-0.004, 0.004, (3, 3))
        u, _, vt = np.linalg.svd(rough)
        repaired = convert([*rough.ravel(), 0, 0, 0], "rt", "rt")[:9]
        assert repaired == pytest.approx((u @ vt).ravel(), abs=1e-13)


MATRIX = kuka_matrix([500, 0, 300, 30, 20, 10])


@pytest.mark.parametrize(
    ("values", "name", "cause"),
    [
        ([1, 2, 3, 4, np.nan, 6], "kuka", "B is NaN"),
        ([np.inf, 2, 3, 4, 5, 6], "kuka", "X is infinite"),
        ([0, 0, 0, 1e200, 0, 0], "ur", "too large"),
        ([0, 0, 0, 0, 0, 0, 0], "ros", "quaternion is zero"),
        ([0, 0, 0, 0, 0, 0, 1.02], "ros", "norm 1.02"),
        ([0, 0, 0, 0, 0, 0, 1], "axis_angle", "axis has norm 0"),
        ((MATRIX @ np.diag([1, 1, -1, 1])).ravel(), "matrix", "mirrored"),
        ((MATRIX @ np.diag([1.02, 1.02, 1.02, 1])).ravel(), "matrix", "scaled"),
        ([1, 0.1, 0, 0, 0.995, 0, 0, 0, 1, 0, 0, 0], "rt", "skewed"),
        (MATRIX.ravel(), "franka", "transposed"),
        (kuka_matrix([1, 0, 0, 30, 20, 10]).T.ravel(), "matrix", "transposed"),
    ],
)
def test_garbage_is_refused_with_its_cause_and_row(values, name, cause):
    with pytest.raises(PoseBridgeError, match=cause):
        convert(values, name, "ros")
    rows = np.tile(KNOWN[name][0], (9000, 1))
    rows[8500] = values
    with pytest.raises(PoseBridgeError, match=f"row 8500: .*{cause}"):
        convert(rows, name, "ros")


@pytest.mark.parametrize(
    ("values", "name", "cause"),
    [
        ([1, 2, 3], "kuka", r"6 values \(X Y Z A B C\), got 3"),
        (np.zeros((2, 12)), "franka", "16 values"),
        ([[1] * 6, [1] * 5], "kuka", "equal length"),
        ([1, 2, 3, 4, 5, None], "kuka", "real numbers"),
        ([1, 2, 3, 4, 5, 1j], "kuka", "real numbers"),
        (np.zeros((2, 2, 6)), "kuka", "shape"),
        ([0] * 6, "kukka", "did you mean kuka"),
        ([0] * 6, "rzyxx", "did you mean rzyx"),
        ([0] * 6, "xyz:mm", "did you mean .*sxyz or rxyz"),
        ([0] * 6, "omron", "adept and techman"),
        ([0] * 6, "kuka:ft", "unknown unit 'ft'"),
        ([0] * 6, "kuka:m,mm", "two units"),
    ],
)
def test_bad_shapes_and_names(values, name, cause):
    with pytest.raises(PoseBridgeError, match=cause):
        convert(values, name, "ros")


def test_short_matrix_and_empty_array():
    assert_pose(convert(MATRIX.ravel()[:12], "matrix", "ros"), MATRIX)
    assert convert(np.empty((0, 6)), "kuka", "ros").shape == (0, 7)


def test_a_four_axis_arm_passes_over_two_zeros_and_cannot_tilt():
    values, pose = KNOWN["dobot_4axis"]
    assert_pose(convert([*values, 0, 0], "dobot_4axis", "ros"), pose)
    with pytest.raises(PoseBridgeError, match="row 1: .*only zeros"):
        convert([[*values, 0, 0], [*values, 0, 5]], "dobot_4axis", "ros")
    with pytest.raises(PoseBridgeError, match="z is NaN"):
        convert([0, 0, np.nan, 0, 0, 0], "dobot_4axis", "ros")
    with pytest.raises(PoseBridgeError):
        convert([*values, 0, np.nan], "dobot_4axis", "ros")
    for tilted in [1, 2, 3, 0, 2, 0], [1, 2, 3, 0, 0, 180]:
        with pytest.raises(PoseBridgeError, match="tilted"):
            convert(tilted, "kuka", "dobot_4axis")

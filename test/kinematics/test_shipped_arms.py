"""The industrial arms against their descriptions, and against what real controllers wrote."""

import csv
import json
import re
from functools import cache

import numpy as np
import pytest
from oracles import ROOT, assert_pose, data_file, kuka_matrix, ros_matrix, ros_values
from scipy.spatial.transform import Rotation

from pose_bridge.cell import load_cell
from pose_bridge.errors import PoseBridgeError
from pose_bridge.kinematics import Chain, load_chain, shipped_robots
from pose_bridge.kinematics.industrial import industrial_arms, vendor_of
from pose_bridge.kinematics.loading import shipped_chain
from pose_bridge.kinematics.pendant import Pendant

ROUNDED = (
    "kuka_kr10_r1100_3",
    "kuka_kr120_r2700_2",
    "kuka_kr13_r900_3",
    "kuka_kr16_r1100_3",
    "kuka_kr20_r1820_2_e",
)
"""Their descriptions write a right angle as 1.5708."""


def spelling(name):
    """A model's name as all of its descriptions have it."""
    return re.sub(r"ri_|_derived|_|\.urdf", "", name)


@cache
def index():
    return list(csv.DictReader(data_file("arms/index.csv").read_text().splitlines()))


def described(entry, **links):
    ends = {"base": entry["base"], "tip": entry["tip"]} | links
    return load_chain(data_file(f"arms/{entry['file']}"), **ends)


def apart(first, second):
    """The largest distance and angle between two arms' flanges, at seeded random joints."""
    joints = np.random.default_rng(20).uniform(-np.pi, np.pi, (50, 6))
    a, b = first.forward_array(joints), second.forward_array(joints)
    turns = Rotation.from_quat(a[:, 3:]).inv() * Rotation.from_quat(b[:, 3:])
    return np.linalg.norm(a[:, :3] - b[:, :3], axis=1).max(), turns.magnitude().max()


@pytest.mark.parametrize("name", industrial_arms())
def test_a_row_against_every_description_of_its_model(name):
    row, chain = industrial_arms()[name], load_chain(name)
    assert type(chain) is Chain and chain.name == name
    entries = [entry for entry in index() if spelling(entry["file"]) == spelling(name)]
    keys = ("repository", "path", "licence")
    (source,) = (entry for entry in entries if all(entry[key] == row[key] for key in keys))
    own = described(source, base=row["base"], tip=row["flange"])
    assert chain.joint_names == own.joint_names
    for ours, theirs in zip(chain.joints, own.joints, strict=True):
        assert (ours.lower, ours.upper) == pytest.approx((theirs.lower, theirs.upper), abs=1e-7)
    for other in (own, *map(described, entries)):
        assert max(apart(chain, other)) < (3e-5 if name in ROUNDED else 1e-6)


def test_enough_arms_and_no_model_twice():
    assert len(industrial_arms()) > 150
    assert len({spelling(name) for name in shipped_robots()}) == len(shipped_robots())
    table = (ROOT / "pose_bridge/kinematics/robots/industrial.csv").read_text()
    assert [name for name in industrial_arms() if table.count(f"\n{name},") != 1] == []


def test_no_description_that_differs_from_its_controller_is_shipped():
    unlike = """kuka_kr210l150 kuka_kr210_r3100_ultra abb_irb2400 abb_irb2400_12_155 abb_irb5400
        abb_irb4400l_30_243 fanuc_m430ia2f fanuc_m430ia2p fanuc_p350ia_45_lh motoman_ma2010
        motoman_mh5 motoman_gp200r motoman_motomini kawasaki_rs007l"""
    assert not set(map(spelling, unlike.split())) & set(map(spelling, shipped_robots()))


@pytest.mark.parametrize("name", [n for n in industrial_arms() if vendor_of(n) != "staubli"])
def test_a_row_counts_its_joints_as_its_vendor_does(name):
    """Pendant refuses an arm whose axes do not follow the vendor's pattern."""
    assert list(Pendant(load_chain(name), vendor_of(name)).read([0] * 6)) == [0] * 6


def assert_controllers_pose(name, degrees, expected, tool=None):
    """`degrees` are the pendant's, whose J3 on a FANUC is measured from the horizontal."""
    joints = np.radians(degrees)
    joints[2] += joints[1] * name.startswith("fanuc")
    found = load_chain(name).forward(joints).as_matrix() @ (np.eye(4) if tool is None else tool)
    assert_pose(ros_values(found), expected, metres=6e-4, radians=1e-3)


def matrix(vendor, values):
    """A controller's pose, read without the code under test."""
    if vendor == "abb":
        return ros_matrix([*np.divide(values[:3], 1000), *values[4:], values[3]])
    return kuka_matrix(values if vendor == "kuka" else [*values[:3], *values[:2:-1]])


@pytest.mark.parametrize(
    ("name", "degrees", "pose"),
    [
        (  # CompsocInternational/kuka-comms, kuka_comm_lib/robot.py
            "kuka_kr150_2",
            [-2.820527, -73.70981, 80.95905, 5.768665, 17.77479, -15.32642],
            [1991.282, 91.03918, 1659.515, 160.2559, 63.59148, 161.3706],
        ),
        (  # underautomation/Fanuc.NET, UnderAutomation.Fanuc.Showcase.Forms/Files/SUMMARY.DG
            "fanuc_lrmate200id4s",
            [-0.1, 0.05, 0.0, 0.0, -80.55, -0.42],
            [301.74, -0.57, 210.93, -179.93, -9.44, -0.54],
        ),
    ],
)
def test_a_controllers_own_joints_and_pose(name, degrees, pose):
    assert_controllers_pose(name, degrees, matrix(name.partition("_")[0], pose))


def test_a_yaskawas_own_pulses_and_pose():
    """lukelalondePZ/Komatsu-Press-Demo."""
    pulses = [182486, -16527, -36319, -44059, 18956, 22828]
    degrees = np.divide(pulses, [1341.3833, 1907.6774, 1592.8938, 1022.865, 986.08, 536.6066])
    tool = matrix("yaskawa", [-165.205, 0, 358.005, 0, -90, 0])
    found = load_chain("motoman_gp25").forward(np.radians(degrees)).as_matrix() @ tool
    assert found[:2, 3] * 1000 == pytest.approx([-863.111, 979.613], abs=0.02)
    angles = Rotation.from_matrix(found[:3, :3]).as_euler("xyz", degrees=True)
    assert angles == pytest.approx([178.9297, -0.1487, 123.0482], abs=0.002)


def test_every_real_point_on_its_shipped_arm():
    points = json.loads(data_file("postures.json").read_text())
    names = {spelling(name): name for name in industrial_arms()}
    assert len(points) >= 56
    for point in points:
        frame, pose, tool = (matrix(point["format"], point[k]) for k in ("frame", "pose", "tool"))
        assert_controllers_pose(names[spelling(point["urdf"])], point["joints"], frame @ pose, tool)


@pytest.mark.parametrize(
    ("typed", "first"),
    [
        ("yaskawa_gp25", "motoman_gp25?"),
        ("kr210", "kuka_kr210_r2700_2 or kuka_kr210_r3100_2"),
        ("KR 210 R2700-2", "kuka_kr210_r2700_2?"),
        ("R-2000iC/210L", "fanuc_r2000ic_210l?"),
        ("fanuc_r2000ib_210f", "fanuc_r2000ib210f?"),
        ("kukari_kr150_2", "kuka_kr150_2"),
        ("Stäubli TX90XL", "staubli_tx90xl?"),
        ("irb120_3_60", "abb_irb120_3_58"),
        ("fanuc", "fanuc_cr35ia"),
    ],
)
def test_an_unknown_name_gets_the_nearest_few(typed, first):
    with pytest.raises(PoseBridgeError, match=re.escape(f"did you mean {first}")) as caught:
        load_chain(typed)
    assert len(str(caught.value)) < 350


def test_a_name_that_is_near_none_gets_no_list():
    with pytest.raises(PoseBridgeError, match="nor a file; pose-bridge robots lists"):
        load_chain("horst1400")


def test_a_file_goes_before_an_industrial_arm_of_its_name_but_a_folder_does_not(tmp_path):
    (tmp_path / "kuka_kr16_2").write_text((ROOT / "test/fixtures/arm.urdf").read_text())
    (tmp_path / "ur5e").write_text("not an arm")
    (tmp_path / "motoman_gp25").mkdir()
    source = "{topic: /joint_states, robot: kuka_kr16_2, parent: base, child: tool0}"
    (tmp_path / "cell.yaml").write_text(f"sources: {{arm: {source}}}")
    (arm,) = load_cell(tmp_path / "cell.yaml").sources
    assert len(arm.robot.chain.joints) == 3
    for name in "ur5e", "motoman_gp25":
        assert load_chain(name, tmp_path) == shipped_chain(name)

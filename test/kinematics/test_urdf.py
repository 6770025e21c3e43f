"""Chains from URDF, against the specification's rules written out with scipy."""

import math
import random
import re

import numpy as np
import pytest
from oracles import ROOT, assert_pose, homogeneous
from scipy.spatial.transform import Rotation

from pose_bridge.errors import PoseBridgeError
from pose_bridge.kinematics import chain_from_urdf, inverse_kinematics, is_urdf_file, load_chain

ARM = ROOT / "test/fixtures/arm.urdf"
TEXT = ARM.read_text()
ELBOW = '<origin xyz="0.35 0 0"/>'
HOME = homogeneous([0.6, 0, 0.25], Rotation.from_euler("x", math.pi))


def urdf(*joints):
    """Each joint is its name, type, parent, child and further XML."""
    links = sorted({link for joint in joints for link in joint[2:4]})
    body = [f'<link name="{link}"/>' for link in links]
    body += [
        f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
        f"{rest}</joint>"
        for name, kind, parent, child, rest in joints
    ]
    return "\n".join(['<robot name="r">', *body, "</robot>"])


def spelt(numbers):
    return " ".join(map(repr, numbers.tolist()))


def random_origin(rng):
    xyz, rpy = rng.uniform(-0.5, 0.5, 3), rng.uniform(-3, 3, 3)
    matrix = homogeneous(xyz, Rotation.from_euler("xyz", rpy))
    return f'<origin xyz="{spelt(xyz)}" rpy="{spelt(rpy)}"/>', matrix


def random_arm(rng):
    """A URDF from `base` to `l7`, the joint values that it needs, and the pose for them."""
    (first, a), (second, b) = random_origin(rng), random_origin(rng)
    joints = [("b1", "fixed", "l0", "plate", first), ("b2", "fixed", "plate", "base", second)]
    joints.append(("motor", "continuous", "l0", "rotor", ""))
    pose, values, given = np.linalg.inv(a @ b), {"motor": 0.7}, {}
    axes = [*np.eye(3), *-np.eye(3), np.array([1e-9, 0, -1]), *rng.normal(size=(5, 3))]
    for n in range(7):
        kind = rng.choice(["revolute", "continuous", "prismatic", "fixed"][: 4 if n else 3])
        (rest, origin), axis = random_origin(rng), axes[rng.integers(len(axes))]
        if axis is not axes[0]:
            rest += f'<axis xyz="{spelt(axis)}"/>'
        value = 0.0
        if kind != "fixed" and rng.random() < 0.3:
            leader, (k, offset) = rng.choice(list(values)), rng.uniform(-2, 2, 2)
            rest += f'<mimic joint="{leader}" multiplier="{k}" offset="{offset}"/>'
            value = values[f"j{n}"] = k * values[leader] + offset
            given |= {"motor": 0.7} if leader == "motor" else {}
        elif kind != "fixed":
            value = given[f"j{n}"] = values[f"j{n}"] = rng.uniform(-3, 3)
        move = axis / np.linalg.norm(axis) * value
        slide, turn = (move, np.zeros(3)) if kind == "prismatic" else (np.zeros(3), move)
        pose = pose @ origin @ homogeneous(slide, Rotation.from_rotvec(turn))
        joints.append((f"j{n}", kind, f"l{n}", f"l{n + 1}", rest))
    return urdf(*(joints[n] for n in rng.permutation(len(joints)))), given, pose


@pytest.mark.parametrize("seed", range(60))
def test_random_arms(seed):
    text, given, expected = random_arm(np.random.default_rng(seed))
    chain, q = chain_from_urdf(text, "base", "l7"), np.array(list(given.values()))
    assert chain.joint_names == tuple(given)
    assert_pose(chain.forward(q).values, expected)
    assert_pose(chain.forward_array([q, q])[1], expected)
    for column, step in zip(chain.jacobian(q).T, np.eye(len(q)) * 1e-6, strict=True):
        a, b = chain.forward(q - step).as_matrix(), chain.forward(q + step).as_matrix()
        turn = Rotation.from_matrix(b[:3, :3] @ a[:3, :3].T).as_rotvec()
        assert np.r_[(b - a)[:3, 3], turn] / 2e-6 == pytest.approx(column, abs=1e-7)
    found = inverse_kinematics(chain, chain.forward(q), q + 0.02)
    assert_pose(chain.forward(found.joints).values, expected, 1e-6, 1e-6)


def test_a_mimic_joint_may_come_before_its_leader_and_has_no_limits_of_its_own():
    text = urdf(
        ("a", "prismatic", "0", "1", '<mimic joint="c" multiplier="3"/><limit upper="0.1"/>'),
        ("b", "continuous", "1", "2", ""),
        ("c", "prismatic", "2", "3", '<limit upper="1"/>'),
    )
    chain = chain_from_urdf(text, "0", "3")
    assert chain.joint_names == ("b", "c")
    assert chain.forward([0, 1]).position == pytest.approx((4, 0, 0))
    assert chain.outside_limits([0, 1]) is None
    assert inverse_kinematics(chain, chain.forward([0, 1])).joints == pytest.approx((0, 1))


def test_joints_that_cancel_are_singular():
    mimic = '<mimic joint="a" multiplier="-1"/>'
    text = urdf(("a", "prismatic", "0", "1", ""), ("b", "prismatic", "1", "2", mimic))
    assert chain_from_urdf(text, "0", "2").conditioning([0.1]) == 0


@pytest.mark.parametrize(
    ("kind", "limit", "expected"),
    [
        ("revolute", 'lower="-1" upper="2"', (-1, 2)),
        ("revolute", 'upper="2"', (0, 2)),
        ("revolute", 'lower="0" upper="0"', (-math.inf, math.inf)),
        ("prismatic", 'lower="-1e16" upper="1e16"', (-math.inf, math.inf)),
        ("continuous", 'lower="-1" upper="2"', (-math.inf, math.inf)),
    ],
)
def test_limits(kind, limit, expected):
    (joint,) = chain_from_urdf(urdf(("j", kind, "a", "b", f"<limit {limit}/>")), "a", "b").joints
    assert (joint.lower, joint.upper) == expected


@pytest.mark.parametrize(
    "extra",
    [
        '<ros2_control><joint name="elbow"/></ros2_control>',
        "<gazebo><sensor:camera name='$(arg x)'/></gazebo>",
        "<!-- <xacro:include/> ${pi} <!DOCTYPE -->",
        '<link name="w"/><joint name="free" type="floating"><parent link="w"/>'
        '<child link="base_link"/></joint>',
        pytest.param("<a>" * 50_000 + "</a>" * 50_000, id="deep"),
        pytest.param(f"<!-- {'x' * 3_000_000} -->", id="large"),
    ],
)
def test_what_is_off_the_path_changes_nothing(extra, tmp_path):
    (tmp_path / "arm").write_text("\n" + TEXT.replace("</robot>", f"{extra}</robot>"))
    chain = load_chain("arm", tmp_path, base="base", tip="tool0")
    assert_pose(chain.forward([0, 0, 0]).values, HOME)


BAD = [
    ('"continuous"', '"planar"', "line 22: joint 'elbow': its type is 'planar'"),
    ('"continuous"', '"floating"', "its type is 'floating'"),
    ("0 0 -1", "0 0 0", "line 32: joint 'lift': its axis is zero"),
    ('xyz="0 0 -1"', 'xzy="0 0 -1"', "<axis> has no xyz"),
    ("0.35 0 0", "nan 0 0", "line 25: joint 'elbow': <origin> xyz: expected a finite number"),
    ("0.35 0 0", "1e300 0 0", "too large"),
    ("0.35 0 0", "0,35 0 0", "got '0,35'"),
    ("0.35 0 0", "0.35 0", "expected three numbers"),
    ('xyz="0.35', 'xzy="0.35', "takes xyz and rpy, not 'xzy'"),
    (ELBOW, ELBOW * 2, "a second <origin>"),
    ('lower="-2.5"', 'lower="3"', "leave it no value"),
    ('name="lift"', 'name="elbow"', "line 28: a joint on line 22 is also named 'elbow'"),
    ('name="quill"', 'name="forearm"', "a link on line 7 is also named"),
    ('<child link="quill"/>', '<child link="quil"/>', "did you mean quill"),
    ('<child link="quill"/>', "", "it needs <child"),
    ('<child link="base"/>', '<child link="quill"/>', "closed loop"),
    ('<parent link="upper_arm"/>', '<parent link="quill"/>', "part of a loop"),
    (ELBOW, '<mimic joint="elbow"/>', "loop of mimic joints"),
    (ELBOW, '<mimic joint="sholder"/>', "did you mean shoulder"),
    (ELBOW, '<mimic joint="quill-tool0"/>', "which is fixed"),
    ("0.35 0 0", "${reach} 0 0", "line 25: this is xacro.* xacro FILE.xacro -o robot.urdf"),
    ("</robot>", "<xacro:arm/></robot>", "this is xacro"),
    ("</robot>", "", "line 41: not valid XML"),
    ("<robot ", '<!DOCTYPE r [<!ENTITY a "b">]><robot ', "DOCTYPE"),
    ("robot", "sdf", "not a URDF"),
]


@pytest.mark.parametrize(("old", "new", "cause"), BAD)
def test_a_bad_description_is_refused(old, new, cause):
    with pytest.raises(PoseBridgeError, match=cause):
        chain_from_urdf(TEXT.replace(old, new), "base", "tool0")


@pytest.mark.parametrize(
    ("base", "tip", "cause"),
    [
        ("base", "base_link", "no joint moves between 'base' and 'base_link'"),
        ("tool0", "tool0", "no joint moves"),
        ("tool0", "base", "swapped"),
        ("base", "tool", "did you mean tool0"),
        ("base", "island", "no joints connect"),
        ("base", "", "name the tip .*bases: 'base_link', 'base'.*tips: 'tool0'"),
    ],
)
def test_bad_ends_are_refused(base, tip, cause):
    with pytest.raises(PoseBridgeError, match=cause):
        chain_from_urdf(TEXT.replace("</robot>", '<link name="island"/></robot>'), base, tip)


def test_sizes():
    with pytest.raises(PoseBridgeError, match="16 MiB"):
        chain_from_urdf(TEXT + " " * (16 << 20), "base", "tool0")
    text = urdf(*((f"j{n}", "continuous", f"l{n}", f"l{n + 1}", "") for n in range(5000)))
    assert len(chain_from_urdf(text, "l4990", "l5000").joints) == 10
    with pytest.raises(PoseBridgeError, match="the limit is 64"):
        chain_from_urdf(text, "l0", "l5000")


def test_damaged_descriptions_give_a_pose_or_one_message():
    chance, read = random.Random(0), 0
    texts = [random_arm(np.random.default_rng(seed))[0] for seed in range(10)]
    words = ["", "0", "0 0 0", "inf", "1e999", "1e-320", "\0", "\ud800", "&#10;", "<", "${", "l3"]
    words += ["j1", "j5", "motor", "base", "fixed", "planar", "prismatic", "-9e8", "9e8 9e8 9e8"]
    for _ in range(1500):
        parts = re.split('(["<>])', chance.choice(texts))
        for _ in range(chance.randint(1, 2)):
            parts[2 * chance.randrange(len(parts) // 2)] = chance.choice(words)
        try:
            chain = chain_from_urdf("".join(parts), "base", "l7")
        except PoseBridgeError as error:
            assert "\n" not in str(error)
            continue
        read += 1
        q = [0.3] * len(chain.joints)
        assert np.isfinite([*chain.forward(q).values, chain.conditioning(q)]).all()
    assert 100 < read < 1400


def test_the_kind_is_told_from_the_content(tmp_path):
    (tmp_path / "arm.yaml").write_text(TEXT, encoding="utf-16")
    table = "<<: {convention: standard, length_unit: m, angle_unit: deg}\n"
    (tmp_path / "table.urdf").write_text(table + "joints: [{a: 1, alpha: 0, d: 0}]")
    assert is_urdf_file("arm.yaml", tmp_path)
    assert not any(is_urdf_file(name, tmp_path) for name in ("table.urdf", "ur5e", "none", "."))
    assert len(load_chain("arm.yaml", tmp_path, base="base", tip="tool0").joints) == 3
    assert len(load_chain("table.urdf", tmp_path).joints) == 1
    for name in ("table.urdf", "ur5e"):
        with pytest.raises(PoseBridgeError, match="only a URDF takes a base and a tip"):
            load_chain(name, tmp_path, tip="tool0")


def test_the_verbs(cli, tmp_path):
    arm = ("--robot", ARM, "--base", "base", "--tip", "tool0", "--format", "kuka")
    assert cli("fk", *arm, 0, math.pi / 2, 0.1) == "350 250 150 90 0 180\n"
    joints = cli("ik", *arm, 350, 250, 150, 90, 0, 180).split()
    assert list(map(float, joints)) == pytest.approx([0, math.pi / 2, 0.1], abs=1e-8)
    cli("fk", *arm, 0, fails="the joints are shoulder, elbow, lift")
    cli("fk", "--robot", ARM, 0, 0, 0, fails="name the base and tip")
    xacro = tmp_path / "my arm.xacro"
    xacro.write_text("<robot><xacro:include filename='a'/></robot>")
    cli("fk", "--robot", xacro, 0, fails=f"xacro '{xacro}' -o robot.urdf")

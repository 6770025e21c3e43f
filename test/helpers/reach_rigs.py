"""A KUKA KR 210 R2700-2 whose poses and flags owe nothing to the code under test, and its cell."""

import cdr_writer as cdr
import numpy as np
from oracles import homogeneous, kuka_matrix, ros_values
from scipy.spatial.transform import Rotation
from stage import Stage

from pose_bridge.bridge import Delivery

KR210 = "kuka_kr210_r2700_2"
NAMES = [f"joint_{n}" for n in range(1, 7)]
# From kroshu/kuka_robot_descriptions: each joint's xyz, rpy and limits. All turn about z.
JOINTS = [
    ((0, 0, 0), (-180, 0, 0), (-185, 185)),
    ((0.33, 0, -0.645), (90, 0, 0), (-140, -5)),
    ((1.15, 0, 0), (0, 0, -90), (-120, 168)),
    ((0.115, 0, 0), (90, 0, 0), (-350, 350)),
    ((0, 0, -1.22), (-90, 0, 0), (-125, 125)),
    ((0, 0, 0), (90, 0, 0), (-350, 350)),
]
FLANGE = ((0, 0, -0.215), (0, 180, 0))
HOME = [5, -80, 100, 10, 60, 20]
NEAR = [-20, -60, 80, 15, 70, -30]
FLIPPED = [-20, -60, 80, -165, -70, 150]
"""NEAR's pose, with the wrist turned over. All joints here are in degrees."""
FAR = kuka_matrix([4000, 0, 500, 0, 0, 180])
GRIPPER, ANGLED = [0, 0, 250, 30, 0, 0], [60, 20, 200, 10, 40, 0]
SOURCE = {"topic": "/joints", "robot": KR210, "parent": "base", "child": "tool0"}
FROM_URDF = {"topic": "/joints", "urdf_topic": "/urdf", "parent": "base", "child": "tool0"}
REACH = {"topic": "/seen", "frame": "base", "format": "kuka", "reach": "arm"}


def _origin(xyz, rpy):
    return homogeneous(xyz, Rotation.from_euler("xyz", rpy, True))


def about_z(degrees):
    return _origin((0, 0, 0), (0, 0, degrees))


def flange(degrees):
    pose = np.eye(4)
    for (xyz, rpy, _), angle in zip(JOINTS, degrees, strict=True):
        pose = pose @ _origin(xyz, rpy) @ about_z(angle)
    return pose @ _origin(*FLANGE)


def kuka_flags(degrees):
    """By KUKA's manual, for an arm that reaches forward with its elbow up."""
    turn = sum(1 << axis for axis, angle in enumerate(degrees) if angle < 0)
    return f"S {2 + 4 * (degrees[4] < 0)}, T {turn}"


def literal(pose, rest):
    xyz, abc = pose[:3, 3] * 1000, Rotation.from_matrix(pose[:3, :3]).as_euler("ZYX", True)
    numbers = (f"{key} {value:.5f}" for key, value in zip("XYZABC", [*xyz, *abc], strict=True))
    return f"{{{', '.join(numbers)}, {rest}}}"


def urdf(joints=JOINTS, first="revolute"):
    links = ["base", *(f"link{n}" for n in range(1, len(joints) + 1)), "tool0"]
    text = '<robot name="arm">' + "".join(f'<link name="{link}"/>' for link in links)
    for n, (xyz, rpy, limits) in enumerate([*joints, (*FLANGE, (0, 0))]):
        kind = "fixed" if n == len(joints) else "revolute" if n else first
        xyz, rpy = (" ".join(map(str, values)) for values in (xyz, np.radians(rpy)))
        lower, upper = np.radians(limits)
        text += (
            f'<joint name="joint_{n + 1}" type="{kind}"><origin xyz="{xyz}" rpy="{rpy}"/>'
            f'<parent link="{links[n]}"/><child link="{links[n + 1]}"/><axis xyz="0 0 1"/>'
            f'<limit lower="{lower}" upper="{upper}"/></joint>'
        )
    return text + "</robot>"


def fixed(parent, values):
    return {"parent": parent, "format": "kuka", "pose": values}


def reach_cell(arm=SOURCE, frames=None, more=None, checks=None, **keys):
    return {
        "sources": ({"arm": arm} if arm else {}) | (more or {}),
        "frames": frames or {},
        "targets": {"pick": REACH | keys},
        "checks": checks or {},
    }


class Rig(Stage):
    """The arm reports `at` on each tick of `rest`, unless that is None."""

    def __init__(self, at=HOME, **keys):
        cell = reach_cell(**keys)
        super().__init__(cell)
        self.at = at
        self.frame = cell["targets"]["pick"]["frame"]
        self.bridge.connect("pick", cdr.type_of("geometry_msgs/PoseArray"))
        if "arm" in cell["sources"]:
            self.bridge.connect("arm", cdr.type_of("std_msgs/Float64MultiArray"))
        else:
            self.at = None
        self.rest(0.2)

    def describe(self, text):
        self.bridge.receive_description("arm", cdr.Writer().text(text).raw, Delivery(self.now))
        return self.rest(0.2)

    def rest(self, seconds):
        for _ in range(round(seconds * 20)):
            self.run(0.05)
            if self.at is not None:
                self.deliver("arm", cdr.array(np.radians(self.at)))
        return self

    def show(self, *poses):
        self.deliver("pick", cdr.pose_array([*map(ros_values, poses)], self.wall, self.frame))

    def see(self, *poses):
        """The detections that come out for these 4x4s in the target's frame."""
        answers = self.out.answers["pick"]
        before = len(answers)
        self.show(*poses)
        while len(answers) == before:
            self.rest(0.05)
        return answers[-1][1]

    def counts(self):
        status = self.status("pick")
        return tuple(int(status[key]) for key in ("taken", "unreachable", "refused"))

    def says(self, key="message"):
        return self.status("pick")[key]

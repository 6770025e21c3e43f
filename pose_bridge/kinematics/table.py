"""Read a Denavit-Hartenberg table. docs/kinematics.md gives the layout."""

import math
from dataclasses import replace

import numpy as np

from pose_bridge.conversion.doubts import Role
from pose_bridge.conversion.pose_entry import read_doubted_entry
from pose_bridge.conversion.units import PER_METRE, PER_RADIAN
from pose_bridge.errors import quoted, suggestion
from pose_bridge.files.document import Entry
from pose_bridge.geometry import Pose
from pose_bridge.kinematics.chain import Chain, Joint
from pose_bridge.kinematics.coupled import CoupledChain, Coupling, coupled

MAX_JOINTS = 32


def read_table(root: Entry, name: str) -> Chain:
    root.allow(
        "name", "source", "convention", "length_unit", "angle_unit", "joints", "base", "tool"
    )
    modified = root["convention"].choice(("standard", "modified")) == "modified"
    per_metre = PER_METRE[root["length_unit"].choice(PER_METRE)]
    per_radian = PER_RADIAN[root["angle_unit"].choice(PER_RADIAN)]
    rows = root["joints"].elements()
    if not 0 < len(rows) <= MAX_JOINTS:
        root["joints"].fail(f"expected 1 to {MAX_JOINTS} joints, got {len(rows)}")
    joints: list[Joint] = []
    # A joint's motion commutes with its theta and d, so each row is a fixed pose and a motion:
    # the motion first in the standard convention, last in the modified one.
    notes: list[str] = []
    fixed = [_end(root, "base", notes)]
    for number, row in enumerate(rows, start=1):
        joint, along_x = _joint(row, f"joint{number}", per_metre, per_radian)
        if any(other.name == joint.name for other in joints):
            row.fail(f"two joints are named {quoted(joint.name)}")
        joints.append(joint)
        if modified:
            fixed[-1:] = fixed[-1] @ along_x @ joint.link, Pose.identity()
        else:
            fixed.append(joint.link @ along_x)
    fixed[-1] @= _end(root, "tool", notes)
    links = (replace(joint, link=link) for joint, link in zip(joints, fixed[1:], strict=True))
    serial = Chain(root["name"].text() if "name" in root else name, fixed[0], tuple(links))
    scales = [per_metre if joint.prismatic else per_radian for joint in joints]
    couplings = [_coupling(row, n, serial.joint_names, scales) for n, row in enumerate(rows)]
    chain = coupled(serial, joints, couplings)
    if isinstance(chain, CoupledChain) and np.linalg.matrix_rank(chain.factors) < len(joints):
        root["joints"].fail("with these 'plus' entries, the joints cannot all move separately")
    return replace(chain, notes=tuple(notes))


def _coupling(row: Entry, own: int, names: tuple[str, ...], scales: list[float]) -> Coupling:
    """sign * (the joint's value + multiples of others), whose factors are in the table's units."""
    sign = row["sign"].number() if "sign" in row else 1.0
    if abs(sign) != 1.0:
        row["sign"].fail(f"expected 1 or -1, got {sign:g}")
    terms = [(own, sign)]
    for name, entry in row.get("plus", Entry(None)).items():
        if name == names[own]:
            entry.fail("a joint cannot be added to itself")
        if name not in names:
            entry.fail(f"no joint is named {quoted(name)}; {suggestion(name, names)}")
        if abs(factor := entry.number()) > 1e6:
            entry.fail(f"the factor {factor:g} is too large")
        other = names.index(name)
        terms.append((other, sign * factor * (scales[other] / scales[own])))
    return Coupling(tuple(terms))


def _end(root: Entry, key: str, notes: list[str]) -> Pose:
    """The base or the tool. The doubts about its units are added to `notes`."""
    if key not in root:
        return Pose.identity()
    root[key].allow("format", "pose")
    pose, doubts = read_doubted_entry(root[key], Role.MOUNT)
    notes += (f"its {key}: {doubt}" for doubt in doubts)
    return pose


def _joint(row: Entry, name: str, per_metre: float, per_radian: float) -> tuple[Joint, Pose]:
    """The joint, with its screw about z for a link, and its screw about x."""
    row.allow("name", "type", "a", "alpha", "d", "theta", "offset", "limits", "sign", "plus")
    prismatic = "type" in row and row["type"].choice(("revolute", "prismatic")) == "prismatic"
    own, scale = ("d", per_metre) if prismatic else ("theta", per_radian)
    if own in row and "offset" in row:
        row.fail(f"'offset' and '{own}' mean the same for this joint; give one")
    given = {key: row[key] for key in ("a", "alpha", "d", "theta") if key != own}
    given[own] = row.get(own, row.get("offset", Entry("0")))
    a, d = (given[key].number() / per_metre for key in ("a", "d"))
    alpha, theta = (_angle(given[key], per_radian) for key in ("alpha", "theta"))
    lower, upper = -math.inf, math.inf
    if "limits" in row:
        limits = row["limits"].numbers()
        if len(limits) != 2 or not -1e9 < limits[0] < limits[1] < 1e9:
            row["limits"].fail("expected [lowest, highest]")
        lower, upper = limits[0] / scale, limits[1] / scale
    with row.blame():
        along_z = Pose((0, 0, d), (0, 0, math.sin(theta / 2), math.cos(theta / 2)))
        along_x = Pose((a, 0, 0), (math.sin(alpha / 2), 0, 0, math.cos(alpha / 2)))
    name = row["name"].text() if "name" in row else name
    return Joint(name, along_z, prismatic, lower, upper), along_x


def _angle(entry: Entry, per_radian: float) -> float:
    angle = entry.number() / per_radian
    if abs(angle) > math.tau + 0.01:
        entry.fail(f"{entry.value} is more than a full turn; check angle_unit")
    return angle
